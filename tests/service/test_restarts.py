"""`floorcycle serve` through crashes and restarts."""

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
    revisions,
    row,
    until,
)


def child(serve, name):
    return next(process for process in alive(serve.family()) if name in " ".join(process.cmdline()))


def test_it_outlives_its_server_and_catches_up_after_kill_9(used_home, tmp_path):
    folder, port = project(tmp_path / "tower"), free_port()
    arguments, env = ["serve", folder, "--port", port, "--engine", "exact"], environment(used_home)
    with Command(arguments, env) as first:
        until(lambda: revisions(folder / "out"))
        family = first.family()
        first.process.kill()
    assert len(family) == 2
    until(lambda: not alive(family))

    drop(folder, "while-down.csv", row("R1"))
    with Command(arguments, env) as second:
        second.says("Published revision 1")
        assert applied(folder) == ["R1"]

        child(second, "server_process").kill()
        child(second, "worker_process").kill()
        drop(folder, "meanwhile.csv", row("R2"))
        second.says("Published revision 2")
        assert applied(folder) == ["R1", "R2"]
        api = Prefect(f"http://127.0.0.1:{port}/api")
        until(lambda: not api.ended(folder, "Running"))

        family = second.family()
        second.process.terminate()
        assert second.finish() == 0
        assert not alive(family)


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with Command(["serve", project(tmp_path / "tower"), "--port", port], environment(tmp_path / "home")) as serve:
            assert serve.finish() == 1
    assert f"Port {port} is in use" in serve.output


def test_the_cron_deployment_fires(served):
    def fired():
        return [run for run in served.api.ended(served.root / "cron", "Completed") if run["auto_scheduled"]]

    # A minute may turn while serve starts, and the scheduled run is then the one that plans.
    assert until(fired)[0]["state"]["message"].startswith(("No news: revision 0 stands", "Published revision 0"))
