import pytest

from floorcycle.files.readers.formats.cells import Stored
from floorcycle.files.readers.formats.durations import Units
from floorcycle.files.readers.links import LinkReader
from floorcycle.tower.model.project import Link

NUMBERS = ["1", "2", "3", "5", "10"]


def links(cell, ids=NUMBERS):
    return LinkReader(ids, "Z", Units()).read(cell)


@pytest.mark.parametrize("cell", ["3,5", "3;5", "3 5", "3，5", "3、5", "3, 5,", "3\n5", "3FS,5fs+0", "['3', '5']"])
def test_lists(cell):
    assert links(cell) == (Link("3"), Link("5"))


@pytest.mark.parametrize(
    ("cell", "kind", "lag"),
    [
        *((cell, "FS", 2) for cell in ("3FS+2", "3FS+2 days", "3 fs + 2d", "3: FS 2", "3+2", "3FS+2 个工作日")),
        ("3SS-1d", "SS", -1),
        ("3: FF -2d", "FF", -2),
        ("3SF+1 wk?", "SF", 5),
        ("3 (SS+1)", "SS", 1),
        ("3 SS 4", "SS", 4),
        ("3-FS=P-1D", "FS", -1),
        ("3-SS>P2D", "SS", 2),
        ("3-FF", "FF", 0),
        ("3SS2", "SS", 2),
        ("3FS+1w 2d", "FS", 7),
        ("3 FS (2d)", "FS", 2),
        ("3(+2d)", "FS", 2),
        ("3 Start-to-Start +1 day", "SS", 1),
        ("3FTF2", "FF", 2),
    ],
)
def test_types_and_lags(cell, kind, lag):
    assert links(cell) == (Link("3", kind, lag),)


def test_ids_with_spaces_hyphens_and_link_letters():
    ids = ["Fix rebar", "A-1", "A", "ROOFS", "GLASS"]
    assert links("Fix rebar SS+1, A-1, ROOFS GLASSFF-1", ids) == (
        Link("Fix rebar", "SS", 1),
        Link("A-1"),
        Link("ROOFS"),
        Link("GLASS", "FF", -1),
    )


@pytest.mark.parametrize(
    ("cell", "ids", "cause"),
    [
        ("ROOFS", ["ROO", "ROOFS"], "two ways"),
        ("A B", ["A", "B", "A B"], "two ways"),
        ("3 SS 2", NUMBERS, "two ways"),
        ("A+2 D", ["A", "D"], "two ways"),
        ("3-5", NUMBERS, 'no activity "3-5"'),
        ("03", NUMBERS, 'Did you mean "3"'),
        ("3.5", NUMBERS, 'Did Excel make a number of "3,5"'),
        (Stored("3.1"), NUMBERS, 'may mean "3,1" or "3,10"'),
        (Stored("1.1"), ["1.1", "1.10"], 'may mean "1.1" or "1.10"'),
        ("05-Mar", NUMBERS, "is a date"),
        ("3FS+0.5d", NUMBERS, "not a whole number"),
        ("3FS+50%", NUMBERS, "not in working days"),
        ("3EA+2", NUMBERS, r"is no link. Write it as 3FS\+2"),
        ("3FS+99999", NUMBERS, "limit"),
    ],
)
def test_what_reads_two_ways_or_none(cell, ids, cause):
    with pytest.raises(ValueError, match=cause):
        links(cell, ids)


def test_the_way_out_of_two_readings_works():
    assert links("ROOFS: FS 0", ["ROO", "ROOFS"]) == (Link("ROOFS"),)


def test_a_stored_number_finds_its_padded_id():
    assert links(Stored("1"), ["01", "02"]) == (Link("01"),)
