"""What a planner should be told about the site's news: rules that facts broke, dates on days off, and missed pins."""

from collections.abc import Iterator

from floorcycle.core.judge import Breach, broken_by_facts
from floorcycle.tower.model.delays import parts_in_force
from floorcycle.tower.model.plan import Place, Work
from floorcycle.tower.past.facts import days_off_in, merged_progress
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rules.formulation import formulate

MOST_NAMED = 12


def fact_warnings(revision: Revision) -> Iterator[str]:
    """Of the progress that this revision took in. Older facts were named in their own time."""
    fresh = parts_in_force(entry.report for entry in revision.ledger if entry.revision == revision.number)
    if not (news := {Work(r.zone or "", r.floor or 0, r.activity or "") for r in fresh if r.kind == "progress"}):
        return
    texts = [f"Kept as reported, though it breaks a rule. {text}." for text in _broken(revision, news)]
    for work, progress in merged_progress(parts_in_force(revision.reports)).items():
        for row, date in days_off_in(progress, revision.tower[Place(*work[:2])]) if work in news else ():
            texts.append(
                f'{row.file}, row {row.row}: {work.zone} does not work on {date:%A} {date}, so "{work.activity}" of '
                f"floor {work.floor} counts from or to the nearest working time. If it did work, report overtime."
            )
    yield from texts[:MOST_NAMED]
    if len(texts) > MOST_NAMED:
        yield f"{len(texts) - MOST_NAMED} more facts break a rule or lie on a day off. All are kept as reported."


def missed_pins(revision: Revision) -> Iterator[str]:
    problem, starts = revision.problem, revision.schedule.starts
    for pin in problem.pins:
        if pin.steps(starts) > 0:
            task, (zone, floor) = problem.tasks[pin.owner], problem.floor_of(pin.owner).place
            yield (
                f'{zone} floor {floor}: "{task.id}" is pinned to {task.time.date(pin.offset)}, but no plan was found '
                f"that allows it. It starts on {task.time.date(starts[pin.owner])}."
            )


def _broken(revision: Revision, news: set[Work]) -> Iterator[str]:
    problem, bound = revision.problem, formulate(revision.tower, revision.terms._replace(facts_bind=True))

    def is_news(breach: Breach) -> bool:
        tasks = (breach.task, *breach.others)
        return any(Work(*problem.floor_of(task).place, problem.tasks[task].id) in news for task in tasks)

    breaches = filter(is_news, broken_by_facts(problem, bound, revision.schedule))
    return iter(dict.fromkeys(breach.describe(problem) for breach in breaches))
