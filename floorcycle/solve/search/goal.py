"""What a reschedule must reach before its cost counts."""

from collections.abc import Sequence
from dataclasses import dataclass

from floorcycle.core.problem import Problem


@dataclass(frozen=True)
class Goal:
    """`recover` has the empty goal. `add_crew` may hire, and must get back on the baseline within a `lateness`.

    Lateness counts the site floors up to the last one that ends off the baseline, plus the steps by which the
    tower ends late. So fewer floors come first, and failing that, the sooner finish.
    """

    may_hire: bool = False
    lateness: int | None = None

    def end_limits(self, problem: Problem) -> dict[int, tuple[int | None, int]]:
        """The first and last step that this goal allows, for each end that it limits."""
        if self.lateness is None:
            return {}
        ends, baseline = problem.site_ends, problem.baseline
        on_time = {end: (baseline[end], baseline[end]) for end in ends[self.lateness :]}
        return {**on_time} or {ends[-1]: (None, baseline[ends[-1]] + self.lateness - len(ends))}


def lateness_of(problem: Problem, starts: Sequence[int]) -> int:
    """The last floor that ends off its baseline, plus the steps by which the top floor is late."""
    ends, baseline = problem.site_ends, problem.baseline
    last_off = max((floor for floor, end in enumerate(ends, 1) if starts[end] != baseline[end]), default=0)
    return last_off + max(starts[ends[-1]] - baseline[ends[-1]], 0)
