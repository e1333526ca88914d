"""Which questions are still open, and how the time is shared between them: the best P first, then the frontier."""

from bisect import bisect_right
from collections.abc import Iterable

from floorcycle.tower.planning.dispatcher import QuestionGroup, topic
from floorcycle.tower.planning.frontier import Frontier
from floorcycle.tower.planning.staircase import Cheapest, Question, Shortest

SURVEY_POINTS = 6
RIVAL_POINTS = 2


def open_topics(frontier: Frontier) -> list[QuestionGroup]:
    """Empty once the whole frontier is proven, or it is proven that there is no plan."""
    cycle_days, first = frontier.typical.cycle_days, frontier.first_found()
    if frontier.is_impossible():
        return []
    if unfitted := frontier.unfitted():
        return topic("any plan", 1, [Shortest(staircase, staircase.crews.top_price) for staircase in unfitted])

    ranked = sorted((cost, days) for days, cost in frontier.costs())
    best_cost, best_days = ranked[0]
    bounds = frontier.bounds()

    def may_win(days: int) -> bool:
        step = max(bisect_right(bounds, days, key=lambda bound: bound[0]) - 1, 0)
        return (bounds[step][1], bounds[step][0]) < (best_cost, best_days)

    def cheapest_at(points: Iterable[int]) -> list[Question]:
        return [Cheapest(staircase, days) for days in points if may_win(days) for staircase in frontier.paced]

    # A crew is the cheapest for all of its step if it is so on the step's last day.
    step_ends = [
        Cheapest(staircase, days)
        for staircase in frontier.paced
        for days in (cycle_days, *(floor.days - 1 for floor in reversed(staircase.floors)))
        if first <= days <= cycle_days
    ]
    slowest = [staircase for staircase in frontier.paced if staircase.floors[0].days == first]
    sooner = [Shortest(s, s.crews.top_price) for s in slowest if frontier.first_possible() < first]
    chosen = [*frontier.questions_at(best_days), *(sooner if best_days == first else [])]
    longest = min(cycle_days, max((staircase.floors[-1].days for staircase in frontier.paced), default=first) * 2)
    stride = max((longest - first) // SURVEY_POINTS, 1)
    rivals = [*range(longest, first - 1, -stride), *(days for _, days in ranked[1 : 1 + RIVAL_POINTS])]
    crews = topic("chosen crews", 0.5, [q for q in chosen if isinstance(q, Cheapest) or q in sooner])
    return [
        *topic("rivals", 0.25, [*cheapest_at(rivals), *(sooner if may_win(first - 1) else [])]),
        *crews,
        *topic("chosen floors", 0.05 if crews else 0.25, [q for q in chosen if isinstance(q, Shortest)]),
        *topic("bound", 0.15, [question for question in step_ends if may_win(question.days)]),
        *topic("frontier", 0.05, [*sooner, *step_ends, *frontier.questions_at(first)]),
    ]
