import datetime as dt
import subprocess
import sys

import pytest
from pydantic import ValidationError

from floorcycle.config import defaults
from floorcycle.config.settings import Settings

LEAST = {"name": "t", "floors": 1, "cycle_days": 5, "start_date": dt.date(2027, 3, 1)}


def test_defaults_are_light_to_load():
    code = "import sys, floorcycle.config as c, floorcycle.config.limits; c.defaults(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pydantic", "pandas"} & set(loaded)


def test_defaults_fill_only_what_is_left_out():
    suppliers = [{"id": "A", "activities": "a.csv", "transit_days": 2}]
    settings = Settings.model_validate(LEAST | {"costs": {"late_per_day": 1}, "suppliers": suppliers})
    assert (settings.costs.late_per_day, settings.costs.early_per_day) == (1, defaults()["costs"]["early_per_day"])
    [supplier] = settings.suppliers
    assert (supplier.transit_days, supplier.end_penalty) == (2, defaults()["supplier"]["end_penalty"])


@pytest.mark.parametrize(
    "workdays", [["Sun", "MONDAY", "tues"], "sun-tue", "Sun, Mon, Tue", ["周日", "周一", "星期二"]]
)
def test_spellings_of_a_week(workdays):
    assert Settings.model_validate(LEAST | {"calendar": {"workdays": workdays}}).calendar.workdays == {6, 0, 1}


def test_a_time_zone_in_any_case():
    assert Settings.model_validate(LEAST | {"timezone": "america/new york"}).timezone == "America/New_York"


@pytest.mark.parametrize(
    "wrong",
    [
        {"floors": True},
        {"floors": 2.5},
        {"timezone": "../../etc"},
        {"encoding": "base64"},
        {"calendar": {"workdays": [1, 2]}},
        {"calendar": {"day_starts": 25}},
        {"nightly": {"cron": "0 25 * * *"}},
        {"nightly": {"cron": "0 0 2 * * *"}},
        {"risk": {"mean_days": 0.5}},
    ],
)
def test_wrong_values_are_refused(wrong):
    with pytest.raises(ValidationError) as raised:
        Settings.model_validate(LEAST | wrong)
    assert [error["loc"][0] for error in raised.value.errors()] == list(wrong)
