"""floorcycle's own Prefect server: `prefect server start`, on a free port of loopback.

Prefect answers any web page that finds it. So its API lies under a secret path, which only floorcycle knows.
"""

import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import httpx
from filelock import FileLock

from floorcycle.app.service.child import Child, Parent
from floorcycle.errors import FloorcycleError

LOOPBACK = "127.0.0.1"
LOG = "floorcycle-server.log"
MOST_LOG_BYTES = 10_000_000
START_SECONDS = 300
TEMPORARY = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_LATE_RUNS_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    # Or Prefect would note the blocks as registered, and a later full server would go without them.
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}


class Server:
    """`home` is PREFECT_HOME, and `settings` are further environment variables for the server."""

    def __init__(self, home: Path, settings: dict[str, str]) -> None:
        with socket.create_server((LOOPBACK, 0)) as probe:
            self._port = probe.getsockname()[1]
        self.address, self.api_path = f"{LOOPBACK}:{self._port}", f"/{secrets.token_hex(16)}/api"
        self.url = f"http://{self.address}{self.api_path}"
        self._home, self._settings = home, settings | {"PREFECT_SERVER_API_BASE_PATH": self.api_path}
        self._starting = FileLock(home / "floorcycle-server.lock")  # two servers must not build the database at once
        self._builds_database = False
        self._child: Child | None = None

    @property
    def is_alive(self) -> bool:
        """Whether the Prefect server's process still runs."""
        return bool(self._child and self._child.is_alive)

    def start(self) -> None:
        """Return at once, so that the caller can load its libraries meanwhile."""
        self.stop()
        self._home.mkdir(parents=True, exist_ok=True)
        self._starting.acquire()
        self._builds_database = not (self._home / "prefect.db").exists()
        self._child = logged_child(run_server, self._home, self._settings)
        self._child.send(arguments=["--host", LOOPBACK, "--port", str(self._port)])

    def wait_until_ready(self) -> None:
        """Wait until the Prefect server answers, or raise an error that says why it does not."""
        give_up = time.monotonic() + START_SECONDS
        with httpx.Client(trust_env=False) as client:
            while self.is_alive and time.monotonic() < give_up:
                with suppress(httpx.HTTPError):
                    client.get(f"{self.url}/health").raise_for_status()
                    self._builds_database = False
                    self._starting.release()
                    return
                time.sleep(0.1)
        raise FloorcycleError(
            f"The Prefect server did not start; {self._home / LOG} says why. "
            "To start with an empty history, set PREFECT_HOME to a new folder. No plan is kept there."
        )

    def stop(self, grace_seconds: float = 0.0) -> None:
        """End the Prefect server, and delete a database that it left half built."""
        if self._child:
            self._child.end(grace_seconds)
        if self._builds_database:  # one that is left half built might never start again
            for suffix in ("-wal", "-shm", ""):
                (self._home / f"prefect.db{suffix}").unlink(missing_ok=True)
        self._builds_database = False
        self._starting.release()


def run_server(parent: Parent) -> None:
    """In a child process, run `prefect server start` with the parent's arguments."""
    signal.signal(signal.SIGTERM, lambda *_: None)  # the server gets it too, and this process waits for its end
    command = [sys.executable, "-P", "-m", "prefect", "server", "start", *parent.receive()["arguments"]]
    subprocess.run(command, check=False)


def logged_child(function: Callable[[Parent], None], home: Path, settings: Mapping[str, str]) -> Child:
    """Start one of Prefect's own processes. Its warnings go to a file, where the terminal's silence need not hold."""
    home.mkdir(parents=True, exist_ok=True)
    if (path := home / LOG).exists() and path.stat().st_size > MOST_LOG_BYTES:
        path.replace(path.with_suffix(".log.old"))
    level = os.environ.get("PREFECT_LOGGING_LEVEL", "WARNING")
    with path.open("ab") as log:
        return Child(function, log, {**os.environ, **settings, "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": level})
