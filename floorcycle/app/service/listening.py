"""Serves an ASGI application from a thread of `floorcycle serve`."""

import socket
import threading

import uvicorn
from starlette.types import ASGIApp

EVERYWHERE = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}  # each with its loopback


class Listener:
    """It holds its port from the moment it is made. Raises OSError if it cannot."""

    def __init__(self, host: str, port: int) -> None:
        bound = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        # asyncio sets TCP_NODELAY only if a socket names its protocol. Without it, each answer can stall for 40 ms.
        self._socket = socket.socket(bound.family, bound.type, socket.IPPROTO_TCP, bound.detach())
        self.host = host

    @property
    def url(self) -> str:
        """Its address for others."""
        return self._url(socket.gethostname() if self.host in EVERYWHERE else self.host)

    @property
    def local_url(self) -> str:
        """The URL by which this machine reaches the listener."""
        return self._url(EVERYWHERE.get(self.host, self.host))

    def serve(self, app: ASGIApp) -> threading.Thread:
        """Serve a web application on this socket, in a thread."""
        # The access log would show each link's token.
        config = uvicorn.Config(app, access_log=False, log_config=None, lifespan="off")
        thread = threading.Thread(target=uvicorn.Server(config).run, args=([self._socket],), daemon=True)
        thread.start()
        return thread

    def _url(self, host: str) -> str:
        return f"http://{f'[{host}]' if ':' in host else host}:{self._socket.getsockname()[1]}"
