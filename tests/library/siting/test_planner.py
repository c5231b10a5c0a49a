import json
from dataclasses import replace

import numpy as np
import pytest

import hubline
from hubline import InputError, Limits
from hubline.exporters import front_csv, plan_files
from hubline.geo import distance_km
from hubline.planners.base import Outcome
from hubline.planners.siting import describe
from hubline.planners.siting.journeys import journey
from hubline.scenario.model import BikeFlow, BikeStation, Flow, Zone
from hubline.tabular.bundle import write_files
from tests.builders import by_id, make_town, place, read_csv

LIMITS = Limits(seconds=4)


def bike_town(*stations, **changes):
    """100 riders an hour from 2 km south of West to North. On foot and by bus they take 31.25 + 5 + 10 + 1 + 10 +
    11.
    """
    sites = [
        place(BikeStation, key, *at, status="candidate")
        for key, at in {"home": (-4, -2), "west": (-4, 0), "far": (9, 9)}.items()
    ]
    zones = place(Zone, "w", -4, -2), place(Zone, "n", 0, 4)
    return make_town(**{"bike_stations": by_id(*sites, *stations), "zones": zones, "bike_demand": ()} | changes)


def plan(scenario, front=False, **settings):
    return hubline.plan("siting", scenario, {"stations": 2, "propose": 0} | settings, front=front, limits=LIMITS)


def opened(scenario, outcome, chosen=None):
    return {station.id for station in (chosen or outcome.best).edit.apply(scenario).existing_stations()}


def test_the_saving_is_the_one_worked_out_by_hand():
    town = bike_town()
    outcome, ride = plan(town), 2 + 2.5 / 14 * 60
    assert opened(town, outcome) == {"home", "west"}
    assert outcome.today.figures["mean_journey_min"] == pytest.approx(68.25, abs=0.01)
    assert outcome.best.figures["minutes_saved_per_hour"] == pytest.approx(100 * (31.25 - ride - 1), abs=0.2)
    assert (outcome.best.status, outcome.best.gap, outcome.best.figures["trips_helped_per_hour"]) == ("optimal", 0, 100)
    study = describe.study_of(town, outcome)
    way = journey(study.network, study.open_in(outcome.best.edit.apply(town)), study.place_names, 0, 1)
    rides = [(leg.kind, leg.line, leg.to) for leg in way.legs if leg.kind != "walk"]
    assert rides == [("bike", "", "West"), ("line", "red", "Cross"), ("line", "blue", "North")]
    assert way.minutes == pytest.approx(outcome.best.figures["mean_journey_min"], abs=0.001)


@pytest.mark.parametrize(
    ("settings", "saves"),
    [({"longest_ride_min": 10}, False), ({"longest_ride_min": 11}, True), ({"handling_min": 20}, False)],
)
def test_a_ride_has_a_limit_and_takes_time_to_start(settings, saves):
    assert (plan(bike_town(), **settings).best.figures["minutes_saved_per_hour"] > 0) == saves


@pytest.mark.parametrize(
    ("saving", "unit", "helped"), [(17, "min", 100), (18, "min", 0), (25, "percent", 100), (26, "percent", 0)]
)
def test_a_trip_counts_once_it_saves_enough(saving, unit, helped):
    outcome = plan(bike_town(), goal="max-demand", saving=saving, saving_unit=unit)
    assert outcome.best.figures["trips_helped_per_hour"] == outcome.best.solved.result.objective == helped


def test_a_new_station_works_with_an_existing_one():
    town = bike_town(place(BikeStation, "west", -4, 0))
    outcome = plan(town, stations=1)
    assert opened(town, outcome) == {"home", "west"}
    assert describe.headline(outcome, outcome.best) == "1 new station, 1,754 minutes saved an hour"


def test_pins_are_obeyed():
    town = bike_town(place(BikeStation, "far", 9, 9, status="candidate", pinned="open"))
    assert "far" in opened(town, plan(town))
    town = bike_town(place(BikeStation, "home", -4, -2, status="candidate", pinned="shut"))
    assert opened(town, plan(town)) == {"west", "far"}


def test_a_reconsidered_station_moves_to_a_better_site():
    town = bike_town(place(BikeStation, "far", 9, 9), place(BikeStation, "west", -4, 0))
    assert opened(town, plan(town, stations=0)) == {"far", "west"}
    outcome = plan(town, stations=0, existing="reconsider")
    assert outcome.best.edit.apply(town).bike_stations["far"].status == "closed"
    assert describe.headline(outcome, outcome.best).startswith("1 new station and 1 closed, 1,754 minutes saved")


@pytest.mark.parametrize(
    ("town", "settings", "message"),
    [
        (bike_town(), {"stations": -1}, "1 station cannot be closed"),
        (
            bike_town(place(BikeStation, "far", 9, 9, status="candidate", pinned="open")),
            {"stations": 0},
            "Add at least 1",
        ),
        (bike_town(bike_stations={}), {}, "There is no site"),
        (hubline.Scenario(), {}, "no trips to plan for"),
    ],
)
def test_what_cannot_be_planned_is_explained(town, settings, message):
    with pytest.raises(InputError, match=message):
        plan(town, **settings)


@pytest.mark.parametrize(
    "changes", [{}, {"lines": {}}, {"demand": (), "zones": ()}], ids=["town", "no lines", "no demand"]
)
def test_without_candidates_sites_are_proposed(changes):
    town = bike_town(bike_stations={}, **changes)
    town = replace(town, settings=replace(town.settings, longest_ride_min=60))
    outcome = plan(town, propose=None)
    after = outcome.best.edit.apply(town)
    assert outcome.best.figures["minutes_saved_per_hour"] > 0
    assert [(s.status, s.docks, s.bikes) for s in after.bike_stations.values()] == [("existing", 20, 10)] * 2
    assert distance_km(*(station.point for station in after.bike_stations.values())) > 0.35


def test_apply_gives_new_stations_the_demand_of_the_plan():
    town = bike_town()
    after = plan(town, uptake=0.25).best.edit.apply(town)
    assert set(after.bike_demand) == {
        BikeFlow("home", 420, 540, 50, 0, estimated=True),
        BikeFlow("west", 420, 540, 0, 50, estimated=True),
    }
    outcome = hubline.plan("rebalancing", after, {"trucks": 1}, limits=Limits(seconds=1))
    assert outcome.today.figures["failed"] == 80
    assert outcome.best.figures["failed"] < 20
    assert outcome.details["estimated"]


def test_the_share_who_ride_matches_the_counted_rentals(example):
    outcome = plan(example, stations=3)
    after = outcome.best.edit.apply(example)
    assert after.bike_demand[: len(example.bike_demand)] == example.bike_demand
    study = describe.study_of(example, outcome)
    share = sum(f.rentals for f in example.bike_demand if 420 <= f.start < 540) / study.routed(study.today).flows.sum()
    modelled = {row["station_id"]: row for row in describe.sites_sheet(study, study.open_in(after)).records()}
    for flow in after.bike_demand[-3:]:
        assert flow.rentals == pytest.approx(share * modelled[flow.station]["rentals_per_hour"], abs=0.02)


def test_more_stations_give_more_and_each_plan_can_replace_another(example):
    outcome = Outcome.model_validate_json(plan(example, front=True, stations=8, propose=10).model_dump_json())
    rows = read_csv(front_csv(outcome))
    assert list(rows[0])[:2] == ["minutes_saved_per_hour", "stations"]
    assert len(rows) >= 5
    assert np.all(np.diff([[float(cell) for cell in list(row.values())[:2]] for row in rows], axis=0) > 0)
    assert outcome.best.figures["stations_opened"] == 8
    few, many = outcome.plans[0].edit, outcome.plans[-1].edit
    assert few.apply(many.apply(example)) == few.apply(example)
    assert outcome.today.edit.apply(many.apply(example)) == example


def test_the_two_goals_trade_against_each_other(example):
    outcome = plan(example, front=True, front_over="goals", stations=6, saving=8)
    assert outcome.objectives == ("minutes_saved_per_hour", "trips_helped_per_hour")
    helped, saved = ([p.figures[name] for p in outcome.plans] for name in outcome.objectives[::-1])
    assert len(saved) > 1
    assert (helped, saved) == (sorted(helped, reverse=True), sorted(saved))
    assert helped[0] == plan(example, goal="max-demand", stations=6, saving=8).best.figures["trips_helped_per_hour"]


def test_the_tables_add_up_to_the_figures(example):
    outcome = plan(example, stations=5)
    files, figures = plan_files(example, outcome, outcome.best), outcome.best.figures

    def total(file, column):
        return sum(float(row[column]) for row in read_csv(files[f"{file}.csv"]))

    assert total("places", "minutes_saved_per_hour") == pytest.approx(2 * figures["minutes_saved_per_hour"], abs=1)
    assert total("savings", "trips_per_hour") == pytest.approx(total("transfers", "trips_today"), abs=0.1)
    assert total("sites", "rentals_per_hour") == pytest.approx(total("bike_flows", "riders_per_hour"), abs=1)
    enough = read_csv(files["savings.csv"])[4:]
    assert sum(float(row["trips_per_hour"]) for row in enough) == pytest.approx(
        figures["trips_helped_per_hour"], abs=0.1
    )
    shares = [float(row["percent_of_trips_that_can_gain"]) for row in read_csv(files["achieved.csv"])]
    assert 100 > shares[0] > shares[-1] > 0
    decisions = [row["decision"] for row in read_csv(files["sites.csv"])]
    assert [decisions.count(word) for word in ("chosen", "rejected", "kept")] == [5, 17, 26]
    assert {f["properties"]["layer"] for f in json.loads(files["plan.geojson"])["features"]} == {
        "site",
        "bike_flow",
        "place",
    }


def test_a_trip_across_a_gap_in_the_network_is_walked():
    zones = place(Zone, "w", 30, 0), place(Zone, "n", 32, 0)
    outcome = plan(bike_town(zones=zones, demand=(Flow("w", "n", 420, 540, 2),)))
    assert outcome.today.figures["mean_journey_min"] == pytest.approx(31.25, abs=0.01)


@pytest.mark.parametrize("settings", [{}, {"goal": "max-demand"}, {"existing": "reconsider", "stations": -2}])
def test_the_judge_accepts_the_plans(example, judge, tmp_path, settings):
    outcome = hubline.plan("siting", example, settings, limits=LIMITS)
    write_files(plan_files(example, outcome, outcome.best), tmp_path)
    assert judge(tmp_path / "problem.json", tmp_path / "solution.json") == pytest.approx(
        outcome.best.solved.result.objective
    )
