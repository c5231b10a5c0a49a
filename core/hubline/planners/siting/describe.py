"""A siting plan in the planner's words: a headline, tables and map features."""

from itertools import pairwise

import numpy as np

from hubline.planners.base import Feature, Outcome, Plan, Sheet
from hubline.planners.siting.settings import SitingSettings
from hubline.planners.siting.study import Study, make_study
from hubline.scenario.model import BikeStation, Scenario
from hubline.solving.arrays import Flags, sums
from hubline.tabular.writer import Cell
from hubline.wording import count

_NOTICEABLE_MIN = 1e-3
_LEAST_FLOW = 0.05
_SAVINGS_MIN = (0, 2, 5, 10, 15, 20, 30)
_MOST_TRANSFERS = 3
# By whether a site is open today, and in the plan.
_DECISIONS = {(True, True): "kept", (True, False): "closed", (False, True): "chosen", (False, False): "rejected"}


def study_of(scenario: Scenario, outcome: Outcome) -> Study:
    proposed = tuple(BikeStation(**site) for site in outcome.details["proposed"])
    return make_study(scenario, SitingSettings(**outcome.details["settings"]), proposed)


def headline(outcome: Outcome, plan: Plan) -> str:
    """`10 new stations, 3,120 minutes saved an hour`."""
    figures, today, settings = plan.figures, outcome.today.figures, SitingSettings(**outcome.details["settings"])
    changes = [count(figures["stations_opened"], "new station")] * bool(figures["stations_opened"])
    changes += [
        f"{figures['stations_closed']:,.0f} closed"
        if changes
        else f"{count(figures['stations_closed'], 'station')} closed"
    ] * bool(figures["stations_closed"])
    saved, helped = (figures[name] - today[name] for name in ("minutes_saved_per_hour", "trips_helped_per_hour"))
    if settings.goal == "min-cost":
        gain = f"{count(abs(saved), 'minute')} {'saved' if saved >= 0 else 'lost'} an hour"
    else:
        more = "" if not today["trips_helped_per_hour"] else "more " if helped >= 0 else "fewer "
        gain = f"{count(abs(helped), f'{more}trip')} an hour save {settings.threshold}"
    return f"{' and '.join(changes) or 'The same stations'}, {gain}"


def sheets(scenario: Scenario, outcome: Outcome, plan: Plan) -> dict[str, Sheet]:
    study = study_of(scenario, outcome)
    is_open = study.open_in(plan.edit.apply(scenario))
    makers = {
        "sites": sites_sheet,
        "bike_flows": flows_sheet,
        "places": places_sheet,
        "savings": savings_sheet,
        "achieved": achieved_sheet,
        "transfers": transfers_sheet,
    }
    return {name: make(study, is_open) for name, make in makers.items()}


def sites_sheet(study: Study, is_open: Flags) -> Sheet:
    """Those that change first, and the busiest first among them."""
    flows, proposed = study.routed(is_open).flows, {site.id for site in study.proposed}
    rentals, returns = flows.sum(axis=1), flows.sum(axis=0)
    rows: list[list[Cell]] = []
    for at in np.lexsort((-rentals - returns, is_open == study.today)).tolist():
        site, decision = study.sites[at], _DECISIONS[bool(study.today[at]), bool(is_open[at])]
        rides = round(float(rentals[at]), 2), round(float(returns[at]), 2)
        rows.append([site.id, site.name, site.lat, site.lon, decision, site.pinned, site.id in proposed, *rides])
    return Sheet.of("station_id station lat lon decision pinned proposed rentals_per_hour returns_per_hour", rows)


def flows_sheet(study: Study, is_open: Flags) -> Sheet:
    """The busiest first."""
    flows, today, sites = study.routed(is_open).flows, study.routed(study.today).flows, study.sites
    pairs = np.argwhere(flows >= min(_LEAST_FLOW, flows.max(initial=0) / 100) + 1e-9)
    pairs = pairs[np.argsort(-flows[tuple(pairs.T)], kind="stable")]
    riders = zip(pairs.tolist(), *(table[tuple(pairs.T)].round(3).tolist() for table in (flows, today)), strict=True)
    return Sheet.of(
        "from_station_id from_station to_station_id to_station riders_per_hour riders_today",
        ([sites[a].id, sites[a].name, sites[b].id, sites[b].name, now, before] for (a, b), now, before in riders),
    )


def places_sheet(study: Study, is_open: Flags) -> Sheet:
    """Against today, for the trips from and to each place. Those that gain most come first."""
    places, saved = study.network.trips.places, study.routed(study.today).minutes - study.routed(is_open).minutes
    ends = np.concatenate(study.network.ends)
    trips, minutes = (sums(ends, np.tile(each, 2), len(places)) for each in (study.riders, study.riders * saved))
    mean = minutes / np.maximum(trips, 1e-12)
    return Sheet.of(
        "place lat lon trips_per_hour minutes_saved_per_hour minutes_saved_per_trip",
        (
            [
                study.place_names[at],
                *places[at, ::-1].tolist(),
                *(round(float(column[at]), 2) + 0 for column in (trips, minutes, mean)),
            ]
            for at in np.argsort(-minutes, kind="stable").tolist()
        ),
    )


def savings_sheet(study: Study, is_open: Flags) -> Sheet:
    """Trips by the minutes that they save against today, with the plan and with every site open."""
    names = [
        "loses",
        "no change",
        *(f"{low} to {high} min" for low, high in pairwise(_SAVINGS_MIN)),
        f"{_SAVINGS_MIN[-1]} min or more",
    ]
    edges = [-_NOTICEABLE_MIN, _NOTICEABLE_MIN, *(minutes - 1e-6 for minutes in _SAVINGS_MIN[1:])]
    savings = (study.routed(study.today).minutes - study.routed(flags).minutes for flags in (is_open, study.allowed))
    columns = [np.bincount(np.digitize(saved, edges), study.riders, len(names)).round(2).tolist() for saved in savings]
    return Sheet.of("saving trips_per_hour trips_with_every_site", zip(names, *columns, strict=True))


def achieved_sheet(study: Study, is_open: Flags) -> Sheet:
    """Of the trips that the sites could shorten at all, or by enough: the share that gets so much of that saving."""
    before = study.routed(study.kept).minutes
    possible, saved = (before - study.routed(flags).minutes for flags in (study.allowed, is_open))
    groups = study.riders * (possible > _NOTICEABLE_MIN), study.riders * study.helped(study.allowed)
    rows: list[list[Cell]] = []
    for percent in range(10, 101, 10):
        gets = saved >= percent / 100 * possible - 1e-6
        rows.append(
            [
                percent,
                *(round(100 * float(riders @ gets / riders.sum()), 1) if riders.any() else None for riders in groups),
            ]
        )
    return Sheet.of(
        "percent_of_possible_saving percent_of_trips_that_can_gain percent_of_trips_that_can_save_enough", rows
    )


def transfers_sheet(study: Study, is_open: Flags) -> Sheet:
    """Taking a bike after a ride, or a ride after a bike, is a transfer too."""
    names = [*map(str, range(_MOST_TRANSFERS)), f"{_MOST_TRANSFERS} or more"]
    transfers = (study.routed(flags).transfers.clip(max=_MOST_TRANSFERS) for flags in (is_open, study.today))
    columns = [np.bincount(each, study.riders, len(names)).round(2).tolist() for each in transfers]
    return Sheet.of("transfers trips_per_hour trips_today", zip(names, *columns, strict=True))


def features(scenario: Scenario, outcome: Outcome, plan: Plan) -> list[Feature]:
    study = study_of(scenario, outcome)
    is_open, points = study.open_in(plan.edit.apply(scenario)), {site.id: site.point for site in study.sites}
    flows = [
        Feature("bike_flow", [points[str(row["from_station_id"])], points[str(row["to_station_id"])]], row)
        for row in flows_sheet(study, is_open).records()
    ]
    return [*sites_sheet(study, is_open).as_points("site"), *flows, *places_sheet(study, is_open).as_points("place")]
