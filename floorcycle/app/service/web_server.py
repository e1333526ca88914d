"""The web pages, as a part of `floorcycle serve`."""

import errno
import threading
from collections.abc import Callable, Sequence

from floorcycle.app.firms.private import note_address
from floorcycle.app.service.guard import is_loopback
from floorcycle.app.service.listening import Listener
from floorcycle.app.web.app import create_app
from floorcycle.app.web.runner import Runner
from floorcycle.config import defaults
from floorcycle.errors import FloorcycleError


def open_web_port(host: str, port: int | None, log: Callable[[str], None]) -> Listener | None:
    """With no `port` it takes the default one, and only warns if that is in use."""
    number = defaults()["serve"]["web_port"] if port is None else port
    try:
        return Listener(host, number)
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise FloorcycleError(f"The web pages cannot be served at {host}:{number}: {error.strerror}") from None
        advice = "Name another with --web-port."
        if port is not None:
            raise FloorcycleError(f"Port {number} is in use. {advice}") from None
        log(f"Warning: port {number} is in use, so there are no web pages. {advice}")
        return None


def serve_pages(listener: Listener, runners: Sequence[Runner], log: Callable[[str], None]) -> threading.Thread:
    """Serve the projects' web pages in a thread, and say where they are."""
    thread = listener.serve(create_app(runners, log))
    for runner in runners:
        note_address(runner.info.folder, listener.url)
    log(f"The web pages are at {listener.url}\nEach reader needs a link from `floorcycle token`.")
    if not is_loopback(listener.host):
        log("Warning: other machines reach them by plain HTTP. On an open network, put a TLS proxy before it.")
    return thread
