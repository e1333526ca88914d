"""A process that cannot outlive the one that started it, and the JSON lines that the two exchange."""

import json
import os
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

Message = dict[str, Any]


class ChildEndedError(Exception):
    """The process is gone, and has nothing more to say."""


class Child:
    def __init__(self, module: str, *arguments: str, stderr: int | None = None) -> None:
        # In its own session, so that Ctrl-C reaches only the parent, which stops things in order.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stderr,
            start_new_session=True,
        )
        self._messages: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: Message) -> None:
        assert self._process.stdin
        with suppress(OSError):  # `receive` tells of its end
            self._process.stdin.write(f"{json.dumps(message)}\n".encode())
            self._process.stdin.flush()

    def receive(self, timeout: float | None = None) -> Message | None:
        try:
            message = self._messages.get(timeout=timeout)
        except queue.Empty:
            return None
        if message is None:
            self._messages.put(None)
            raise ChildEndedError(f"exit status {self._process.wait()}")
        return message

    def end(self, grace_seconds: float = 0.0) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(grace_seconds)
        with suppress(ProcessLookupError):
            if os.name == "posix" and self.is_alive:
                os.killpg(self._process.pid, signal.SIGKILL)  # with any Dask workers that it started
        self._process.kill()
        self._process.wait()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                with suppress(ValueError):  # such as a start-up hook's greeting
                    self._messages.put(json.loads(line))
        self._messages.put(None)


class Parent:
    """The child's end. The pipe closes however the parent dies, `kill -9` included, and then so does this process."""

    def __init__(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        self._messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._pipe = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)
        # On Windows, loading NumPy looks at stdin, and hangs if another thread is reading it (numpy/numpy#24290).
        self._orders = os.fdopen(os.dup(0), "rb")
        with Path(os.devnull).open("rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, **message: Any) -> None:
        print(json.dumps(message), file=self._pipe, flush=True)

    def receive(self) -> Message:
        return self._messages.get()

    def _listen(self) -> None:
        try:
            for line in self._orders:
                self._messages.put(json.loads(line))
        finally:
            os._exit(1)
