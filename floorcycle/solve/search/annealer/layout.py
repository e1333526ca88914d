"""A reschedule as the annealer holds it: the problem's arrays, cut into blocks, and the state of one chain."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from floorcycle.core.elements import Cost
from floorcycle.core.problem import Problem, Schedule
from floorcycle.core.situation import Situation
from floorcycle.solve.engines.arrays import (
    EVENTS,
    FINISH,
    NEVER,
    NONE,
    READY,
    REAL,
    START,
    WHOLE,
    ArrayLayout,
    Arrays,
    Crews,
    Records,
    Steps,
)
from floorcycle.solve.search.bounds import last_short, slowest_pace
from floorcycle.solve.search.goal import Goal

# A part of another array: from `first` until just before `stop`.
SPAN = np.dtype([("first", WHOLE), ("stop", WHOLE)])
BLOCK = np.dtype(
    [
        ("ranks", SPAN),  # of the order
        ("costs", SPAN),  # the costs that it pays
        ("below", SPAN),  # of `peers`: earlier blocks that may use its crews at the same time
        ("above", SPAN),  # of `peers`: later ones
        ("hires", SPAN),  # of `hires`: those that its work may use, or that an end pays for
        ("work", SPAN),  # the tasks of its floor
        ("is_work", WHOLE),
        ("is_site", WHOLE),
        ("is_rework", WHOLE),
        ("stays_booked", WHOLE),  # whether its load is left in place, for the blocks that overlap it
        ("zone", WHOLE),
        ("floor", WHOLE),
        ("end", WHOLE),  # the block of its floor's end
        ("twins", WHOLE, (2,)),  # the like blocks before and after it, or NONE
        ("lowest", WHOLE),  # its lowest task, by which twins' tasks are matched
        ("heat", REAL),  # its mean penalty
    ],
    align=True,
)
NODE = np.dtype(
    [
        ("block", WHOLE),  # NONE for history
        ("previous", WHOLE),
        ("latest_aim", WHOLE),  # its pin, or NEVER
        ("compact", WHOLE),  # its start in the shortest floor
        ("out", SPAN),  # of `successors`
        ("watchers", SPAN),  # of `watchers`: other blocks to build again when it moves
        ("held_by", WHOLE),  # the event of its holdback, or NONE
        ("held_for", WHOLE),
        ("window", WHOLE),  # the cost of its being early, or NONE
    ],
    align=True,
)
SUCCESSOR = np.dtype([("task", WHOLE), ("lag", WHOLE)])
HIRE = np.dtype(
    [
        ("number", WHOLE),
        ("booked", WHOLE),
        ("most", WHOLE),
        ("row", WHOLE),
        ("floor", WHOLE),  # NONE if it is for a period
        ("period", SPAN),  # in worked steps
        ("unit", np.int64),  # one worker, in the bits of its row
        ("rate", REAL),  # for each step, or for the whole period
    ],
    align=True,
)
BLOCK_STATE = np.dtype([("first_start", WHOLE), ("last_finish", WHOLE), ("cost", REAL)], align=True)


class Tower(NamedTuple):
    """All that stays the same while a chain runs. `move_cost` is charged for each step moved, to break ties.

    All steps moved together weigh less than the `unit` of cost.
    """

    arrays: Arrays
    blocks: Records
    nodes: Records
    successors: Records
    watchers: Steps
    peers: Steps
    hires: Records
    move_cost: float
    unit: float


class State(NamedTuple):
    """Each block's order, each task's target step, and the hires, with the times and costs that they lead to.

    A dispatch that `follows` waits for its window. Work that `stays` is not drawn back toward its baseline start.
    `crews` hold the hires, and the load of history.
    """

    order: Steps
    targets: Steps
    follows: Steps
    stays: Steps
    hired: Steps
    times: Steps
    blocks: Records
    crews: Crews

    def copy(self) -> "State":
        """A copy that shares no array with this one."""
        return State._make(part.copy() for part in self)


class TowerLayout:
    """`first` sets how far the arrays reach. `unit` is the smallest difference between two costs."""

    def __init__(self, situation: Situation, blocks: Sequence[Sequence[int]], first: Schedule, unit: float) -> None:
        self._situation, self._blocks, problem = situation, blocks, situation.problem
        self._block_of = np.full(len(problem.tasks), NONE, WHOLE)
        self._block_of[[t for block in blocks for t in block]] = np.repeat(range(len(blocks)), list(map(len, blocks)))
        # Each site end has a cost for passing the goal, which `aim_at` sets.
        priced = [piece for cost in problem.costs for piece in cost.pieces()]
        costs = [*priced, *(Cost("late", end, Decimal(0), end, None, 0) for end in problem.site_ends)]
        payers = [self._payer(cost) for cost in costs]
        ranked = sorted((n for n, payer in enumerate(payers) if payer != NONE), key=payers.__getitem__)
        self._costs, self._payers = [costs[n] for n in ranked], np.array([payers[n] for n in ranked], WHOLE)
        self._goal_costs = {costs[n].owner: at for at, n in enumerate(ranked) if n >= len(priced)}
        reach, most = _reach(situation, first), situation.most_hired
        self._layout = ArrayLayout(
            problem, situation.releases, reach, situation.now, most, situation.history, self._costs
        )
        self._releases = self._layout.arrays.tasks["release"].copy()
        self._hires = sorted((n for n, high in enumerate(most) if high), key=lambda n: _hire_key(problem, n))
        nodes, successors, watchers = self._nodes()
        move_cost = unit / (20.0 * len(problem.tasks) + 1000.0)
        records, peers = self._block_records()
        self.tower = Tower(
            self._layout.arrays, records, nodes, successors, watchers, peers, self._hire_records(), move_cost, unit
        )

    def aim_at(self, goal: Goal, urgency: float) -> None:
        """Each step by which a site floor misses the goal costs `urgency`. With no lateness, that is the baseline."""
        problem, arrays, origin = self._situation.problem, self.tower.arrays, self._layout.origin
        limits = goal.end_limits(problem)
        if goal.may_hire and goal.lateness is None:
            limits = {end: (None, problem.baseline[end]) for end in problem.site_ends}
        arrays.tasks["release"] = self._releases
        for end, cost in self._goal_costs.items():
            first, last = limits.get(end, (None, origin))
            arrays.costs[cost]["offset"], arrays.costs[cost]["rate"] = last - origin, urgency * (end in limits)
            if first is not None:
                arrays.tasks["release"][end] = max(self._releases[end], first - origin)
        most = self._situation.most_hired if goal.may_hire else self._situation.previous.hired
        self.tower.hires["most"] = [most[n] for n in self._hires]

    def state(self, schedule: Schedule) -> State:
        """A state whose targets rebuild a schedule exactly. History is not yet in its load."""
        problem, origin, times = self._situation.problem, self._layout.origin, self._layout.new_times()
        targets = (np.array(schedule.starts) - origin).astype(WHOLE)
        times[START::EVENTS] = times[READY::EVENTS] = targets
        times[FINISH::EVENTS] = np.array(problem.finishes(schedule.starts)) - origin
        order: list[int] = []
        for block in self._blocks:
            is_moved = len(block) > 1 and any(schedule.starts[task] != problem.baseline[task] for task in block)
            order += problem.in_order(schedule.starts, block) if is_moved else block
        hired, blocks = (
            np.array([schedule.hired[n] for n in self._hires], WHOLE),
            np.zeros(len(self._blocks), BLOCK_STATE),
        )
        crews = self._layout.crews(schedule.hired)
        stays = (targets < self.tower.arrays.tasks["baseline"]).astype(WHOLE)
        return State(np.array(order, WHOLE), targets, np.zeros_like(targets), stays, hired, times, blocks, crews)

    def schedule(self, state: State) -> Schedule:
        """The schedule that an annealer's state stands for."""
        hired = self._situation.previous.hired.copy()
        for number, amount in zip(self._hires, state.hired.tolist(), strict=True):
            hired[number] = amount
        return Schedule(self._layout.starts(state.times), hired)

    def cost(self, state: State) -> float:
        """What the chains compare: Q less its settled part, with the goal and the steps moved."""
        hires = self.tower.hires
        return float(state.blocks["cost"].sum() + (state.hired * hires["rate"])[hires["floor"] == NONE].sum())

    def _payer(self, cost: Cost) -> int:
        blocks = [self._block_of[task] for task in (cost.owner, cost.later, cost.earlier) if task is not None]
        return int(next((block for block in blocks if block != NONE), NONE))

    def _nodes(self) -> tuple[Records, Records, Steps]:
        problem, arrays, block_of = self._situation.problem, self._layout.arrays, self._block_of
        nodes = np.zeros(len(problem.tasks), NODE)
        nodes["block"], nodes["held_by"], nodes["window"] = block_of, NONE, NONE
        nodes["previous"] = np.array(self._situation.previous.starts) - self._layout.origin
        nodes["latest_aim"] = NEVER
        for pin in problem.pins:
            nodes["latest_aim"][pin.owner] = pin.offset - self._layout.origin
        for floor in problem.floors:
            nodes["compact"][floor.work.start : floor.work.stop] = floor.compact
        owners = np.repeat(np.arange(len(nodes)), np.diff(arrays.tasks["first_lag"], append=len(arrays.lags)))
        sources, live = arrays.lags["event"] // EVENTS, np.flatnonzero(block_of[owners] != NONE)
        live = live[np.argsort(sources[live], kind="stable")]
        successors = np.zeros(len(live), SUCCESSOR)
        successors["task"], successors["lag"] = owners[live], live
        _fill_spans(nodes["out"], sources[live])

        watched = [(task - lag.back, block_of[task]) for task, lag in problem.holdbacks.items()]
        for task, lag in problem.holdbacks.items():
            nodes["held_by"][task], nodes["held_for"][task] = (task - lag.back) * EVENTS, lag.minimum
        for number, (cost, payer) in enumerate(zip(self._costs, self._payers, strict=True)):
            watched += [(task, payer) for task in (cost.later, cost.earlier) if task is not None]
            if cost.kind == "early":
                nodes["window"][cost.owner] = number
            if cost.kind == "early" and cost.later is not None and problem.tasks[cost.later].kind == "work":
                # Work that its delivery waits for must not wait for that in turn, or neither could come sooner.
                first = arrays.tasks["first_lag"][cost.later]
                events = arrays.lags["event"][first : arrays.tasks["stop_lag"][cost.later]]
                events[events == cost.owner * EVENTS] += READY
        pairs = np.concatenate(
            [np.array(watched, np.int64).reshape(-1, 2), np.c_[sources[live], block_of[owners[live]]]]
        )
        pairs = pairs[(block_of[pairs[:, 0]] != pairs[:, 1]) & (block_of[pairs[:, 0]] != NONE)]
        tasks, watchers = np.divmod(np.unique(pairs[:, 0] * len(self._blocks) + pairs[:, 1]), len(self._blocks))
        _fill_spans(nodes["watchers"], tasks)
        return nodes, successors, watchers.astype(WHOLE)

    def _block_records(self) -> tuple[Records, Steps]:
        problem, blocks, records = self._situation.problem, self._blocks, np.zeros(len(self._blocks), BLOCK)
        lowest = list(map(min, blocks))
        floors = [problem.floor_of(task) for task in lowest]
        _fill_spans(records["ranks"], np.repeat(range(len(blocks)), list(map(len, blocks))))
        _fill_spans(records["costs"], self._payers)
        records["is_work"] = [problem.tasks[task].kind == "work" for task in lowest]
        records["is_site"], records["lowest"] = [floor.is_site for floor in floors], lowest
        records["floor"], records["end"] = (
            [problem.floor_numbers[t] for t in lowest],
            self._block_of[[f.end for f in floors]],
        )
        records["work"], records["twins"] = [(f.work.start, f.work.stop) for f in floors], NONE
        penalties = self._layout.arrays.tasks["penalty"]
        records["heat"] = [penalties[f.work.start : f.work.stop].mean() or penalties[f.end] for f in floors]
        records["zone"] = np.unique([floor.place.zone for floor in floors], return_inverse=True)[1]
        records["is_rework"] = [floor.is_rework for floor in floors]
        records["stays_booked"] = [floor.is_rework or floor.open_floors > 1 for floor in floors]
        records["heat"][records["is_rework"] > 0] = penalties.mean()
        hires: dict[object, tuple[int, int]] = {}
        for at, number in enumerate(self._hires):
            owner = _hire_key(problem, number)[:2]
            hires[owner] = (hires.get(owner, (at, at))[0], at + 1)
        owners = [
            (f.place.zone, NONE if f.open_floors > 1 else n) for f, n in zip(floors, records["floor"], strict=True)
        ]
        records["hires"] = [hires.get(owner, (0, 0)) for owner in owners]
        return records, self._link_blocks(records)

    def _link_blocks(self, records: Records) -> Steps:
        """Find each block's twins, and the peers that it shares crews with."""
        problem, earlier, shapes = self._situation.problem, dict[str, list[tuple[int, int]]](), dict[Any, int]()
        below, rework = dict[int, list[int]](), dict[str, list[int]]()
        above: dict[int, list[int]] = {}
        for number in np.flatnonzero(records["is_work"]).tolist():
            block, lowest = sorted(self._blocks[number]), int(records["lowest"][number])
            floor, top = problem.floor_of(lowest), problem.floor_of(block[-1]).place.floor
            others, beside = earlier.setdefault(floor.place.zone, []), rework.setdefault(floor.place.zone, [])
            below[number] = [*beside, *(n for n, its_top in others if its_top > floor.place.floor - floor.open_floors)]
            for other in below[number]:
                above.setdefault(other, []).append(number)
            if floor.is_rework:
                beside.append(number)
                continue
            shape = (floor.place.zone, *((task - lowest, problem.tasks[task].lags) for task in block))
            if shape in shapes:
                records["twins"][number, 0], records["twins"][shapes[shape], 1] = shapes[shape], number
            shapes[shape] = number
            others.append((number, top))
            if floor.open_floors == 1:
                del others[:-2]
        peers: list[int] = []
        for side, lists in (("below", below), ("above", above)):
            for number, others_ in lists.items():
                records[side][number] = (len(peers), len(peers) + len(others_))
                peers += others_
        return np.array(peers, WHOLE)

    def _hire_records(self) -> Records:
        problem, rows = self._situation.problem, []
        for number in self._hires:
            hire, booked = problem.hires[number], self._situation.previous.hired[number]
            field, rate = self._layout.bits.fields[hire.resource], float(problem.resources[hire.resource].rate)
            period = self._layout.worked_steps(hire.resource, hire.period) if hire.period else (0, 0)
            floor, rate = (NONE, rate * len(hire.period or ())) if hire.floor is None else (hire.floor, rate)
            rows.append((number, booked, booked, field.row, floor, period, 1 << field.shift, rate))
        return np.array(rows, HIRE)


def _hire_key(problem: Problem, number: int) -> tuple[str, int, int, int]:
    hire = problem.hires[number]
    floor = NONE if hire.floor is None else hire.floor
    return problem.resources[hire.resource].zone, floor, hire.resource, hire.period.start if hire.period else 0


def _fill_spans(spans: Records, owners: Any) -> None:
    """Give each owner its part of an array that is sorted by owner."""
    cuts = np.searchsorted(owners, np.arange(len(spans) + 1))
    spans["first"], spans["stop"] = cuts[:-1], cuts[1:]


def _reach(situation: Situation, first: Schedule) -> range:
    """From before anything, to after everything by twice the length of a floor done one task at a time."""
    problem = situation.problem
    works = {id(problem.tasks[floor.work.start]): floor for floor in problem.floors}.values()
    longest = max(
        sum(task.duration + sum(abs(lag.minimum) + (lag.elapsed or 0) for lag in task.lags) for task in tasks)
        // slowest_pace(tasks)
        for tasks in (problem.tasks[floor.work.start : floor.end + 1] for floor in works)
    )
    stops = (max(problem.tasks[floor.work.start].stopped, default=0) for floor in works)
    last = max(*problem.finishes(first.starts), *problem.baseline, *stops, *last_short(problem))
    return range(min(*situation.releases, *problem.steps_at(situation.now)) - 1, last + 2 * longest + 2)
