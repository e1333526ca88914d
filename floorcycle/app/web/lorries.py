"""What "Late by" means for a lorry."""

from floorcycle.app.firms.items import Item, items_of
from floorcycle.app.web.project import WebProject
from floorcycle.app.workflow.filing import SUBJECT
from floorcycle.errors import Fault, InputError
from floorcycle.tower.model.reports import Report


def late_from_the_plan(project: WebProject, report: Report) -> dict[str, object]:
    """Return the fields that make a load arrive `days` later than the plan in force has it. Raises InputError.

    A lorry that has not left will leave later. One that has left is longer on the road.
    """
    loads = _loads_of(project, report)
    if len({load.start for load in loads}) > 1:
        column = "floor" if report.more_floors or report.more_zones else "activity"
        raise InputError([Fault(SUBJECT, "these lorries leave at different times. Choose one.", column=column)])
    if not loads:
        cause = "the plan has no such lorry." if project.published() else "there is no plan yet to be late on."
        raise InputError([Fault(SUBJECT, cause, column="floor")])
    gone = (part for each in project.live_reports() if each.kind in ("left", "arrived") for part in each.parts)
    if any(_is_about(part, loads[0]) for part in gone):
        return {"kind": "transport", "date": ""}
    return {"date": f"{loads[0].start:%Y-%m-%d %H:%M}"}


def _loads_of(project: WebProject, report: Report) -> list[Item]:
    published = project.published()
    return [
        item
        for part in report.parts
        for item in (items_of(published, part.zone or "").values() if published else ())
        if item.kind == "dispatch" and _is_about(part, item)
    ]


def _is_about(part: Report, load: Item) -> bool:
    is_whole_floor = not part.activity or not load.activity
    return (part.zone, part.floor) == (load.zone, load.floor) and (is_whole_floor or part.activity == load.activity)
