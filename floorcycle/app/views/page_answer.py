"""What the page says of the plan as a whole: its cost, its proof, and the other crews that it could have had."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from floorcycle.core.costs import ZERO
from floorcycle.files.listings.wording import money
from floorcycle.tower.model.cycle import FrontierPoint
from floorcycle.tower.model.project import Zone
from floorcycle.tower.records.revision import Revision

COST_KINDS = {
    "shift": "Starts off the baseline",
    "end_shift": "Floor ends off the baseline",
    "early": "Deliveries before their window",
    "late": "Deliveries after their window",
    "extra_crew": "Extra crew",
    "milestone": "Contract dates missed",
    "overtime": "Overtime",
}
MOST_FIRMS_NAMED = 6


class CostSplit(NamedTuple):
    """Q in two ways, largest part first."""

    by_kind: list[tuple[str, Decimal]]
    by_firm: list[tuple[str, Decimal]]


def proof(revision: Revision) -> tuple[str, str]:
    """How good the plan is known to be: in two words, and in full."""
    outcome, option = revision.outcome, revision.chosen.option if revision.chosen else None
    if outcome.status == "optimal":
        if revision.kind == "baseline":
            return "Proven best", "No cheaper choice fits the cycle, given the limits and all that the project fixes."
        if option == "add_crew":
            return "Proven best", "No plan with extra crew gets back sooner, or as soon for less."
        return "Proven best", "Given the work already begun, no plan of this kind costs less."
    if option in ("push", "keep"):
        return "Not proven best", "The plan keeps every rule, but was not chosen for its cost. See the options."
    if outcome.bound == outcome.objective and option == "add_crew":
        return "Not proven best", "The plan keeps every rule, but one that gets back sooner may exist."
    text = "The plan keeps every rule, but a cheaper one may exist."
    if outcome.bound > 0:
        gap = outcome.objective - outcome.bound
        text += f" None of its kind costs less than {money(outcome.bound)}, so at most {money(gap)} could be saved."
    return "Not proven best", f"{text} A longer time limit may help."


def cost_split(revision: Revision) -> CostSplit:
    """A revision's cost, added up by kind and by firm."""
    by_kind: dict[str, Decimal] = {}
    by_firm: dict[str, Decimal] = {}
    for zone, _, kind, amount in revision.charges:
        if amount:
            by_kind[COST_KINDS[kind]] = by_kind.get(COST_KINDS[kind], ZERO) + amount
            by_firm[zone] = by_firm.get(zone, ZERO) + amount
    kinds, firms = (sorted(parts.items(), key=lambda part: -part[1]) for parts in (by_kind, by_firm))
    if len(others := firms[MOST_FIRMS_NAMED:]) > 1:
        firms[MOST_FIRMS_NAMED:] = [(f"{len(others)} other firms", sum((amount for _, amount in others), ZERO))]
    return CostSplit(kinds, firms)


def crew(zone: Zone, sizes: Sequence[int], sign: str = "") -> str:
    """Such as "5 labour, 1 crane". With `sign` "+", a difference."""
    return ", ".join(f"{size:{sign}} {r.name}" for r, size in zip(zone.resources, sizes, strict=True) if size)


def crew_difference(revision: Revision, point: FrontierPoint) -> str:
    """How a point of the frontier differs from the chosen one."""
    chosen, differences = revision.cycle.static.zones, []
    for zone in revision.cycle.typical.zones:
        more = [new - old for new, old in zip(point.zones[zone.id].crew, chosen[zone.id].crew, strict=True)]
        if any(more):
            differences.append(f"{zone.id}: {crew(zone, more, '+')}")
    if (unnamed := len(differences) - MOST_FIRMS_NAMED) > 1:
        differences[MOST_FIRMS_NAMED:] = [f"and {unnamed} more firms"]
    return "; ".join(differences) or "the same"
