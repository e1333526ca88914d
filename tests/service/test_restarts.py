"""`floorcycle serve` through crashes and restarts."""

import json
import socket

from tests.service.harness import (
    Command,
    Prefect,
    alive,
    applied,
    drop,
    environment,
    free_port,
    project,
    report,
    row,
    table,
    until,
)

QUICK_EVENTS = {"PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.3"}


def child(serve, name):
    return next(process for process in alive(serve.family()) if name in " ".join(process.cmdline()))


def test_it_loses_no_report_to_kill_9_to_the_death_of_its_server_or_to_a_stop(used_home, tmp_path):
    folder, port = project(tmp_path / "tower"), free_port()
    arguments, env = (
        ["serve", folder, "--port", port, "--web-port", 0, "--engine", "exact"],
        environment(used_home, **QUICK_EVENTS),
    )
    api = Prefect(f"http://127.0.0.1:{port}/api")
    with Command(arguments, env) as first:
        first.says("Published revision 0")
        api.post_report("tower", report("REMOVED") | {"days": "many"})
        until(lambda: table(folder / "out", "rejected"))
        next((folder / "reports").iterdir()).unlink()

        # An event that Prefect has stored, and that neither a flow run nor the spool has.
        first.process.suspend()
        api.ask(f"automations/{api.ask('automations/filter')[0]['id']}", method="DELETE")
        api.post_report("tower", report("R0"))
        until(lambda: {"report": report("R0")} in api.events("tower", "floorcycle.report.filed"))
        next(used_home.glob("floorcycle-posted/*/*.json")).unlink()
        family = first.family()
        first.process.kill()
    assert len(family) == 2
    until(lambda: not alive(family))

    drop(folder, "while-down.csv", row("R1"))
    with Command(arguments, env) as second:
        second.says("Published revision 1")
        assert (applied(folder), len(list((folder / "reports").iterdir()))) == (["R0", "R1"], 2)

        child(second, "server_process").kill()
        child(second, "worker_process").kill()
        drop(folder, "meanwhile.csv", row("R2"))
        second.says("Published revision 2")
        assert applied(folder) == ["R0", "R1", "R2"]
        until(lambda: not api.ended(folder, "Running"))

        family = second.family()
        for number in range(20):
            api.post_report("tower", report(f"P{number}"))
        second.process.terminate()
        assert second.finish() == 0
        assert not alive(family)
    filed = {json.loads(path.read_text())["report_id"] for path in folder.glob("reports/posted-*.json")}
    assert filed == {"R0", *(f"P{number}" for number in range(20))}


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with Command(
            ["serve", project(tmp_path / "tower"), "--port", port, "--web-port", 0], environment(tmp_path / "home")
        ) as serve:
            assert serve.finish() == 1
    assert f"Port {port} is in use" in serve.output


def test_the_cron_deployment_fires(served):
    def fired():
        return [run for run in served.api.ended(served.root / "cron", "Completed") if run["auto_scheduled"]]

    # A minute may turn while serve starts, and the scheduled run is then the one that plans.
    assert until(fired)[0]["state"]["message"].startswith(("No news: revision 0 stands", "Published revision 0"))
