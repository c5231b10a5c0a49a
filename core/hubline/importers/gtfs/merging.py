"""Give the things of several feeds ids that are distinct in one city.

An id stays as it is unless an earlier feed has used it. It then gets its own feed's name in front, as in `rail:12`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from hubline.geo import distance_km
from hubline.importers.gtfs.feed import Feed
from hubline.importers.gtfs.places import Publisher, Stations
from hubline.scenario.model import Stop
from hubline.scenario.published import Agency
from hubline.wording import count

# Feeds of one region often share their stops' ids. Two stops with one id are one stop if they are this close.
_SAME_STOP_KM = 0.05


def with_distinct_ids(feeds: Sequence[Feed]) -> list[Feed]:
    merger = _Merger()
    return [merger.add(feed) for feed in feeds] if len(feeds) > 1 else list(feeds)


class _Merger:
    def __init__(self) -> None:
        self._used: dict[str, set[str]] = {kind: set() for kind in ("stop", "route", "trip", "block", "agency")}
        self._stops: dict[str, Stop] = {}
        self._station_of: dict[str, str] = {}
        self._agencies: dict[str, Agency] = {}
        self._prefix = ""
        self._renamed = 0

    def add(self, feed: Feed) -> Feed:
        self._prefix = Path(feed.name).stem
        self._renamed = 0
        stations, stop_ids = self._stations(feed.stations)
        route_ids = self._distinct("route", (route.id for route in feed.routes))
        trip_ids = self._distinct("trip", feed.trip_ids)
        block_ids = self._distinct("block", filter(None, feed.runs["block"].unique())) | {"": ""}
        transfers = [
            replace(
                rule,
                from_stop=stop_ids.get(rule.from_stop, rule.from_stop),
                to_stop=stop_ids.get(rule.to_stop, rule.to_stop),
                from_line=route_ids.get(rule.from_line, rule.from_line),
                to_line=route_ids.get(rule.to_line, rule.to_line),
                from_trip=trip_ids.get(rule.from_trip, rule.from_trip),
                to_trip=trip_ids.get(rule.to_trip, rule.to_trip),
            )
            for rule in feed.transfers
        ]
        note = f"Another feed has {count(self._renamed, 'stop or route id')} of {feed.name} too."
        return replace(
            feed,
            publisher=self._publisher(feed.publisher),
            stations=stations,
            routes=[replace(route, id=route_ids[route.id]) for route in feed.routes],
            trip_ids=[trip_ids[key] for key in feed.trip_ids],
            runs=feed.runs.assign(block=feed.runs["block"].map(block_ids)),
            transfers=transfers,
            warnings=(*feed.warnings, f"{note} These now start with “{self._prefix}:”.")
            if self._renamed
            else feed.warnings,
        )

    def _distinct(self, kind: str, ids: Iterable[str], shared: Iterable[str] = ()) -> dict[str, str]:
        """Each id's new form. The `shared` ones mean the same thing in both feeds."""
        used = self._used[kind]
        new = {key: key for key in ids}
        for key in (used & new.keys()) - set(shared):
            while new[key] in used or (new[key] != key and new[key] in new):
                new[key] = f"{self._prefix}:{new[key]}"
            self._renamed += kind in ("stop", "route")
        used.update(new.values())
        return new

    def _stations(self, stations: Stations) -> tuple[Stations, dict[str, str]]:
        same = {
            stop.id
            for stop in stations.stops
            if stop.id in self._stops and distance_km(stop.point, self._stops[stop.id].point) <= _SAME_STOP_KM
        }
        platforms = stations.platforms.values()
        same |= {each.id for each in platforms if each.stop in same and self._station_of.get(each.id) == each.stop}
        ids = self._distinct("stop", [*(stop.id for stop in stations.stops), *(each.id for each in platforms)], same)
        stops = [self._stops.setdefault(ids[stop.id], replace(stop, id=ids[stop.id])) for stop in stations.stops]
        renamed = {key: replace(each, id=ids[each.id], stop=ids[each.stop]) for key, each in stations.platforms.items()}
        self._station_of |= {platform.id: platform.stop for platform in renamed.values()}
        return Stations(stops, stations.station_of, renamed), ids

    def _publisher(self, publisher: Publisher) -> Publisher:
        own = publisher.agencies.values()
        same = [agency.id for agency in own if agency.name == self._agencies.get(agency.id, agency).name]
        ids = self._distinct("agency", (agency.id for agency in own), same)
        agencies = {key: replace(agency, id=ids[agency.id]) for key, agency in publisher.agencies.items()}
        self._agencies |= {agency.id: agency for agency in agencies.values()}
        return replace(publisher, agencies=agencies)
