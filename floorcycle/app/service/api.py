"""The Prefect API that a command works with: the one that is configured, or else a server of its own."""

import errno
import os
import re
import subprocess

from floorcycle.app.service.child import Child, ChildEndedError, Message
from floorcycle.app.service.kernel_cache import keep_kernels_in
from floorcycle.app.service.server_process import LOG
from floorcycle.errors import Fault, FloorcycleError, InputError
from floorcycle.flows.client import quick_client

LOOPBACK = "127.0.0.1"
START_SECONDS = 300


def silence_prefect() -> None:
    """Its log still reaches the UI. Setting PREFECT_LOGGING_LEVEL brings it back to the terminal."""
    if not {"PREFECT_LOGGING_LEVEL", "PREFECT_DEBUG_MODE"} & os.environ.keys():
        for handler in ("CONSOLE", "DEBUG"):
            os.environ.setdefault(f"PREFECT_LOGGING_HANDLERS_{handler}_LEVEL", "CRITICAL")
        os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "critical")
        os.environ.setdefault("PYTHONWARNINGS", "ignore")


def require_auth_beyond_loopback(host: str, auth_string: str | None) -> None:
    from floorcycle.app.service.guard import is_loopback

    if not is_loopback(host) and not auth_string:
        cause = (
            f'"{host}" is open to other machines, and whoever reaches Prefect can run code here. '
            "Set PREFECT_SERVER_API_AUTH_STRING to user:password first."
        )
        raise InputError([Fault("--host", cause)])


class Api:
    """`open` returns while a server is still starting, so that the caller can load its own libraries meanwhile."""

    def __init__(self, host: str = LOOPBACK, port: int = 0, is_temporary: bool = True) -> None:
        self._host, self._port, self._is_temporary = host, port, is_temporary
        self._server: Child | None = None
        self._is_ready = False
        self.url = ""

    @property
    def is_own(self) -> bool:
        return self._server is not None

    @property
    def has_died(self) -> bool:
        return self._server is not None and not self._server.is_alive

    @property
    def shown_url(self) -> str:
        return re.sub(r"//[^/]*@", "//", self.url)

    def open(self) -> None:
        # Only Prefect can tell whether a profile names an API. The child loads it too, and then waits for the word.
        self._server = None if os.environ.get("PREFECT_API_URL") else self._spawn()
        try:
            from prefect.context import refresh_global_settings_context
            from prefect.settings import get_current_settings

            settings = get_current_settings()
        except ValueError as error:
            raise FloorcycleError(f"Prefect's settings are not valid: {error}") from None
        keep_kernels_in(settings.home / "floorcycle-kernels")
        if settings.api.url:
            self.close()
            self._server, self.url = None, settings.api.url
            return
        secret = settings.server.api.auth_string
        require_auth_beyond_loopback(self._host, secret.get_secret_value() if secret else None)
        self._bind()
        host = {"0.0.0.0": LOOPBACK, "": LOOPBACK, "::": "::1"}.get(self._host, self._host)
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self._port}/api"
        os.environ["PREFECT_API_URL"] = self.url
        if secret:
            os.environ["PREFECT_API_AUTH_STRING"] = secret.get_secret_value()
        unproxied = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
        os.environ["no_proxy"] = f"{unproxied},{host}" if unproxied else host
        refresh_global_settings_context()

    def wait_until_ready(self) -> None:
        if self._server:
            self._receive()
            self._is_ready = True
        elif cause := self.why_unusable():
            raise FloorcycleError(f"{cause} Mend that, or unset PREFECT_API_URL to have floorcycle start a server.")

    def why_unusable(self) -> str | None:
        """Why the API cannot be used just now."""
        import httpx

        try:
            with quick_client() as client:
                client.hello().json()
        except httpx.HTTPStatusError as error:
            status = error.response.status_code
            hint = {401: " Check PREFECT_API_AUTH_STRING or PREFECT_API_KEY."}.get(status, "")
            return f"The Prefect API at {self.shown_url} answers with status {status}.{hint}"
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            return f"The Prefect API at {self.shown_url} cannot be reached ({str(error) or type(error).__name__})."
        except ValueError:
            return f"What answers at {self.shown_url} is no Prefect API. Its address usually ends in /api."
        return None

    def restart(self) -> None:
        self.close()
        self._server = self._spawn()
        self._bind()
        self._receive()

    def close(self, grace_seconds: float = 0.0) -> None:
        if self._server:
            if grace_seconds and self._is_ready:
                self._server.send({"stop": True})
            self._server.end(grace_seconds if self._is_ready else 0.0)

    def _spawn(self) -> Child:
        arguments = self._host, str(self._port), "temporary" if self._is_temporary else "full"
        return Child("floorcycle.app.service.server_process", *arguments, stderr=subprocess.DEVNULL)

    def _bind(self) -> None:
        assert self._server
        self._server.send({"start": True})
        answer = self._receive()
        if answer.get("errno") == errno.EADDRINUSE:
            raise FloorcycleError(
                f"Port {self._port} is in use. Name another with --port, or, if that is a Prefect server, "
                f"set PREFECT_API_URL=http://{self._host}:{self._port}/api to use it."
            )
        if "cause" in answer:
            raise FloorcycleError(f"The Prefect server cannot start. {answer['cause']}")
        self._port = answer["port"]

    def _receive(self) -> Message:
        from prefect.settings import get_current_settings

        assert self._server
        try:
            if message := self._server.receive(START_SECONDS):
                return message
        except ChildEndedError:
            pass
        home = get_current_settings().home
        raise FloorcycleError(
            f"The Prefect server did not start; {home / LOG} says why. "
            "To start with an empty history, set PREFECT_HOME to a new folder. No plan is kept there."
        )
