"""The pages in headless Chromium, served from this process over a line that can be made bad."""

import asyncio
import socket
import threading
import time
from urllib.parse import unquote

import uvicorn

from tests.web.support import new_token

PATIENCE_SECONDS = 60
PHONE, DESK = 375, 1280


class Line:
    """ASGI middleware. `fault` gives each request's: "hangs", "is refused", "loses its answer" or None."""

    def __init__(self, app):
        self.app, self.fault, self.posts = app, lambda method, address: None, []

    async def __call__(self, scope, receive, send):
        asked = scope["method"], f"{scope['path']}?{unquote(scope['query_string'].decode())}"
        fault = (rule := self.fault)(*asked)
        if asked[0] == "POST":
            self.posts.append(asked[1])
        if fault is None:
            return await self.app(scope, receive, send)
        if fault == "loses its answer":
            await self.app(scope, receive, lambda _: asyncio.sleep(0))
        while fault == "hangs" and self.fault is rule:
            await asyncio.sleep(0.05)
        await send({"type": "http.response.start", "status": 502})
        return await send({"type": "http.response.body"})

    def mend(self):
        self.fault = lambda method, address: None


class Phone:
    """A browser with its own storage. It notes script errors, dialogs and requests to elsewhere in `faults`."""

    def __init__(self, browser, address, folder, width=PHONE):
        self.address, self.folder, self.faults = address, folder, []
        # Far from UTC, so that a date read in the browser's own time zone would slip a day.
        self.context = browser.new_context(viewport={"width": width, "height": 740}, timezone_id="Pacific/Honolulu")
        self.context.set_default_timeout(PATIENCE_SECONDS * 1000)
        self.page = page = self.context.new_page()
        page.on("console", self._note_message)
        page.on("pageerror", lambda error: self.faults.append(error))
        page.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda asked: asked.url.startswith((address, "data:")) or self.faults.append(asked.url))

    def open(self, zone):
        self.link = f"{self.address}/?token={new_token(self.folder, zone)}"
        self.page.goto(self.link)
        assert "token" not in self.page.url
        return self.page

    def close(self):
        fits = self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        has_markup = self.page.locator("main img").count()
        self.context.close()
        assert (fits, has_markup, self.faults) == (True, 0, [])

    def _note_message(self, message):
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self.faults.append(message.text)


class Server:
    def __init__(self, app):
        self.line, listener = Line(app), socket.create_server(("127.0.0.1", 0))
        self.address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        self._server = uvicorn.Server(uvicorn.Config(self.line, log_config=None, lifespan="off", ws="none"))
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()

    def close(self):
        self.line.mend()
        self._server.should_exit = True
        self._thread.join(PATIENCE_SECONDS)


def tap(where, name):
    where.get_by_role("button", name=name, exact=True).click()


def see(where, text):
    where.get_by_text(text).filter(visible=True).first.wait_for()


def until(holds):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def look(page):
    """Have the page ask for news now, as it does when it comes back into view."""
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
