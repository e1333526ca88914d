"""What answers on `--port`, before a stand-in for Prefect's server."""

import asyncio
import json
import socket

import pytest
from starlette.requests import Request
from starlette.responses import Response

from floorcycle.app.service.gateway import Gateway, open_prefect_port
from floorcycle.app.service.listening import Listener
from floorcycle.errors import InputError
from floorcycle.files.store import durable
from floorcycle.tasks.posted import PostedReport, file_posted, payload_text
from tests.service.harness import event, post_to_app, report

PASSWORD = {"Authorization": "right"}
TEN = [event("tower", report(f"R{number}")) for number in range(10)]


@pytest.fixture(scope="module")
def prefect():
    """Its address, and the events that it has taken."""
    listener, taken, tries = Listener("127.0.0.1", 0), [], []

    async def app(scope, receive, send):
        request = Request(scope, receive)
        is_right = (scope["path"], request.headers.get("authorization")) == ("/secret/api/events", "right")
        if "busy" in request.headers and (tries.append(1) or len(tries) < 3):
            await Response(status_code=503)(scope, receive, send)
            return
        taken.extend(await request.json() if is_right else ())
        await Response(status_code=204 if is_right else 401)(scope, receive, send)

    listener.serve(app)
    return listener.url.removeprefix("http://"), taken


@pytest.fixture
def post(prefect, tmp_path):
    def file_reports(events):
        file_posted(PostedReport(tmp_path, "tower", payload_text(each.payload)) for each in events)

    def post(events, headers=PASSWORD):
        """Returns the status, the reports in the inbox, and how many events reached Prefect."""
        prefect[1].clear()
        answer = post_to_app(
            Gateway(prefect[0], "/secret/api", file_reports), "/api/events", json=events, headers=headers
        )
        return (
            answer.status_code,
            [json.loads(path.read_text()) for path in tmp_path.glob("reports/*")],
            len(prefect[1]),
        )

    return post


def test_a_report_is_in_the_inbox_when_it_is_acknowledged(post):
    assert post([TEN[0], TEN[1] | {"event": "another"}]) == (204, [report("R0")], 2)


def test_a_server_that_is_busy_for_a_moment_is_asked_again(post):
    assert post([TEN[0] | {"event": "another"}], PASSWORD | {"busy": "twice"}) == (204, [], 1)


def test_nothing_is_filed_for_a_sender_that_prefect_refuses(post):
    assert post(TEN, {}) == (401, [], 0)


@pytest.mark.parametrize("bad", [{"event": "floorcycle.report.filed"}, {k: v for k, v in TEN[1].items() if k != "id"}])
def test_a_request_with_a_malformed_event_is_left_to_prefect(post, bad):
    assert post([TEN[0], bad])[1:] == ([], 2)


def test_ten_reports_on_a_disk_with_room_for_three_are_all_refused(post, monkeypatch):
    written, write = [], durable._write

    def room_for_three(path, content):
        if len(written) == 3:
            raise OSError(28, "No space left on device")
        written.append(write(path, content))

    monkeypatch.setattr(durable, "_write", room_for_three)
    assert post(TEN) == (503, [], 0)


def test_a_server_that_is_down_takes_nothing():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        gateway = Gateway(f"127.0.0.1:{deaf.getsockname()[1]}", "/api", lambda _: pytest.fail("it was filed"))
        assert post_to_app(gateway, "/api/events", json=TEN).status_code == 503


def test_connections_send_small_answers_at_once(monkeypatch):
    listeners = []
    monkeypatch.setattr("uvicorn.Server.run", lambda _, sockets: listeners.extend(sockets))
    Listener("127.0.0.1", 0).serve(Response()).join()

    async def no_delay():
        accepted = asyncio.Queue()
        async with await asyncio.start_server(lambda _, writer: accepted.put_nowait(writer), sock=listeners[0]):
            with socket.create_connection(listeners[0].getsockname()):
                writer = await accepted.get()
                option = writer.get_extra_info("socket").getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
                writer.close()
                return option

    assert asyncio.run(no_delay())


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "site-office"])
def test_beyond_loopback_needs_an_auth_string(host, monkeypatch):
    monkeypatch.setattr("floorcycle.app.service.gateway.Listener", lambda host, _: host)
    with pytest.raises(InputError, match=r"--host: .*PREFECT_SERVER_API_AUTH_STRING"):
        open_prefect_port(host, 0, has_password=False)
    assert open_prefect_port(host, 0, has_password=True) == host
    for loopback in ("127.0.0.1", "::1", "localhost"):
        assert open_prefect_port(loopback, 0, has_password=False) == loopback
