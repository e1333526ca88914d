"""`floorcycle serve` through crashes and restarts."""

import json
import socket

from filelock import FileLock

from tests.service.harness import (
    Command,
    Prefect,
    alive,
    applied,
    ask,
    drop,
    environment,
    free_port,
    project,
    report,
    row,
    until,
)

QUICK_EVENTS = {"PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.3"}


def child(serve, name):
    return next(process for process in alive(serve.family()) if name in " ".join(process.cmdline()))


def test_it_loses_no_report_to_kill_9_to_the_death_of_its_server_or_to_a_stop(used_home, tmp_path):
    folder, port = project(tmp_path / "tower"), free_port()
    arguments = ["serve", folder, "--port", port, "--web-port", 0, "--engine", "exact"]
    api, env = Prefect(f"http://127.0.0.1:{port}/api"), environment(used_home, **QUICK_EVENTS)
    (folder / "out").mkdir()
    runs_wait = FileLock(folder / "out/.lock")
    with runs_wait, Command(arguments, env) as first:
        first.says("UI is at")
        until(lambda: api.ended(folder, "Running"))
        api.post_report("tower", report("REMOVED"))
        next((folder / "reports").iterdir()).unlink()
        until(lambda: api.events("tower", "floorcycle.report.filed"))
        api.post_report("tower", report("R0"))
        family = first.family()
        first.process.kill()
        until(lambda: not alive(family))

    drop(folder, "while-down.csv", row("R1"))
    with Command(arguments, env) as second:
        second.says("Published revision 1")
        assert (applied(folder), len(list((folder / "reports").iterdir()))) == (["R0", "R1"], 2)
        assert api.ended(folder, "Crashed")

        child(second, "prefect server start").kill()
        drop(folder, "meanwhile.csv", row("R2"))
        second.says("(?s)API is back.*Published revision 2")
        assert applied(folder) == ["R0", "R1", "R2"]

        until(lambda: not api.ended(folder, "Running"))
        crashed = len(api.ended(folder, "Crashed"))
        with runs_wait:
            drop(folder, "last.csv", row("R3"))
            [under_way, *_] = until(lambda: api.ended(folder, "Running"))
            family = second.family()
            for number in range(20):
                api.post_report("tower", report(f"P{number}"))
            second.process.terminate()
            assert second.finish() == 0
        assert not alive(family)
    filed = {json.loads(path.read_text())["report_id"] for path in folder.glob("reports/posted-*.json")}
    assert filed == {"R0", *(f"P{number}" for number in range(20))}
    states = dict(ask(used_home, "select id, state_name from flow_run where name like 'tower %'"))
    assert (states[under_way["id"]], list(states.values()).count("Crashed") <= crashed) == ("Cancelled", True)
    assert "memory" not in second.output


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with Command(
            ["serve", project(tmp_path / "tower"), "--port", port, "--web-port", 0], environment(tmp_path / "home")
        ) as serve:
            assert serve.finish() == 1
    assert f"Port {port} is in use" in serve.output
