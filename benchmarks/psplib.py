"""The shortest floor with fixed crews, on PSPLIB, beside PyJobShop."""

from pyjobshop import Model, SolveStatus

from benchmarks.comparison import Answer, compare, parser_for
from benchmarks.instances import psplib
from floorcycle.solve.engines.search import Search, cores
from floorcycle.tower.model.project import TypicalFloor


def pyjobshop(typical: TypicalFloor, search: Search) -> Answer | None:
    site, model = typical.site, Model()
    sizes = [resource.size or 0 for resource in site.resources]
    crews = [model.add_renewable(size) for size in sizes]
    tasks = [model.add_task() for _ in site.activities]
    for task, activity in zip(tasks, site.activities, strict=True):
        model.add_mode(task, crews, activity.duration, list(activity.needs))
    for arc in site.arcs:
        model.add_end_before_start(tasks[arc.before], tasks[arc.after])
    result = model.solve(time_limit=search.time_limit, display=False, num_workers=cores())
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return None
    starts = [task.start for task in result.best.tasks]
    return Answer(round(result.objective), sizes, starts, result.status == SolveStatus.OPTIMAL)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--set", choices=["j30", "j60", "j120"], default="j120")
    parser.add_argument("--numbers", type=int, nargs="+", default=[1], help="which of each class's instances, 1 to 10")
    parser.add_argument("--all", action="store_true", help="all ten instances of each class")
    options = parser.parse_args()
    numbers = range(1, 11) if options.all else options.numbers
    compare(psplib(options.folder, options.set, numbers), "PyJobShop", pyjobshop, options)


if __name__ == "__main__":
    main()
