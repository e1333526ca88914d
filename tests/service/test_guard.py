"""Which requests reach Prefect. None of these opens a socket."""

import asyncio

import pytest
from starlette.responses import PlainTextResponse

from floorcycle.app.service.guard import SameOriginGuard
from tests.service.harness import post_to_app

PROXY = "https://plans.example"


async def prefect(scope, receive, send):
    if scope["type"] == "websocket":
        await send({"type": "websocket.accept"})
    else:
        await PlainTextResponse("reached")(scope, receive, send)


def post(headers, bound_to="127.0.0.1", trusted=("*",)):
    return post_to_app(SameOriginGuard(prefect, bound_to, trusted), "/api/events", headers=headers)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"origin": "http://127.0.0.1:4200"}, 200),
        ({"host": "localhost:9000", "origin": "http://localhost:9000"}, 200),  # through an SSH tunnel
        ({"host": "[::1]:4200"}, 200),
        ({"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"}, 200),  # a link to the UI
        ({"origin": "https://other.example"}, 403),
        ({"origin": "http://127.0.0.1:8080"}, 403),
        ({"origin": "null"}, 403),
        ({"host": "other.example:4200", "origin": "http://other.example:4200"}, 403),
        ({"host": "localhost.other.example"}, 403),
        ({"host": "[::1"}, 403),
        ({"sec-fetch-site": "cross-site", "sec-fetch-dest": "iframe"}, 403),
    ],
)
def test_on_loopback_only_scripts_and_the_ui_itself_get_through(headers, status):
    assert post(headers).status_code == status


@pytest.mark.parametrize(("origin", "answer"), [("http://127.0.0.1:4200", "accept"), (PROXY, "close")])
def test_a_websocket_from_another_page_is_closed(origin, answer):
    sent = asyncio.Queue()
    scope = {"type": "websocket", "headers": [(b"host", b"127.0.0.1:4200"), (b"origin", origin.encode())]}
    asyncio.run(SameOriginGuard(prefect, "127.0.0.1", ["*"])(scope, None, sent.put))
    assert sent.get_nowait()["type"] == f"websocket.{answer}"


def test_a_proxy_gets_through_once_it_is_named():
    headers = {"host": "plans.example", "origin": PROXY}
    assert "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS" in post(headers).text
    assert post(headers, trusted=["https://a.example", f" {PROXY}/"]).text == "reached"


def test_beyond_loopback_any_host_will_do_but_no_other_page():
    assert post({"host": "office:4200", "origin": "http://office:4200"}, "0.0.0.0").status_code == 200
    assert post({"host": "office:4200", "origin": PROXY}, "0.0.0.0").status_code == 403
