"""Seeded, made-up projects of any size: `python -m benchmarks.generated FOLDER --floors 60 --suppliers 20`."""

import argparse
import csv
import math
import random
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from floorcycle.tower.model.project import Activity, Link, LinkKind, Zone, ZoneResource
from floorcycle.tower.planning.first_fit import first_fit
from floorcycle.tower.planning.network import Network

SITE_TRADES = ("labour", "crane", "fixers", "carpenters", "grouters")
FACTORY_TRADES = ("labour", "moulds", "fixers", "gantry", "finishers")
SITE_WORK = ("Hoist", "Brace", "Grout", "Fix rebar to", "Form", "Pour", "Survey", "Seal")
FACTORY_WORK = ("Set moulds for", "Fix cages for", "Cast", "Cure", "Strip", "Finish", "Inspect")
PARTS = ("wall panels", "columns", "beams", "slabs", "stairs", "balconies", "core walls")
LINK_KINDS: tuple[LinkKind, ...] = ("FS", "SS", "FF", "SF")
# The cycle is what a plain schedule needs with crews of this share of `max`, and then a little.
USUAL_CREW_SHARE = 0.75
SPARE_SHARE, OVERLAP_SPARE_SHARE = 0.05, 0.15

SETTINGS = """\
name = "generated-{seed}"
floors = {floors}
cycle_days = {cycle_days}
start_date = 2027-03-01
timezone = "UTC"

[calendar]
workdays = ["mon", "tue", "wed", "thu", "fri"]
holidays = [2027-05-03, 2027-12-24, 2027-12-31]

[costs]
window_ratio = 0.1
window_per_day = 50
early_per_day = 3
late_per_day = 8
site_weight = 0.6
supplier_weight = 0.4
"""


def write_project(
    folder: Path, seed: int, floors: int, suppliers: int, activities: int, resources: int = 2, open_floors: int = 1
) -> Path:
    """Write a project that has a plan, with `activities` in each zone and an empty inbox. Returns the folder.

    The site's id is Z, the suppliers' are S1, S2 and so on, and activities are numbered from 1.
    With several `open_floors`, every zone overlaps, and the cycle is as short as the usual crews' workload allows.
    """
    rng, folder = random.Random(seed), Path(folder)
    site = _zone(rng, "Z", activities, resources, SITE_TRADES, SITE_WORK)
    site = replace(site, end_penalty=Decimal(rng.randrange(100, 301, 50)))
    factories = [_supplier(rng, f"S{n + 1}", site, resources) for n in range(suppliers)]
    cycle_days = math.ceil(max(map(_usual_days, (site, *factories))) * (1 + SPARE_SHARE))
    if open_floors > 1:
        site, *factories = (_overlapping(rng, zone, open_floors) for zone in (site, *factories))
        cycle_days = max(math.ceil(_usual_cycle(zone) * (1 + OVERLAP_SPARE_SHARE)) for zone in (site, *factories))

    (folder / "reports").mkdir(parents=True, exist_ok=True)
    sections = [SETTINGS.format(seed=seed, floors=floors, cycle_days=cycle_days)]
    sections.append(_write_zone(folder, site, "[site]", "site.csv"))
    sections += [_write_zone(folder, zone, "[[suppliers]]", f"suppliers/{zone.id.lower()}.csv") for zone in factories]
    (folder / "project.toml").write_text("\n".join(sections), encoding="utf-8")
    return folder


def _supplier(rng: random.Random, name: str, site: Zone, resources: int) -> Zone:
    first_half = site.activities[: (len(site.activities) + 1) // 2]
    return replace(
        _zone(rng, name, len(site.activities), resources, FACTORY_TRADES, FACTORY_WORK),
        transit_days=rng.randint(0, 3),
        needed_by=(rng.choice(first_half).id,) if rng.random() < 0.7 else (),
    )


def _zone(
    rng: random.Random, name: str, activities: int, resources: int, trades: tuple[str, ...], work: tuple[str, ...]
) -> Zone:
    names = [trades[k] if k < len(trades) else f"trade{k + 1}" for k in range(resources)]
    largest_needs = [5 if k == 0 else rng.randint(1, 3) for k in range(resources)]
    fronts = max(2, round(math.sqrt(activities) / 1.5))
    # A larger floor has more fronts open at once, and may hire accordingly.
    crews = tuple(
        ZoneResource(trade, Decimal(rng.randrange(60, 161, 5)), max=math.ceil(need * (1.4 + fronts / 3)))
        for trade, need in zip(names, largest_needs, strict=True)
    )
    rows = tuple(
        Activity(
            id=str(n + 1),
            name=f"{rng.choice(work)} {rng.choice(PARTS)}, bay {n // len(PARTS) + 1}",
            duration=rng.choice((1, 1, 2, 2, 2, 3, 3, 4, 5)),
            penalty=Decimal(rng.randint(2, 10)),
            needs=tuple(
                rng.randint(1, need) if k == 0 or rng.random() < 0.5 else 0 for k, need in enumerate(largest_needs)
            ),
            links=_links(rng, n, fronts),
        )
        for n in range(activities)
    )
    return Zone(name, rows, crews, Decimal(rng.randint(5, 30)))


def _links(rng: random.Random, position: int, fronts: int) -> tuple[Link, ...]:
    """Links to recent work only, so that the floor is a few strands that cross now and then."""
    if position < min(fronts, 2):
        return ()
    recent = range(max(position - 2 * fronts, 0), position)
    links = []
    for before in sorted(rng.sample(recent, min(rng.choice((1, 1, 2, 2, 3)), len(recent)))):
        kind = rng.choices(LINK_KINDS, (78, 12, 8, 2))[0]
        lags = {"FS": (0, 0, 0, 0, 0, 0, 0, 1, 2, -1), "SS": (0, 1, 1, 2), "FF": (0, 1, 1), "SF": (2, 3)}[kind]
        links.append(Link(str(before + 1), kind, rng.choice(lags)))
    return tuple(links)


def _usual_days(zone: Zone) -> int:
    crew = [math.ceil((resource.max or 0) * USUAL_CREW_SHARE) for resource in zone.resources]
    return Network(zone).length(first_fit(zone, crew, range(len(zone.activities))))


def _overlapping(rng: random.Random, zone: Zone, open_floors: int) -> Zone:
    """Some work waits for work a little further on in the floor below."""
    rows, reach = list(zone.activities), max(len(zone.activities) // (2 * open_floors), 1)
    for n in rng.sample(range(len(rows)), max(len(rows) // 8, 1)):
        below = Link(rows[min(n + rng.randrange(reach), len(rows) - 1)].id, floors_up=-1)
        rows[n] = replace(rows[n], links=(*rows[n].links, below))
    return replace(zone, activities=tuple(rows), open_floors=open_floors)


def _usual_cycle(zone: Zone) -> float:
    network = Network(zone)
    workloads = (work / ((r.max or 1) * USUAL_CREW_SHARE) for work, r in zip(network.work, zone.resources, strict=True))
    return float(max(network.chain_days, _usual_days(zone) / zone.open_floors, *workloads))


def _write_zone(folder: Path, zone: Zone, heading: str, file: str) -> str:
    """Write the zone's activities, and give its section of project.toml."""
    (folder / file).parent.mkdir(exist_ok=True)
    with (folder / file).open("w", encoding="utf-8", newline="") as stream:
        table = csv.writer(stream, lineterminator="\n")
        table.writerow(["activity", "name", "duration", "predecessors", "penalty", *(r.name for r in zone.resources)])
        for a in zone.activities:
            table.writerow([a.id, a.name, a.duration, ",".join(map(_link_text, a.links)), a.penalty, *a.needs])
    lines = [heading, f'id = "{zone.id}"', f'activities = "{file}"', f"end_penalty = {zone.end_penalty}"]
    if zone.open_floors > 1:
        lines.append(f"open_floors = {zone.open_floors}")
    if zone.transit_days:
        lines.append(f"transit_days = {zone.transit_days}")
    if zone.needed_by:
        lines.append(f'needed_by = "{zone.needed_by[0]}"')
    lines += [f"resources.{r.name} = {{ cost = {r.cost}, max = {r.max} }}" for r in zone.resources]
    return "\n".join(lines) + "\n"


def _link_text(link: Link) -> str:
    if link.kind == "FS" and not link.lag:
        return link.predecessor + (f"@{link.floors_up:+}" if link.floors_up else "")
    return f"{link.predecessor}{link.kind}" + (f"{link.lag:+}" if link.lag else "")


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a made-up project.")
    parser.add_argument("folder", type=Path)
    defaults = {"seed": 0, "floors": 20, "suppliers": 3, "activities": 20, "resources": 2, "open-floors": 1}
    for name, default in defaults.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    print(write_project(**vars(parser.parse_args())))


if __name__ == "__main__":
    main()
