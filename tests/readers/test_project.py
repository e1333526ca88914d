import errno
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from floorcycle.errors import InputError
from floorcycle.files.readers import read_project
from floorcycle.tower.model.project import Link, ZoneResource
from tests.builders import DATA
from tests.readers.support import CLEAN, HEADER, SITE, TOP, activities, faults, read, write

SUPPLIER = '[[suppliers]]\nid = "{}"\nactivities = "{}"\n'
AGREED = "activity,duration,predecessors,labour,planned_start\n"


def test_wuhan_is_read_whole():
    inputs = read_project(DATA / "wuhan")
    site, a, b = inputs.project.typical.zones
    assert [len(zone.activities) for zone in (site, a, b)] == [15, 10, 12]
    assert site.activities[8].links == (Link("5"), Link("8"))
    assert site.resources == (ZoneResource("labour", Decimal(100), 12),)
    assert [(z.pieces, z.volume_m3) for z in (site, a, b)] == [(None, None), (62, 84.65), (124, 49.53)]
    assert inputs.project.typical.rates.window_ratio == Decimal("0.1")
    assert (len(inputs.reports), inputs.rejected, inputs.warnings) == (6, (), ())
    assert inputs.files == {name: (DATA / "wuhan" / name).read_bytes() for name in inputs.files}
    assert len(inputs.files) == 6


def test_the_published_cycle_is_accepted():
    assert read_project(DATA / "wuhan-published").project.typical.site.agreed_starts[:3] == (0, 2, 6)


def test_reordering_gives_an_equal_project(tmp_path):
    folder = shutil.copytree(DATA / "wuhan", tmp_path / "copy")
    header, *rows = (folder / "site.csv").read_text().replace('"1,2"', '"2,1"').splitlines()
    (folder / "site.csv").write_text("\n".join([header, *reversed(rows)]))
    top, a, b = (folder / "project.toml").read_text().split("[[suppliers]]")
    (folder / "project.toml").write_text("[[suppliers]]".join([top, b, a]))
    assert read_project(folder).project == read_project(DATA / "wuhan").project


def test_defaults_are_resolved_into_each_activity(tmp_path):
    site = "activity,duration,predecessors,labour,penalty,risk,risk_days\nA,1,,,,,\nB,1,A,2,7,25%,3\n"
    first, second = activities(tmp_path, site, more="[risk]\nprobability = 0.3\n")
    assert (first.name, first.penalty, first.needs, first.risk, first.risk_days) == ("A", 1, (0,), 0.3, 2)
    assert (second.penalty, second.risk, second.risk_days) == (7, 0.25, 3)


def test_a_zone_may_have_no_resources(tmp_path):
    assert activities(tmp_path, "activity,duration\n1,2\n", settings=TOP)[0].needs == ()


def test_faults_of_every_file_come_at_once(tmp_path):
    found = faults(
        tmp_path,
        HEADER + "1,a,2.5,,3,3\n\n3,b,1,13,-1,9\n3,c,,,1,1\n",
        top='flors = 4\ncomponents = "parts.csv"',
        more=SUPPLIER.format("A", "a.csv") + 'needed_by = "33"\n',
        files={"parts.csv": "zone,pieces\nC,4\n", "aa.csv": ""},
    )
    assert sorted(found) == [
        'a.csv: there is no such file. Did you mean "aa.csv"?',
        'parts.csv, row 2, zone: there is no zone "C", only "Z", "A"',
        'project.toml, row 14, suppliers[1].needed_by: there is no activity "33" in Z. Did you mean "3"?',
        'project.toml, row 5, flors: is not a known key. Did you mean "floors"?',
        'site.csv, row 2, duration: "2.5" is not a whole number of days. Write 2 or 3, '
        "or set steps_per_day = 2 under [calendar]",
        "site.csv, row 4, labour: needs 9, but the max of labour is 8",
        'site.csv, row 4, penalty: must be from 0 to 10,000,000,000, not "-1"',
        'site.csv, row 4, predecessors: there is no activity "13" in Z. Did you mean "3"?',
        'site.csv, row 5, activity: "3" is a duplicate: it is already the id of row 4',
        "site.csv, row 5, duration: is empty",
    ]


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        (HEADER + "1,,1,3,,\n2,,1,1,,\n3,,1,2,,\n", "row 2, predecessors: the links form a loop: 1 -> 2 -> 3 -> 1"),
        (HEADER + "1,,1,1SS,,\n", "loop: 1 -> 1"),
        (HEADER, "has no activities"),
        ("", "site.csv: is empty"),
        (
            CLEAN.replace("labour", "labuor"),
            'no column "labour", which project.toml names as a resource. Is it "labuor',
        ),
        (CLEAN.replace("labour", "labour (hours)"), "must give the crew at work each day"),
        (AGREED + "1,2,,1,0\n2,1,1,1,\n", "row 3, planned_start: is empty"),
        (AGREED + "1,2,,1,0\n2,1,1,1,1\n", 'row 3, planned_start: "2" breaks its FS link from "1"'),
        (AGREED + "1,2,,5,0\n2,1,,5,1\n", "overloads labour on day 1"),
        (AGREED + "1,2,,5,-1\n", "starts before day 0"),
        (AGREED + "1,2,,5,19\n", "finishes on day 21, but cycle_days is 20"),
    ],
)
def test_a_zone_that_cannot_be(tmp_path, site, expected):
    [fault] = faults(tmp_path, site)
    assert expected in fault


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (SITE.replace("max = 8", "size = 3"), "row 4, labour: needs 4, but the size of labour is 3"),
        (SITE.replace("max = 8", "max = 8, size = 9"), "size 9 is above max 8"),
        (SITE + "resources.Penalty = { cost = 1 }", 'the standard column "penalty"'),
        (SITE + "resources.Labour = { cost = 1 }", "could not be told from"),
        (SITE + SUPPLIER.format("Z", "site.csv"), '"Z" is a duplicate'),
    ],
)
def test_settings_that_disagree_with_the_table(tmp_path, settings, expected):
    [fault] = faults(tmp_path, settings=TOP + settings)
    assert expected in fault


def test_an_agreed_supplier_need_only_fit_the_cycle(tmp_path):
    more = SUPPLIER.format("A", "a.csv")
    fits = read(tmp_path, more=more, files={"a.csv": AGREED + "1,2,,,-5\n2,2,1,,13\n"})
    assert fits.project.typical.suppliers[0].agreed_starts == (-5, 13)
    [fault] = faults(tmp_path, more=more, files={"a.csv": AGREED + "1,2,,,-5\n2,2,1,,14\n"})
    assert "21 days after the first start" in fault


def test_long_decimals_are_rounded_with_a_warning(tmp_path):
    inputs = read(tmp_path, CLEAN.replace("2.5", "3.33333333333"), more="end_penalty = 0.12345678\n")
    site = inputs.project.typical.site
    assert (site.activities[1].penalty, site.end_penalty) == (Decimal("3.333333"), Decimal("0.123457"))
    assert ["was rounded" in warning for warning in inputs.warnings] == [True, True]


def test_a_component_without_a_volume_is_pointed_out(tmp_path):
    inputs = read(tmp_path, top='components = "c.csv"', files={"c.csv": "zone;Qty;Volume (m³)\nZ;2;1,5\nz;3;\n"})
    assert (inputs.project.typical.site.pieces, inputs.project.typical.site.volume_m3) == (5, 1.5)
    assert inputs.warnings == ("c.csv, row 3, Volume (m³): is empty, so its zone's total leaves this row out",)


def test_files_outside_the_folder_get_safe_names(tmp_path):
    files = {"../one/a.csv": "activity,duration\n1,1\n", "../two/a.csv": "activity,duration\n1,2\n"}
    more = SUPPLIER.format("A", "../one/a.csv") + SUPPLIER.format("B", (tmp_path / "two/a.csv").as_posix())
    inputs = read(tmp_path / "project", more=more, files=files)
    assert set(inputs.files) == {"project.toml", "site.csv", "outside/a.csv", "outside/a-2.csv"}


def test_a_missing_folder_or_settings_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        read_project(tmp_path / "nowhere")
    with pytest.raises(InputError, match=r"project\.toml: there is no such file"):
        read_project(tmp_path)


def test_a_failing_disk_is_not_blamed_on_the_user(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.EIO, "Input/output error")

    write(tmp_path)
    monkeypatch.setattr(Path, "open", fail)
    with pytest.raises(OSError, match="Input/output"):
        read_project(tmp_path)
