"""What would follow from changed project data: the plan that they would give, its chance and its cost."""

import datetime as dt
from collections.abc import Container, Iterator
from itertools import groupby

from floorcycle.core.calendar import Calendars
from floorcycle.solve.engines.search import Search
from floorcycle.solve.search.push import push
from floorcycle.solve.simulation.montecarlo import simulate
from floorcycle.solve.simulation.trial import TrialLayout
from floorcycle.tower.baselining import Kept, lay_out
from floorcycle.tower.model.cycle import Cycle
from floorcycle.tower.model.plan import ZoneFloor, floors_by_zone
from floorcycle.tower.model.project import Project
from floorcycle.tower.records.advice import Choice, CrewSize, Target
from floorcycle.tower.records.ledger import take_in
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rescheduling.rebaseline import begun_floors, joined_calendars, kept_floors
from floorcycle.tower.rescheduling.revise import RescheduleRequest, draft_of, revise
from floorcycle.tower.rescheduling.standing import situation_of, standing_plan
from floorcycle.tower.risk.learning import Learnt
from floorcycle.tower.risk.outlook import FRONTIER_EFFORT, situation_at
from floorcycle.tower.risk.record import record_of


class Judge:
    """Judges plans that could follow the `standing` one on one day, by all that has been learnt until then.

    The zones in `settled` have begun their last floor, so a choice names no crews for them.
    """

    def __init__(
        self, standing: Revision, as_of: dt.date, target: Target, learn: bool, settled: Container[str] = ()
    ) -> None:
        self._standing, self._as_of, self._target, self._settled = standing, as_of, target, settled
        situation = situation_at(standing, standing.calendar.day(as_of))
        self._learnt = Learnt(record_of(standing, situation)) if learn else None

    def revision(self, project: Project, cycle: Cycle, search: Search | None = None) -> Revision:
        """What `floorcycle plan` would publish. Without a `search`, work under way is only pushed along.

        Raises NoPlanError if the cycle cannot be laid out.
        """
        previous, as_of = self._standing, self._as_of
        if not begun_floors(previous, as_of) and not previous.in_force:
            return Revision.of_baseline(project, lay_out(project, cycle, None, FRONTIER_EFFORT))
        calendars = Calendars(*joined_calendars(previous, project, as_of), project.typical.steps_per_day)
        kept = Kept(calendars, previous.baseline, kept_floors(previous, project, as_of))
        baseline = lay_out(project, cycle, kept, FRONTIER_EFFORT)
        news = take_in(previous.ledger, (), baseline.cycles, as_of, previous.number + 1, calendars=project.calendars)
        request = RescheduleRequest(previous, project, baseline, news, as_of)
        if search:
            return revise(request, search)
        standing = standing_plan(previous, draft_of(request))
        situation = situation_of(standing)
        pushed, _ = push(situation)
        return standing.with_schedule(situation.problem, pushed)

    def choice(self, revision: Revision, runs: int, seed: int) -> Choice:
        """The forecast of a revision, against the target."""
        situation, zones = situation_at(revision, revision.calendar.day(self._as_of)), floors_by_zone(revision.tower)
        ends = {floor.place: floor.end for floor in situation.problem.floors if not floor.is_rework}
        watched = [ends[floors[-1].place] for floors in zones.values()]
        tally = simulate(TrialLayout(situation, delay_model=self._learnt, watched=watched), runs, seed, trace=False)
        top, time = revision.baseline.floors, revision.time
        mean_ends = (sum(step * times for step, times in steps.items()) / runs for steps in tally.end_steps[top:])
        return Choice(
            revision.cycle.typical.cycle_days,
            tuple(crew for crew in _crews(revision.cycle) if crew.zone not in self._settled),
            tally.chance_by(top, time.step_on(self._target.finish_by + dt.timedelta(1))),
            revision.stamps().end(tally.percentile(top, round(100 * self._target.confidence, 9))).date,
            sum(self._crew_cost(revision, *each) for each in zip(zones.values(), mean_ends, strict=True)),
            tally.mean_cost / time.steps_per_day,
        )

    def _crew_cost(self, revision: Revision, floors: list[ZoneFloor], end: float) -> float:
        """A crew is paid from its first start until the next crew's, or until its zone's expected `end`."""
        time, site = floors[0].time, revision.time
        today, last = time.step_on(self._as_of), site.convert(int(end // 1), time) + end % 1
        crews = [
            (float(rate), min(min(revision.plan[floor.place].starts) for floor in alike))
            for rate, alike in groupby(floors, lambda floor: floor.zone.crew_cost(floor.crew))
        ]
        stops = [*(first for _, first in crews[1:]), last]
        steps = (rate * max(stop - max(first, today), 0) for (rate, first), stop in zip(crews, stops, strict=True))
        return sum(steps) / time.steps_per_day


def _crews(cycle: Cycle) -> Iterator[CrewSize]:
    for zone in cycle.typical.zones:
        for resource, size in zip(zone.resources, cycle.static.zones[zone.id].crew, strict=True):
            yield CrewSize(zone.id, resource.name, size, resource.cost, resource.max)
