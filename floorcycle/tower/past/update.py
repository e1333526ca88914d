"""Gives a revision its past."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from floorcycle.core.problem import Problem
from floorcycle.tower.model.plan import Fact, Passed, Rest
from floorcycle.tower.past.due import to_store, turns_of
from floorcycle.tower.past.estimate import Estimate, Plans
from floorcycle.tower.past.evidence import Evidence, evidence_of, reported_places
from floorcycle.tower.records.revision import Revision
from floorcycle.tower.rules.formulation import formulate
from floorcycle.tower.rules.numbering import key_of, number_of
from floorcycle.tower.rules.plans import plan_of, rework_starts, schedule_of


def with_past(draft: Revision) -> Revision:
    """The draft with its past worked out anew. All else keeps the start that it last had, even if that is over.

    Of the facts that the draft comes with, only the planned start of paused work counts.
    """
    now = draft.now
    assert now is not None
    rests, draft = [fact for fact in draft.facts if fact.rest], replace(draft, facts=(), passed=())
    problem = rules_to_read_by(draft)
    planned, evidence = schedule_of(problem, draft.plan, draft.bookings, draft.rework), evidence_of(draft, problem)
    turns = turns_of(problem, draft.due, planned.starts)
    due = [turns[n][-1].start if n in turns else start for n, start in enumerate(planned.starts)]
    resumed: dict[int, Rest] = {n: f.rest for f in rests if f.rest and (n := number_of(problem, f.work)) is not None}
    past = Estimate(problem, evidence, Plans(due, turns, planned.hired, resumed), now, draft.retains_links)
    begun = {number: past.start_of(number) for number in past.spans.keys() | past.rests.keys()}
    schedule = planned._replace(starts=[begun.get(number, start) for number, start in enumerate(due)])
    known, rework = dict(draft.rework), zip(rework_starts(problem, schedule), problem.rework_floors, strict=True)
    history = {number: start for number, start in begun.items() if number not in past.urgent}
    return draft.with_same_rules(
        plan=plan_of(problem, schedule),
        rework=tuple(each for each, floor in rework if each.work in known or floor.work.start in begun),
        facts=tuple(_facts(problem, evidence, past, begun)),
        passed=tuple(_passed(problem, evidence, past, now)),
        due=tuple(to_store(problem, turns, due, history, now)),
    )


def rules_to_read_by(revision: Revision) -> Problem:
    """A revision's rules, with every lag spelt out on the floors whose reports may have skipped some."""
    places = reported_places(revision)
    return formulate(revision.tower, revision.terms._replace(reported=places)) if places else revision.rules


def _facts(problem: Problem, evidence: Evidence, past: Estimate, begun: Mapping[int, int]) -> Iterator[Fact]:
    for number in sorted(evidence.begun.keys() | past.proofs.keys()):
        if (task := problem.tasks[number]).kind == "work":
            rest = past.rests.get(number)
            finish = task.work_until(rest.start, rest.steps) if rest else past.spans[number][1]
            place, is_done = problem.floor_of(number).place, number in past.done
            yield Fact(*place, task.id, begun[number], finish, is_done, past.is_inferred(number), rest)


def _passed(problem: Problem, evidence: Evidence, past: Estimate, now: int) -> Iterator[Passed]:
    """The dispatches and ends that are known, and an end that falls on this very morning."""
    for number, (start, _) in sorted(past.spans.items()) if evidence.begun else ():
        task, begun = problem.tasks[number], evidence.begun.get(number)
        is_known = begun or number in past.proofs or start >= task.time.step(now)
        if task.kind != "work" and is_known and (key := key_of(problem, number)):
            has_arrived = begun and begun.row.kind == "arrived"
            yield Passed(
                key, "arrived" if has_arrived else "inferred" if number in past.proofs or not begun else "left"
            )
