"""A static search over many zones ends once it has stopped gaining."""

from decimal import Decimal

from floorcycle.tower.planning.patience import Patience


def ends_at(zones, standing):
    patience = Patience(30, zones)
    return next((now for now in range(31) if patience.is_over(now, *map(Decimal, standing(now)))), None)


def test_many_zones_end_after_a_pause_and_few_never_do():
    assert [ends_at(zones, lambda _: (100, 80)) for zones in (1, 7, 14, 35)] == [None, None, 16, 7]


def test_the_pause_is_as_long_as_the_gains_took():
    assert ends_at(35, lambda now: (100 - min(now, 10), 80)) == 21


def test_a_proven_cost_leaves_the_time_to_the_frontier():
    assert ends_at(35, lambda _: (100, 100)) is None


def test_a_bound_counts_only_if_it_closes_in():
    assert ends_at(35, lambda now: (1000, now)) == 7
    assert ends_at(35, lambda now: (1000, 1000 - 1000 // 2 ** (now // 4))) is None
