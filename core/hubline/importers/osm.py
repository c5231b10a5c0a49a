"""Streets from OpenStreetMap."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from hubline.errors import InputError, Issue
from hubline.geo import Point, path_km
from hubline.importers.job import Job
from hubline.scenario.model import Scenario, Street
from hubline.tabular import limits
from hubline.tabular.files import as_file, is_zip, zip_members
from hubline.wording import count

# Speeds in town traffic, which is slower than the limit.
_DRIVE_KMH = {
    "motorway": 80,
    "trunk": 55,
    "primary": 40,
    "secondary": 35,
    "tertiary": 30,
    "unclassified": 25,
    "road": 25,
}
_DRIVE_KMH |= {"residential": 22, "living_street": 10, "service": 12, "busway": 35}
_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary", "busway")
_PATHS = ("footway", "pedestrian", "steps", "path", "cycleway", "track", "bridleway", "corridor", "platform")
_CYCLED_PATHS = ("path", "cycleway", "track", "pedestrian")
_ALLOWED, _BARRED = ("yes", "designated", "permissive", "destination"), ("no", "private", "use_sidepath")
_MARGIN_DEGREES = 0.05
_Way = tuple[list[tuple[int, Point]], dict[str, Any]]


def import_streets(scenario: Scenario, job: Job) -> Scenario:
    """Ways are cut at junctions. Of a large extract, only the surroundings of the stops and stations are kept."""
    places = np.array([place.point for place in (*scenario.stops.values(), *scenario.bike_stations.values())])
    box = (
        (places.min(axis=0) - _MARGIN_DEGREES).tolist() + (places.max(axis=0) + _MARGIN_DEGREES).tolist()
        if len(places)
        else None
    )
    ways, outside = list[_Way](), 0
    for nodes, fields in _read_ways(job):
        if box is None or any(
            box[0] <= lon <= box[2] and box[1] <= lat <= box[3] for _, (lon, lat) in (nodes[0], nodes[-1])
        ):
            ways.append((nodes, fields))
        else:
            outside += 1
    if not ways:
        problem = "None of its streets is near the scenario’s stops." if outside else "There are no streets in it."
        raise InputError(Issue(problem, "Give an OpenStreetMap extract of this city.", job.name))
    uses, streets = Counter(node for nodes, _ in ways for node, _ in nodes), []
    for nodes, fields in ways:
        cuts = [0, *(at for at in range(1, len(nodes) - 1) if uses[nodes[at][0]] > 1), len(nodes) - 1]
        streets += [Street(tuple(point for _, point in nodes[a : b + 1]), **fields) for a, b in pairwise(cuts)]
    km = sum(path_km(street.shape) for street in streets)
    job.read.append(f"{job.name}: {km:,.0f} km of streets and paths, © OpenStreetMap contributors.")
    job.left_out += [f"Left out {count(outside, 'way')} far from any stop or station."] * bool(outside)
    scenario = replace(scenario, streets=tuple(streets))
    _note_coverage(scenario, job)
    return scenario


def _note_coverage(scenario: Scenario, job: Job) -> None:
    from hubline.scenario.streets import street_graph  # SciPy loads slowly

    points = [stop.point for stop in scenario.stops.values()]
    if points and (beyond := int((street_graph(scenario, "walk").join(points)[0] < 0).sum())):
        job.simplified.append(
            f"{beyond:,} of {count(len(points), 'stop')} lie beyond these streets. "
            f"There, distances are as the crow flies times {scenario.settings.detour:g}."
        )


def _read_ways(job: Job) -> Iterator[_Way]:
    import osmium

    file = as_file(job.source)
    if is_zip(file):
        file = next((member for member in zip_members(file) if ".osm" in member.name or ".pbf" in member.name), file)
    content = file.read(limits.UNPACKED_BYTES)
    kind = "pbf" if b"OSMHeader" in content[:32] else "osm.bz2" if content.startswith(b"BZh") else "osm"
    try:
        reader = osmium.FileProcessor(
            osmium.io.FileBuffer(content, kind), osmium.osm.NODE | osmium.osm.WAY
        ).with_locations()
        for way in reader.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)).with_filter(
            osmium.filter.KeyFilter("highway")
        ):
            if fields := _street_fields(tags := dict(way.tags)):
                # An extract may lack the nodes beyond its edge.
                for valid, run in groupby(way.nodes, key=lambda node: node.location.valid()):
                    nodes = [(node.ref, (round(node.lon, 6), round(node.lat, 6))) for node in run] if valid else []
                    if len(nodes) > 1:
                        yield nodes[::-1] if tags.get("oneway") == "-1" else nodes, fields
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        problem = f"This is not readable OpenStreetMap data ({str(error)[:80]})."
        raise InputError(Issue(problem, "Give an .osm.pbf or .osm file.", file.name)) from None


def _street_fields(tags: Mapping[str, str]) -> dict[str, Any] | None:
    """Driving is for buses and service trucks, so a street that is open to buses counts."""
    kind = tags["highway"].removesuffix("_link")
    if kind not in _DRIVE_KMH and kind not in _PATHS:
        return None

    def may(usual: bool, *keys: str) -> bool:
        """The most specific tag decides. General access can close a street, but opens no footpath to cars."""
        said = next((tags[key] for key in keys if tags.get(key) in _ALLOWED + _BARRED), None)
        return said in _ALLOWED if said else usual and tags.get("access") not in _BARRED

    road = kind in _DRIVE_KMH
    open_road = road and kind not in ("motorway", "busway") and tags.get("motorroad") != "yes"
    modes = {
        "walk": may(open_road or not road, "foot"),
        "bike": may(open_road or kind in _CYCLED_PATHS, "bicycle"),
        "drive": may(road, "bus", "psv") and tags.get("service") not in ("parking_aisle", "driveway"),
    }
    if tags.get("motor_vehicle") in _BARRED and not may(False, "bus", "psv") and kind != "busway":
        modes["drive"] = False
    implied = "yes" if kind == "motorway" or tags.get("junction") in ("roundabout", "circular") else "no"
    speed = _DRIVE_KMH.get(kind, 10)
    if limit := re.fullmatch(r"([1-9]\d{0,2}) ?(mph)?", tags.get("maxspeed", "")):
        speed = min(speed, round(int(limit[1]) * (1.609 if limit[2] else 1)))
    return (
        {
            "name": tags.get("name", ""),
            "kind": "main" if kind in _MAIN else "local" if road else "path",
            "speed_kmh": speed,
            "oneway": tags.get("oneway", implied) in ("yes", "true", "1", "-1"),
            "contraflow": tags.get("oneway:bicycle") == "no" or tags.get("cycleway", "").startswith("opposite"),
        }
        | modes
        if any(modes.values())
        else None
    )
