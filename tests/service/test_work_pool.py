"""floorcycle as a data team runs it: their own Prefect server, a process work pool and its worker."""

from contextlib import suppress

import httpx

from tests.service.harness import (
    Command,
    Prefect,
    applied,
    environment,
    free_port,
    project,
    python,
    report,
    revisions,
    until,
)

DEPLOY = "from floorcycle.flows.deployments import deploy; deploy({!r}, work_pool='planning', engine='exact')"


def test_a_worker_applies_the_reports_that_were_posted_in_one_run(used_home, tmp_path):
    folder, port = project(tmp_path / "tower"), free_port()
    api = Prefect(f"http://127.0.0.1:{port}/api")
    env = environment(used_home, PREFECT_API_URL=api.url, PREFECT_WORKER_QUERY_SECONDS="1")

    def is_up():
        with suppress(httpx.TransportError):
            return api.ask("health", method="GET")

    with Command(["server", "start", "--port", port, "--no-ui"], env, "prefect"):
        until(is_up)
        with Command(["work-pool", "create", "planning", "--type", "process"], env, "prefect") as create:
            assert create.finish() == 0
        assert python(DEPLOY.format(str(folder)), env)[0] == 0
        assert api.deployments(folder)["nightly"]["schedules"][0]["schedule"]["cron"] == "0 2 29 2 *"
        for number in range(3):
            api.post_report("tower", report(f"R{number}"))
        until(lambda: len([run for run in api.runs(folder) if run["parameters"].get("event_id")]) == 3)
        with Command(["worker", "start", "--pool", "planning", "--limit", 1], env, "prefect"):
            [run] = until(lambda: api.ended(folder, "Completed"))
        assert (run["work_pool_name"], len(api.ended(folder, "Merged"))) == ("planning", 2)
    assert (applied(folder), revisions(folder / "out")) == (["R0", "R1", "R2"], ["000000", "000001"])
