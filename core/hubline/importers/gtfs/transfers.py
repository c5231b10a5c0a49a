"""A feed's rules for changing between trips."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from statistics import median

from hubline.importers.gtfs.places import Stations, tidy_id
from hubline.importers.gtfs.source import FeedFiles
from hubline.scenario.model import Stop
from hubline.scenario.published import TRANSFER_KINDS, Transfer
from hubline.wording import count

_IDS = ("from_stop_id", "to_stop_id", "from_route_id", "to_route_id", "from_trip_id", "to_trip_id")
_LONGEST_S = 24 * 3600


def read_transfers(files: FeedFiles, stations: Stations, trip_ends: Mapping[str, tuple[str, str]]) -> list[Transfer]:
    """`trip_ends` gives each trip's first and last stop, which a rule for staying on board need not name."""
    table = files.table("transfers.txt", [], [*_IDS, "transfer_type", "min_transfer_time"], may_lack=True)
    columns = (
        *(table.text(field) for field in _IDS),
        table.numbers("transfer_type"),
        table.numbers("min_transfer_time"),
    )
    found, unusable = [], []
    for row, start, end, *names, kind, seconds in zip(table.rows.tolist(), *columns, strict=True):
        start = start or trip_ends.get(names[2], ("", ""))[1]
        end = end or trip_ends.get(names[3], ("", ""))[0]
        kind = 0 if math.isnan(kind) else kind
        if not {start, end} <= stations.station_of.keys() or kind not in range(len(TRANSFER_KINDS)):
            unusable.append(row)
            continue
        minutes = seconds / 60 if 0 <= seconds <= _LONGEST_S else None
        found.append(Transfer(tidy_id(start), tidy_id(end), TRANSFER_KINDS[int(kind)], minutes, *names))
    if unusable:
        files.warnings.append(
            f"Left out {count(len(unusable), 'row')} of transfers.txt with an unknown stop or transfer_type "
            f"(the first is row {unusable[0]})."
        )
    return found


def with_times_to_change(
    stops: Mapping[str, Stop], station_of: Mapping[str, str], rules: Iterable[Transfer]
) -> tuple[dict[str, Stop], list[Transfer]]:
    """Give each station its time to change: its own rule's, or else the median of those between its platforms.

    Returns the stops, and the rules that this leaves.
    """
    own: dict[str, float] = {}
    between_platforms = defaultdict(list)
    rest = []
    for rule in rules:
        station = station_of.get(rule.from_stop, rule.from_stop)
        is_inside = rule.is_general and station == station_of.get(rule.to_stop, rule.to_stop)
        if is_inside and rule.minutes is not None and rule.kind in ("minimum", "recommended"):
            if rule.from_stop == rule.to_stop == station:
                own[station] = rule.minutes
                continue
            between_platforms[station].append(rule.minutes)
        rest.append(rule)
    times = {station: round(median(minutes), 1) for station, minutes in between_platforms.items()} | own
    return {key: replace(stop, transfer_min=times[key]) if key in times else stop for key, stop in stops.items()}, rest
