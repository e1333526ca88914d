"""Serves the web pages from a thread of `floorcycle serve`."""

import errno
import socket
import threading
from collections.abc import Callable, Sequence

import uvicorn

from floorcycle.app.firms.private import note_address
from floorcycle.app.service.guard import is_loopback
from floorcycle.app.web.app import create_app
from floorcycle.app.web.runner import Runner
from floorcycle.config import defaults
from floorcycle.errors import FloorcycleError


class WebServer:
    """It listens from the moment it is made."""

    def __init__(self, host: str, port: int, log: Callable[[str], None]) -> None:
        self._listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        self._host, self._log = host, log

    @property
    def url(self) -> str:
        host = socket.gethostname() if self._host in ("0.0.0.0", "::", "") else self._host
        return f"http://{f'[{host}]' if ':' in host else host}:{self._listener.getsockname()[1]}"

    def start(self, runners: Sequence[Runner]) -> threading.Thread:
        # The access log would show each link's token.
        config = uvicorn.Config(
            create_app(runners, self._log), access_log=False, log_config=None, lifespan="off", ws="none"
        )
        thread = threading.Thread(target=uvicorn.Server(config).run, args=([self._listener],), daemon=True)
        thread.start()
        for runner in runners:
            note_address(runner.info.folder, self.url)
        self._log(f"The web pages are at {self.url}\nEach reader needs a link from `floorcycle token`.")
        if not is_loopback(self._host):
            self._log(
                "Warning: other machines reach them by plain HTTP. On an open network, put a TLS proxy before it."
            )
        return thread


def open_web_server(host: str, port: int | None, log: Callable[[str], None]) -> WebServer | None:
    """With no `port` it takes the default one, and only warns if that is in use."""
    number = defaults()["serve"]["web_port"] if port is None else port
    try:
        return WebServer(host, number, log)
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise FloorcycleError(f"The web pages cannot be served at {host}:{number}: {error.strerror}") from None
        advice = "Name another with --web-port."
        if port is not None:
            raise FloorcycleError(f"Port {number} is in use. {advice}") from None
        log(f"Warning: port {number} is in use, so there are no web pages. {advice}")
        return None
