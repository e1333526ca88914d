"""The cheapest crews for a given cycle, on the instances of Kreter et al., beside one plain CP-SAT model."""

from ortools.sat.python import cp_model

from benchmarks.comparison import Answer, compare, parser_for
from benchmarks.instances import crew_cost
from floorcycle.solve.engines.cpsat import new_solver, solve
from floorcycle.solve.engines.search import Search, cores
from floorcycle.tower.model.project import TypicalFloor


def plain_cpsat(typical: TypicalFloor, search: Search) -> Answer | None:
    site, model = typical.site, cp_model.CpModel()
    starts = [model.new_int_var(0, typical.cycle_days - days, "") for days in site.durations]
    needs = zip(*(activity.needs for activity in site.activities), strict=True)
    sizes = [model.new_int_var(max(column), sum(column), "") for column in needs]
    work = {n: model.new_fixed_size_interval_var(starts[n], days, "") for n, days in enumerate(site.durations) if days}
    for arc in site.arcs:
        model.add(starts[arc.after] >= starts[arc.before] + site.start_gap(arc))
    for k, size in enumerate(sizes):
        model.add_cumulative(work.values(), [site.activities[n].needs[k] for n in work], size)
    model.minimize(sum(int(resource.cost) * size for resource, size in zip(site.resources, sizes, strict=True)))
    solver = new_solver(search.time_limit, search.seed, cores())
    status = solve(solver, model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    crew, days = [solver.value(size) for size in sizes], [solver.value(start) for start in starts]
    return Answer(typical.cycle_days, crew, days, status == cp_model.OPTIMAL)


def main() -> None:
    options = parser_for(__doc__).parse_args()
    compare(crew_cost(options.folder), "plain CP-SAT", plain_cpsat, options)


if __name__ == "__main__":
    main()
