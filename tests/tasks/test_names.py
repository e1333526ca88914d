import re

from hypothesis import example, given
from hypothesis import strategies as st

from floorcycle.tasks.names import artifact_key, safe_name


def test_plain_and_chinese_names_stay_as_they_are():
    assert [safe_name(name) for name in ("wuhan", "Tower 2.1", "武汉一号楼")] == ["wuhan", "Tower 2.1", "武汉一号楼"]
    assert artifact_key("wuhan", "summary") == "wuhan-summary"


@given(st.text(min_size=1, max_size=200))
@example("..")
@example("con.txt")
@example("tower.py")
@example("塔" * 200)
def test_any_name_makes_one_folder_and_a_valid_key(name):
    safe = safe_name(name)
    assert re.fullmatch(r'[^./\\%&<>:"|?*#\x00-\x1f][^/\\%&<>:"|?*#\x00-\x1f]*', safe)
    assert len(safe.encode()) <= 255
    assert not safe.endswith((".py", ".", " ", "con.txt"))
    assert re.fullmatch(r"[a-z0-9-]+", artifact_key(name, "plan"))


def test_names_that_differ_stay_apart():
    names = ["a/b", "a-b", "a?b", "A-b", "一号楼", "二号楼"]
    assert len({safe_name(name) for name in names}) == len({artifact_key(name, "plan") for name in names}) == len(names)
