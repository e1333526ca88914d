"""The web pages as a part of `floorcycle serve`: their port, and what survives `kill -9`."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import pytest

from floorcycle.app.service import web_server
from floorcycle.app.service.project_runner import ProjectRunner, ServeContext
from floorcycle.errors import FloorcycleError
from floorcycle.flows.portfolio import read_project_info
from tests.service.harness import PATIENCE_SECONDS, Command, applied, project, report, table, until
from tests.web.support import new_token

CLIENTS, REPORTS = 20, 200


def post_at_once(serve, token, report_ids, on_accepted=lambda count: None):
    """Returns the ids that were answered 202."""
    address, accepted = serve.says(r"web pages are at (\S+)")[1], []

    def post(ids):
        with httpx.Client(base_url=address, verify=False, trust_env=False, timeout=PATIENCE_SECONDS) as client:
            for id in ids:
                with suppress(httpx.TransportError):
                    headers = {"Authorization": f"Bearer {token}"}
                    assert (
                        client.post("/api/projects/crash/reports", json=report(id), headers=headers).status_code == 202
                    )
                    accepted.append(id)
                    on_accepted(len(accepted))

    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(post, (report_ids[n::CLIENTS] for n in range(CLIENTS))))
    return accepted


def test_every_accepted_report_is_applied_once_across_a_kill_9(served, tmp_path):
    folder, ids = project(tmp_path / "crash"), [f"R{number:03}" for number in range(REPORTS)]
    token, kill_once = new_token(folder, "Z"), threading.Lock()
    arguments = ["serve", folder, "--web-port", 0, "--engine", "exact", "--time-limit", 2]
    with Command(arguments, served.env) as first:
        first.says("Published revision 0")

        def kill_halfway(count):
            if count >= REPORTS // 2 and kill_once.acquire(blocking=False):
                first.process.kill()

        accepted = post_at_once(first, token, ids, kill_halfway)
    assert REPORTS // 2 <= len(accepted) < REPORTS

    with Command(arguments, served.env) as second:
        until(lambda: set(accepted) <= set(applied(folder)))
        again = sorted({*ids} - {*accepted[CLIENTS:]})  # those with no answer, and some that had one
        assert sorted(post_at_once(second, token, again)) == again
        until(lambda: applied(folder) == ids)
        [work] = until(lambda: [r for r in table(folder / "out", "schedule") if r["finish_day"] - r["start_day"] > 202])
        assert (work["finish_day"] - work["start_day"], table(folder / "out", "rejected")) == (3 + REPORTS, [])
        assert httpx.get(f"{second.says(r'pages are at (.*)')[1]}/?token={token}", trust_env=False).status_code == 303
        second.process.terminate()
        assert second.finish() == 0
    assert token not in first.output + second.output


def test_a_what_if_is_not_filed_while_prefect_cannot_publish_it(tmp_path):
    context = ServeContext(None, False, {}, None, None)
    runner = ProjectRunner(read_project_info(project(tmp_path / "tower")), context)
    with pytest.raises(FloorcycleError, match="nothing was filed or published"):
        runner.publish(lambda: pytest.fail("its reports were filed"))


def test_a_taken_port_is_a_warning_if_it_is_the_default_and_an_error_if_it_was_named(monkeypatch):
    log = []
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(web_server, "defaults", lambda: {"serve": {"web_port": port}})
        assert web_server.open_web_port("127.0.0.1", None, log.append) is None
        with pytest.raises(FloorcycleError, match=f"Port {port} is in use. Name another with --web-port"):
            web_server.open_web_port("127.0.0.1", port, log.append)
    assert log == [f"Warning: port {port} is in use, so there are no web pages. Name another with --web-port."]
