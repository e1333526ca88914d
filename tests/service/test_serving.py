"""`floorcycle serve`, as the operator and the site meet it."""

import json

import httpx
import pytest

from floorcycle.app.service.signal import signal_report
from floorcycle.tasks import NO_REPORTING_HOME
from tests.service.conftest import ODD_NAME, SECRET
from tests.service.harness import HEADER, alive, applied, drop, event, project, report, revisions, row, table, until


def test_a_dropped_file_and_then_a_burst_with_a_duplicate_are_each_applied_once(served):
    folder, api = served.root / "dropped", served.api
    drop(folder, "first.csv", row("R0", days=4, floor=3))
    until(lambda: applied(folder) == ["R0"])
    assert revisions(folder / "out") == ["000000", "000001"]

    for n in range(1, 6):
        drop(folder, f"burst-{n}.csv", row(f"R{n}"))
    drop(folder, "again.csv", row("R3"))
    until(lambda: len(applied(folder)) >= 6)
    assert applied(folder) == [f"R{n}" for n in range(6)]
    cast = next(r for r in table(folder / "out", "schedule") if (r["floor"], r["activity"]) == (1, "b"))
    assert cast["finish_day"] - cast["start_day"] == 3 + 5
    assert len(revisions(folder / "out")) <= 4  # a run already under way may have met part of the burst

    published = until(lambda: (found := api.events("dropped", "floorcycle.plan.published"))[2:] and found)
    assert [each["revision"] for each in published[:3]] == [0, 1, 2]
    slip = api.events("dropped", "floorcycle.finish.slipped")[0]
    assert (slip["revision"], slip["previous_finish_date"]) == (1, published[0]["finish_date"])
    assert slip["finish_date"] > slip["previous_finish_date"]
    assert not api.events("dropped", "floorcycle.report.filed")  # a file needs no event
    pages = {page["key"]: page["data"] for page in api.ask("artifacts/latest/filter")}
    assert "| recover |" in pages["dropped-options"]
    assert "starts moved" in pages["dropped-changes"]


def test_a_posted_report_is_filed_once_and_a_bad_one_is_rejected_visibly(served):
    folder, cause = served.root / "odd", "{{ 7 * 7 }} {% raw %} <b>大雨</b>"
    good = report("../P")
    for posted in (good | {"cause": cause}, {"cause": cause} | good, report("Q") | {"days": "many"}):
        served.api.post_report(ODD_NAME, posted)
    [rejected] = until(lambda: applied(folder) and table(folder / "out", "rejected"))
    assert [(r["report_id"], r["cause"]) for r in table(folder / "out", "reports")] == [("../P", cause)]
    assert json.loads((folder / rejected["file"]).read_text())["days"] == "many"
    assert len(list((folder / "reports").iterdir())) == 2
    [told] = until(lambda: served.api.events(ODD_NAME, "floorcycle.reports.rejected"))
    assert told["rows"][0]["file"] == rejected["file"]


def test_a_file_is_read_only_once_it_is_closed_and_holds_up_no_other(served):
    folder = served.root / "renamed"
    with (folder / "reports/slow.csv").open("w") as slow:
        print(HEADER + row("SLOW-1"), end="", file=slow, flush=True)
        drop(folder, "quick.csv", row("QUICK"))
        assert until(lambda: applied(folder)) == ["QUICK"]
        slow.write(row("SLOW-2"))
    until(lambda: applied(folder) == ["QUICK", "SLOW-1", "SLOW-2"])


def test_a_project_that_is_bad_at_start_fails_visibly_and_recovers_when_mended(served):
    folder = served.root / "bad"
    failed = until(lambda: served.api.ended(folder, "Failed"))[0]
    assert "nobody" in failed["state"]["message"]
    served.serve.says(r"bad: Failed.*\n +site.csv, row 2")
    project(folder)
    assert until(lambda: revisions(folder / "out")) == ["000000"]


def test_a_changed_schedule_time_zone_and_name_count_at_once(served):
    folder, api = served.root / "renamed", served.api
    settings = folder / "project.toml"
    changed = settings.read_text().replace("0 2 29 2 *", "* * * * *").replace('"renamed"', '"tower 2"')
    settings.write_text(f'timezone = "Asia/Shanghai"\n{changed}')
    served.serve.says("tower 2: Serving")
    [schedule] = [each["schedule"] for each in api.deployments(folder)["nightly"]["schedules"]]
    assert (schedule["cron"], schedule["timezone"]) == ("* * * * *", "Asia/Shanghai")
    names = [each["name"] for each in api.ask("deployments/filter")]
    assert (names.count("tower 2"), names.count("renamed")) == (2, 0)


def test_the_server_is_on_loopback_and_has_no_other_way_in(served):
    processes = [served.serve.process, *alive(served.serve.family())]
    [server] = [each for each in processes if "server start" in " ".join(each.cmdline())]
    [inner] = [c.laddr for c in server.net_connections() if c.status == "LISTEN"]
    assert {c.laddr.ip for c in served.serve.process.net_connections() if c.status == "LISTEN"} == {inner.ip}
    assert inner.ip == "127.0.0.1"
    assert httpx.post(f"{served.api.url}/events", json=[], trust_env=False).status_code == 401
    with httpx.Client(
        base_url=f"http://127.0.0.1:{inner.port}", auth=tuple(SECRET.split(":")), trust_env=False
    ) as page:
        assert page.post("/api/events", json=[]).status_code in (404, 405)
        assert page.get("/ui-settings").json()["api_url"] == "/api"
    assert NO_REPORTING_HOME.items() <= server.environ().items()


def test_a_web_page_cannot_post_but_the_ui_is_served_from_prefect_home(served):
    root = served.api.url.removesuffix("/api")
    with httpx.Client(base_url=root, auth=tuple(SECRET.split(":")), trust_env=False, timeout=60) as browser:
        posted = [event("nobody", report("FOREIGN"))]
        for foreign in ({"Origin": "https://other.example"}, {"Host": "other.example"}):
            assert browser.post("/api/events", json=posted, headers=foreign).status_code == 403
        assert browser.post("/api/events", json=[], headers={"Origin": root}).status_code == 204
        page = browser.get("/", headers={"Accept": "text/html"}, follow_redirects=True)
    assert page.content in [path.read_bytes() for path in served.root.glob("home/floorcycle-ui/**/index.html")]


def test_a_run_cannot_be_aimed_at_another_folder_or_cluster(served, tmp_path):
    folder, api = served.root / "paused", served.api
    start = f"deployments/{api.deployments(folder)['on_report']['id']}/create_flow_run"
    parameters = {"folder": str(project(tmp_path / "other")), "out": str(tmp_path / "out"), "dask": "no address"}
    with pytest.raises(httpx.HTTPStatusError, match="409"):
        api.ask(start, {"parameters": parameters})
    run = api.ask(start, {"parameters": parameters, "enforce_parameter_schema": False})

    def end_state():
        state = api.ask(f"flow_runs/{run['id']}", method="GET")["state"]
        return state["type"] not in ("SCHEDULED", "PENDING", "RUNNING") and state

    assert until(end_state)["message"].startswith("No news: revision")
    assert not list(tmp_path.rglob("out"))


def test_paused_deployments_publish_nothing_until_they_are_resumed(served, monkeypatch):
    folder, api = served.root / "paused", served.api
    api.pause(folder, True)
    drop(folder, "a.csv", row("DROPPED"))
    served.serve.says("paused: Its deployment is paused")
    monkeypatch.setenv("PREFECT_API_URL", api.url)
    monkeypatch.setenv("PREFECT_API_AUTH_STRING", SECRET)
    assert signal_report("paused")
    until(lambda: api.ended(folder, "Skipped"))
    assert revisions(folder / "out") == ["000000"]
    api.pause(folder, False)
    assert until(lambda: applied(folder)) == ["DROPPED"]
    assert not api.ended(folder, "Crashed")


def test_a_failure_after_publishing_names_its_file_and_does_not_deny_the_revision(served):
    folder = served.root / "bad"
    if not revisions(folder / "out"):
        project(folder)
    served.serve.says("bad: Published revision 0")
    (folder / "out/latest/report.html").unlink()
    (folder / "out/latest/report.html").mkdir()  # fails the last write of a run, as a disk that fills up would
    drop(folder, "a.csv", row("R1"))
    served.serve.says(r"bad: Failed after publishing revision 1, which stands.\s+\S+/latest/report.html: ")
    (folder / "out/latest/report.html").rmdir()
    assert revisions(folder / "out") == ["000000", "000001"]


def test_the_schedule_fires_until_it_is_one_that_prefect_refuses(served):
    folder, api = served.root / "renamed", served.api
    settings = folder / "project.toml"
    settings.write_text(settings.read_text().replace("0 2 29 2 *", "* * * * *"))
    until(lambda: [run for run in api.ended(folder, "Completed") if run["auto_scheduled"]])
    settings.write_text(settings.read_text().replace("* * * * *", "0 2 * * 5L"))
    served.serve.says("Serving .* NOT nightly. project.toml, nightly.cron: Prefect cannot run")
    assert api.deployments(folder)["nightly"]["schedules"] == []
    drop(folder, "b.csv", row("R2"))
    until(lambda: "R2" in applied(folder))
