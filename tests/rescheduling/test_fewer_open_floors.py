import datetime as dt

import floorcycle

SETTINGS = """floors = 6
cycle_days = 3
start_date = 2027-03-01
[site]
activities = "site.csv"
open_floors = {}
resources.labour = {{ cost = 100, max = 4 }}
"""


def write(folder, open_floors, predecessors):
    (folder / "project.toml").write_text(SETTINGS.format(open_floors))
    (folder / "site.csv").write_text(f'activity,duration,predecessors,labour\na,1,,1\nb,1,"{predecessors}",1\n')


def test_a_begun_floor_does_not_wait_for_one_that_can_no_longer_open(tmp_path, clock):
    write(tmp_path, 2, "a,a@+1")
    floorcycle.plan(tmp_path)
    write(tmp_path, 1, "a")
    work = floorcycle.reschedule(tmp_path, as_of=dt.date(2027, 3, 3)).table("schedule").set_index(["floor", "activity"])
    assert work.finish_day[1, "b"] <= work.start_day[2, "a"]
