"""One run's delays, compiled.

Uncertain rates are drawn as from Polya's urn: each outcome is counted into the chance of the next. That has exactly the
distribution of drawing a rate once and then all outcomes from it, and costs no more than a known rate.
"""

import math
from typing import Any

from floorcycle.solve.engines.arrays import NEVER, Arrays, Steps
from floorcycle.solve.engines.compiled_builder import unsigned
from floorcycle.solve.engines.compiling import inlined
from floorcycle.solve.engines.rng import RANDOM_BITS, random_bits
from floorcycle.solve.simulation.delay_rates import EARLY, LATE, LONGER, SHORTER, Chances

LONGEST = 2**24
TO_FRACTION = 2.0**-RANDOM_BITS


@inlined
def draw_overrun(risk: Any, seed: int, task: int) -> int:
    """A number under the threshold is spread evenly beneath it, so the same one gives the geometric length."""
    bits = random_bits(seed, task)
    if bits >= risk.threshold:
        return 0
    return 1 + int(min(math.log((bits + 1) / risk.threshold) / risk.decay, LONGEST))


@inlined
def draw_with_own_rates(c: Chances, p: Arrays, points: Steps, overruns: Steps, seed: int) -> None:
    """Pick each zone's level, and then draw the overruns, the delays on the road and the stoppages."""
    for level in range(len(points)):
        chance, low, high = random_bits(seed, -2 - level) * TO_FRACTION, 0, c.levels.shape[1] - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if c.levels[level, middle] <= chance else (low, middle)
        points[level] = low
    for k in range(len(c.series)):
        _draw_series(c, k, points, overruns, seed)
    for k in range(len(c.convoys)):
        overruns[c.convoys[k].task] = overruns[c.convoys[k].leader]
    for k in range(len(c.stoppages)):
        _draw_stoppages(c, p, k, points, random_bits(seed, len(overruns) + k))


@inlined
def _urn(c: Chances, points: Steps, row: int, which: int) -> tuple[float, float]:
    rate = c.rates[row, which]
    point = points[rate.level]
    return c.priors[rate.prior, point, 0] + rate.yes, c.priors[rate.prior, point, 1] + rate.no


@inlined
def _length(chance: float, goes_on: float, stops: float, most: int) -> int:
    """From 1 to `most`. Each further step makes the next more likely."""
    steps, still = 1, goes_on / (goes_on + stops)
    while chance < still and steps < most:
        still *= (goes_on + steps) / (goes_on + steps + stops)
        steps += 1
    return steps


@inlined
def _draw_series(c: Chances, k: int, points: Steps, overruns: Steps, seed: int) -> None:
    """One number serves a task: where it falls within an outcome's share is as random again."""
    late, not_late = _urn(c, points, k, LATE)
    longer, no_longer = _urn(c, points, k, LONGER)
    early, not_early = _urn(c, points, k, EARLY)
    shorter, no_shorter = _urn(c, points, k, SHORTER)
    for at in range(c.series[k].first, c.series[k].stop):
        member, steps = c.members[unsigned(at)], 0
        ball = random_bits(seed, member.task) * TO_FRACTION * (late + not_late)
        if ball < late:
            steps = _length(ball / late, longer, no_longer, LONGEST)
            late, longer, no_longer = late + 1, longer + steps - 1, no_longer + 1
        else:
            if early > 0 and member.room:
                ball = (ball - late) / not_late * (early + not_early)
                if ball < early:
                    steps = -_length(ball / early, shorter, no_shorter, member.room)
                    early, shorter, no_shorter = early + 1, shorter - steps - 1, no_shorter + (-steps < member.room)
                else:
                    not_early += 1
            not_late += 1
        overruns[member.task] = steps


@inlined
def _draw_stoppages(c: Chances, p: Arrays, k: int, points: Steps, seed: int) -> None:
    """A stoppage may begin on any step that is still to be worked."""
    row, first, length = c.stoppages[k].row, c.stoppages[k].first, p.worked.shape[1] - 1
    begins, quiet = _urn(c, points, len(c.series) + k, LATE)
    longer, no_longer = _urn(c, points, len(c.series) + k, LONGER)
    worked, left = int(p.worked[row - 1, first]), 0
    for at in range(first, length):
        if p.worked[row - 1, at + 1] > p.worked[row - 1, at]:
            ball = random_bits(seed, at) * TO_FRACTION * (begins + quiet)
            if not left and ball < begins:
                left = _length(ball / begins, longer, no_longer, LONGEST)
                begins, longer, no_longer = begins + 1, longer + left - 1, no_longer + 1
            if left:
                left -= 1
            else:
                p.nth_worked[row, worked] = at
                worked, quiet = worked + 1, quiet + 1
        p.worked[row, at + 1] = worked
    for at in range(worked, length + 1):
        p.nth_worked[row, at] = NEVER
