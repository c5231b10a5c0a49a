"""Zones, with their population and jobs."""

from dataclasses import replace

import numpy as np

from hubline.importers.job import Job
from hubline.importers.positions import centre_of, position_fields
from hubline.importers.rows import build, located
from hubline.scenario.model import Scenario, Zone
from hubline.wording import count

_FIELDS = {
    "id": (
        "zone_id",
        "zone",
        "geoid",
        "geoid20",
        "geoid10",
        "taz",
        "taz_id",
        "tract",
        "code",
        "h3",
        "hex_id",
        "cell_id",
    ),
    "name": ("zone_name", "label"),
    **position_fields("zone", "centroid"),
    "population": (
        "pop",
        "total_population",
        "pop_total",
        "tot_pop",
        "residents",
        "inhabitants",
        "people",
        "einwohner",
    ),
    "jobs": (
        "employment",
        "emp",
        "total_jobs",
        "employees",
        "workplaces",
        "c000",
        "arbeitsplatze",
        "emplois",
        "empregos",
    ),
}


def import_population(scenario: Scenario, job: Job) -> Scenario:
    """These zones replace the old ones, except that the scenario's demand keeps the places that it needs."""
    table, columns = located(job, job.table(_FIELDS), centre_of(scenario), "zone")
    people, jobs = (np.nan_to_num(table.amounts(field)) for field in ("population", "jobs"))
    zones = {
        zone.id: zone for zone in build(table, Zone, {**columns, "population": people.tolist(), "jobs": jobs.tolist()})
    }
    sizes = [count(people.sum(), "person", "people")] * table.has("population") + [
        count(jobs.sum(), "job")
    ] * table.has("jobs")
    job.read.append(f"{job.name}: {count(len(zones), 'zone')}{' with ' * bool(sizes)}{' and '.join(sizes)}.")
    if not table.has("population"):
        job.left_out.append(f"No column of {job.name} was recognised as population. If it has one, say which.")
    needed = {key for flow in scenario.demand for key in (flow.origin, flow.destination)} - zones.keys()
    kept = (replace(zone, population=0, jobs=0) for zone in scenario.zones if zone.id in needed)
    return replace(scenario, zones=(*zones.values(), *kept))
