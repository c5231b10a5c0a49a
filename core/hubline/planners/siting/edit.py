"""The edit that a choice of stations makes, with the demand that the rebalancing planner needs for new ones."""

from dataclasses import replace

import numpy as np

from hubline.planners.siting.study import Study
from hubline.scenario.edits import PlaceStations
from hubline.scenario.model import BikeFlow, BikeStation
from hubline.solving.arrays import Flags

_USUAL_UPTAKE = 0.1


def uptake(study: Study) -> tuple[float, str]:
    """The share of riders who take a bike where that is quickest, and where it comes from."""
    if study.settings.uptake is not None:
        return study.settings.uptake, "as set"
    scenario, window = study.scenario, study.scenario.settings
    days = max(1, len({flow.date for flow in scenario.bike_demand} - {None}))
    counted = sum(
        flow.rentals
        / (days if flow.date else 1)
        * max(0, min(flow.end, window.end) - max(flow.start, window.start))
        / (flow.end - flow.start)
        for flow in scenario.bike_demand
        if not flow.estimated
    )
    modelled = study.routed(study.today).flows.sum() * (window.end - window.start) / 60
    if counted and modelled:
        return min(1.0, counted / modelled), "which matches the rentals at today’s stations"
    return _USUAL_UPTAKE, "an assumption"


def placing(study: Study, is_open: Flags, touched: Flags) -> PlaceStations:
    """`touched` holds the sites that any plan of the run changes, so that this plan can take another's place."""
    scenario, window, proposed = study.scenario, study.scenario.settings, {site.id for site in study.proposed}
    counted = {flow.station for flow in scenario.bike_demand}
    estimated = [
        at
        for at, site in enumerate(study.sites)
        if site.id not in counted and (not counted or not study.today[at]) and (touched[at] or study.today[at])
    ]
    flows = study.routed(is_open).flows * uptake(study)[0] * (window.end - window.start) / 60
    rentals, returns = flows.sum(axis=1).round(2).tolist(), flows.sum(axis=0).round(2).tolist()
    changed = [(study.sites[at], bool(is_open[at])) for at in np.flatnonzero(touched).tolist()]
    return PlaceStations(
        stations=tuple(
            _as_planned(site, opens, study.settings.docks)
            for site, opens in changed
            if opens or site.id not in proposed
        ),
        proposed=tuple(site.id for site, _ in changed if site.id in proposed),
        estimated=tuple(study.sites[at].id for at in estimated),
        demand=tuple(
            BikeFlow(study.sites[at].id, window.start, window.end, rentals[at], returns[at], estimated=True)
            for at in estimated
            if (rentals[at] or returns[at]) and (is_open != study.today).any()
        ),
    )


def _as_planned(site: BikeStation, opens: bool, usual_docks: int) -> BikeStation:
    if opens == (site.status == "existing"):
        return site
    if not opens:
        return replace(site, status="closed")
    docks = site.docks or max(usual_docks, site.bikes or 0)
    return replace(site, status="existing", docks=docks, bikes=site.bikes or docks // 2)
