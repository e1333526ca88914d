"""Rework is one more task, which the site waits for."""

from floorcycle.core.elements import FloorTasks, Lag, Task
from floorcycle.core.pace import slowdowns_of
from floorcycle.tower.model.plan import ZoneFloor
from floorcycle.tower.rules.crew_pools import CrewPools
from floorcycle.tower.rules.layout import Layout, Wait, Written, crossing


def waits_for_rework(layout: Layout, floor: ZoneFloor) -> Written:
    """The work of a site's floor that needs the pieces which are made again."""
    for number, (other, rework) in layout.rework.items() if floor.is_site else ():
        if other.place.floor == floor.place.floor and (task := layout.activity(floor, rework.needed_by)) is not None:
            yield Wait(task, number, "rework", rework.wait, True, elapsed=None if other.time is floor.time else 0)


def rework_tasks(layout: Layout, number: int, crews: CrewPools, is_planned: bool) -> tuple[FloorTasks, Task, Task]:
    """A piece of rework as a floor of its own, with its work and its end.

    It takes the crews of the floor that its zone is at by then. Once it `is_planned`, it needs notice to come sooner.
    """
    floor, rework = layout.rework[number]
    own = [f for f in layout.tower.values() if f.place.zone == floor.place.zone]
    host = next((f for f in own if f.site_time.convert(f.baseline.end, f.time) > rework.release), own[-1])
    wanted = {floor.zone.resources[k].name: need for k, need in floor.needs(rework.like)}
    amounts = (min(wanted.get(r.name, 0), size) for r, size in zip(host.zone.resources, host.crew, strict=True))
    needs = tuple((k, n) for k, n in enumerate(amounts) if n)
    work = Task(
        *("work", rework.work.activity, floor.time, ()),
        notice=floor.zone.steps(floor.zone.notice_days) * is_planned,
        duration=rework.duration,
        needs=needs,
        release=rework.release,
        stopped=floor.stopped,
        slowdowns=slowdowns_of(needs, host.shortages) if host.shortages else (),
    )
    label = FloorTasks(
        *(floor.place, range(number, number + 1), number + 1, tuple(crews.add(host, None))),
        open_floors=host.zone.open_floors,
        period=host.period,
        compact=(0,),
        is_rework=True,
    )
    return label, work, Task("end", "", floor.site_time, (Lag(1, "end", 0, True, elapsed=crossing(floor)),))
