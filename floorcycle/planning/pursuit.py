"""Shares the time between the open questions."""

from collections import Counter
from collections.abc import Callable, Sequence

from floorcycle.engines.search import Deadline, Search, run_together
from floorcycle.planning.exact import ExactSpell
from floorcycle.planning.staircase import Question

Agenda = Callable[[], Sequence[Question]]


def pursue(agenda: Agenda, search: Search, deadline: Deadline) -> None:
    tries: Counter[Question] = Counter()
    while deadline.left and (questions := agenda()):
        question = min(questions, key=lambda q: tries[q])
        spell = ExactSpell(question, 0.05 * 2 ** tries[question], search.seed)
        tries[question] += 1
        run_together([lambda: spell.run(deadline)], spell.stop)[0].add_to(question.stairs)  # noqa: B023
