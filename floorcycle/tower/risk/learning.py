"""What a project's record teaches: the rates of delay that the runs draw from, and lessons for the planner."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from floorcycle.solve.simulation.delay_rates import DelayRates
from floorcycle.tower.model.project import Activity
from floorcycle.tower.records.forecast import Lesson, LessonKind
from floorcycle.tower.risk.pooling import Count, LengthPool, Pool, Strengths, mean_chance, mean_length
from floorcycle.tower.risk.record import Case, DelayRecord, Stoppages
from floorcycle.tower.risk.spreading import Outcomes, Shares, spread

# How many cases a zone's level may be worth for one of its activities: floors, or for stoppages days.
WORK_STRENGTHS: Strengths = (2, 6, 20, 60)
TRANSPORT_STRENGTHS: Strengths = (5, 10, 20, 40)
STOPPAGE_DAYS = 40
# Where nothing is stated, and the record shows it all the same: the chance to start from, and the mean length.
UNEXPECTED, UNEXPECTED_DAYS, GAINED_DAYS = 0.02, 2, 1.5


class _Counts(NamedTuple):
    late: Count
    longer: Count
    early: Count
    shorter: Count


class _Pools:
    """The four pools of one zone's activities, or of its transport or stoppages."""

    def __init__(self, counts: Sequence[_Counts], strengths: Strengths, least: float = UNEXPECTED) -> None:
        late, longer, early, shorter = zip(*counts, strict=True) if counts else [()] * 4
        self._pools = (
            Pool(late, strengths, least),
            LengthPool(longer),
            Pool(early, strengths, least),
            LengthPool(shorter),
        )

    def delay_rates(self, counts: _Counts) -> DelayRates:
        return DelayRates(*(pool.rate(count) for pool, count in zip(self._pools, counts, strict=True)))


class Learnt:
    """A zone's transport or stoppages have rates only once they have cost it time."""

    def __init__(self, record: DelayRecord) -> None:
        self._record, self._per_day = record, record.steps_per_day
        alike: defaultdict[tuple[str, bool], list[tuple[str, str]]] = defaultdict(list)
        for key, activity in record.activities.items():
            alike[key[0], activity.risk > 0].append(key)
        self._shares: dict[tuple[str, str], Shares] = {}
        for keys in alike.values():
            stated = sum(record.activities[key].risk for key in keys) / len(keys)
            self._shares.update(zip(keys, spread([record.work[key] for key in keys], stated), strict=True))
        counts: defaultdict[str, list[_Counts]] = defaultdict(list)
        for key, activity in record.activities.items():
            counts[key[0]].append(self._counts(self._shares[key], *self._stated(activity)))
        self._zones = {zone: _Pools(each, WORK_STRENGTHS) for zone, each in counts.items()}
        self._delay_model: dict[tuple[str, str, float, float], DelayRates] = {}
        self.transport: Mapping[str, DelayRates] = {
            zone: self._unstated(cases, TRANSPORT_STRENGTHS, UNEXPECTED)
            for zone, cases in record.transport.items()
            if any(case.lost for case in cases)
        }
        steps = STOPPAGE_DAYS * self._per_day
        self.stoppages: Mapping[tuple[str, ...], DelayRates] = {
            zones: self._unstated(_cases(stoppages), (steps,) * 4, UNEXPECTED / 2 / self._per_day)
            for zones, stoppages in record.stoppages.items()
        }

    def of_work(self, zone: str, activity: str, risk: float, risk_steps: float) -> DelayRates:
        """The rates at which an activity is delayed, learnt from its own record and its zone's."""
        if zone not in self._zones:
            self._zones[zone] = _Pools((), WORK_STRENGTHS)
        if (key := (zone, activity, risk, risk_steps)) not in self._delay_model:
            cases = self._shares.get((zone, activity), {})
            self._delay_model[key] = self._zones[zone].delay_rates(self._counts(cases, risk, risk_steps))
        return self._delay_model[key]

    def lessons(self) -> Iterator[Lesson]:
        """What the record teaches of each activity, delivery and zone."""
        record = self._record
        for (zone, id), activity in record.activities.items():
            delay_rates = self.of_work(zone, id, *self._stated(activity))
            yield self._lesson(zone, "work", record.work[zone, id], delay_rates, activity)
        for zone, delay_rates in self.transport.items():
            yield self._lesson(zone, "transport", record.transport[zone], delay_rates)
        for zones, delay_rates in self.stoppages.items():
            yield from (self._lesson(zone, "stoppage", _cases(record.stoppages[zones]), delay_rates) for zone in zones)

    def _stated(self, activity: Activity) -> tuple[float, float]:
        return activity.risk, activity.risk_days * self._per_day

    def _unstated(self, cases: Mapping[Case, int], strengths: Strengths, least: float) -> DelayRates:
        counts = self._counts(spread([cases], 0)[0], 0, UNEXPECTED_DAYS * self._per_day)
        return _Pools([counts], strengths, least).delay_rates(counts)

    def _counts(self, cases: Shares, risk: float, risk_steps: float) -> _Counts:
        """Work that gained all it could does not show where it would have stopped gaining."""
        seen = Outcomes.of(cases)
        return _Counts(
            Count(risk, seen.late, seen.others),
            Count(max(risk_steps - 1, 0), seen.further, seen.late),
            Count(0, seen.early, seen.on_time),
            Count(GAINED_DAYS * self._per_day - 1, seen.gained, seen.stopped),
        )

    def _lesson(
        self,
        zone: str,
        kind: LessonKind,
        cases: Counter[Case],
        delay_rates: DelayRates,
        activity: Activity | None = None,
    ) -> Lesson:
        def times_and_days(sign: int) -> tuple[int, float | None]:
            steps = [sign * case.lost for case in cases.elements() if sign * case.lost > 0]
            return len(steps), sum(steps) / len(steps) / self._per_day if steps else None

        unit = self._per_day if kind == "stoppage" else 1
        seen = -(-cases[Case(0)] // unit) if kind == "stoppage" else cases.total()
        (late, late_days), (early, early_days) = times_and_days(1), times_and_days(-1)
        return Lesson(
            zone=zone,
            kind=kind,
            activity=activity.id if activity else None,
            name=activity.name if activity else None,
            planned_days=activity.duration / self._per_day if activity else None,
            seen=seen,
            confirmed=sum(times for case, times in cases.items() if case.is_reported),
            late=late,
            late_days=late_days,
            early=early,
            early_days=early_days,
            stated_risk=activity.risk if activity else 0,
            risk=1 - (1 - mean_chance(delay_rates.late)) ** unit,
            risk_days=mean_length(delay_rates.longer) / self._per_day,
        )


def _cases(stoppages: Stoppages) -> Counter[Case]:
    """Each step on which a stoppage could begin is a case."""
    return Counter(Case(steps, 0, True) for steps in stoppages.lengths) + Counter({Case(0): stoppages.worked})
