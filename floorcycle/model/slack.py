"""How long each activity can overrun before anything else must move."""

from collections.abc import Sequence

from floorcycle.model.project import Zone
from floorcycle.model.work import NO_STOPS, Load


def buffer_days(
    zone: Zone,
    capacity: Sequence[int],
    starts: Sequence[int],
    finishes: Sequence[int],
    end: int,
    stopped: frozenset[int] = NO_STOPS,
    today: int | None = None,
) -> list[int]:
    """Each activity's buffer in one zone's floor. Links and resources both count."""
    load = Load.of(zone, starts, finishes)
    buffers = []
    for n, finish in enumerate(finishes):
        limit = end
        for arc in zone.outgoing[n]:
            begun = today is not None and starts[arc.after] < today
            if arc.from_finish and not (begun and arc.lapses):
                limit = min(limit, (finishes if arc.to_finish else starts)[arc.after] - arc.lag)
        clash = load.first_clash(n, range(finish, limit), capacity)
        room = range(finish, limit if clash is None else clash)
        if finish == starts[n] and finish in stopped:
            buffers.append(0)  # a milestone may stand on a stopped day, but work may not start there
        else:
            buffers.append(sum(day not in stopped for day in room) if stopped else len(room))
    return buffers
