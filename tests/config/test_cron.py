import datetime as dt
import itertools

import pytest
from prefect.server.schemas.schedules import CronSchedule

import floorcycle
from floorcycle.config.cron import cron_text, why_prefect_refuses
from tests.projects import copy_of_wuhan, edit

DAYS = ["*", "1", "30", "L", "l", "LW", "L,1", "L/2", "*/2", "1-15"]
MONTHS = ["*", "2", "jan-MAR"]
WEEKDAYS = ["*", "7", "mon-fri", "5L", "5l,1", "fri#2", "1#1,3#2", "1#1,3", "*/2"]


def prefect_runs(cron):
    try:
        dates = CronSchedule(cron=cron)._get_dates_generator(n=1, start=dt.datetime(2027, 1, 1, tzinfo=dt.UTC))
        return bool(list(dates))
    except ValueError:
        return False


def test_prefect_runs_every_schedule_that_check_accepts():
    accepted = []
    for fields in itertools.product(DAYS, MONTHS, WEEKDAYS):
        try:
            cron = cron_text(" ".join(("0 2", *fields)))
        except ValueError:
            continue
        if not why_prefect_refuses(cron):
            accepted.append(cron)
    assert {"0 2 * * *", "0 2 L * *", "0 2 * * fri#2", "0 2 1-15 jan-MAR mon-fri"} <= set(accepted)
    assert [cron for cron in accepted if not prefect_runs(cron)] == []


def test_check_refuses_a_schedule_that_prefect_would_and_planning_goes_on(tmp_path, clock):
    folder = copy_of_wuhan(tmp_path, floors=2)
    edit(folder / "project.toml", "[site]", '[nightly]\ncron = "0 2 * * 5L"\n\n[site]')
    row = (folder / "project.toml").read_text().splitlines().index('cron = "0 2 * * 5L"') + 1
    assert not prefect_runs("0 2 * * 5L")
    with pytest.raises(floorcycle.InputError, match=f"project.toml, row {row}, nightly.cron: Prefect cannot run"):
        floorcycle.check(folder)
    assert floorcycle.plan(folder, engine="exact").published == (0,)
