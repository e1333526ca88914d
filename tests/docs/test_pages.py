"""The docs' examples work as printed."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import floorcycle
from floorcycle.app.cli import app
from floorcycle.app.cli.console import console
from floorcycle.schemas.reference import column_reference

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"(?:^`(?P<file>[^`\n]+)`\n\n)?^```(?P<kind>\w+)\n(?P<body>.*?)^```", re.MULTILINE | re.DOTALL)

pytestmark = pytest.mark.usefixtures("clock")


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["tutorial.md", "modelling.md"])
def test_a_page_can_be_followed(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = ""
    for block in BLOCK.finditer(page(name)):
        if block["file"]:
            Path(block["file"]).parent.mkdir(exist_ok=True)
            Path(block["file"]).write_text(block["body"], encoding="utf-8")
        elif block["kind"] == "sh":
            console.cache_clear()
            results = [CliRunner().invoke(app, shlex.split(line)[1:]) for line in block["body"].splitlines()]
            said = "".join(result.output for result in results)
            assert {result.exit_code for result in results} == {0}, said
        else:
            assert all(line in said for line in block["body"].splitlines()), said
    assert said


def test_the_python_example_runs_and_every_public_name_is_listed(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data/wuhan", tmp_path / "data/wuhan", ignore=shutil.ignore_patterns("out"))
    monkeypatch.chdir(tmp_path)
    (example,) = BLOCK.finditer(page("commands.md"))
    names = {}
    exec(example["body"], names)
    assert names["result"].revision == 6
    assert all(f"`{name}" in page("commands.md") for name in floorcycle.__all__)


def test_the_column_reference_is_up_to_date():
    assert page("columns.md") == column_reference()


def test_links_between_pages_lead_somewhere():
    links = [
        (path, target)
        for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", path.read_text(encoding="utf-8"))
    ]
    assert links
    assert [(path.name, target) for path, target in links if not (path.parent / target).exists()] == []
