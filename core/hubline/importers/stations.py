"""Bike stations and their status, from GBFS 1.0 to 3.0 or a table."""

from dataclasses import replace

import numpy as np

from hubline.errors import InputError, Issue
from hubline.importers.job import Job
from hubline.importers.positions import centre_of, position_fields
from hubline.importers.rows import Directory, build, known, located, texts
from hubline.scenario.edits.base import put
from hubline.scenario.model import BikeStation, Scenario
from hubline.tabular.table import Table
from hubline.wording import count, listing

_ID = (
    "station_id",
    "station_code",
    "code",
    "station_number",
    "number",
    "terminal_name",
    "terminal",
    "nummer",
    "numero",
)
_OTHER_IDS = {"other_ids": (), "short_name": (), "legacy_id": (), "external_id": ()}
_STATE = {
    "bikes": ("num_bikes_available", "num_vehicles_available", "bikes_available", "available_bikes", "nb_bikes"),
    "installed": ("is_installed",),
    "renting": ("is_renting",),
    "returning": ("is_returning",),
}
_STATION_FIELDS = {
    "id": _ID,
    "name": ("station_name", "station", "nom", "nombre", "nimi", "bezeichnung"),
    **position_fields("station"),
    "docks": (
        "capacity",
        "dpcapacity",
        "total_docks",
        "dock_count",
        "nb_docks",
        "bike_stands",
        "kapasiteet",
        "capacite",
    ),
    "status": (),
    "pinned": (),
    **_STATE,
    **_OTHER_IDS,
}
_STATUS_FIELDS = {
    "id": _ID,
    **_STATE,
    "free_docks": ("num_docks_available", "docks_available", "available_docks", "empty_docks", "nb_empty_docks"),
    "broken_bikes": ("num_bikes_disabled", "num_vehicles_disabled"),
    "broken_docks": ("num_docks_disabled",),
    "legacy_id": (),
}
_STATUSES = ("existing", "candidate", "closed")
_STATUS_WORDS = {
    **dict.fromkeys(("existing", "active", "open", "in service", "operational"), 0),
    **dict.fromkeys(("candidate", "planned", "proposed", "coming soon"), 1),
    **dict.fromkeys(("closed", "inactive", "removed", "not in service", "out of service"), 2),
}


def _status(text: str) -> float:
    if (status := _STATUS_WORDS.get(text.lower().replace("_", " "))) is None:
        raise ValueError("Write existing, candidate or closed.")
    return status


def _refuse_status_file(job: Job, table: Table) -> None:
    if table.has("bikes", "renting") and not (table.has("lat") or table.has("geometry") or table.has("name")):
        raise InputError(
            Issue(
                "This holds the stations’ status, but not where they are.", "Give station_information here.", job.name
            )
        )


def import_stations(scenario: Scenario, job: Job) -> Scenario:
    """Stations whose id the scenario already has are replaced."""
    table = job.table(_STATION_FIELDS, layer="bike_station")
    _refuse_status_file(job, table)
    job.counts["stations"] = len(table)
    table, columns = located(job, table, centre_of(scenario), "station")
    status = np.where(table.flags("installed", blank=True), np.nan_to_num(table.convert("status", _status)), 2)
    docks, bikes = table.amounts("docks"), table.amounts("bikes")
    others = zip(*(texts(table, field) for field in _OTHER_IDS), strict=True)
    columns |= {
        "status": [_STATUSES[int(index)] for index in status],
        "docks": known(np.where(bikes > docks, bikes, docks)),
        "bikes": known(bikes),
        "renting": table.flags("renting", blank=True).tolist(),
        "returning": table.flags("returning", blank=True).tolist(),
        "pinned": [word or "no" for word in texts(table, "pinned")],
        "other_ids": [";".join(dict.fromkeys(filter(None, ids))) for ids in others],
    }
    stations = build(table, BikeStation, columns)
    job.read.append(f"{job.name}: {count(job.counts['stations'], 'bike station')}.")
    _note_overfull(job, [station.name for station, over in zip(stations, bikes > docks, strict=True) if over])
    if unknown := int(np.isnan(docks).sum()):
        job.simplified.append(f"{job.name} gives no capacity for {count(unknown, 'station')}. It is unknown, not zero.")
    return put(scenario, "bike_stations", stations)


def import_status(scenario: Scenario, job: Job) -> Scenario:
    """A station without a capacity gets one from its bikes and free docks, where both are given."""
    if not scenario.bike_stations:
        raise InputError(Issue("There are no bike stations for this status.", "Give the stations as well.", job.name))
    table, directory = job.table(_STATUS_FIELDS, ("id", "bikes")), Directory(scenario.bike_stations.values())
    bikes = table.amounts("bikes")
    seen = (
        bikes
        + table.amounts("free_docks")
        + sum(np.nan_to_num(table.amounts(f)) for f in ("broken_bikes", "broken_docks"))
    )
    flags = (table.flags(field, blank=True).tolist() for field in ("installed", "renting", "returning"))
    rows = zip(texts(table, "id"), texts(table, "legacy_id"), known(bikes), known(seen), *flags, strict=True)
    updated, overfull = dict[str, BikeStation](), list[str]()
    for key, legacy, held, room, installed, renting, returning in rows:
        if isinstance(old := directory.by_id(key) or directory.by_id(legacy), BikeStation):
            docks = old.docks if old.docks is not None else round(room) if room else None
            if held is not None and docks is not None and held > docks:
                docks, overfull = round(held), [*overfull, old.name]
            status = old.status if installed else "closed"
            held = None if held is None else round(held)
            updated[old.id] = replace(old, docks=docks, bikes=held, status=status, renting=renting, returning=returning)
    if not updated:
        raise InputError(
            Issue("None of its stations is in the scenario.", "Check that both files are of one system.", job.name)
        )
    closed = sum(station.status == "closed" for station in updated.values())
    job.read.append(
        f"{job.name}: the status of {count(len(updated), 'station')}{f', {closed} of them closed' * bool(closed)}."
    )
    _note_overfull(job, overfull)
    if strangers := len(table) - len(updated):
        job.left_out.append(f"Left out the status of {count(strangers, 'station')} that the scenario does not have.")
    if without := [station.name for key, station in scenario.bike_stations.items() if key not in updated]:
        job.left_out.append(f"There is no status for {count(len(without), 'station')}: {listing(without)}.")
    return put(scenario, "bike_stations", updated.values())


def _note_overfull(job: Job, names: list[str]) -> None:
    if names:
        job.simplified.append(
            f"Where there are more bikes than docks, the docks were raised to match: {listing(names)}."
        )
