"""The file's finish beside the plan's, and what makes up the gap."""

import datetime as dt
from collections.abc import Iterator

from floorcycle.files.importers.work import Causes
from floorcycle.files.programme.notes import figure


def added(causes: Causes, cause: str, steps: int) -> Causes:
    """The causes of a difference, with so many more steps put down to one of them."""
    return causes | {cause: causes.get(cause, 0) + steps} if steps else causes


def absorbed(causes: Causes, slack: int) -> Causes:
    """What is left after so many steps of slack, which take up the oldest cause first."""
    left = {}
    for cause, steps in causes.items():
        if steps > slack:
            left[cause] = steps - slack
        slack = max(slack - steps, 0)
    return left


def comparison(filed: dt.date | None, planned: dt.date, causes: Causes, steps_per_day: int) -> Iterator[str]:
    """Lines that compare the file's finish with the plan's, and explain the difference."""
    if filed is None:
        yield f"The file gives no finish. The plan finishes on {planned}"
        return
    causes = {cause: steps for cause, steps in causes.items() if steps}
    gap = sum(causes.values())
    if filed == planned and not gap:
        yield f"The file finishes on {filed}, and so does the plan"
        return
    apart = f"{_days(abs(gap), steps_per_day, 'working ')} {'later' if gap > 0 else 'sooner'}"
    apart = apart if gap else "with no working time between"
    yield f"The file finishes on {filed}. The plan finishes on {planned}, {apart}"
    for cause, steps in causes.items():
        yield f"  {'+' if steps > 0 else '-'}{_days(abs(steps), steps_per_day)}: {cause}"


def _days(steps: int, steps_per_day: int, kind: str = "") -> str:
    return f"{figure(steps / steps_per_day)} {kind}day{'s' * (steps != steps_per_day)}"
