"""A plan that a what-if has priced, and its way to being published.

The planner's choice is left in the output folder. The next run publishes that very plan, unless anything that it was
made from has changed. Its revision holds the supposed reports, so one rename publishes both. Their files follow.
"""

import datetime as dt
import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from floorcycle.app.workflow.filing import file_of, put_into_inbox
from floorcycle.files.store import codec, durable
from floorcycle.files.store.folder import Store
from floorcycle.files.store.revision_folder import UNREADABLE
from floorcycle.tower.model.project import Option
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Revision

CHOSEN = ".chosen.json"
OVERTAKEN = (
    "The what-if that the planner chose was not published, since the plan or the inbox changed after its pricing."
)


def basis_of(store: Store, files: Mapping[str, bytes], as_of: dt.date, removed_sheets: Iterable[str]) -> str:
    """Return a hash of all that a run starts from."""
    standing = [store.files(number).identity() for number in store.numbers()[-1:]]
    hashes = sorted((name, hashlib.sha256(content).digest()) for name, content in files.items())
    return hashlib.sha256(repr((standing, store.next_number(), hashes, as_of, *removed_sheets)).encode()).hexdigest()


@dataclass(frozen=True)
class PricedPlan:
    """`states` are its revisions as they are stored: a reschedule, perhaps after a new baseline.

    `standing_option` is the one that later runs are to keep to.
    """

    basis: str
    states: tuple[str, ...]
    supposed: tuple[Report, ...]
    standing_option: Option | None = None

    @cached_property
    def revisions(self) -> list[Revision]:
        """The revisions that publishing this plan stores."""
        *baselines, last = (codec.from_state(state.encode()) for state in self.states)
        return [*baselines, replace(last, standing_option=self.standing_option, was_named=True)]

    @property
    def files(self) -> dict[str, bytes]:
        """The supposed reports, as files for the inbox."""
        return dict(file_of(report, self.revisions[-1].project.floor_names) for report in self.supposed)

    def is_in(self, store: Store) -> bool:
        """Whether the store already holds this plan."""
        last = self.revisions[-1]
        return last.number in store.numbers() and store.read(last.number) == last


def choose(store: Store, plan: PricedPlan) -> None:
    """Leave a plan for the next run to publish."""
    store.out.mkdir(parents=True, exist_ok=True)
    durable.write_file(store.out / CHOSEN, codec.to_json(plan), store.out)


def waiting(store: Store, project_folder: Path) -> PricedPlan | None:
    """Return the plan that is chosen and not published yet. One whose run was cut short after publishing is settled."""
    with suppress(*UNREADABLE):
        plan = codec.from_json(PricedPlan, (store.out / CHOSEN).read_bytes())
        if not plan.is_in(store):
            return plan
        settle(store, project_folder, plan)
    return None


def settle(store: Store, project_folder: Path, plan: PricedPlan) -> None:
    """Be done with a chosen plan. If it was published, its reports are filed first; failing that, by a later run."""
    with suppress(OSError):
        if (store.out / CHOSEN).exists():
            if plan.is_in(store):
                put_into_inbox(project_folder, plan.files)
            durable.remove_file(store.out / CHOSEN)
