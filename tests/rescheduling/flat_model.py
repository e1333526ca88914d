"""An oracle: one flat model of all floors, with a yes-or-no for each activity and step, and no cuts.

It states the rules from the tower itself, not from the product's problem, and compares moments throughout.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache

from ortools.sat.python import cp_model

from floorcycle.tower.model.plan import Place, all_deliveries, site_floors


class Event:
    """Something that happens on one of some steps."""

    def __init__(self, model, steps):
        self.on = {step: model.new_bool_var("") for step in steps}
        model.add_exactly_one(self.on.values())
        self.model, self.of = model, cache(self._of)
        self.step = self.of(int)

    def _of(self, function):
        values = {step: function(step) for step in self.on}
        value = self.model.new_int_var(min(values.values()), max(values.values()), "")
        self.model.add(value == sum(values[step] * chosen for step, chosen in self.on.items()))
        return value


def lacking(floor, k, step):
    return sum(each.amount for each in (floor.shortages[k] if floor.shortages else ()) if step in each.steps)


def taken(floor, n, k, step):
    return min(floor.zone.activities[n].needs[k], max(floor.crew[k] - lacking(floor, k, step), 0))


def work_until(floor, n, step, left):
    needs = [
        (k, min(need, floor.crew[k])) for k, need in enumerate(floor.zone.activities[n].needs) if need and floor.crew[k]
    ]
    while left > 0:
        if step not in floor.stopped:
            left -= min((Fraction(taken(floor, n, k, step), need) for k, need in needs), default=1)
        step += 1
    return step


def moment_done(floor, start, finish):
    return floor.time.closes(finish) if finish > start else floor.time.begins(start)


def least(revision, situation, last_step, may_hire=False):
    """The least (steps missed at pins, lateness, Q in rates times steps) of the plans that end by `last_step`.

    With no rework, the least steps moved follow.
    """
    flat = Flat(revision, situation, last_step, may_hire)
    found = []
    objectives = [flat.at_least(sum(flat.missed)), flat.lateness(), sum(flat.costs), sum(flat.moves)]
    for objective in objectives[: 3 if revision.rework else 4]:
        flat.model.minimize(objective)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        solver.parameters.catch_sigint_signal = False
        assert solver.solve(flat.model) == cp_model.OPTIMAL
        found.append(round(solver.objective_value))
        flat.model.add(objective <= found[-1])
    return tuple(found)


class Flat:
    """Rates must be whole numbers. Only floors that do not overlap may hire."""

    def __init__(self, revision, situation, last_step, may_hire):
        self.model, self.tower, self.situation = cp_model.CpModel(), revision.tower, situation
        self.site, self.may_hire, self.costs, self.moves = revision.time, may_hire, [], []
        self.events, self.history, self.missed = {}, set(), []
        self.load, self.extra, self.waiting = defaultdict(list), {}, defaultdict(list)
        problem, last = situation.problem, revision.time.begins(last_step)
        for number, task in enumerate(problem.tasks):
            label, was = problem.floor_of(number), situation.previous.starts[number]
            floor = self.tower[label.place]
            key, today = (floor.place, task.kind, task.id), task.time.step(situation.now)
            steps = range(max(today, min(today + task.notice, was)), task.time.step(last) + 1)
            if label.is_rework and task.kind == "end":
                continue
            if number in situation.history:
                steps = [situation.history[number]]
                self.history.add(key)
            elif task.kind == "work":
                n = floor.zone.position.get(task.id)
                first = task.release if n is None else max(floor.holds.get(n, -99), 0 if floor.is_site else -99)
                steps = [s for s in steps if s >= first and not (task.duration and s in floor.stopped)]
            self.events[key] = event = Event(self.model, steps)
            self.moves.append(event.of(lambda step, was=was: abs(step - was)))
        for label, floor in zip(problem.floors, self.tower.values(), strict=False):
            self.add_floor(floor)
            self.add_crews(floor, label)
            for rework in floor.rework:
                self.add_rework(floor, rework)
        self.keep_within_crews()
        for delivery in all_deliveries(self.tower):
            self.add_delivery(delivery)

    def start(self, floor, n):
        return self.events[floor.place, "work", floor.zone.activities[n].id]

    def end(self, place):
        return self.events[place, "end", ""]

    def finish(self, floor, n, start):
        return floor.facts[n].finish if n in floor.facts else work_until(floor, n, start, floor.durations[n])

    def done(self, floor, n):
        """The moment at which an activity finishes."""
        return self.start(floor, n).of(lambda s: moment_done(floor, s, self.finish(floor, n, s)))

    def at_least(self, *values):
        bound = self.model.new_int_var(0, 10**5, "")
        for value in values:
            self.model.add(bound >= value)
        return bound

    def days_past(self, milestone, end):
        dates = map(self.site.date, range(self.site.step_on(milestone.date), end))
        return sum(date > milestone.date and date not in self.site.overtime for date in dates)

    def add_floor(self, floor):
        (zone, number), add, end = floor.place, self.model.add, self.end(floor.place)
        top = max(place.floor for place in self.tower if place.zone == zone)
        below, opening = (self.tower.get(Place(zone, number - n)) for n in (1, floor.zone.open_floors))
        self.costs.append(int(floor.zone.end_penalty) * end.of(lambda step: abs(step - floor.baseline.end)))
        for milestone in floor.milestones:
            self.costs.append(int(milestone.per_day) * end.of(lambda step, m=milestone: self.days_past(m, step)))
        if below:
            add(end.step >= self.end(below.place).step)
        for n, activity in enumerate(floor.zone.activities):
            start = self.start(floor, n)
            self.costs.append(int(activity.penalty) * start.of(lambda s, n=n: abs(s - floor.baseline.starts[n])))
            add(self.done(floor, n) <= end.of(self.site.begins))
            if n in floor.facts:
                continue
            if n in floor.pins:
                self.missed.append(start.step - floor.pins[n])
            if opening:
                add(start.of(floor.time.begins) >= self.end(opening.place).of(self.site.begins))
            if below and activity.id in below.zone.position:
                add(start.step >= self.start(below, below.zone.position[activity.id]).step)
            for link in activity.links:
                other = self.tower.get(Place(zone, min(number + link.floors_up, top)))
                m = other and other.zone.position.get(link.predecessor)
                has_lapsed = link.lapses and (floor.place, "work", activity.id) in self.history
                if m is not None and (other, m) != (floor, n) and not has_lapsed:
                    self.add_link(link, other, m, floor, n)

    def add_link(self, link, other, m, floor, n):
        before, after = self.start(other, m), self.start(floor, n)
        if link.elapsed:
            event = self.done(other, m) if link.kind[0] == "F" else before.of(floor.time.begins)
            self.model.add(after.of(floor.time.begins) >= event + link.elapsed)
        else:
            event = before.of(lambda s: self.finish(other, m, s)) if link.kind[0] == "F" else before.step
            self.model.add(
                (after.of(lambda s: self.finish(floor, n, s)) if link.kind[1] == "F" else after.step)
                >= event + link.lag
            )

    def add_crews(self, floor, label):
        situation, end = self.situation, self.end(floor.place).of(lambda step: self.site.convert(step, floor.time))
        starts = [self.start(floor, n) for n in range(len(floor.durations))]
        span = self.at_least(*(end - start.step for start in starts))
        for k, resource in enumerate(floor.zone.resources):
            if floor.zone.open_floors == 1:
                (hire,) = situation.problem.hires_of[label.resources[k]]
                booked = situation.previous.hired[hire]
                hired = self.model.new_int_var(booked, situation.most_hired[hire] if self.may_hire else booked, "")
                self.model.add_multiplication_equality(paid := self.at_least(), [hired, span])
                self.costs.append(int(resource.cost) * paid)
                self.moves.append(hired - booked)
                self.extra[floor.place, k] = hired
        for n, activity in enumerate(floor.zone.activities):
            self.occupy(floor, n, activity.id, lambda step, n=n: self.finish(floor, n, step), floor.place)

    def add_rework(self, floor, rework):
        def finish(step):
            return work_until(floor, rework.like, step, rework.duration)

        self.occupy(floor, rework.like, rework.work.activity, finish, None)
        site = site_floors(self.tower)[floor.place.floor - 1]
        if (n := site.zone.position[rework.needed_by]) not in site.facts:
            ready = self.events[floor.place, "work", rework.work.activity].of(
                lambda step: self.site.step(moment_done(floor, step, finish(step)))
            )
            self.model.add(self.start(site, n).step >= ready + rework.wait)

    def occupy(self, floor, n, id, finish, payer):
        key = (floor.place, "work", id)
        for step, chosen in self.events[key].on.items():
            for busy in set(range(step, finish(step))) - floor.stopped:
                for k in range(len(floor.crew)):
                    if need := taken(floor, n, k, busy):
                        self.load[floor.place.zone, k, busy].append(need * chosen)
                        if key not in self.history:
                            self.waiting[floor.place.zone, k, busy].append((floor, payer, chosen))

    def keep_within_crews(self):
        """History may overload a crew, so the limit holds only on steps where other work uses it."""
        for (zone, k, step), users in self.waiting.items():
            used = self.model.new_int_var(0, 999, "")
            self.model.add(used == sum(self.load[zone, k, step]))
            for floor, payer, chosen in users:
                size = floor.crew[k] - lacking(floor, k, step) + self.extra.get((payer, k), 0)
                self.model.add(used <= size).only_enforce_if(chosen)

    def add_delivery(self, delivery):
        supplier, site, add = self.tower[delivery.supplier], self.tower[delivery.site], self.model.add
        key = (supplier.place, "dispatch" if delivery.id else "end", delivery.id)
        dispatch = self.events[key]
        if delivery.id:
            add(dispatch.of(self.site.begins) >= self.done(supplier, delivery.row))
            add(dispatch.step <= self.end(supplier.place).step)
        arrival = dispatch.step + delivery.transit
        for n in set(delivery.waiting).difference(site.facts):
            add(self.start(site, n).step >= arrival)
        if site.zone.open_floors > 1:
            close = self.start(site, delivery.for_activity).step
        else:
            close = (self.end(site.below).step if site.below else 0) + delivery.window_offset
        self.costs.append(int(site.rates.late_per_day) * self.at_least(arrival - close))
        self.costs.append(int(site.rates.early_per_day) * self.at_least(close - delivery.window_steps - arrival))
        if supplier.zone.max_early_days is not None and key not in self.history:
            add(close - delivery.window_steps - arrival <= supplier.zone.steps(supplier.zone.max_early_days))

    def lateness(self):
        lateness, floors = self.at_least(), site_floors(self.tower)
        for floor in floors if self.may_hire else ():
            is_off, late = self.model.new_bool_var(""), self.end(floor.place).step - floor.baseline.end
            self.model.add(late == 0).only_enforce_if(~is_off)
            self.model.add(lateness >= floor.place.floor).only_enforce_if(is_off)
            if floor is floors[-1]:
                self.model.add(lateness >= floor.place.floor + late).only_enforce_if(is_off)
        return lateness
