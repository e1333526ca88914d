"""`floorcycle run`."""

import json
import shutil
import signal
import socket
from contextlib import ExitStack
from importlib.util import find_spec
from unittest.mock import patch

import pytest
from filelock import FileLock

from floorcycle.app.workflow.pipeline import Pipeline, run_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.records.run import Request
from tests.service.harness import (
    SITE,
    Command,
    alive,
    ask,
    drop,
    environment,
    free_port,
    project,
    revisions,
    row,
    table,
    until,
)


def steps_of_a_quick_command(folder):
    called = []
    with ExitStack() as stack:
        for name in ("ingest", "plan", "buffer", "reschedule", "publish", "forecast", "present", "mirror"):
            step = getattr(Pipeline, name)
            stack.enter_context(patch.object(Pipeline, name, lambda self, n=name, s=step: (called.append(n), s(self))))
        run_project(Request(folder, folder / "out", replay=True, refresh_forecast=True), Search(20, "exact"))
    return called


def test_two_first_starts_at_once_keep_their_whole_history(tmp_path):
    good, rejecting, env = project(tmp_path / "a"), project(tmp_path / "b"), environment(tmp_path / "home")
    drop(good, "r.csv", row("R1"))
    drop(rejecting, "r.csv", row("R1", floor=9))
    with Command(["run", good, "--replay", "--engine", "exact"], env) as a, Command(["run", rejecting], env) as b:
        servers = until(a.family) + until(b.family)
        assert (a.finish(), b.finish()) == (0, 4)
    assert not alive(servers)
    assert "a: published revision 1" in a.output
    assert table(good / "out", "risk")
    tasks = ask(
        tmp_path / "home",
        "select t.name, t.state_name, t.id, t.task_inputs from task_run t "
        "join flow_run f on f.id = t.flow_run_id where f.name like 'a %' order by t.start_time",
    )
    steps = ["ingest", "plan", "buffer", "publish", "reschedule", "publish", "forecast", "present"]
    assert [(name.partition("-")[0], state) for name, state, *_ in tasks] == [(step, "Completed") for step in steps]
    assert steps == steps_of_a_quick_command(shutil.copytree(good, tmp_path / "c", ignore=lambda *_: ["out"]))
    arrows = [[each["id"].replace("-", "") for each in json.loads(inputs)["pipeline"]] for *_, inputs in tasks]
    assert arrows == [[], *([task_id.replace("-", "")] for _, _, task_id, _ in tasks[:-1])]
    assert {("a-summary",), ("b-summary",)} <= set(ask(tmp_path / "home", "select key from artifact"))
    assert ask(tmp_path / "home", "select count(*) from events where event = 'floorcycle.plan.published'") == [(3,)]


def test_ctrl_c_publishes_nothing_and_leaves_no_server_or_cluster(used_home, tmp_path):
    folder = project(tmp_path / "tower")
    (folder / "out").mkdir()
    more = ["--dask", "local"] if find_spec("prefect_dask") else []
    with FileLock(folder / "out/.lock"), Command(["run", folder, *more], environment(used_home)) as run:
        run.says("Waiting for another run")
        family = run.family()
        doors = {c.laddr.ip for each in family for c in each.net_connections() if c.status == "LISTEN"}
        run.process.send_signal(signal.SIGINT)
        assert run.finish() == 1
    assert "Stopped." in run.output
    assert doors == {"127.0.0.1"}
    until(lambda: not alive(family))
    assert not revisions(folder / "out")


def test_one_failing_project_does_not_stop_the_portfolio(served, tmp_path):
    bad, impossible = project(tmp_path / "p1", site="activity\n"), project(tmp_path / "p2", cycle_days=2)
    twins = project(tmp_path / "p3", "twin"), project(tmp_path / "p4", "Twin")
    good = project(tmp_path / "p5", "../武汉")
    with Command(["run", bad, impossible, *twins, good, "--out", tmp_path / "out"], served.env) as run:
        assert run.finish() == 2
    [out] = (tmp_path / "out").glob("*/revisions/000000")
    assert out.parts[-3].startswith("武汉-")
    assert run.output.count("also called") == 2
    assert [len(served.api.ended(folder, "Failed")) for folder in (bad, impossible, good)] == [1, 1, 0]
    assert served.api.ended(good, "Completed")


def test_the_loss_of_reported_work_is_published_only_when_asked_for(served, tmp_path):
    drop(folder := project(tmp_path / "cut"), "r.csv", row("R1"))
    run_project(Request(folder, folder / "out"), Search(20, "exact"))
    project(folder, site=SITE[: SITE.index("b,")])
    for more, status, count in (([], 2, 2), (["--accept-loss"], 4, 3)):
        with Command(["run", folder, "--engine", "exact", *more], served.env) as run:
            assert (run.finish(), len(revisions(folder / "out"))) == (status, count)


def test_an_api_that_is_down_is_named(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/api"
        with Command(["run", project(tmp_path / "tower")], environment(tmp_path / "home", PREFECT_API_URL=url)) as run:
            assert run.finish() == 1
    assert f"The Prefect API at {url} cannot be reached" in run.output


def test_dask_workers_in_other_folders_give_the_costs_and_errors_of_a_local_run(served, tmp_path):
    pytest.importorskip("distributed")
    from floorcycle import reschedule

    folders = [project(tmp_path / f"d{n}", cycle_days=days) for n, days in enumerate((6, 8, 2))]
    for folder in folders:
        drop(folder, "r.csv", row("R1", days=4))
    port, elsewhere = free_port(), tmp_path / "elsewhere"
    elsewhere.mkdir()
    address, env = f"tcp://127.0.0.1:{port}", environment(tmp_path / "no-prefect")
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        stack.enter_context(Command(["scheduler", "--port", port, *loopback], env, "dask", elsewhere))
        for _ in range(2):
            worker = ["worker", address, "--nthreads", 1, "--no-nanny", *loopback]
            stack.enter_context(Command(worker, env, "dask", elsewhere))
        # Relative paths, which mean nothing where the workers are.
        arguments = ["run", "d0", "d1", "d2", "--dask", address, "--engine", "exact"]
        run = stack.enter_context(Command(arguments, served.env, cwd=tmp_path))
        assert run.finish() == 3
        from distributed import Client

        with Client(address, set_as_default=False) as client:
            solved = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(solved.values()) == 4 + 4 + 1
    assert "d2 failed" in run.output
    for folder in folders[:2]:
        local = reschedule(folder, out=folder / "local", engine="exact")
        assert local.objective > 0
        assert table(folder / "out", "costs") == table(local.out, "costs")
