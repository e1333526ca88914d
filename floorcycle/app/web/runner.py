"""What the pages need of `floorcycle serve`."""

import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from floorcycle.app.web.pricing import Prices
from floorcycle.flows.portfolio import ProjectInfo
from floorcycle.tower.model.reports import Report


class RunResult(NamedTuple):
    """How a run ended, in the words of the log."""

    has_failed: bool
    text: str


class Runner(Protocol):
    """Makes one project's runs, and starts none while `turn` is held.

    `price` and `publish` need the turn. They wait for the result, and raise FloorcycleError.
    """

    info: ProjectInfo
    turn: threading.Lock
    last_result: RunResult | None

    @property
    def out(self) -> Path:
        """The project's output folder."""

    @property
    def is_running(self) -> bool:
        """Whether a run of this project is under way."""

    def price(self, supposed: Sequence[Report], progress: Callable[[str], None]) -> Prices:
        """Price the options as if these reports had been filed."""

    def publish(self, prepare: Callable[[], None]) -> RunResult:
        """Call `prepare`, and make a run."""
