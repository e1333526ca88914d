"""Reads the public scheduling instances, each as a site with no suppliers."""

import csv
import re
import tarfile
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from floorcycle.tower.model.project import Activity, Link, Rates, TypicalFloor, Zone, ZoneResource

ZERO, ONE = Decimal(0), Decimal(1)


@dataclass(frozen=True)
class Instance:
    name: str
    typical: TypicalFloor
    best_known: int


def psplib(folder: Path, group: str, numbers: Sequence[int]) -> list[Instance]:
    """Those `numbers` of each class's ten instances. Crews are fixed and free, so P is the floor's days."""
    with (folder / "psplib.csv").open() as table:
        best = {row["instance"]: int(row["ub"]) for row in csv.DictReader(table) if row["set"] == group}
    found = {}
    with tarfile.open(folder / "psplib.tar.xz") as archive:
        for member in archive:
            name = Path(member.name).name
            match = re.fullmatch(rf"{group}(\d+)_(\d+)\.sm", name)
            if match and int(match[2]) in numbers and (file := archive.extractfile(member)):
                typical = _read_sm(file.read().decode())
                found[int(match[1]), int(match[2])] = Instance(name.removesuffix(".sm"), typical, best[name])
    return [found[key] for key in sorted(found)]


def crew_cost(folder: Path) -> list[Instance]:
    """The window is free, so P is the crews' cost."""
    with (folder / "racp.csv").open() as table:
        rows = list(csv.DictReader(table))
    return [
        Instance(name, _read_dzn((folder / "racp" / f"{name}.dzn").read_text()), int(row["best_cost"]))
        for row in rows
        for name in [row["instance"]]
    ]


def site_alone(
    cycle_days: int,
    day_cost: Decimal,
    durations: Sequence[int],
    successors: Sequence[Sequence[int]],
    needs: Sequence[Sequence[int]],
    resources: Sequence[ZoneResource],
) -> TypicalFloor:
    """`successors` count from 1."""
    links: list[list[Link]] = [[] for _ in durations]
    for before, following in enumerate(successors, 1):
        for after in following:
            links[after - 1].append(Link(str(before)))
    activities = tuple(
        Activity(str(n + 1), "", days, ZERO, tuple(needs[n]), tuple(links[n])) for n, days in enumerate(durations)
    )
    rates = Rates(ONE, day_cost, ZERO, ZERO, ONE, ONE)
    return TypicalFloor(cycle_days, rates, Zone("site", activities, tuple(resources), ZERO))


def _numbers(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)]


def _read_sm(text: str) -> TypicalFloor:
    def table(title: str) -> list[list[int]]:
        lines = text.split(title)[1].split("*")[0].splitlines()
        return [_numbers(line) for line in lines if re.fullmatch(r"\s*\d[\d\s]*", line)]

    requests = table("REQUESTS/DURATIONS")
    durations = [row[2] for row in requests]
    successors = [row[3:] for row in table("PRECEDENCE RELATIONS")]
    resources = [ZoneResource(f"R{k}", ZERO, size=size) for k, size in enumerate(table("RESOURCEAVAILABILITIES")[0], 1)]
    return site_alone(sum(durations), ONE, durations, successors, [row[3:] for row in requests], resources)


def _read_dzn(text: str) -> TypicalFloor:
    values = dict(re.findall(r"^(\w+) = ([^;]*);", text, re.MULTILINE))
    successors = [_numbers(members) for members in re.findall(r"\{(.*?)\}", values["succ"])]
    needs = list(zip(*filter(None, map(_numbers, values["rr"].split("|"))), strict=True))
    resources = [ZoneResource(f"R{k}", Decimal(cost)) for k, cost in enumerate(_numbers(values["cost"]), 1)]
    return site_alone(int(values["t_max"]), ZERO, _numbers(values["dur"]), successors, needs, resources)
