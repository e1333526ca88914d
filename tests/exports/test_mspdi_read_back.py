"""The exported XML as an independent parser reads it. MPXJ needs Java, so it is no dependency of the project."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from floorcycle.exports.mspdi import mspdi
from tests.exports.revisions import agreed, delayed, lapsed, rebaselined

PYTHON = os.environ.get("MPXJ_PYTHON") or (sys.executable if find_spec("mpxj") else None)
REVISIONS = {make.__name__: make() for make in (agreed, delayed, lapsed, rebaselined)}
pytestmark = [
    pytest.mark.skipif(PYTHON is None, reason="needs Java and `pip install mpxj jpype1`, here or in MPXJ_PYTHON"),
    pytest.mark.parametrize("case", REVISIONS),
]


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
    calendar = revision.calendar
    assert len(tasks) == sum(len(f.zone.activities) + 1 + (not f.is_site) for f in revision.tower.values())
    for place, floor in revision.tower.items():
        here, timing = f"{place.zone}/{place.floor}/", revision.plan[place]
        for n, (activity, start) in enumerate(zip(floor.zone.activities, timing.starts, strict=True)):
            task = tasks[here + activity.id]
            assert (task["name"], task["days"]) == (activity.name, floor.durations[n])
            assert task["under"] == [place.zone, f"Floor {place.floor}"]
            dates = calendar.date(start), revision.time.last_date(start, floor.finish(n, start))
            assert [moment[:10] for moment in task["dates"]] == list(map(str, dates))
            assert task["baseline_start"][:10] == str(calendar.date(floor.baseline.starts[n]))
            needs = zip(floor.zone.resources, activity.needs, strict=True)
            assert task["crew"] == {f"{place.zone} {resource.name}": need for resource, need in needs if need}
            inside = sorted(link for link in task["links"] if link[0].startswith(here))
            assert inside == sorted([here + link.predecessor, link.kind, link.lag] for link in activity.links)
        if not floor.is_site:
            arrival = calendar.date(floor.deliveries[0].arrival(revision.plan))
            assert tasks[f"{here}Floor {place.floor} delivered"]["dates"][0][:10] == str(arrival)
        else:
            assert tasks[f"{here}Floor {place.floor} handed over"]["dates"][0][:10] == str(
                revision.end_date(timing.end)
            )


def test_recalculation_moves_nothing(read_back, case):
    tasks = read_back[case]
    assert {key: task["recalculated"] for key, task in tasks.items()} == {k: task["dates"] for k, task in tasks.items()}
