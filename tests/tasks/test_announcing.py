import datetime as dt
from dataclasses import replace

from floorcycle.tasks import announcing
from floorcycle.tower.records.forecast import MilestoneRisk
from tests.views.page_cases import forecast_of, rescheduled, run_of


def test_a_milestone_is_announced_each_time_that_its_chance_falls_below_the_confidence(monkeypatch):
    events, revision, before = [], rescheduled(), None
    monkeypatch.setattr(announcing, "emit_event", lambda event, _, payload: events.append((event, payload)))
    for chance in (0.9, 0.7, 0.6, 0.85, 0.5):
        milestone = MilestoneRisk("Roof", 2, dt.date(2027, 6, 1), chance, chance < 0.8)
        forecast = replace(forecast_of(revision), milestones=(milestone,))
        announcing.announce_milestones(replace(run_of(revision), forecast=forecast), before)
        before = forecast
    assert {event for event, _ in events} == {"floorcycle.milestone.at_risk"}
    assert [(said["previous_chance"], said["chance"]) for _, said in events] == [(0.9, 0.7), (0.85, 0.5)]
