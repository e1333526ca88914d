import numba
import numpy as np
import pytest

from floorcycle.tower.planning.annealer.list_builder import BACKWARDS, FORWARDS, Workspace, build, keeps_links, turn
from floorcycle.tower.planning.first_fit import first_fit
from floorcycle.tower.planning.network import Network
from tests.builders import floor_faults
from tests.planning.crowded import crowded_zone


@numba.njit
def there_and_back(space, crew, order, starts):
    days = build(space, np.int64(FORWARDS), crew, order, starts, space.row_days)
    forwards = starts.copy()
    turn(space, days, order, starts)
    justified = build(space, np.int64(BACKWARDS), crew, order, starts, days)
    turn(space, justified, order, starts)
    return forwards, days, justified, keeps_links(space, np.int64(FORWARDS), starts)


@pytest.mark.parametrize("scale", [1, 10**9], ids=["small crews", "huge crews"])
@pytest.mark.parametrize("longest", [5, 40, 300])
def test_it_builds_the_plain_builders_floor_and_justifying_keeps_the_rules(longest, scale):
    for seed in range(5):
        zone, crew = crowded_zone("Z", 40, seed, longest, scale), [7 * scale] * 3
        order = zone.in_order(np.random.default_rng(seed).random(40))
        starts = np.zeros(40, np.int32)
        space = Workspace.of(Network(zone), crew)
        forwards, days, justified, kept = there_and_back(space, np.array(crew), np.array(order, np.uint32), starts)
        assert tuple(forwards) == first_fit(zone, crew, order)
        assert kept
        assert justified <= days
        assert not floor_faults(zone, crew, starts.tolist(), justified)
