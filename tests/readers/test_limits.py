"""Real use is read, and what is past a limit is refused, in a process with capped memory and processor time."""

import datetime as dt
import json
import os
import subprocess
import sys

import pytest

from floorcycle.config import limits
from floorcycle.core.calendar import Calendar
from tests.readers.support import CLEAN, HEADER, SITE, TOP, with_part, workbook, write

CAPPED = """
import json, pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from floorcycle.errors import InputError
from floorcycle.files.readers import read_project
said = {}
for folder in pathlib.Path(sys.argv[1]).iterdir():
    try:
        inputs = read_project(folder)
        said[folder.name] = "; ".join(map(str, inputs.rejected)) or "read"
    except InputError as error:
        said[folder.name] = str(error)
print(json.dumps(said))
"""


def chain(count):
    return HEADER + "".join(f"{n + 1},Work,1,{n or ''},1,1\n" for n in range(count))


def sized(floors, cycle_days):
    return TOP.replace("floors = 3", f"floors = {floors}").replace("= 20\n", f"= {cycle_days}\n") + SITE


def padded_sheet():
    return with_part(workbook([["a"]]), "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * limits.UNPACKED_BYTES)


def claimed_strings():
    claim = b'uniqueCount="999999999999"'
    return with_part(workbook([["a"]]), "xl/sharedStrings.xml", lambda xml: xml.replace(b'uniqueCount="1"', claim))


def styles(count):
    return with_part(
        workbook([["a"]]), "xl/styles.xml", lambda xml: xml.replace(b"<xf ", b"<xf/>" * count + b"<xf ", 1)
    )


def inbox(name, content):
    return {"files": {f"reports/{name}": content}}


SUPPLIERS = "".join(f'[[suppliers]]\nid = "S{n}"\nactivities = "site.csv"\n' for n in range(20))
CASES = {
    "a supertall tower": (lambda: {"site": chain(60), "settings": sized(220, 60) + SUPPLIERS}, "read"),
    "an imported programme": (lambda: {"site": chain(2000), "settings": sized(1, 3000)}, "read"),
    "file size": (lambda: {"site": b"1" * (limits.FILE_BYTES + 1)}, "limit of 10 MB"),
    "activities": (lambda: {"site": chain(limits.ACTIVITIES + 1)}, "limit of 10,000"),
    "rows": (lambda: {"site": HEADER + "1\n" * 1_000_000}, "limit of 50,000 rows"),
    "columns": (lambda: {"site": "a," * 1_000_000}, "limit of 1,000 columns"),
    "a cell": (lambda: {"site": CLEAN.replace("Pour", "x" * 1_000_000)}, "limit of 32,767 characters"),
    "floors": (lambda: {"settings": sized(10**9, 20)}, "must be at most 1,000"),
    "floors x activities": (lambda: {"site": chain(1001), "settings": sized(1000, 20)}, "limit of 1,000,000"),
    "floors x days": (lambda: {"settings": sized(1000, 101)}, "limit of 100,000 days"),
    "a duration": (lambda: {"site": HEADER + "1,a,1000000000,,1,1\n"}, "must be from 0 to 10,000"),
    "money": (lambda: {"more": "end_penalty = 1e999999\n"}, "far too large"),
    "a zip bomb": (lambda: {"site": padded_sheet()}, "unpacks to more than the limit"),
    "a false count": (lambda: {"site": claimed_strings()}, "limit of 2,000,000 cells"),
    "a far cell": (lambda: {"site": workbook([["a"]], finish=lambda _, s: s.write("XFD1048576", 1))}, "XFD1048576"),
    "one text in many cells": (lambda: {"site": workbook([["x" * 32_000]] * 1000)}, "more text than the limit"),
    "nested settings": (lambda: {"more": "a = " + "[" * 100_000}, "nested too deeply"),
    "a long key": (lambda: {"more": "a." * 100_000 + "a = 1"}, "nested too deeply"),
    "nested JSON": (lambda: {"files": {"reports/r.json": "[" * 100_000}}, "nested too deeply"),
    "nested XML": (lambda: inbox("r.xml", "<Project>" + "<a>" * 1_000_000), "40 deep, the limit"),
    "empty tasks": (lambda: inbox("r.xml", "<Project><Tasks>" + "<Task/>" * 200_000), "100,000 Task elements"),
    "XML elements": (lambda: inbox("r.xml", "<Project>" + "<a/>" * 2_100_000), "2,000,000 XML elements"),
    "styles": (lambda: inbox("r.xlsx", styles(400_000)), "limit of 300,000 styles"),
    "a workbook's elements": (lambda: inbox("r.xlsx", styles(5_000_000)), "limit of 3,000,000 XML elements"),
    "JSON keys": (lambda: inbox("r.json", json.dumps([{n: 1} for n in range(45_000)])), "1,000 different keys"),
    "JSON values": (lambda: inbox("r.json", "[" + "1," * 3_000_000 + "1]"), "2,000,000 values"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_limits_hold_under_a_cap(tmp_path):
    for name, (given, _) in CASES.items():
        write(tmp_path / name, **given())
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
    run = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, env=environment)
    assert run.returncode == 0, run.stderr
    said = json.loads(run.stdout)
    wrong = {name: said[name] for name, (_, text) in CASES.items() if text not in said[name]}
    assert wrong == {}
    assert said["a supertall tower"] == said["an imported programme"] == "read"


def test_the_longest_plan_on_the_shortest_week_still_has_a_date():
    calendar = Calendar(limits.LAST_DATE, frozenset({0}))
    assert calendar.date(limits.TOWER_DAYS + limits.TOTAL_DELAY_DAYS + limits.DAYS) < dt.date(9000, 1, 1)
