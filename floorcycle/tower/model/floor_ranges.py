"""Several floors in a few characters."""

from collections.abc import Iterable
from itertools import groupby


def floors_text(floors: Iterable[int]) -> str:
    """Floors as they would be typed: "1-3,20"."""
    runs = ([floor for _, floor in run] for _, run in groupby(enumerate(sorted(floors)), lambda at: at[1] - at[0]))
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
