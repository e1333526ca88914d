"""Says why no plan exists, and what would help, in the order that a planner would try it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from floorcycle.config import limits
from floorcycle.errors import NoPlanError, OutOfTimeError
from floorcycle.solve.engines.search import Deadline, Search
from floorcycle.tower.model.project import Zone, ZoneResource
from floorcycle.tower.planning.crews import CrewRange
from floorcycle.tower.planning.dispatcher import Dispatcher, QuestionGroup, topic
from floorcycle.tower.planning.first_floors import start_off, trim
from floorcycle.tower.planning.frontier import Frontier
from floorcycle.tower.planning.network import Network
from floorcycle.tower.planning.staircase import Cheapest, Limit, Question, Shortest, Staircase

# How many values of `open_floors` are tried, from the first that the links allow.
OPENINGS_TRIED = 4


def refuse_oversized_needs(zones: Sequence[Zone]) -> None:
    """Raise an error if any activity needs more of a resource than its zone can have."""
    lines = []
    for zone in zones:
        for k, resource in enumerate(zone.resources):
            need, id = max((a.needs[k] if a.duration else 0, a.id) for a in (*zone.activities, *zone.special))
            if (limit := _limit(resource)) is not None and need > limit:
                lines.append(
                    f'{zone.id}: "{id}" alone needs {need} {resource.name}, but its {_key(resource)} is {limit}. '
                    f"No cycle_days works until that is at least {need}."
                )
    if lines:
        raise NoPlanError("\n".join(["No plan exists.", *lines]))


def why_no_plan(
    frontier: Frontier, search: Search, deadline: Deadline, progress: Callable[[str], None]
) -> NoPlanError | OutOfTimeError:
    """Uses the time that is left to make its figures the least."""
    days = frontier.typical.cycle_days
    if not frontier.is_impossible():
        found = ", ".join(f"{staircase.zone.id} {staircase.floors[0].days} days" for staircase in frontier.unfitted())
        advice = "Use --engine auto, which can prove it" if search.engine == "anneal" else "Allow a longer --time-limit"
        return OutOfTimeError(
            f"The search ended with no plan for cycle_days = {days}, and no proof that there is none. "
            f"The shortest floors found: {found}. {advice}, or set cycle_days = "
            f"{max(staircase.floors[0].days for staircase in frontier.unfitted())}."
        )
    progress("No plan fits; working out what would help")
    remedies = {staircase: _Remedies(staircase) for staircase in frontier.unfitted()}

    def agenda() -> list[QuestionGroup]:
        questions = [question for staircase in frontier.unfitted() for question in remedies[staircase].questions()]
        return topic("remedies", 1, questions)

    for remedy in remedies.values():
        remedy.start_off(deadline)
    Dispatcher(agenda, search, deadline, progress).settle()
    lines = [f"No plan fits cycle_days = {days}."]
    for staircase in frontier.unfitted():
        lines += remedies[staircase].lines()
    works, least = frontier.first_found(), frontier.first_possible()
    if works > days and works == least:
        lines.append(f"With the crews allowed now, the shortest cycle_days that works is {works}.")
    elif works > days:
        lines.append(f"With the crews allowed now, cycle_days = {works} works, and none below {least} can.")
    return NoPlanError("\n".join(lines))


class _Remedies:
    """One zone that does not fit, tried with more floors open, each crew limit lifted alone, and all lifted."""

    def __init__(self, staircase: Staircase) -> None:
        self._staircase, self._days, self._zone = staircase, staircase.cycle_days, staircase.zone
        limited = [k for k, most in enumerate(staircase.crews.most) if most < staircase.network.useful[k]]
        if staircase.network.chain_days > self._days:
            limited = []
        self._alone = {k: self._lifted([k]) for k in limited}
        self._together = self._lifted(limited) if len(limited) > 1 else None
        self._opened = list(self._openings())

    def _lifted(self, resources: list[int]) -> Cheapest:
        now, network = self._staircase.crews.most, self._staircase.network
        most = tuple(network.useful[k] if k in resources else size for k, size in enumerate(now))
        return Cheapest(Staircase(network, CrewRange(now, most, (1,) * len(now)), self._days), self._days)

    def _openings(self) -> Iterator[Cheapest]:
        """With more floors open and the largest crews, where links and workloads leave a chance."""
        zone, period, tried = self._zone, self._zone.steps(self._days), 0
        fewest = max(zone.open_floors + 1, -(-self._staircase.network.chain_steps // period))
        for floors in range(fewest, min(fewest + 2 * OPENINGS_TRIED, limits.OPEN_FLOORS + 1)):
            network = Network(replace(zone, open_floors=floors))
            most = CrewRange.of(network, period).most
            question = Cheapest(Staircase(network, CrewRange(most, most, (1,) * len(most)), self._days), self._days)
            if not question.settled and (tried := tried + 1) <= OPENINGS_TRIED:
                yield question

    def start_off(self, deadline: Deadline) -> None:
        """The first that is tried has no limits left, so it fits even when there is no time for the others."""
        for n, question in enumerate(filter(None, [self._together, *self._alone.values(), *self._opened])):
            if not n or deadline.left:
                start_off(question.staircase)
                trim(question.staircase, self._days, 0)

    def questions(self) -> Iterator[Question]:
        for question in self._opened:
            if question.best:
                break
            yield question
        yield Shortest(self._staircase, self._staircase.crews.top_price)
        too_short = self._staircase.days_bound(self._staircase.crews.top_price) - 1
        for question in self._alone.values():
            question.staircase.prove(Limit(too_short, 1))
            yield question
        if self._together and not any(question.best for question in self._alone.values()):
            yield self._together

    def lines(self) -> Iterator[str]:
        zone, network = self._zone, self._staircase.network
        found, least = self._staircase.floors[0].days, self._staircase.days_bound(self._staircase.crews.top_price)
        takes = f"{found} days" if found == least else f"at least {least} days (the shortest found takes {found})"
        takes = f"With the largest crews allowed, {'the cycle' if zone.is_cyclic else 'a floor'} takes {takes}."
        if least <= self._days:
            yield f"{zone.id} may not fit either: the shortest floor found in the time takes {found} days."
            return
        if network.chain_days > self._days:
            yield f"{zone.id}: {self._chain()}, whatever the crews."
            yield from [f"  {takes}"] * (found > network.chain_days)
            yield from self._opening()
        else:
            yield from self._crews(takes)
        if zone.cycle_days:
            yield f"  Its own cycle is {zone.cycle_days} days. cycle_days = {found} for {zone.id} would do."

    def _chain(self) -> str:
        zone, network = self._zone, self._staircase.network
        if network.chain_steps <= zone.open_floors * zone.steps(self._days):
            return f"the links between its floors need a cycle of {network.chain_days} days"
        chain = " -> ".join(f'"{zone.activities[n].id}"' for n in network.longest_chain())
        room = f", and open_floors = {zone.open_floors} gives it {zone.open_floors * self._days}" * (
            zone.open_floors > 1
        )
        return f"the chain of links {chain} takes {network.chain_steps / zone.steps_per_day:g} days{room}"

    def _opening(self) -> Iterator[str]:
        for question in [question for question in self._opened if question.best][:1]:
            floors = question.staircase.zone.open_floors
            yield f"  open_floors = {floors} for {self._zone.id} would do: its floors then overlap."

    def _crews(self, takes: str) -> Iterator[str]:
        zone = self._zone
        cures = [question for question in self._alone.values() if question.best]
        cures = cures or [question for question in [self._together] if question]
        raised = [self._raised(question) for question in cures]
        short = dict.fromkeys(zone.resources[k] for sizes in raised for k in sizes)
        yield f"{zone.id}: too little {', '.join(f'{r.name} ({_key(r)} = {_limit(r)})' for r in short)}. {takes}"
        yield from self._opening()
        for question, sizes in zip(cures, raised, strict=True):
            change = " and ".join(f"{zone.resources[k].name} {_key(zone.resources[k])} = {n}" for k, n in sizes.items())
            if question.settled:
                yield f"  The smallest that would do: {change}."
            else:
                yield f"  {change} would do; less may too, but the search ended before that was settled."

    def _raised(self, question: Cheapest) -> dict[int, int]:
        crew = question.best.crew if question.best else question.staircase.crews.most
        return {k: size for k, size in enumerate(crew) if size > self._staircase.crews.most[k]}


def _key(resource: ZoneResource) -> str:
    return "max" if resource.size is None else "size"


def _limit(resource: ZoneResource) -> int | None:
    return resource.max if resource.size is None else resource.size
