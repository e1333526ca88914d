"""What the site calls each floor. Floors are numbered from 1 everywhere; their names are for people."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from floorcycle.tower.model.floor_ranges import floors_text

_NEEDS_A_WORD = re.compile(r"(?i)-?\d+[a-eg-z]?|[blpu]?[gm]|[bmp]\d+")  # "3A" and "G" are read as "floor 3A"


@dataclass(frozen=True)
class FloorNames:
    """One name for each floor, from the bottom up. With none, a floor goes by its number."""

    names: tuple[str, ...] = ()

    def name(self, floor: int) -> str:
        """For a table's cell or a chart's axis: "Level 3A", or "4"."""
        return self.names[floor - 1] if 1 <= floor <= len(self.names) else f"{'#' * bool(self.names)}{floor}"

    def label(self, floor: int) -> str:
        """Within a sentence: "Level 3A", or "floor 4"."""
        name = self.name(floor)
        return f"floor {name}" if name.startswith("#") or _NEEDS_A_WORD.fullmatch(name) else name

    def title(self, floor: int) -> str:
        """At the beginning of a sentence: "Level 3A", or "Floor 4"."""
        label = self.label(floor)
        return label[0].upper() + label[1:]

    def labels(self, floors: Iterable[int]) -> str:
        """Several floors within a sentence: "Level 1 to Level 3A, Level 20", or "floors 1-4,20"."""
        floors = sorted(floors)
        if not self.names:
            return f"floor{'s' * (len(floors) > 1)} {floors_text(floors)}"
        runs = ([floor for _, floor in run] for _, run in groupby(enumerate(floors), lambda at: at[1] - at[0]))
        return ", ".join(" to ".join(map(self.label, dict.fromkeys((run[0], run[-1])))) for run in runs)


NO_NAMES = FloorNames()


def floors_cell(floors: Iterable[int]) -> str:
    """Floors by number, as a report's cell that no name can be taken for: "#1-#3,#20"."""
    return re.sub(r"\d+", r"#\g<0>", floors_text(floors))
