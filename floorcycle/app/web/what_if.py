"""One planner's what-if on one project: priced in the background, and then perhaps published."""

import threading
import time
import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal, get_args

from floorcycle.app.web.pricing import Prices
from floorcycle.app.web.project import WebProject
from floorcycle.app.web.runner import RunResult
from floorcycle.app.workflow import priced_plans
from floorcycle.app.workflow.filing import Draft, draft_reports
from floorcycle.app.workflow.priced_plans import PricedPlan
from floorcycle.errors import FloorcycleError
from floorcycle.tower.model.project import Option
from floorcycle.tower.model.reports import Report

Stage = Literal["pricing", "priced", "publishing", "published", "failed"]
# Which option later runs take: this one, what they took before, or what project.toml says.
LaterRuns = Literal["keep", "as_before", "choose"]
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
        self._chosen: tuple[str, LaterRuns] | None = None
        self._start("pricing", self._price)

    @property
    def is_busy(self) -> bool:
        """Whether the what-if is being priced or published."""
        return self.stage in ("pricing", "publishing")

    @property
    def is_stale(self) -> bool:
        """Whether the plan or the inputs have changed since it was priced."""
        return self._priced_on != self._project.state()

    @property
    def seconds(self) -> int:
        """The seconds since the what-if began."""
        return int(time.monotonic() - self._began)

    def publish(self, option: str, later_runs: LaterRuns, planner: str) -> None:
        """Start publishing one of the priced plans, with the supposed reports. Raises FloorcycleError."""
        with self._project.lock:
            if self.stage in ("publishing", "published") and self._chosen == (option, later_runs):
                return  # the page has lost the answer, and asks again
            plans = {price.option: price.plan for price in (self.prices.options if self.prices else ())}
            if self.stage != "priced" or option not in plans:
                raise FloorcycleError("This option is not on offer now. Price it again.")
            if self.is_stale:
                raise FloorcycleError(STALE)
            plan, self._chosen = plans[option], (option, later_runs)
            if later_runs != "as_before":
                standing = next((each for each in get_args(Option) if each == option and later_runs == "keep"), None)
                plan = replace(plan, standing_option=standing)
            self._start("publishing", lambda: self._publish(option, plan, planner))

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

    def _publish(self, option: str, plan: PricedPlan, planner: str) -> tuple[Stage, str]:
        self._tell(f"Publishing {option}")
        project = self._project

        def choose() -> None:
            if self.is_stale:
                raise FloorcycleError(STALE)
            priced_plans.choose(project.store, plan)

        try:
            result = project.runner.publish(choose)
        except FloorcycleError as error:  # its run may have begun all the same
            result = RunResult(True, str(error))
        finally:
            with project.store.turn():  # so that no run publishes it after the planner is told that it failed
                priced_plans.settle(project.store, project.folder, plan)
        if not plan.is_in(project.store):
            return "failed", result.text if result.has_failed or not self.is_stale else STALE
        project.filers.note(planner, plan.files)
        published = f"Published revision {plan.revisions[-1].number}"
        return "published", result.text if published in result.text else f"{published}, but its run did not end well."

    def _drafts(self, reports: Sequence[Report]) -> list[Draft]:
        return draft_reports(
            reports, self._project.unsettled_inputs(report.report_id for report in reports), self._project.revision()
        )

    def _tell(self, text: str) -> None:
        self.text = text
