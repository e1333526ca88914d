"""The exported XML as an independent parser reads it. MPXJ needs Java, so it is no dependency of the project."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from floorcycle.files.exports.mspdi import mspdi
from floorcycle.files.listings.work import by_start
from floorcycle.tower.model.plan import site_floors
from tests.exports.revisions import agreed, at_night, delayed, lapsed, mixed, mixed_and_delayed, rebaselined, reported

PYTHON = os.environ.get("MPXJ_PYTHON") or (sys.executable if find_spec("mpxj") else None)
REVISIONS = {
    make.__name__: make()
    for make in (agreed, delayed, lapsed, rebaselined, mixed, mixed_and_delayed, at_night, reported)
}
pytestmark = [
    pytest.mark.skipif(PYTHON is None, reason="needs Java and `pip install mpxj jpype1`, here or in MPXJ_PYTHON"),
    pytest.mark.parametrize("case", REVISIONS),
]


def minutes(stamp):
    return stamp.at.isoformat(timespec="minutes")


@pytest.fixture(scope="module")
def read_back(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mspdi")
    for case, revision in REVISIONS.items():
        (folder / f"{case}.xml").write_bytes(mspdi(revision))
    command = [PYTHON, Path(__file__).with_name("read_with_mpxj.py"), *(folder / f"{case}.xml" for case in REVISIONS)]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=120).stdout
    return dict(zip(REVISIONS, json.loads(output.splitlines()[-1]), strict=True))


def test_activities_links_and_dates_are_the_plans(read_back, case):
    revision, tasks = REVISIONS[case], read_back[case]
    days = revision.time.days
    arrivals = sum(len(floor.deliveries) for floor in site_floors(revision.tower))
    assert len(tasks) == len(revision.problem.tasks) - len(revision.rework) + arrivals
    for place, floor in revision.tower.items():
        here = f"{place.zone}/{place.floor}/"
        for work in by_start(revision, floor):
            activity = work.activity
            task = tasks[here + activity.id]
            assert (task["name"], task["days"]) == (activity.name, days(work.duration))
            assert task["under"] == [place.zone, f"Floor {place.floor}"]
            assert task["dates"] == [minutes(work.starts), minutes(work.finishes)]
            assert task["baseline_start"] == minutes(work.baseline_starts)
            needs = zip(floor.zone.resources, activity.needs, strict=True)
            assert task["crew"] == {f"{place.zone} {resource.name}": need for resource, need in needs if need}
            links = [
                [f"{place.zone}/{number}/{link.predecessor}", link.kind, days(link.elapsed or link.lag)]
                for link in activity.links
                if (number := place.floor + link.floors_up) > 0
            ]
            assert all(link in task["links"] for link in links)
            assert sum(link[0].startswith(here) for link in task["links"]) == sum(k[0].startswith(here) for k in links)
        for delivery in () if floor.is_site else floor.deliveries:
            name = " ".join(f"Floor {place.floor} {delivery.id} delivered".split())
            assert tasks[here + name]["dates"][0] == minutes(revision.stamps().start(delivery.arrival(revision.plan)))
        if floor.is_site:
            end = revision.plan[place].end
            handed_over = tasks[f"{here}Floor {place.floor} handed over"]["dates"][0]
            assert handed_over == minutes(revision.stamps().finish(end - 1, end))


def test_recalculation_moves_nothing(read_back, case):
    tasks = read_back[case]
    assert {key: task["recalculated"] for key, task in tasks.items()} == {k: task["dates"] for k, task in tasks.items()}
