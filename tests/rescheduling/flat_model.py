"""An oracle: one flat model of all floors, with a yes-or-no for each activity and day, and no cuts."""

from collections import defaultdict

from ortools.sat.python import cp_model

from floorcycle.model.plan import deliveries_to, site_floors


def least(situation, last_day, may_hire=False):
    """The least (lag, Q, days moved) of the plans that end by `last_day`. Rates must be whole numbers."""
    model, tower = cp_model.CpModel(), situation.tower
    first_day = min(situation.today, *(min(timing.starts) for timing in situation.previous.values()))
    costs, moves, ends = [], [], {}

    def number(low=0):
        return model.new_int_var(low, 10**5, "")

    def at_least(*values):
        bound = number()
        for value in values:
            model.add(bound >= value)
        return bound

    for place, floor in tower.items():
        past, previous, zone = situation.history[place], situation.previous[place], floor.zone
        end = ends[place] = model.new_int_var(situation.earliest_end(floor), last_day, "")
        if past.end is not None:
            model.add(end == past.end)
        starts, finishes, load = [], [], defaultdict(list)
        for n, earliest in enumerate(situation.earliest_starts(floor)):
            days = [earliest] if n in past.starts else range(earliest, last_day + 1)
            on = {day: model.new_bool_var("") for day in days if not (floor.durations[n] and day in floor.stopped)}
            model.add_exactly_one(on.values())
            starts.append(number(first_day))
            finishes.append(number(first_day))
            model.add(starts[n] == sum(day * chosen for day, chosen in on.items()))
            model.add(finishes[n] == sum(floor.finish(n, day) * chosen for day, chosen in on.items()))
            model.add(finishes[n] <= end)
            if floor.below:
                model.add(starts[n] >= ends[floor.below])
            for day, chosen in on.items():
                costs.append(int(zone.activities[n].penalty) * abs(day - floor.baseline.starts[n]) * chosen)
                moves.append(abs(day - previous.starts[n]) * chosen)
                for busy in range(day, floor.finish(n, day)):
                    for k, need in enumerate(zone.activities[n].needs):
                        load[k, busy].append(need * chosen)
        for arc in zone.arcs:
            if not (arc.after in past.starts and arc.lapses):
                earliest = (finishes if arc.from_finish else starts)[arc.before] + arc.lag
                model.add((finishes if arc.to_finish else starts)[arc.after] >= earliest)
        most = situation.most_extra(floor) if may_hire else previous.extra
        extra = [model.new_int_var(low, high, "") for low, high in zip(previous.extra, most, strict=True)]
        for (k, _), used in load.items():
            model.add(sum(used) <= floor.crew[k] + extra[k])
        span = at_least(*(end - start for start in starts))
        for resource, hired, booked in zip(zone.resources, extra, previous.extra, strict=True):
            paid = number()
            model.add_multiplication_equality(paid, [hired, span])
            costs.append(int(resource.cost) * paid)
            moves.append(hired - booked)
        costs.append(int(zone.end_penalty) * at_least(end - floor.baseline.end, floor.baseline.end - end))
        moves.append(at_least(end - previous.end, previous.end - end))
        for supplier, delivery in deliveries_to(tower, floor):
            for n in delivery.waiting:
                model.add(starts[n] >= ends[supplier] + delivery.transit_days)
        if delivery := floor.delivery:
            late = end + delivery.transit_days - ends.get(delivery.site_below, 0) - delivery.window_offset
            costs.append(int(floor.rates.late_per_day) * at_least(late))
            costs.append(int(floor.rates.early_per_day) * at_least(-late - delivery.window_days))
            if zone.max_early_days is not None and past.end is None:
                model.add(-late - delivery.window_days <= zone.max_early_days)

    lag = number()
    for floor in site_floors(tower) if may_hire else ():
        is_off = model.new_bool_var("")
        model.add(ends[floor.place] == floor.baseline.end).only_enforce_if(~is_off)
        model.add(lag >= floor.place.floor).only_enforce_if(is_off)
        if floor is site_floors(tower)[-1]:
            model.add(lag >= floor.place.floor + ends[floor.place] - floor.baseline.end).only_enforce_if(is_off)
    found = []
    for objective in (lag, sum(costs), sum(moves)):
        model.minimize(objective)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.catch_sigint_signal = False
        assert solver.solve(model) == cp_model.OPTIMAL
        found.append(round(solver.objective_value))
        model.add(objective <= found[-1])
    return tuple(found)
