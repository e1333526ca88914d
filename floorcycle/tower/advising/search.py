"""The search for advice: a rough look at many plans, and then the real plan and forecast of the best few."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from statistics import fmean

from floorcycle.errors import NoPlanError, OutOfTimeError
from floorcycle.solve.engines.search import Deadline, Search
from floorcycle.tower.advising.candidates import Candidate, Candidates, ProjectAt
from floorcycle.tower.advising.judging import Judge
from floorcycle.tower.buffering import place_buffers
from floorcycle.tower.model.project import Project
from floorcycle.tower.planning import plan_static
from floorcycle.tower.records.advice import Advice, Choice, Target
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rescheduling.rebaseline import kept_floors

# Shares of the time limit: for the rough look, for one cycle's frontier, and for one real plan or reschedule.
ROUGH_SHARE, FRONTIER_SHARE, PLAN_SHARE = 0.5, 0.05, 0.1
# A real forecast has this many runs, or fewer to stay within so many simulated activities. A rough one has a part.
RUNS, ACTIVITY_RUNS, FEWEST_RUNS, ROUGH_PART = 10_000, 8_000_000, 400, 10
LONGEST_CYCLE_FACTOR, SEEDED_CYCLES, CLIMBED = 2, 3, 3
# A rough chance that falls short by so much may still prove to be enough.
MARGIN = 0.04
# So many real plans are made even when time is up, if none has met the target. Others are shown on each side.
LEAST_TRIES, MOST_TRIES, ON_EACH_SIDE = 3, 12, 2
# A dearer choice is shown only if its chance is so much higher.
LEAST_GAIN = 0.02


def advise(
    standing: Revision,
    project: Project,
    project_at: ProjectAt,
    as_of: dt.date,
    target: Target,
    search: Search,
    progress: Callable[[str], None] = lambda _: None,
) -> Advice:
    """The cheapest cycle and crews found that meet the target, and the good choices around them."""
    kept = kept_floors(standing, project, as_of)
    settled = {zone for zone, floors in kept.items() if floors >= project.floors}
    judge = Judge(standing, as_of, target, project.operation.learn, settled)
    activities = sum(len(floor.durations) for floor in standing.tower.values())
    runs = min(max(ACTIVITY_RUNS // activities, FEWEST_RUNS), RUNS)
    progress("Forecasting the plan as it stands")
    planned = standing
    if project != standing.project:
        progress("Planning the changed files")
        cycle, brief = standing.cycle, replace(search, time_limit=search.time_limit * 2 * PLAN_SHARE)
        if cycle.typical != project.typical:
            cycle = place_buffers(project.typical, plan_static(project.typical, brief), search.seed)
        planned = judge.revision(project, cycle, brief)
    current = replace(judge.choice(planned, runs, search.seed), is_current=True)
    if project.typical.site.id in settled:
        return Advice(standing.number, as_of, target, runs, None, (current,), 1, False)

    brief = replace(search, time_limit=search.time_limit * FRONTIER_SHARE)
    found = _Search(
        Candidates(project_at, planned.cycle, settled, brief), judge, current, target, runs, search, progress
    )
    first_floor, usual = kept[project.typical.site.id] + 1, project.typical.cycle_days
    # Work never starts before the baseline, so a cycle whose baseline misses the date is of no use.
    spare = planned.calendar.day(target.finish_by + dt.timedelta(1)) - planned.baseline_finish_day
    floors = sum(floor not in project.special_floors for floor in range(first_floor, project.floors + 1))
    found.look(usual, min(usual + spare // max(floors, 1) + 1, LONGEST_CYCLE_FACTOR * usual))
    found.confirm()
    return Advice(
        standing.number, as_of, target, runs, first_floor, found.good(), len(found.rough) + 1, found.is_cut_short
    )


class _Search:
    """All rough forecasts meet the same delays, and so do all real ones, so that their differences are not luck."""

    def __init__(
        self,
        candidates: Candidates,
        judge: Judge,
        current: Choice,
        target: Target,
        runs: int,
        search: Search,
        progress: Callable[[str], None],
    ) -> None:
        self._candidates, self._judge, self._current, self._target = candidates, judge, current, target
        self._runs, self._search, self._progress = runs, search, progress
        self._deadline, self._seen = Deadline(search.time_limit), set[Candidate]()
        self._real: dict[Candidate, Choice] = {}
        # The seconds that each took, also if it proved impossible.
        self._planned: dict[Candidate, float] = {}
        self.rough: dict[Candidate, Choice] = {}
        self.is_cut_short = False

    def look(self, usual: int, longest: int) -> None:
        """Try the corners of a few cycles, and then climb from the best until none of their neighbours is better."""
        candidates, deadline = self._candidates, self._deadline.share(ROUGH_SHARE)
        shortest = next((c for c in range(candidates.fewest_days(usual), usual) if self._can_do(c)), usual)
        cycles = range(shortest, max(longest, shortest) + 1)
        for candidate in (*candidates.strongest(shortest), *candidates.corners(shortest)):
            self._try(candidate)
        spread = (cycles[(len(cycles) - 1) * n // SEEDED_CYCLES] for n in range(1, SEEDED_CYCLES + 1))
        for candidate in (each for days in spread if deadline.left for each in candidates.corners(days)):
            self._try(candidate)
        climbed, failures = set[Candidate](), Counter[tuple[int, ...]]()
        while start := next((each for each in self._ranked()[:CLIMBED] if each not in climbed), None):
            climbed.add(start)
            # A kind of move that has not helped before is tried last.
            near = candidates.neighbours(start, cycles) if deadline.left else ()
            moves = {each: start.move_to(each) for each in near}
            for candidate in sorted(moves, key=lambda each: failures[moves[each]]):
                if not deadline.left or candidate in self._seen:
                    continue
                if (choice := self._try(candidate)) and self._rank(choice) < self._rank(self.rough[start]):
                    climbed.remove(start)
                    break
                failures[moves[candidate]] += 1
        self.is_cut_short = not deadline.left

    def confirm(self) -> None:
        """Plan the most promising in earnest, for as long as one may beat the best. Then those on either side."""
        while len(self._planned) < MOST_TRIES and (candidate := self._next()):
            is_in_reach = self._hoped(candidate) >= self._target.confidence - MARGIN
            is_owed = is_in_reach and not self._meets(self._best()) and len(self._planned) < LEAST_TRIES
            if self._planned and not is_owed and not self._has_time():
                self.is_cut_short = True
                return
            self._plan(candidate)
        by_choice = {choice: candidate for candidate, choice in self.rough.items()}
        for choice in _around(self._best(), by_choice):
            if by_choice[choice] not in self._planned and _lines(choice) != _lines(self._current) and self._has_time():
                self._plan(by_choice[choice])

    def good(self) -> tuple[Choice, ...]:
        best, current = self._best(), self._current
        others = [each for each in {best, *_around(best, [current, *self._real.values()])} if each is not current]
        return current, *sorted(others, key=lambda choice: choice.total_cost)

    def _can_do(self, cycle_days: int) -> bool:
        return any(map(self._try, self._candidates.strongest(cycle_days)))

    def _try(self, candidate: Candidate) -> Choice | None:
        """A rough look: a floor that is already known, the quick kind of buffers, and few runs."""
        if candidate not in self._seen:
            self._seen.add(candidate)
            self._progress(f"Trying plan {len(self._seen)}, with a cycle of {candidate.cycle_days} days")
            project = self._candidates.project(candidate)
            cycle = place_buffers(
                replace(project.typical, buffer_method="instability"), self._candidates.static(candidate)
            )
            with suppress(NoPlanError):
                revision = self._judge.revision(project, cycle)
                self.rough[candidate] = self._judge.choice(revision, self._runs // ROUGH_PART, self._search.seed + 1)
        return self.rough.get(candidate)

    def _plan(self, candidate: Candidate) -> None:
        """Do what `plan` and `risk` would, with the candidate's lines in project.toml."""
        began = self._deadline.elapsed
        self._progress(f"Planning and forecasting choice {len(self._planned) + 1}")
        project, search = self._candidates.project(candidate), self._search
        search = replace(search, time_limit=search.time_limit * PLAN_SHARE)
        static = self._candidates.static(candidate)
        with suppress(OutOfTimeError):
            static = min(plan_static(project.typical, search), static, key=lambda plan: plan.work_days)
        with suppress(NoPlanError):
            revision = self._judge.revision(project, place_buffers(project.typical, static, search.seed), search)
            self._real[candidate] = self._judge.choice(revision, self._runs, search.seed)
        self._planned[candidate] = self._deadline.elapsed - began

    def _has_time(self) -> bool:
        return self._deadline.left > max(self._planned.values(), default=0)

    def _hoped(self, candidate: Candidate) -> float:
        """A rough chance, corrected by how far the others have been out."""
        errors = [real.chance - self.rough[each].chance for each, real in self._real.items()]
        return self.rough[candidate].chance + (fmean(errors) if errors else 0)

    def _next(self) -> Candidate | None:
        """The one to plan in earnest. Its cost and date are taken to gain as much by that as any has."""
        best, confidence, rough = self._best(), self._target.confidence, self.rough
        now = _lines(self._current)
        waiting = [each for each in self._ranked() if each not in self._planned and _lines(rough[each]) != now]
        pairs = [(rough[each], real) for each, real in self._real.items()]
        if is_met := self._meets(best):
            ratio = min((real.delay_cost / (was.delay_cost or 1) for was, real in pairs), default=0)
            waiting = [
                each
                for each in waiting
                if rough[each].crew_cost + rough[each].delay_cost * min(ratio, 1) < best.total_cost
            ]
        # After a miss, a sure one comes first, so that there is an answer when time is up.
        wanted = confidence + MARGIN / 2 * bool(pairs and not is_met)
        if likely := [each for each in waiting if self._hoped(each) >= wanted]:
            return min(likely, key=lambda each: rough[each].total_cost)
        if near := [each for each in waiting if self._hoped(each) >= confidence - MARGIN]:
            return max(near, key=self._hoped)
        gain = max((was.safe_date - real.safe_date for was, real in pairs), default=None)
        earlier = (each for each in waiting if gain is None or rough[each].safe_date - gain < best.safe_date)
        return None if is_met else next(earlier, None)

    def _meets(self, choice: Choice) -> bool:
        return choice.safe_date <= self._target.finish_by

    def _rank(self, choice: Choice) -> tuple[dt.date, float]:
        """Those that meet the target by cost, and then the others by the date that they could promise."""
        return dt.date.min if self._meets(choice) else choice.safe_date, choice.total_cost

    def _ranked(self) -> list[Candidate]:
        return sorted(self.rough, key=lambda each: self._rank(self.rough[each]))

    def _best(self) -> Choice:
        return min([self._current, *self._real.values()], key=self._rank)


def _lines(choice: Choice) -> object:
    return choice.cycle_days, choice.crews


def _around(best: Choice, choices: Iterable[Choice]) -> list[Choice]:
    """The next cheaper and safer ones, nearest first. Each is the cheapest for the date that it can promise."""
    front: list[Choice] = []
    for choice in sorted(choices, key=lambda choice: (choice.total_cost, choice.safe_date)):
        if _lines(choice) != _lines(best) and (not front or choice.safe_date < front[-1].safe_date):
            front.append(choice)
    cheaper = [each for each in front[::-1] if each.total_cost < best.total_cost and each.safe_date > best.safe_date]
    safer: list[Choice] = []
    for choice in (each for each in front if each.total_cost > best.total_cost and each.safe_date < best.safe_date):
        if choice.chance >= [best, *safer][-1].chance + LEAST_GAIN:
            safer.append(choice)
    return [side[n] for n in range(ON_EACH_SIDE) for side in (safer, cheaper) if n < len(side)]
