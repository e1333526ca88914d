"""A small tower with two suppliers, and its pages served in this process."""

import datetime as dt
import html
import re
import threading
from functools import partial

from fastapi.testclient import TestClient
from typer.testing import CliRunner

from floorcycle.app.cli import app
from floorcycle.app.cli.console import console
from floorcycle.app.web.app import create_app
from floorcycle.app.web.pricing import Supposition, price
from floorcycle.app.web.runner import RunResult
from floorcycle.app.workflow.pipeline import run_project
from floorcycle.flows.portfolio import read_project_info
from floorcycle.solve.engines.search import Search
from floorcycle.tower.records.run import Request

TODAY = "2026-12-01"  # of the `clock` fixture
SEARCH = Search(5, "exact")
MARKUP = "<img src=x onerror=alert(1)>'\""
PROJECT = "/projects/north"
DELAY = {"kind": "overrun", "zone": "Z", "floor": "2", "activity": "set", "days": "3"}
GOOD, BAD = f"S1,{TODAY},overrun,Z,2,set,1,,\n", f"S2,{TODAY},overrun,Z,99,set,1,,\n"
FILES = {
    "site.csv": 'set,Erect walls,2,,1\npour,"Pour <img src=x onerror=alert(1)>\'""",2,set,1\n',
    "a.csv": "a-cast,Cast panels,2,,1\na-cure,Steam panels,1,a-cast,1\n",
    "b.csv": "b-weld,Weld stairs,3,,1\n",
}


def tower(folder, start=dt.date(2026, 11, 30)):
    (folder / "reports").mkdir(parents=True)
    for name, rows in FILES.items():
        (folder / name).write_text(f"activity,name,duration,predecessors,labour\n{rows}")
    crew = "resources.labour = { cost = 7777, max = 2 }\n"
    suppliers = (
        f'[[suppliers]]\nid = "{id}"\nactivities = "{id.lower()}.csv"\nneeded_by = "set"\n{crew}' for id in "AB"
    )
    (folder / "project.toml").write_text(
        f'name = "{folder.name}"\nfloors = 6\ncycle_days = 5\nstart_date = {start}\nnightly.cron = "0 2 29 2 *"\n'
        f'buffers.method = "instability"\n[site]\nid = "Z"\n{crew}{"".join(suppliers)}'
    )
    return folder


def overrun(report_id, zone="A", **more):
    activity = {"Z": "set", "A": "a-cast", "B": "b-weld"}[zone]
    return {
        "report_id": report_id,
        "reported_on": TODAY,
        "zone": zone,
        "floor": 3,
        "activity": activity,
        "days": 2,
    } | more


def withdrawal(report_id, **more):
    return {"report_id": report_id, "reported_on": TODAY, "days": 0} | more


def words(answer, section=None):
    """The text that a page, or one of its sections, shows."""
    text = answer.raise_for_status().text
    text = re.search(f'<section id="{section}".*?</section>', text, re.DOTALL)[0] if section else text
    return " ".join(html.unescape(re.sub(r"(?s)<script.*?</script>|<[^>]+>", " ", text)).split())


def command(*arguments, status=0):
    console.cache_clear()
    result = CliRunner().invoke(app, list(map(str, arguments)))
    assert result.exit_code == status, result.output
    return result.output


token_command = partial(command, "token")


def new_token(folder, zone):
    return token_command(folder, *(["--zone", zone] if zone else ["--planner"])).splitlines()[-1]


class LocalRunner:
    """Runs the pipeline when a test says so, with no Prefect."""

    is_running, last_result = False, None

    def __init__(self, folder):
        self.info, self.out, self.turn = read_project_info(folder), folder / "out", threading.Lock()

    def run(self, option=None):
        return run_project(Request(self.info.folder, self.out, option=option), SEARCH)

    def price(self, supposed, progress):
        return price(Supposition(self.info.folder, self.out, tuple(supposed), SEARCH), progress)

    def publish(self, prepare):
        prepare()
        return RunResult(False, f"Published revision {self.run().revision.number}.")


class Web:
    """The application for several projects. `folder` and `run` are the first one's."""

    def __init__(self, *folders):
        self.runners, self.log = [LocalRunner(folder) for folder in folders], []
        self.folder, self.run = folders[0], self.runners[0].run
        self.app = create_app(self.runners, self.log.append)

    def client(self, zone, folder=None):
        """A program with a new token: a firm's, or with None the planner's."""
        return TestClient(self.app, headers={"Authorization": f"Bearer {new_token(folder or self.folder, zone)}"})

    def inbox(self):
        return {path.name: path.read_bytes() for path in (self.folder / "reports").glob("*.*")}

    def in_force(self):
        return {entry.report.report_id: entry.report for entry in self.run().revision.in_force}
