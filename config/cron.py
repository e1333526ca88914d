"""Checks `[nightly] cron` without the seconds that importing Prefect takes."""

import datetime as dt

from cronsim import CronSim, CronSimError


def cron_text(text: str) -> str:
    """Return a cron schedule with single spaces. Raises ValueError if it is none."""
    try:
        if len(text.split()) != 5:
            raise CronSimError("it needs five fields")
        next(CronSim(text, dt.datetime(2000, 1, 1)))
    except (CronSimError, StopIteration) as error:
        raise ValueError(f'"{text}" is no cron schedule such as "0 2 * * *": {str(error).lower()}') from None
    return " ".join(text.split())


def why_prefect_refuses(cron: str) -> str | None:
    """Explain why Prefect cannot run a schedule that other cron programs can, or return None if it can."""
    _, _, day, month, weekday = cron.upper().split()
    is_nth = ["#" in term for term in weekday.split(",")]
    if "L" in weekday:
        cause = 'it knows no "L" among the weekdays. Name a week of the month, as in "5#4"'
    elif any("L" in term and term != "L" for term in day.split(",")):
        cause = 'among the days of the month, it knows "L" only by itself'
    elif any(is_nth) and (not all(is_nth) or day != "*"):
        cause = 'it cannot join a weekday such as "5#2" with plain weekdays, or with a day of the month'
    elif not _exists(day, month):
        cause = "those months have no such day"
    else:
        return None
    return f'Prefect cannot run the schedule "{cron}": {cause}'


def _exists(day: str, month: str) -> bool:
    try:
        cron_text(f"0 0 {day} {month} *")
    except ValueError:
        return False
    return True
