"""One fault for all the lengths that are no whole number of steps, since one setting cures them."""

from collections import defaultdict
from dataclasses import replace

from floorcycle.config import limits
from floorcycle.errors import Fault
from floorcycle.files.readers.findings import Findings
from floorcycle.files.readers.formats.durations import PartStepError, steps_that_would_do

PLACES_SHOWN = 8


def note(findings: Findings, error: ValueError) -> None:
    """Call this after the fault that `error` caused."""
    if isinstance(error, PartStepError) and findings.faults:
        findings.part_steps[findings.faults[-1]] = error.days


def drop(findings: Findings) -> None:
    """While `steps_per_day` itself is wrong, nobody knows which lengths are."""
    findings.faults[:] = [fault for fault in findings.faults if fault not in findings.part_steps]


def merge(findings: Findings, steps_per_day: int) -> None:
    """A length that no setting would make whole keeps its own fault."""
    lengths = findings.part_steps
    curable = [f for f in findings.in_order() if f in lengths and steps_that_would_do([lengths[f]], steps_per_day)]
    if len(curable) < 2:
        return
    first, *rest = curable
    if finer := steps_that_would_do({lengths[fault] for fault in curable}, steps_per_day):
        cure = f"Set steps_per_day = {finer} under [calendar], or round them"
    else:
        cure = f"No steps_per_day up to {limits.STEPS_PER_DAY} fits them all. Round them to halves or quarters of a day"
    more = f"nor {'is' if len(rest) == 1 else 'are'} {len(rest):,} more ({_places(rest)})"
    merged, gone = replace(first, cause=f"{first.cause.rpartition('. Write ')[0]}, {more}. {cure}"), set(rest)
    findings.faults[:] = [merged if fault == first else fault for fault in findings.faults if fault not in gone]


def _places(faults: list[Fault]) -> str:
    rows: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for fault in faults[:PLACES_SHOWN]:
        rows[fault.file][str(fault.row)] = None
    shown = "; ".join(f"{file} row {', '.join(each)}" for file, each in rows.items())
    return shown + ", ..." * (len(faults) > PLACES_SHOWN)
