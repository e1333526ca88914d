"""The contract milestones, against the plan."""

import datetime as dt
from typing import NamedTuple

from floorcycle.files.listings.wording import count
from floorcycle.tower.model.plan import site_floors
from floorcycle.tower.records.revision import Revision


class ContractDate(NamedTuple):
    """`late_days` is negative where there are working days to spare."""

    name: str
    floor: int
    date: dt.date
    ends: dt.date
    late_days: float

    @property
    def verdict(self) -> str:
        """In words, by how many days the date is met or missed."""
        days = count(abs(self.late_days), "working day")
        return (
            f"missed by {days}" if self.late_days > 0 else f"met with {days if self.late_days else 'no day'} to spare"
        )


def contract_dates(revision: Revision) -> list[ContractDate]:
    """Each milestone, with the date on which the plan meets it."""
    time = revision.time
    return [
        ContractDate(
            m.name,
            m.floor,
            m.date,
            time.date(end - 1),
            time.days(floor.steps_late(m, end) or min(end - floor.due(m), 0)),
        )
        for floor in site_floors(revision.tower)
        for end in [revision.plan[floor.place].end]
        for m in floor.milestones
    ]
