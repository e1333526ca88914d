from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from floorcycle import reschedule
from floorcycle.files.store.folder import Store
from floorcycle.tasks import pages
from tests.service.harness import LONG_AGO, drop, project, row

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])


@given(st.text("ab1 \n\\`*_[]()<>|~&!#;:/.-=塔", max_size=30))
@example("![x](y) <script> &amp; a|b **c** <a:b>")
def test_any_text_stays_text_in_a_table(text):
    tokens = MARKDOWN.parse(f"| h |\n| --- |\n| {pages.text(text)} |")
    _, cell = (token for token in tokens if token.type == "inline")
    assert {child.type for child in cell.children} <= {"text"}
    assert "".join(child.content for child in cell.children) == " ".join(text.split())


def test_the_changes_name_each_activity_as_its_file_does(tmp_path):
    drop(project(tmp_path), "r.csv", row("R1", days=4))
    revision = Store(reschedule(tmp_path, engine="exact").out).newest()
    page = MARKDOWN.render(pages.changes(revision))
    assert "<td>&lt;b&gt;Cast&lt;/b&gt; | *slab*</td>" in page
    assert page.count("<tr>") == 1 + len(revision.changes)


def test_the_changes_name_rework(tmp_path):
    sheet = f"report_id,reported_on,kind,zone,floor,activity,needed_by\nR1,{LONG_AGO},rework,Z,1,a,c\n"
    (project(tmp_path) / "reports/r.csv").write_text(sheet)
    revision = Store(reschedule(tmp_path, engine="exact").out).newest()
    assert "<td>Rework: Set out</td>" in MARKDOWN.render(pages.changes(revision))
