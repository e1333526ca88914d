"""The advice, in the words that the terminal and the page share."""

import json
import re
from itertools import groupby

from floorcycle.app.views.page_risk import chance
from floorcycle.files.listings.wording import count, figure, money
from floorcycle.tower.model.floor_names import FloorNames
from floorcycle.tower.records.advice import Advice, Choice, CrewSize


def verdict(advice: Advice) -> str:
    """The sentence that says whether the wanted date can be met, and at what cost."""
    (date, confidence), current = advice.target, advice.choices[0]
    wanted = f"{figure(100 * confidence)}%"
    if (chosen := advice.chosen) is None:
        earliest = advice.earliest
        which = "the plan as it stands" if earliest.is_current else f"choice {advice.choices.index(earliest)}"
        return (
            f"No plan was found that finishes by {date} with a chance of {wanted}. "
            f"The earliest date that can be promised is {earliest.safe_date}, with {which}."
        )
    if chosen.is_current:
        return (
            f"Keep the plan. Its chance of finishing by {date} is {chance(chosen.chance)}, and none cheaper was found."
        )
    more = round(chosen.total_cost - current.total_cost)
    cost = f"{money(abs(more))} {'more' if more > 0 else 'less'}"
    return (
        f"Take choice {advice.choices.index(chosen)}. Its chance of finishing by {date} is {chance(chosen.chance)}, "
        f"against {chance(current.chance)} now, and it is expected to cost {cost}."
    )


def scope(advice: Advice, names: FloorNames) -> str:
    """The sentence that says which floors the advice covers, and how many plans were tried."""
    if advice.first_floor is None:
        return "Every floor has begun, so no other cycle or crew can be planned."
    floors = f" They change the site from {names.label(advice.first_floor)} on." * (advice.first_floor > 1)
    hurried = " Time ran out first, so a longer --time-limit may find a better one." * advice.is_cut_short
    return f"These are the best of {count(advice.tried, 'plan')} tried.{floors}{hurried}"


def crew_changes(advice: Advice, choice: Choice) -> str:
    """Such as "site: labour 5 to 7"."""
    if choice.is_current:
        return "as planned"
    now = {(crew.zone, crew.resource): crew.size for crew in advice.choices[0].crews}
    changed = [crew for crew in choice.crews if now.get((crew.zone, crew.resource)) != crew.size]
    parts = (
        f"{zone}: " + ", ".join(f"{crew.resource} {now.get((zone, crew.resource), 0)} to {crew.size}" for crew in crews)
        for zone, crews in groupby(changed, lambda crew: crew.zone)
    )
    return "; ".join(parts) or "the same"


def settings_lines(choice: Choice, site: str) -> list[str]:
    """What to put into project.toml, in place of the lines with the same keys."""
    lines = ["# at the top", f"cycle_days = {choice.cycle_days}"]
    for zone, crews in groupby(choice.crews, lambda crew: crew.zone):
        lines.append("# under [site]" if zone == site else f"# under the [[suppliers]] with id = {_quoted(zone)}")
        lines += map(_resource_line, crews)
    return lines


def chart_data(advice: Advice | None) -> dict[str, object]:
    """The data for the chart of cost against the chance of finishing in time."""
    if advice is None:
        return {}
    points = [
        {
            "chance": each.chance,
            "cost": round(each.total_cost),
            "cycle": each.cycle_days,
            "chosen": each is advice.chosen,
        }
        for each in advice.choices
    ]
    return {"advice": {"confidence": advice.target.confidence, "choices": points}}


def _resource_line(crew: CrewSize) -> str:
    key = crew.resource if re.fullmatch(r"[A-Za-z0-9_-]+", crew.resource) else _quoted(crew.resource)
    most = "" if crew.max is None else f", max = {crew.max}"
    return f"resources.{key} = {{ cost = {crew.cost.normalize():f}{most}, size = {crew.size} }}"


def _quoted(text: str) -> str:
    """A JSON string is a TOML string too."""
    return json.dumps(text, ensure_ascii=False)
