"""Which questions are still open, the most pressing first."""

from floorcycle.planning.frontier import Frontier
from floorcycle.planning.staircase import Question, Shortest


def open_questions(frontier: Frontier) -> list[Question]:
    if frontier.first_possible() > frontier.typical.cycle_days:
        return []
    if unfitted := frontier.unfitted():
        return [Shortest(stairs, stairs.crews.top_price) for stairs in unfitted]
    costs = frontier.costs()
    days = [frontier.typical.cycle_days, *(d for d, _ in costs), *(d - 1 for d, _ in costs[1:])]
    questions = [question for d in days for question in frontier.questions_at(d)]
    if frontier.first_possible() < frontier.first_found():
        slowest = [s for s in frontier.paced if s.floors[0].days == frontier.first_found()]
        questions += [Shortest(stairs, stairs.crews.top_price) for stairs in slowest]
    return [question for question in dict.fromkeys(questions) if not question.settled]
