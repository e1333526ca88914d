"""What the forecast has learnt, in sentences."""

from typing import NamedTuple

from floorcycle.files.listings.wording import count, figure
from floorcycle.tower.records.forecast import Forecast, Lesson


class LessonText(NamedTuple):
    lesson: Lesson
    sentence: str


def told(forecast: Forecast) -> list[LessonText]:
    """The lessons in which something differed from the plan, those with the most days first."""
    ranked = sorted((each for each in forecast.lessons if each.late or each.early), key=lambda each: -_days(each))
    return [LessonText(lesson, _sentence(lesson)) for lesson in ranked]


def basis(forecast: Forecast) -> str:
    """What the chances of delay rest on."""
    if not forecast.learns:
        return "It rests on the stated risk alone, since learning was off."
    work = [lesson for lesson in forecast.lessons if lesson.kind == "work"]
    seen, confirmed = sum(lesson.seen for lesson in work), sum(lesson.confirmed for lesson in work)
    if not seen:
        return "No work is finished yet, so it rests on the stated risk, and allows for that being wrong."
    assumed = f" {seen - confirmed:,} of them had no report of their own." * (seen > confirmed)
    return f"It has learnt from {count(seen, 'finished activity', 'finished activities')}.{assumed}"


def _days(lesson: Lesson) -> float:
    return lesson.late * (lesson.late_days or 0) + lesson.early * (lesson.early_days or 0)


def _sentence(lesson: Lesson) -> str:
    floors, lost = count(lesson.seen, "floor"), lesson.late_days or 0
    if lesson.kind == "transport":
        return f"Transport: {count(lost, 'day')} longer on the road for {lesson.late} of {floors}"
    if lesson.kind == "stoppage":
        mean = " on average" * (lesson.late > 1)
        return f"Stoppages: {lesson.late} in {count(lesson.seen, 'day')} worked, of {count(lost, 'day')}{mean}"
    planned = lesson.planned_days or 0
    cases = (planned + lost, lesson.late), (planned - (lesson.early_days or 0), lesson.early)
    took = " and ".join(f"{figure(days)} on {times}" for days, times in cases if times)
    return f"{lesson.name}: planned {count(planned, 'day')}, took {took} of {floors}"
