"""Seeded zones that are large enough to need a real search."""

import random

from tests.builders import activity, resource, zone


def crowded_zone(id, count, seed=0, longest=6, scale=1, **limits):
    rng = random.Random(seed)
    activities = []
    for n in range(count):
        before = rng.sample(range(n), rng.randint(1, 2)) if n > 3 else []
        after = ",".join(f"{other}{rng.choice(['', '', '', 'SS+1', 'FF+1', 'SF+2', 'FS-3'])}" for other in before)
        needs = [scale * rng.randint(0, 5) for _ in range(3)]
        activities.append(activity(str(n), rng.randint(0, longest), after, needs))
    return zone(id, *activities, resources=[resource(f"crew{k}", 7 + 3 * k, **limits) for k in range(3)])
