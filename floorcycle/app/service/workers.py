"""The processes in which `serve` runs flows.

Prefect's own runner starts a process for each run, and loading the solvers would take most of a report's time.
"""

import queue
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from floorcycle.app.service.child import Child

MOST_USES = 100  # so that memory which a library keeps is given back
RETIRE_SECONDS, CLOSE_SECONDS = 3.0, 0.3


class Workers:
    """One is started ahead, and more only when projects overlap. One that has died is replaced."""

    def __init__(self, most: int) -> None:
        self._all: list[Child] = []
        self._uses: Counter[Child] = Counter()
        self._lock, self._is_closed = threading.Lock(), False
        self._idle: queue.LifoQueue[Child | None] = queue.LifoQueue()
        for _ in range(most - 1):
            self._idle.put(None)
        self._idle.put(self._start())

    @contextmanager
    def borrow(self) -> Iterator[Child]:
        worker = self._idle.get()
        try:
            worker = worker if worker and worker.is_alive else self._start()
            yield worker
        finally:
            if worker:
                self._uses[worker] += 1
                if self._uses[worker] >= MOST_USES or not worker.is_alive:
                    _stop([worker], RETIRE_SECONDS)
                    del self._uses[worker]
                    worker = self._start()
            self._idle.put(worker)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            _stop(self._all, CLOSE_SECONDS)

    def _start(self) -> Child:
        with self._lock:
            if self._is_closed:
                raise SystemExit  # ends the asking thread, silently
            self._all = [
                *(worker for worker in self._all if worker.is_alive),
                Child("floorcycle.app.service.worker_process"),
            ]
            return self._all[-1]


def _stop(workers: list[Child], grace_seconds: float) -> None:
    """Give idle workers a moment to send their last logs, and end them all."""
    for worker in workers:
        worker.send({})
    for worker in workers:
        worker.end(grace_seconds / len(workers))
