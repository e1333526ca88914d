import json
import subprocess
import sys

import pytest

from floorcycle.config import limits
from floorcycle.errors import InputError
from floorcycle.files.importers import import_programme
from floorcycle.files.programme.bounds import MOST_ROWS
from tests.importers.programmes import after, imported, p6_link, p6_task, p6_wbs, project_xml, task, xer

BAD = {
    "is empty": b"",
    "File > Save As": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "not Microsoft Project's or Primavera's: it begins with <project>": "<project><tasks/></project>",
    "Unpack it": b"PK\x03\x04",
    "holds no activities": project_xml(),
    "row 1: is damaged or cut short": project_xml(task(1))[:-20],
    "ends in the middle of a row": xer(p6_task("A"))[:-20],
    'row 10, target_drtn_hr_cnt: "soon" is not a number': xer(p6_task("A", "soon")),
    'Duration: "3 days" is not a duration': project_xml(task(1, Duration="3 days")),
    "lasts 125,000 days": xer(p6_task("A", 1_000_000)),
    "a lag of 125,000 days": xer(p6_task("A"), p6_task("B"), TASKPRED=[p6_link("A", "B", hours=1_000_000)]),
    'loop: 1 "Work 1" -> 2 "Work 2" -> 1': project_xml(task(1, 8, after(2)), task(2, 8, after(1))),
    "inside itself": xer(p6_task("A"), PROJWBS=[p6_wbs(2, 3, "a", "a"), p6_wbs(3, 2, "b", "b")]),
    "earlier task": project_xml(task(1), task(1)),
}
UNDER_CAPS = """
import json, resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_DATA, (400_000_000, 400_000_000))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from floorcycle.errors import InputError
from floorcycle.files.importers import import_programme
causes = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        import_programme(path)
    except InputError as error:
        causes[path.name] = str(error)
print(json.dumps(causes))
"""


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, cause):
    with pytest.raises(InputError, match=f"^programme.dat.*{cause}"):
        imported(tmp_path, BAD[cause])


def test_a_missing_file_and_an_unknown_encoding(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        import_programme(tmp_path / "tower.xer")
    with pytest.raises(InputError, match='no encoding "klingon"'):
        imported(tmp_path, xer(p6_task("A")), encoding="klingon")


@pytest.mark.skipif(sys.platform != "linux", reason="caps the process as Linux does")
def test_huge_files_and_entities_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    laughs = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    outside = f'<!ENTITY e SYSTEM "{(tmp_path / "rows.xer").as_uri()}">'
    files = {
        "laughs.xml": (f"<!DOCTYPE Project [{laughs}]><Project><Name>&e10;</Name></Project>", "XML entities"),
        "outside.xml": (f"<!DOCTYPE Project [{outside}]><Project><Name>&e;</Name></Project>", "XML entities"),
        "deep.xml": ("<Project>" + "<a>" * 1_000_000, "nests elements"),
        "tag.xml": ('<Project a="' + "x" * 5_000_000, "several megabytes"),
        "rows.xml": ("<Project><Tasks>" + "<Task/>" * 10 * MOST_ROWS, "more than 100,000 Task elements"),
        "junk.xml": ("<Project>" + "<a/>" * 9_000_000, "more than 8,000,000 XML elements"),
        "rows.xer": ("ERMHDR\n%T\tTASK\n%F\ttask_id\n" + "%R\t1\n" * 10 * MOST_ROWS, "more than 100,000 rows"),
        "floor.xer": (xer(*map(p6_task, range(limits.ACTIVITIES + 1))), "10,001 activities, more than the limit"),
        "large.xer": ("ERMHDR", "larger than the limit of 200 MB"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_text(content)
    with (tmp_path / "large.xer").open("ab") as sparse:
        sparse.truncate(5 * limits.IMPORT_BYTES)
    run = subprocess.run([sys.executable, "-c", UNDER_CAPS, tmp_path], stdout=subprocess.PIPE, check=True, timeout=120)
    causes = json.loads(run.stdout)
    for name, (_, cause) in files.items():
        assert cause in causes[name]
