"""One planner's what-if on one project: priced in the background, and then perhaps published."""

import threading
import time
import uuid
from collections.abc import Callable, Sequence
from typing import Literal

from floorcycle.app.web.pricing import Prices
from floorcycle.app.web.project import WebProject
from floorcycle.app.workflow.filing import Draft, draft_reports
from floorcycle.errors import FloorcycleError
from floorcycle.tower.model.reports import Report

Stage = Literal["pricing", "priced", "publishing", "published", "failed"]
STALE = "The plan or the inbox has changed since these prices were found. Price it again."


class WhatIf:
    """`text` tells the progress while it is busy, and afterwards the result or the failure."""

    stage: Stage
    text: str

    def __init__(self, project: WebProject, reports: Sequence[Report]) -> None:
        """Start pricing. Raises InputError if the reports could not be filed."""
        self.id, self._project = uuid.uuid4().hex, project
        self.reports = [draft.report for draft in self._drafts(reports)]
        self.prices: Prices | None = None
        self._priced_on: object = None
        self._start("pricing", self._price)

    @property
    def is_busy(self) -> bool:
        return self.stage in ("pricing", "publishing")

    @property
    def is_stale(self) -> bool:
        return self._priced_on != self._project.state()

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self._began)

    def publish(self, option: str) -> None:
        """Start filing the reports and publishing one of the priced options. Raises FloorcycleError."""
        with self._project.lock:
            if self.stage != "priced" or not self.prices or option not in [p.option for p in self.prices.options]:
                raise FloorcycleError("This option is not on offer now. Price it again.")
            if self.is_stale:
                raise FloorcycleError(STALE)
            self._start("publishing", lambda: self._publish(option))

    def _start(self, stage: Stage, work: Callable[[], tuple[Stage, str]]) -> None:
        def run() -> None:
            ending: tuple[Stage, str] = "failed", "An unexpected error has stopped it. The log of `serve` says which."
            try:
                with self._project.runner.turn:
                    ending = work()
            except (FloorcycleError, OSError) as error:
                ending = "failed", str(error)
            finally:
                self.text, self.stage = ending[1], ending[0]

        self.stage = stage
        self.text, self._began = "Waiting for the run under way", time.monotonic()
        threading.Thread(target=run, daemon=True).start()

    def _price(self) -> tuple[Stage, str]:
        self._tell("Starting")
        self._priced_on = self._project.state()
        self.prices = self._project.runner.price(self.reports, self._tell)
        return "priced", ""

    def _publish(self, option: str) -> tuple[Stage, str]:
        self._tell(f"Publishing {option}")
        named = None if option == "keep" else option  # a plan that still holds is kept unless an option is named
        result = self._project.runner.publish(named, self._file)
        return "failed" if result.has_failed else "published", result.text

    def _file(self) -> None:
        with self._project.lock:
            if self.is_stale:
                raise FloorcycleError(STALE)
            self._project.file(self._drafts(self.reports))

    def _drafts(self, reports: Sequence[Report]) -> list[Draft]:
        return draft_reports(
            reports, self._project.unsettled_inputs(report.report_id for report in reports), self._project.revision()
        )

    def _tell(self, text: str) -> None:
        self.text = text
