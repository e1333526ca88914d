"""The flows tell the firms. tests/web/test_messages.py has the rest, with no Prefect."""

import datetime as dt

from tests.projects import edit, file_rows
from tests.service.harness import TODAY, Command, until
from tests.web.support import command, tower
from tests.web.webhook import webhook


def test_a_flow_run_tells_a_firm_and_says_that_it_has_booked_money(served, tmp_path):
    folder = tower(tmp_path / "told", TODAY + dt.timedelta(10))
    edit(folder / "project.toml", 'id = "Z"', 'id = "Z"\novertime_per_day = 5')
    command("plan", folder, "--engine", "exact")
    file_rows(folder, "late.csv", f"R1,{TODAY},overrun,Z,1,set,4,,")
    with webhook() as hook:
        command("notify", folder, "--zone", "Z", "--to", hook.url)
        with Command(["run", folder, "--engine", "exact"], served.env) as run:
            assert run.finish() == 0, run.output
    assert ["of your dates in the next three weeks" in message for message in hook.got] == [True]
    assert "This run booked money without being asked" in run.output
    assert "This run booked money" in until(lambda: served.api.ended(folder, "Completed"))[0]["state"]["message"]
