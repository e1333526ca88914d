"""The deliveries in order of arrival, as the site's gate meets them."""

from typing import NamedTuple

from floorcycle.files.listings.wording import count
from floorcycle.tower.model.plan import Delivery, all_deliveries
from floorcycle.tower.model.stamps import StepDate
from floorcycle.tower.records.revision import Revision


class CallOff(NamedTuple):
    """`missed_days` is how long before (-) or after (+) its window it arrives. `late_days` counts from the baseline."""

    delivery: Delivery
    leaves: StepDate
    arrives: StepDate
    opens: StepDate
    closes: StepDate
    baseline: StepDate
    used: StepDate
    missed_days: float
    late_days: float
    waits_days: float

    @property
    def timeliness(self) -> str:
        """In words, whether the load arrives in its window, or how far outside it."""
        if not self.missed_days:
            return "in its window"
        return f"{count(abs(self.missed_days), 'day')} {'before' if self.missed_days < 0 else 'after'} its window"


def call_offs(revision: Revision) -> list[CallOff]:
    """The call-off of every delivery, in order of arrival."""
    deliveries = sorted(all_deliveries(revision.tower), key=lambda delivery: delivery.arrival(revision.plan))
    return [call_off(revision, delivery) for delivery in deliveries]


def call_off(revision: Revision, delivery: Delivery) -> CallOff:
    """When a delivery leaves, arrives and is used, against its window."""
    plan, stamp, days = revision.plan, revision.stamps().start, revision.time.days
    arrival, used, (opens, closes) = delivery.arrival(plan), delivery.first_use(plan), delivery.window(plan)
    agreed = agreed_arrival(revision, delivery)
    return CallOff(
        *(delivery, stamp(delivery.dispatch(plan)), stamp(arrival), stamp(opens), stamp(closes)),
        *(stamp(agreed), stamp(used), days(min(arrival - opens, 0) + max(arrival - closes, 0))),
        *(days(arrival - agreed), days(used - arrival)),
    )


def agreed_arrival(revision: Revision, delivery: Delivery) -> int:
    """The baseline's arrival, which knows of no delay on the road."""
    floor = revision.tower[delivery.supplier]
    return delivery.dispatch({floor.place: floor.baseline}) + floor.zone.steps(floor.zone.transit_days)
