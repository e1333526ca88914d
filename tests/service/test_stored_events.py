import json
import socket

from prefect.client.orchestration import SyncPrefectClient
from prefect.settings import PREFECT_HOME, temporary_settings

from floorcycle.app.service.stored_events import file_stored_reports
from floorcycle.flows.portfolio import read_project_info
from floorcycle.tasks.posted import receipts_folder
from tests.service.conftest import SECRET
from tests.service.harness import event, project, report, until


def test_every_page_is_filed_though_the_server_is_wrong_about_its_own_address(served, tmp_path):
    info, ids = read_project_info(project(tmp_path / "unserved")), {f"R{number}" for number in range(120)}
    served.api.ask("events", [event("unserved", report(id)) for id in ids])
    wanted = {"filter": {"resource": {"id": ["floorcycle.project.unserved"]}}}
    until(lambda: served.api.ask("events/filter", wanted)["total"] == len(ids))
    with socket.socket() as elsewhere, temporary_settings({PREFECT_HOME: tmp_path / "home"}):
        elsewhere.bind(("127.0.0.1", 0))
        receipts_folder("unserved").mkdir(parents=True)
        of_an_earlier_release = {"event_id": "1", "payload": json.dumps({"report": report("KEPT")})}
        receipts_folder("unserved").with_name("kept.json").write_text(json.dumps(of_an_earlier_release))
        behind_a_proxy = {"headers": {"Host": f"127.0.0.1:{elsewhere.getsockname()[1]}"}}
        with SyncPrefectClient(served.api.url, auth_string=SECRET, httpx_settings=behind_a_proxy) as client:
            file_stored_reports(client, info)
    assert {json.loads(path.read_text())["report_id"] for path in info.folder.glob("reports/*")} == ids | {"KEPT"}
