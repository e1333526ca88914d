"""An oracle: one flat model of all floors, with a yes-or-no for each activity and step, and no cuts.

It states the rules from the tower itself, not from the product's problem, and compares moments throughout.
"""

from collections import defaultdict
from functools import cache

from ortools.sat.python import cp_model

from floorcycle.model.plan import Place, all_deliveries, site_floors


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


def least(revision, situation, last_step, may_hire=False):
    """The least (lateness, Q in rates times steps, steps moved) of the plans that end by `last_step`."""
    flat = Flat(revision, situation, last_step, may_hire)
    found = []
    for objective in (flat.lateness(), sum(flat.costs), sum(flat.moves)):
        flat.model.minimize(objective)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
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
        self.events, self.history, self.load = {}, set(), defaultdict(list)
        problem, last = situation.problem, revision.time.begins(last_step)
        for number, task in enumerate(problem.tasks):
            floor, was = self.tower[problem.floor_of(number).place], situation.previous.starts[number]
            key, today = (floor.place, task.kind, task.id), task.time.step(situation.now)
            steps = range(
                max(today, min(today + floor.zone.steps(floor.zone.notice_days), was)), task.time.step(last) + 1
            )
            if number in situation.history:
                steps = [situation.history[number]]
                self.history.add(key)
            elif task.kind == "work":
                n = floor.zone.position[task.id]
                first = max(floor.holds.get(n, steps.start), 0 if floor.is_site else steps.start)
                steps = [s for s in steps if s >= first and not (floor.durations[n] and s in floor.stopped)]
            self.events[key] = event = Event(self.model, steps)
            self.moves.append(event.of(lambda step, was=was: abs(step - was)))
        for label, floor in zip(problem.floors, self.tower.values(), strict=True):
            self.add_floor(floor)
            self.add_crews(floor, label)
        for (_, _, size, _), used in self.load.items():
            self.model.add(sum(used) <= size)
        for delivery in all_deliveries(self.tower):
            self.add_delivery(delivery)

    def start(self, floor, n):
        return self.events[floor.place, "work", floor.zone.activities[n].id]

    def end(self, place):
        return self.events[place, "end", ""]

    def done(self, floor, n):
        """The moment at which an activity finishes."""
        time = floor.time
        return self.start(floor, n).of(
            lambda s: time.closes(floor.finish(n, s)) if floor.durations[n] else time.begins(s)
        )

    def at_least(self, *values):
        bound = self.model.new_int_var(0, 10**5, "")
        for value in values:
            self.model.add(bound >= value)
        return bound

    def add_floor(self, floor):
        (zone, number), add, end = floor.place, self.model.add, self.end(floor.place)
        top = max(place.floor for place in self.tower if place.zone == zone)
        below, opening = (self.tower.get(Place(zone, number - n)) for n in (1, floor.zone.open_floors))
        self.costs.append(int(floor.zone.end_penalty) * end.of(lambda step: abs(step - floor.baseline.end)))
        for milestone in floor.milestones:
            self.costs.append(int(milestone.per_day) * self.at_least(end.step - floor.due(milestone)))
        if below:
            add(end.step >= self.end(below.place).step)
        for n, activity in enumerate(floor.zone.activities):
            start = self.start(floor, n)
            self.costs.append(int(activity.penalty) * start.of(lambda s, n=n: abs(s - floor.baseline.starts[n])))
            add(self.done(floor, n) <= end.of(self.site.begins))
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
            event = before.of(lambda s: other.finish(m, s)) if link.kind[0] == "F" else before.step
            self.model.add(
                (after.of(lambda s: floor.finish(n, s)) if link.kind[1] == "F" else after.step) >= event + link.lag
            )

    def add_crews(self, floor, label):
        situation, end = self.situation, self.end(floor.place).of(lambda step: self.site.convert(step, floor.time))
        starts = [self.start(floor, n) for n in range(len(floor.durations))]
        span = self.at_least(*(end - start.step for start in starts))
        for k, resource in enumerate(floor.zone.resources):
            size = floor.crew[k]
            if floor.zone.open_floors == 1:
                (hire,) = situation.problem.hires_of[label.resources[k]]
                booked = situation.previous.hired[hire]
                hired = self.model.new_int_var(booked, situation.most_hired[hire] if self.may_hire else booked, "")
                self.model.add_multiplication_equality(paid := self.at_least(), [hired, span])
                self.costs.append(int(resource.cost) * paid)
                self.moves.append(hired - booked)
            owner, steps = floor.place if floor.zone.open_floors == 1 else floor.place.zone, set()
            for n, start in enumerate(starts):
                for step, chosen in start.on.items():
                    for busy in set(range(step, floor.finish(n, step))) - floor.stopped:
                        self.load[owner, k, size, busy].append(floor.zone.activities[n].needs[k] * chosen)
                        steps.add(busy)
            for busy in steps if floor.zone.open_floors == 1 else ():
                self.load[owner, k, size, busy].append(-hired)

    def add_delivery(self, delivery):
        supplier, site, add = self.tower[delivery.supplier], self.tower[delivery.site], self.model.add
        key = (supplier.place, "dispatch" if delivery.id else "end", delivery.id)
        dispatch = self.events[key]
        if delivery.id:
            add(dispatch.of(self.site.begins) >= self.done(supplier, delivery.row))
            add(dispatch.step <= self.end(supplier.place).step)
        arrival = dispatch.step + delivery.transit
        for n in delivery.waiting:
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
