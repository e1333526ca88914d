"""What a plan costs: P for the static plan, Q for a deviation from the baseline."""

from decimal import Decimal

from floorcycle.model.cycle import Crews
from floorcycle.model.plan import Plan, Tower, ZoneFloor
from floorcycle.model.project import TypicalFloor

ZERO = Decimal(0)


def static_cost(typical: TypicalFloor, work_days: int, crews: Crews) -> Decimal:
    rates = typical.rates
    site = typical.site.crew_cost(crews[typical.site.id]) + rates.window_cost(work_days)
    suppliers = sum((zone.crew_cost(crews[zone.id]) for zone in typical.suppliers), ZERO)
    return rates.site_weight * site + rates.supplier_weight * suppliers


def floor_costs(floor: ZoneFloor, plan: Plan) -> dict[str, Decimal]:
    """One zone's floor's share of Q, by kind."""
    timing, baseline, zone = plan[floor.place], floor.baseline, floor.zone
    shifts = zip(zone.activities, timing.starts, baseline.starts, strict=True)
    costs = {
        "shift": sum((a.penalty * abs(start - agreed) for a, start, agreed in shifts if start != agreed), ZERO),
        "end_shift": zone.end_penalty * abs(timing.end - baseline.end),
        "extra_crew": zone.crew_cost(timing.extra) * (timing.end - min(timing.starts)),
    }
    if floor.delivery:
        opens, closes = floor.delivery.window(plan)
        arrival = timing.end + floor.delivery.transit_days
        costs["early"] = floor.rates.early_per_day * max(opens - arrival, 0)
        costs["late"] = floor.rates.late_per_day * max(arrival - closes, 0)
    return costs


def deviation_cost(tower: Tower, plan: Plan) -> Decimal:
    return sum((amount for floor in tower.values() for amount in floor_costs(floor, plan).values()), ZERO)
