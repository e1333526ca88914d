"""No storey is lost or misplaced, and each keeps its name."""

import tomllib

import pytest

from floorcycle.errors import NoPlanError
from floorcycle.tower.baselining import lay_out
from tests.importers.programmes import imported, p6_link, p6_task, p6_wbs, xer
from tests.importers.test_floors import DAYS, programme

TYPICAL = {"Walls": 2, "Slabs": 2, "Pour": 1}


def chain(*storeys, in_branches=False, backwards=False):
    """One storey after another. Each is a name, or a name and its own work. Ids run A100, A110 and so on."""
    tasks, links, branches, day = [], [], [], 0
    for n, storey in enumerate(storeys):
        name, work = (storey, TYPICAL) if isinstance(storey, str) else storey
        branches.append(p6_wbs(n + 2, 1, f"W{n}", name if in_branches else "Structure"))
        for what, days in work.items():
            code, title = f"A{100 + 10 * len(tasks)}", what if in_branches else f"{what} {name}".strip()
            dates = {"target_start_date": f"{DAYS[day]} 08:00", "target_end_date": f"{DAYS[day + days - 1]} 16:00"}
            links += [p6_link(task["task_code"], code) for task in tasks[-1:]]
            tasks.append(p6_task(code, 8 * days, task_name=title, wbs_id=n + 2, **dates))
            day += days
    return xer(*tasks[:: -1 if backwards else 1], PROJWBS=branches, TASKPRED=links)


def names(result):
    return tomllib.loads(result.imported.files["project.toml"].decode())["floor_names"]


def keeps_its_dates(result):
    return "and so does the plan" in result.imported.summary and "moved" not in result.notes


@pytest.mark.parametrize("more", [{}, {"in_branches": True}, {"backwards": True}])
@pytest.mark.parametrize(
    "storeys",
    [
        ("Ground Floor", "Level 1", "Level 2", "Level 3", "Level 3A", "Level 5", "Level 12", "Level 12A", "Level 14"),
        ("B2", "B1", "G/F", "M/F", "1/F", "2/F", "3/F", "Roof"),
        ("Basement 1", "Lower Ground Floor", "Upper Ground Floor", "Mezzanine", "1st floor", "2nd floor"),
        ("Podium Level 1", "Podium Level 2", "Level 1", "Level 2", "Sky Garden", "Level 3"),
        ("Nineteenth Floor", "Twentieth Floor", "Twenty-First Floor", "Twenty Second Floor"),
        ("地下一层", "首层", "二层", "3A层", "避难层", "5层"),
        ("Level 2", "Level 3", "Level 1"),
        ("Level 9", "Level 8", "Level 7"),
    ],
)
def test_every_storey_comes_over_in_the_order_worked(tmp_path, storeys, more):
    result = imported(tmp_path, chain(*storeys, **more), floors=True)
    assert (names(result), result.site.special) == (list(storeys), ())
    assert {a.name for a in result.site.activities} == set(TYPICAL)
    assert keeps_its_dates(result)
    assert ("not from the bottom up" in result.notes) == (storeys[-1] in ("Level 1", "Level 7"))


@pytest.mark.parametrize("at", [0, 2, 4])
@pytest.mark.parametrize("name", ["numbered", "Transfer Floor"])
def test_a_storey_that_does_not_repeat_is_a_special_floor(tmp_path, at, name):
    storeys = [f"Level {n}" for n in range(5)]
    storeys[at] = name = storeys[at] if name == "numbered" else name
    result = imported(tmp_path, chain(*storeys[:at], (name, {"Beams": 4, "Deck": 5}), *storeys[at + 1 :]), floors=True)
    assert (names(result), result.project.special_floors) == (storeys, {at + 1: 9})
    assert {(a.duration, a.floors) for a in result.site.special if a.name.startswith(("Beams", "Deck"))} == {
        (4, (at + 1,)),
        (5, (at + 1,)),
    }
    assert keeps_its_dates(result)


def test_a_podium_keeps_the_dates_of_a_tower_whose_trades_trail_the_frame(tmp_path):
    trades = {"Ducts": (5, [("Slab", 0)]), "Boards": (5, [("Ducts", 0)]), "Tiles": (5, [("Boards", 0)])}
    podium = {"Walls": None, "Strike": None, "Slab": (12, [("Slab", 1)])}
    own = {1: podium, 2: podium} | dict.fromkeys(range(3, 10), trades)
    result = imported(tmp_path, programme(range(9), own=own), floors=True)
    assert (result.project.floors, result.project.special_floors) == (9, {1: 12, 2: 12})
    assert keeps_its_dates(result)


def test_work_that_links_two_storeys_stays_between_them(tmp_path):
    result = imported(tmp_path, chain("L1", "L2", ("", {"Raise the crane": 2}), "L3", "L4", "L5"), floors=True)
    assert [(a.name, a.floors) for a in result.site.special] == [("Walls", (3,)), ("Raise the crane", (2,))]
    assert keeps_its_dates(result)


def test_work_that_only_sounds_like_a_storey_is_none(tmp_path):
    content = chain("design", "L1", "L2", "L3", "L4", ("Ground floor", {"Landscaping": 5}))
    result = imported(tmp_path, content, floors=True)
    assert names(result) == ["L1", "L2", "L3", "L4"]
    assert "share no cycle with these: Ground floor" in result.notes


def test_letters_that_every_storey_has_are_its_wings(tmp_path):
    result = imported(tmp_path, chain(*(f"Level {n}{wing}" for n in (1, 2, 3) for wing in "AB")), floors=True)
    assert (names(result), len(result.site.activities)) == (["Level 1", "Level 2", "Level 3"], 6)


def test_end_storeys_that_fit_no_cycle_are_left_out_and_named(tmp_path, monkeypatch):
    def lay_out_four(project, *args, **more):
        if project.floors > 4:
            raise NoPlanError("no room")
        return lay_out(project, *args, **more)

    monkeypatch.setattr("floorcycle.files.importers.tower.lay_out", lay_out_four)
    result = imported(tmp_path, chain(("Ground floor", {"Raft": 9}), "L1", "L2", "L3", "L4"), floors=True)
    assert names(result) == ["L1", "L2", "L3", "L4"]
    assert "share no cycle with these: Ground floor" in result.notes
