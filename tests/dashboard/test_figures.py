"""The editor's figures, and the baseline that they are compared with."""

import pytest

from hubline.errors import InputError
from hubline.scenario.edits import parse_edit
from hubline.scenario.service import trips_of
from hubline.workspace import Workspace
from hubline.workspace.scenarios import Stamp
from hubline_dashboard.editor import figures
from hubline_dashboard.editor.day_type_table import new_day_type
from tests.dashboard.branching import branching_town


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """One for all tests, as the figures are remembered by the scenario's number."""
    return Workspace(tmp_path_factory.mktemp("workspace"))


@pytest.fixture
def after(workspace, monkeypatch):
    """Makes edits to a stored town without Blue, and gives its live figures."""
    monkeypatch.setattr(figures, "workspace", lambda: workspace)
    scenarios = workspace.scenarios
    key = scenarios.create(parse_edit({"op": "delete", "table": "lines", "id": "blue"}).apply(branching_town()))

    def edited(*edits):
        for edit in edits:
            scenarios.apply(key, parse_edit(edit), Stamp("me", 0))
        return figures.live_figures(scenarios.load(key))

    return edited


def change(answer, figure):
    return answer["now"]["total"][figure] - answer["baseline"]["total"][figure]


def test_a_removed_band_shows_in_the_figures_and_in_the_curve(after):
    answer = after({"op": "remove_band", "line": "red", "start": "9:00", "end": "11:00"})
    assert (answer["now"]["total"]["trips_per_day"], change(answer, "trips_per_day")) == (11, -5)
    assert change(answer, "service_hours_per_day") == pytest.approx(-5 / 3, abs=0.01)
    assert answer["now"]["vehicles_out"] == [(360, 1), (390, 2), (530, 0)]
    assert answer["baseline"]["vehicles_out"][-1] == (620, 0)


def test_new_rates_days_and_windows_are_no_change_of_service(after):
    cost = after()["now"]["total"]["cost_per_year"]
    answer = after(
        {"op": "change", "table": "modes", "id": "bus", "values": {"cost_per_hour": 99, "cost_per_vehicle_year": 1e5}},
        {"op": "change", "table": "day_types", "id": "weekday", "values": {"days_per_year": 300}},
        {"op": "change_settings", "values": {"day_type": "sunday", "start": "3:00", "end": "26:00"}},
    )
    assert answer["now"] == answer["baseline"]
    assert (answer["day"], answer["now"]["total"]["trips_per_day"]) == ("Sunday", 0)
    assert answer["now"]["total"]["cost_per_year"] > cost


def test_a_deleted_day_type_is_a_cut_and_a_deleted_line_stays_in_the_baseline(after):
    cost = after()["now"]["total"]["cost_per_year"]
    assert change(after({"op": "delete", "table": "day_types", "id": "weekday"}), "cost_per_year") == -cost
    answer = after({"op": "delete", "table": "lines", "id": "red"})
    assert (answer["now"]["lines"], answer["now"]["vehicles_out"]) == ({}, [])
    assert answer["baseline"]["lines"]["red"]["name"] == "Red"


def test_a_fleet_limit_is_checked_with_the_figures(after):
    answer = after({"op": "add", "table": "rules", "values": {"id": "few", "kind": "fleet", "vehicles": 1}})
    assert answer["window_vehicles"] == 2
    assert "breaks the fleet limit" in answer["rule_warnings"]["few"][0]


def test_a_new_day_type_may_start_with_the_trips_of_another():
    town = branching_town()
    for source, trips in (("weekday", 16), ("", 0)):
        added = new_day_type(town, "School holiday", 30, source).apply(town)
        assert len(trips_of(added, added.lines["red"], "school-holiday")) == trips
    assert len(new_day_type(town, "Sunday", 1, "").apply(town).days) == 3
    with pytest.raises(InputError, match="Give the new day type a name"):
        new_day_type(town, " ", 1, "")
