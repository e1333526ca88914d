"""Tiny projects, and floorcycle's commands as real processes on loopback."""

import asyncio
import datetime as dt
import os
import re
import socket
import sqlite3
import subprocess
import sys
import time
import uuid
from contextlib import closing, suppress
from pathlib import Path

import httpx
import psutil
import pyarrow.parquet

from floorcycle.tasks import NO_REPORTING_HOME

PATIENCE_SECONDS = 180
TODAY = dt.datetime.now(dt.UTC).date()
LONG_AGO = str(TODAY - dt.timedelta(7))
HEADER = "report_id,reported_on,zone,floor,activity,days\n"
SITE = """activity,name,duration,predecessors,penalty,labour
a,Set out,2,,3,1
b,<b>Cast</b> | *slab*,3,a,3,2
c,Fix,2,a,1,1
"""


def project(folder, name=None, cron="0 2 29 2 *", cycle_days=6, site=SITE):
    """It starts next month, so all of its work is still free to move."""
    (folder / "reports").mkdir(parents=True, exist_ok=True)
    (folder / "site.csv").write_text(site)
    (folder / "project.toml").write_text(
        f'name = "{name or folder.name}"\nfloors = 3\ncycle_days = {cycle_days}\n'
        f'start_date = {TODAY + dt.timedelta(30)}\nbuffers.method = "instability"\nnightly.cron = "{cron}"\n'
        '[site]\nid = "Z"\nresources.labour = { cost = 10, max = 4 }\n',
        encoding="utf-8",
    )
    return folder


def row(report_id, days=1, floor=1, reported_on=LONG_AGO):
    return f"{report_id},{reported_on},Z,{floor},b,{days}\n"


def report(report_id):
    return {"report_id": report_id, "reported_on": LONG_AGO, "zone": "Z", "floor": 1, "activity": "b", "days": 1}


def event(name, report):
    return {
        "id": str(uuid.uuid4()),
        "occurred": dt.datetime.now(dt.UTC).isoformat(),
        "event": "floorcycle.report.filed",
        "resource": {"prefect.resource.id": f"floorcycle.project.{name}"},
        "payload": {"report": report},
    }


def drop(folder, name, *rows):
    (folder / "reports" / name).write_text(HEADER + "".join(rows))


def table(out, name):
    with suppress(FileNotFoundError):
        # Given a path, pyarrow opens the file twice, and a run may replace it in between.
        content = (out / "latest" / f"{name}.parquet").read_bytes()
        return pyarrow.parquet.read_table(pyarrow.BufferReader(content)).to_pylist()
    return []


def applied(folder):
    return sorted(report["report_id"] for report in table(folder / "out", "reports"))


def revisions(out):
    return sorted(path.name for path in out.glob("revisions/*"))


def until(look, what=""):
    end = time.monotonic() + PATIENCE_SECONDS
    while not (found := look()):
        assert time.monotonic() < end, f"never happened: {what or look}"
        time.sleep(0.15)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(home, **more):
    """Without the user's own Prefect set-up."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "DASK_"))}
    return kept | NO_REPORTING_HOME | {"PREFECT_HOME": str(home), "PYTHONIOENCODING": "utf-8", **more}


def python(script, env):
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True, timeout=120)
    return done.returncode, done.stdout + done.stderr


class Command:
    """A process whose terminal is a file."""

    def __init__(self, arguments, env, module="floorcycle", cwd=None):
        self._log = Path(env["PREFECT_HOME"]).with_name(f"{uuid.uuid4().hex}.log")
        with self._log.open("wb") as log:
            self.process = psutil.Popen(
                [sys.executable, "-m", module, *map(str, arguments)],
                env=env,
                cwd=cwd or self._log.parent,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8")

    def says(self, pattern):
        def look():
            is_over = self.process.poll() is not None
            found = re.search(pattern, self.output)
            assert found or not is_over, self.output
            return found

        return until(look, pattern)

    def finish(self):
        status = self.process.wait(PATIENCE_SECONDS)
        assert "Traceback" not in self.output
        assert not re.search(r"\| (INFO|WARNING|ERROR) +\|", self.output)
        return status

    def family(self):
        return self.process.children(recursive=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            for process in (*self.family(), self.process):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()
        print(self.output)  # pytest shows it if the test failed


def ask(home, query):
    """Prefect's history, once its server has ended."""
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        return database.execute(query).fetchall()


def alive(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return [process for process in processes if is_alive(process)]


def post_to_app(app, path, **more):
    """One request to an ASGI application, with no socket."""

    async def post():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://127.0.0.1:4200") as client:
            return await client.post(path, **more)

    return asyncio.run(post())


class Prefect:
    """The REST API, as an operator's own scripts would use it."""

    def __init__(self, url, auth=None):
        self.url, self._client = url, httpx.Client(base_url=url, auth=auth, timeout=60, trust_env=False)

    def ask(self, path, body=None, method="POST"):
        answer = self._client.request(method, path, json={} if body is None else body).raise_for_status()
        return answer.json() if answer.content else None

    def runs(self, folder):
        runs = self.ask("flow_runs/filter", {"sort": "EXPECTED_START_TIME_ASC"})
        return [run for run in runs if run["parameters"].get("folder") == str(folder)]

    def ended(self, folder, state_name):
        return [run for run in self.runs(folder) if run["state_name"] == state_name]

    def deployments(self, folder):
        found = [each for each in self.ask("deployments/filter") if each["parameters"]["folder"] == str(folder)]
        return {each["entrypoint"].rpartition(".")[2]: each for each in found}

    def events(self, name, event):
        wanted = {"event": {"name": [event]}, "resource": {"id": [f"floorcycle.project.{name}"]}, "order": "ASC"}
        return [each["payload"] for each in self.ask("events/filter", {"filter": wanted})["events"]]

    def post_report(self, name, report):
        self.ask("events", [event(name, report)])

    def pause(self, folder, is_paused):
        for deployment in self.deployments(folder).values():
            self.ask(f"deployments/{deployment['id']}", {"paused": is_paused}, "PATCH")
