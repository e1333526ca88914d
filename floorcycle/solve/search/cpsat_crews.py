"""The crews of the CP-SAT model: a cumulative constraint for each, with fixed work in place of what is not there."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ortools.sat.python import cp_model

from floorcycle.core.load import Load
from floorcycle.core.pace import stretches
from floorcycle.core.situation import Situation

Step = cp_model.LinearExpr | int
MOST_STEPS = 10**7


class _Stretch(NamedTuple):
    """Steps on which a crew stays the same. It has `more` than its size, of which history has `taken` some."""

    steps: range
    more: list[cp_model.IntVar | int]
    taken: int
    lacking: int


class CrewModel:
    """`intervals` are those of the tasks in the model, and `hired` the amounts of the hires that are."""

    def __init__(
        self,
        model: cp_model.CpModel,
        situation: Situation,
        intervals: Mapping[int, cp_model.IntervalVar],
        hired: Mapping[int, cp_model.IntVar],
    ) -> None:
        self._model, self._problem, self._intervals, self._hired = model, situation.problem, intervals, hired
        problem, today = situation.problem, situation.problem.steps_at(situation.now)
        self._history = Load(replace(problem, resources=[r._replace(changes=()) for r in problem.resources]), ())
        for task, start in situation.history.items():
            if (finish := problem.tasks[task].finish(start)) > today[task]:
                self._history.add(task, max(start, today[task]), finish)

    def keep_within_crews(self) -> None:
        """Add the constraints that keep the work within every crew."""
        problem = self._problem
        users: defaultdict[int, dict[int, int]] = defaultdict(dict)
        rework: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for task in self._intervals:
            floor = problem.floor_of(task)
            for k, _ in problem.tasks[task].needs:
                users[floor.resources[k]][task] = k
                if floor.is_rework:
                    rework[problem.resources[floor.resources[k]].pool][task] = k
        # Rework is the only work of the model that can meet a floor which has its crews to itself.
        for number, tasks in users.items():
            self._keep_within(number, tasks | rework[problem.resources[number].pool])

    def _keep_within(self, number: int, tasks: Mapping[int, int]) -> None:
        """A shortage changes what work takes, so each depth of one has its own constraint, with no limit elsewhere."""
        problem, model = self._problem, self._model
        hires = [self._hired[n] for n in problem.hires_of[number] if n in self._hired and not problem.hires[n].period]
        size, parts = problem.resources[number].size + sum(hires), self._stretches(number)
        largest = max(sum(n if isinstance(n, int) else n.domain.max() for n in part.more) for part in parts)
        depths = {part.lacking for part in parts}
        for lacking in sorted(depths):
            limited = [part for part in parts if part.lacking == lacking]
            needs = {
                task: dict(problem.tasks[task].needs_at(limited[0].steps.start)).get(k, 0) for task, k in tasks.items()
            }
            work: list[tuple[cp_model.IntervalVar, Step]] = [(self._intervals[t], n) for t, n in needs.items() if n]
            spare = sum(needs.values()) * (len(depths) > 1)
            for steps, more, taken, _ in limited if work else ():
                absent = spare + largest - sum(more) + taken + lacking
                if more or taken + lacking > problem.resources[number].size:
                    # History and a shortage may want more than there is. That only leaves nothing for the rest.
                    least = model.new_int_var(0, spare + largest + taken + lacking, "")
                    model.add_min_equality(least, [absent, spare + largest + size])
                    absent = least
                if not isinstance(absent, int) or absent:
                    work.append((model.new_fixed_size_interval_var(steps.start, len(steps), ""), absent))
            model.add_cumulative([interval for interval, _ in work], [n for _, n in work], size + largest + spare)

    def _stretches(self, number: int) -> list[_Stretch]:
        """All steps but the stopped ones: work holds no crew while it pauses, so those have room for all."""
        problem, resource, used = self._problem, self._problem.resources[number], self._history.used[number]
        stopped = problem.tasks[problem.first_user(number).work.start].stopped
        dated: list[tuple[range, cp_model.IntVar | int]] = list(resource.changes)
        hires = (n for n in problem.hires_of[number] if n in self._hired)
        dated += [(period, self._hired[n]) for n in hires if (period := problem.hires[n].period)]
        edges = {s + n for s in stopped for n in (0, 1) if s + 2 * n - 1 not in stopped}
        edges |= {s + n for s, amount in used.items() for n in (0, 1) if used.get(s + 2 * n - 1, 0) != amount}
        periods = [*(steps for steps, _ in dated), *(each.steps for each in resource.shortages)]
        parts = stretches([range(-MOST_STEPS, MOST_STEPS), *periods, *(range(edge, edge) for edge in edges)])
        return [
            _Stretch(
                part,
                [n for steps, n in dated if part.start in steps],
                used.get(part.start, 0),
                resource.lacking(part.start),
            )
            for part in parts
            if part.start not in stopped
        ]
