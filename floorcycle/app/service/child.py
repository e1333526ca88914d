"""A function in a process of its own. It cannot outlive its parent, and nor can the processes that it starts."""

import json
import os
import pkgutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

import psutil

from floorcycle.errors import FloorcycleError

Message = dict[str, Any]


class Child:
    """Calls `function` with a `Parent`. The two exchange lines of JSON."""

    def __init__(
        self, function: Callable[["Parent"], object], log: IO[bytes] | None = None, env: Mapping[str, str] | None = None
    ) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, f"{function.__module__}:{function.__name__}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=env,
            start_new_session=True,  # so that Ctrl-C reaches only the parent, which stops things in order
        )
        self._has_ended = False

    @property
    def is_alive(self) -> bool:
        """Whether the child process still runs."""
        return self._process.poll() is None

    def send(self, **message: Any) -> None:
        """Send the child one message, as a line of JSON."""
        assert self._process.stdin
        with suppress(OSError):  # `receive` and `is_alive` tell of its end
            self._process.stdin.write(f"{json.dumps(message, default=str)}\n".encode())
            self._process.stdin.flush()

    def receive(self) -> Message:
        """Wait for the next message. Raises FloorcycleError if the function has failed, or its process has died."""
        for line in self._process.stdout or ():
            with suppress(ValueError):  # such as a start-up hook's greeting
                if "error" in (message := dict(json.loads(line))):
                    raise FloorcycleError(message["error"])
                return message
        raise FloorcycleError(f"A process of floorcycle has died, with exit status {self._process.wait()}.")

    def end(self, grace_seconds: float = 0.0) -> None:
        """End the child and its own children, by force once the grace has passed."""
        if grace_seconds and self.is_alive and os.name == "posix":
            os.killpg(self._process.pid, signal.SIGTERM)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(grace_seconds)
        if not self._has_ended:  # its number may be another's by now
            _kill_with_descendants(self._process.pid)
        self._has_ended = True
        self._process.wait()


class Parent:
    """The child's end. The pipe closes however the parent dies, `kill -9` included, and then so does this process."""

    def __init__(self) -> None:
        self._messages: SimpleQueue[Message] = SimpleQueue()
        self._pipe, self._orders = os.fdopen(os.dup(1), "w"), os.fdopen(os.dup(0), "rb")
        os.dup2(2, 1)
        # On Windows, loading NumPy looks at stdin, and hangs if another thread is reading it (numpy/numpy#24290).
        with Path(os.devnull).open("rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, **message: Any) -> None:
        """Send the parent one message, as a line of JSON."""
        print(json.dumps(message), file=self._pipe, flush=True)

    def receive(self) -> Message:
        """Wait for the parent's next message."""
        return self._messages.get()

    def _listen(self) -> None:
        try:
            for line in self._orders:
                self._messages.put(json.loads(line))
        finally:
            _kill_with_descendants(os.getpid())


def _kill_with_descendants(pid: int) -> None:
    with suppress(ProcessLookupError, psutil.NoSuchProcess):
        if os.name == "posix":
            os.killpg(pid, signal.SIGKILL)
        else:
            for process in (*psutil.Process(pid).children(recursive=True), psutil.Process(pid)):
                process.kill()


if __name__ == "__main__":
    if os.name != "posix":  # Windows has no sessions
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = Parent()
    try:
        pkgutil.resolve_name(sys.argv[1])(parent)
    except (FloorcycleError, OSError) as error:
        parent.send(error=str(error))
    os._exit(0)  # an orderly exit would wait for the thread that reads the pipe
