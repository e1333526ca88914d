"""Which reports are a firm's own: those about its zone alone, but for pins and overtime.

That a lorry has arrived is the site's to say, as well as its supplier's.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from floorcycle.errors import Fault, InputError
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.inputs import Inputs
from floorcycle.tower.records.revision import Revision

PLANNERS_KINDS = ("overtime", "pin")
LEDGERS_ID = re.compile(r"P-[0-9a-f]{12}")  # what progress with no id will be given, so no firm may take it first


class NotYoursError(InputError):
    """A firm has sent reports that it may not file."""


def may_file(kind: str, about: str | None, zone: str, site: str) -> bool:
    """Whether the firm `zone` may file this kind of report `about` a zone."""
    return (about == zone and kind not in PLANNERS_KINDS) or (kind == "arrived" and zone == site)


def is_own(report: Report, zone: str, site: str) -> bool:
    """Whether a zone may file this report."""
    return all(may_file(report.kind, about, zone, site) for about in (report.zone, *report.more_zones))


class Versions:
    """Every version of each report, in the inbox or in the plan's ledger."""

    def __init__(self, inputs: Inputs, current: Revision | None) -> None:
        self.site = inputs.project.typical.site.id
        self._by_id: defaultdict[str, list[Report]] = defaultdict(list)
        applied = [
            version for entry in (current.ledger if current else ()) for version in (*entry.replaced, entry.report)
        ]
        for report in (*applied, *inputs.reports):
            self._by_id[report.report_id].append(report)

    def of(self, report_id: str) -> list[Report]:
        """With no id, the inbox's progress rows that have none."""
        return self._by_id.get(report_id, [])

    def may_use(self, report_id: str, zone: str) -> bool:
        """Whether an id is free, or has only ever stood for the firm's own reports. A withdrawal may name no zone."""
        if not report_id or not (versions := self.of(report_id)):
            return not LEDGERS_ID.fullmatch(report_id)
        placed = [version for version in versions if version.zone is not None]
        return bool(placed) and all(is_own(version, zone, self.site) for version in placed)


def as_filed_by(zone: str, reports: Sequence[Report], versions: Versions) -> list[Report]:
    """Return a firm's reports, each naming its zone. Raises NotYoursError, which tells nothing of the others' work."""
    placed = [replace(report, zone=zone) if report.zone is None else report for report in reports]
    faults = []
    for report in placed:
        if report.kind in PLANNERS_KINDS:
            faults.append(Fault(report.file, "only the planner files pins and overtime.", report.row, "kind"))
        elif not is_own(report, zone, versions.site):
            faults.append(Fault(report.file, f'this token reports for "{zone}" alone.', report.row, "zone"))
        elif not versions.may_use(report.report_id, zone):
            faults.append(taken_id(report.file, report.row, zone))
    if faults:
        raise NotYoursError(faults)
    return placed


def taken_id(file: str, row: int | None, zone: str) -> Fault:
    """The fault of a report that takes the id of another firm's report."""
    cause = f'this id is not yours. For a new report take another, such as one that begins with "{zone}-".'
    return Fault(file, cause, row, "report_id")
