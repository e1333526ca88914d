"""The Prefect API that a command works with: the one that is configured, or else a server of its own."""

import os
import re
from typing import TYPE_CHECKING

import httpx

from floorcycle.app.service.kernel_cache import keep_kernels_in
from floorcycle.app.service.server import TEMPORARY, Server
from floorcycle.errors import FloorcycleError

if TYPE_CHECKING:
    from prefect.settings import Settings


def silence_prefect() -> None:
    """Its log still reaches the UI. Setting PREFECT_LOGGING_LEVEL brings it back to the terminal."""
    if not is_verbose():
        for handler in ("CONSOLE", "DEBUG"):
            os.environ.setdefault(f"PREFECT_LOGGING_HANDLERS_{handler}_LEVEL", "CRITICAL")
        os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "critical")
        os.environ.setdefault("PYTHONWARNINGS", "ignore")


def is_verbose() -> bool:
    """Whether the user has asked Prefect for its own logging."""
    return bool({"PREFECT_LOGGING_LEVEL", "PREFECT_DEBUG_MODE"} & os.environ.keys())


class Api:
    """`server` is floorcycle's own, which is yet to be started, or None if an API is configured."""

    def __init__(self, is_temporary: bool) -> None:
        try:
            from prefect.settings import get_current_settings

            self.settings: Settings = get_current_settings()
        except ValueError as error:
            raise FloorcycleError(f"Prefect's settings are not valid: {error}") from None
        home, ui = self.settings.home, self.settings.server.ui
        keep_kernels_in(home / "floorcycle-kernels")
        self.shown_url = re.sub("//[^/]*@", "//", self.settings.api.url or "")
        self.server, self._name = None, f"The Prefect API at {self.shown_url}"
        if self.settings.api.url:
            return
        served = {
            "PREFECT_SERVER_UI_API_URL": os.environ.get("PREFECT_SERVER_UI_API_URL", "/api"),
            # Prefect would copy the UI into its own installation.
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": ui.static_directory or str(home / "floorcycle-ui"),
        }
        self.server, self._name = Server(home, TEMPORARY if is_temporary else served), "The Prefect server"

    def start_server(self, url: str | None = None) -> None:
        """Start floorcycle's own, and point this process and its children at it, or at the gateway's `url`."""
        from prefect.context import refresh_global_settings_context

        assert self.server
        os.environ["PREFECT_API_URL"] = url = url or self.server.url
        if secret := self.settings.server.api.auth_string:
            os.environ["PREFECT_API_AUTH_STRING"] = secret.get_secret_value()
        unproxied = [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), httpx.URL(url).host]
        os.environ["no_proxy"] = ",".join(filter(None, unproxied))
        refresh_global_settings_context()
        self.server.start()

    def wait_until_ready(self) -> None:
        """Wait for our own Prefect server, or check that the user's server can be used."""
        if self.server:
            self.server.wait_until_ready()
        elif cause := self.why_unusable():
            raise FloorcycleError(f"{cause} Mend that, or unset PREFECT_API_URL to have floorcycle start a server.")

    def why_unusable(self) -> str | None:
        """Why the API cannot be used just now."""
        from floorcycle.flows.client import quick_client

        if self.server and not self.server.is_alive:
            return "The Prefect server has died."
        try:
            with quick_client(10) as client:
                client.hello().json()
        except httpx.HTTPStatusError as error:
            status = error.response.status_code
            hint = {401: " Check PREFECT_API_AUTH_STRING or PREFECT_API_KEY."}.get(status, "")
            return f"{self._name} answers with status {status}.{hint}"
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            return f"{self._name} cannot be reached ({str(error) or type(error).__name__})."
        except ValueError:
            return f"{self._name} answers, but not as Prefect does. Its address usually ends in /api."
        return None

    def close(self, grace_seconds: float = 0.0) -> None:
        """Stop the Prefect server, if floorcycle started it."""
        if self.server:
            self.server.stop(grace_seconds)
