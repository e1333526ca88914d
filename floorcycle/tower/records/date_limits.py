"""The dates between which anything can happen to a tower. A report outside them is surely a slip."""

import datetime as dt
import math
from collections.abc import Mapping
from typing import NamedTuple

from floorcycle.tower.model.plan import floors_by_zone
from floorcycle.tower.model.project import Project
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.revision import Revision

LONG_BEFORE, YEAR = dt.timedelta(days=90), dt.timedelta(days=366)


class DateLimits(NamedTuple):
    """When each zone begins, and when the tower ends."""

    begins: Mapping[str, dt.date]
    ends: dt.date

    @classmethod
    def of(cls, project: Project, current: Revision | None) -> "DateLimits":
        """The widest that the files and the plan allow. Without a plan, a factory may begin a year before the site."""
        typical, calendar = project.typical, project.calendar
        days = sum(project.special_floors.get(n + 1, typical.cycle_days) for n in range(project.floors))
        ends = calendar.date(days + (typical.site.open_floors - 1) * typical.cycle_days)
        begins = {zone.id: calendar.date(0) - YEAR * (zone is not typical.site) for zone in typical.zones}
        if current is None:
            return cls(begins, ends)
        for zone, floors in floors_by_zone(current.tower).items():
            first = floors[0].time.date(min(floors[0].baseline.starts))
            is_same = current.project.calendar.start_date == calendar.start_date
            begins[zone] = first if is_same else min(first, begins.get(zone, first))
        planned = max(current.finish_date, current.end_date(current.baseline_finish_day))
        return cls(begins, planned if current.project == project else max(planned, ends))

    def slip_in(self, part: Report) -> tuple[str, str] | None:
        """The column and the cause, if a date of a report about one zone cannot be meant."""
        for column in ("started", "finished", "date", "expected_finish", "resume_on"):
            if not (date := getattr(part, column)):
                continue
            if date > self.ends + YEAR:
                return column, f"{date} is more than a year after the tower's end, {self.ends}. Check the year."
            first = self.begins.get(part.zone or "", dt.date.min + LONG_BEFORE)
            # A hold or a shortage may well count from the day on which it is written, however early that is.
            is_about_now = column == "date" and not part.is_fact and date >= part.reported_on - LONG_BEFORE
            if date < first - LONG_BEFORE and not is_about_now:
                months = math.floor((first - date).days / 30.5)
                return column, f"{date} is {months} months before {part.zone} begins, on {first}. Check the date."
        return None
