import numpy as np

from floorcycle.tower.planning.annealer.cooling import PopulationCooling, Seed
from floorcycle.tower.planning.annealer.list_moves import CrewLimits
from floorcycle.tower.planning.network import Network
from tests.builders import activity, floor_faults, placed, resource, zone
from tests.planning.crowded import crowded_zone


def finds(zone, least, most, target_days=None, pauses=1, rng=0):
    network = Network(zone)
    limits = CrewLimits(np.array(least), np.array(most), np.ones(len(most), np.int64), sum(most) - sum(least))
    starts = placed(zone, most, network.order, network.heads)
    cooling = PopulationCooling(network, limits, target_days, [Seed(most, starts)], 6000, rng)
    record = np.full(network.serial_steps + 1, 2**62)
    return [find for _ in range(pauses) for find in cooling.advance(6000 // pauses, record)]


def test_every_find_keeps_the_rules_at_the_price_it_claims():
    site = crowded_zone("Z", 40)
    found = finds(site, [5] * 3, [30] * 3, target_days=40)
    assert len(found) > 5
    for days, price, starts in found:
        crew = np.maximum(Network(site).peak(starts), 5).tolist()
        assert sum(crew) - 15 == price
        assert not floor_faults(site, crew, starts, days)


def test_the_seed_decides_the_search_and_pauses_do_not():
    arguments = crowded_zone("Z", 40), [5] * 3, [30] * 3, 40
    assert finds(*arguments) == finds(*arguments, pauses=12) != finds(*arguments, rng=1)


def test_a_successor_goes_first_where_a_negative_lag_allows_it():
    activities = activity("a", 4), activity("b", 1, "aSS-1"), activity("cure", 4, "b", needs=0)
    best = finds(zone("Z", *activities, resources=[resource(size=1)]), [1], [1])[-1]
    assert (best.days, best.starts) == (5, [1, 0, 1])
