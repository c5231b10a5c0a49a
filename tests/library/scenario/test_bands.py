"""Time bands: how a day's trips are read as bands, and what changing a band or a trip does to them."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline.clock import format_clock
from hubline.errors import InputError
from hubline.scenario.bands import bands
from hubline.scenario.days import WEEKDAYS, DayType
from hubline.scenario.edits import parse_edit
from hubline.scenario.service import with_timetable
from hubline.scenario.timetable import Pattern, Profile, Timetable, Trip
from tests.builders import by_id, make_town

MAIN = ("west", "cross", "east")
BRANCH = ("west", "cross", "north")
DAYS = by_id(DayType("weekday", "Weekday", 261, WEEKDAYS[:5]), DayType("sunday", "Sunday", 52, ("sunday",)))
# Every 30 minutes from 06:00, every 10 from 07:00, and every 30 from 09:00 until 12:00.
MORNING = [*range(360, 420, 30), *range(420, 540, 10), *range(540, 720, 30)]
RETURN_AFTER_MIN = 25


def trip(start, stops=MAIN, minutes=20, direction="outbound", day="weekday"):
    seconds = (0, 30 * minutes, 60 * minutes)
    pattern = Pattern(direction, stops if direction == "outbound" else stops[::-1])
    return Trip(f"{direction}-{start}", day, pattern, Profile(seconds, seconds), start)


def town_with(trips):
    town = make_town(day_types=DAYS)
    red = with_timetable(town, town.lines["red"], Timetable(tuple(trips)))
    return replace(town, lines={**town.lines, "red": red})


def morning_town():
    there = [trip(start) for start in MORNING]
    back = [trip(start + RETURN_AFTER_MIN, direction="inbound") for start in MORNING]
    return town_with([*there, *back, trip(600, day="sunday")])


def edited(scenario, op, **fields):
    line = {} if op == "set_headways" else {"line": "red"}
    return parse_edit({"op": op, **line, **fields}).apply(scenario)


def trips_on(scenario, direction="outbound", day="weekday"):
    return scenario.lines["red"].timetable.on(day, direction)


def starts(scenario, direction="outbound", day="weekday"):
    return [own.start for own in trips_on(scenario, direction, day)]


def shown(scenario, day="weekday"):
    found = bands(scenario.lines["red"].timetable, day, "outbound")
    return [(format_clock(band.start), format_clock(band.end), band.headway_min, band.run_min) for band in found]


def test_a_day_is_read_as_its_bands():
    assert shown(morning_town()) == [("06:00", "07:00", 30, 20), ("07:00", "09:00", 10, 20), ("09:00", "12:00", 30, 20)]


def test_a_long_gap_is_a_pause_and_uneven_gaps_give_a_mean():
    town = town_with(map(trip, [360, 389, 420, 450, 900, 930, 960]))
    morning, afternoon = bands(town.lines["red"].timetable, "weekday", "outbound")
    assert (morning.end, morning.headway_min, morning.is_even) == (480, 30, False)
    assert (afternoon.start, afternoon.trips, afternoon.is_even) == (900, 3, True)


def test_a_band_with_a_missing_trip_gives_its_mean_and_not_its_usual_gap():
    (band,) = bands(Timetable(tuple(map(trip, [360, 380, 400, 420, 448, 468, 488]))), "weekday", "outbound")
    assert (band.headway_min, band.is_even) == (21, False)


def test_a_new_headway_changes_both_directions_within_the_band():
    after = edited(morning_town(), "set_band", start="9:00", end="12:00", headway_min=60, replaces=("9:00", "12:00"))
    assert starts(after) == [*MORNING[:14], 540, 600, 660]
    assert [start for start in starts(after, "inbound") if 540 <= start < 720] == [563, 623, 683]
    assert starts(after, day="sunday") == [600]


def test_a_band_that_shrinks_only_loses_trips():
    town = morning_town()
    after = edited(town, "set_band", start="7:30", end="8:30", replaces=("7:00", "9:00"), both_ways=False)
    assert trips_on(after) == [own for own in trips_on(town) if not (420 <= own.start < 450 or 510 <= own.start < 540)]
    assert trips_on(after, "inbound") == trips_on(town, "inbound")


def test_a_band_may_reach_past_midnight():
    after = edited(morning_town(), "set_band", start="23:00", end="1:00", headway_min=40)
    assert starts(after) == [*MORNING, 1380, 1420, 1460]


def test_a_run_time_holds_for_one_direction_of_one_band():
    after = edited(morning_town(), "set_band", start="7:00", end="9:00", run_min=26)
    assert [band[3] for band in shown(after)] == [20, 26, 20]
    assert trips_on(after)[2].profile.arrival_s == (0, 780, 1560)
    assert {own.profile.minutes for own in trips_on(after, "inbound")} == {20}


def test_branches_keep_taking_turns_and_all_bands_time_the_same_one():
    early = [trip(360, BRANCH, 30), trip(390), trip(420, BRANCH, 30)]
    town = edited(town_with([*early, *map(trip, range(450, 600, 30))]), "split_band", at="7:30")
    assert shown(town) == [("06:00", "07:30", 30, 20), ("07:30", "10:00", 30, 20)]
    slower = edited(town, "set_band", start="6:00", end="7:30", run_min=22)
    assert [own.profile.minutes for own in trips_on(slower)[:4]] == [33, 22, 33, 20]
    turning = town_with(trip(start, BRANCH if start % 60 else MAIN) for start in range(360, 480, 30))
    denser = edited(turning, "set_band", start="6:00", end="8:00", headway_min=15)
    assert [own.pattern.stops for own in trips_on(denser)] == [MAIN, BRANCH] * 4


def test_a_trip_from_the_depot_stays_one_trip_and_an_evening_branch_stays_in_the_evening():
    from_the_depot = trip(360, ("south", "cross", "east"))
    by_day = [trip(start) for start in range(390, 1080, 30)]
    evening = [trip(start, BRANCH) for start in range(1080, 1320, 30)]
    after = trips_on(edited(town_with([from_the_depot, *by_day, *evening]), "set_headways", headway_min=10))
    assert [own.start for own in after if own.pattern.stops[0] == "south"] == [360]
    assert {own.pattern.stops for own in after if 370 <= own.start < 990} == {MAIN}
    assert {own.pattern.stops for own in after if own.start >= 1170} == {BRANCH}


def test_a_split_changes_no_trip_and_a_removal_only_its_own():
    town = morning_town()
    split = edited(town, "split_band", at="8:00")
    assert split.lines["red"].timetable.trips == town.lines["red"].timetable.trips
    assert [band[:2] for band in shown(split)[1:3]] == [("07:00", "08:00"), ("08:00", "09:00")]
    assert starts(edited(split, "remove_band", start="8:00", end="9:00")) == [*MORNING[:8], *MORNING[14:]]


def test_a_day_is_copied_to_another_and_a_band_to_a_later_hour():
    town = morning_town()
    assert starts(edited(town, "copy_bands", to=["sunday"]), day="sunday") == MORNING
    later = edited(town, "copy_bands", to=["weekday"], start="7:00", end="9:00", later=540)
    assert starts(later) == [*MORNING, *range(960, 1080, 10)]
    assert shown(later)[-1] == ("16:00", "18:00", 10, 20)


def test_many_lines_run_every_15_minutes_until_a_time():
    after = edited(morning_town(), "set_headways", headway_min=15, mode="bus", end="10:00")
    assert starts(after) == [*range(360, 600, 15), 600, 630, 660, 690]
    assert starts(after, "inbound")[0] == 385
    blue = [own.start for own in after.lines["blue"].timetable.on("weekday", "outbound")]
    assert blue[:22] == [*range(300, 600, 15), 600, 620]


def test_many_lines_keep_the_hours_of_each_direction_and_their_better_bands():
    town = morning_town()
    after = edited(town, "set_headways", headway_min=5, lines=["red"])
    assert starts(after) == list(range(360, 691, 5))
    assert starts(after, "inbound") == list(range(385, 716, 5))
    kept = edited(town, "set_headways", headway_min=15, lines=["red"], keep_better=True)
    assert starts(kept) == [*range(360, 420, 15), *range(420, 540, 10), *range(540, 691, 15)]


def test_single_trips_are_added_shifted_and_removed():
    town = edited(morning_town(), "add_trip", start="5:15")
    town = edited(town, "shift_trips", trips=["outbound-360", "outbound-390"], minutes=-2.5)
    town = edited(town, "remove_trips", trips=["outbound-690"])
    assert starts(town) == [315, 357.5, 387.5, *MORNING[2:-1]]


def test_a_direction_that_loses_all_trips_can_get_new_ones():
    town = edited(town_with([trip(400), trip(430, direction="inbound")]), "remove_band", start=0, end="24:00")
    assert starts(town) == starts(town, "inbound") == []
    again = edited(town, "set_band", start="8:00", end="9:00", headway_min=30)
    assert (starts(again), starts(again, "inbound")) == ([480, 510], [503, 533])


@pytest.mark.parametrize(
    ("op", "fields", "words"),
    [
        ("set_band", {"start": "9:00", "end": "8:00", "headway_min": 10}, "Give a later end"),
        ("set_band", {"start": "20:00", "end": "21:00", "run_min": 10}, "has no trip in that time"),
        ("set_band", {"start": "7:00", "end": "8:00", "headway_min": 0}, "at least 0.5"),
        ("split_band", {"at": "15:00"}, "lies within no band"),
        ("copy_bands", {"to": ["holiday"]}, "There is no day type"),
        ("add_trip", {"start": "6:00"}, "already has that trip"),
        ("shift_trips", {"trips": ["outbound-360"], "minutes": -400}, "between 00:00 and 48:00"),
        ("remove_trips", {"trips": ["gone"]}, "may have been removed"),
        ("set_headways", {"headway_min": 10, "mode": "tram"}, "No line is chosen"),
    ],
)
def test_what_cannot_be_done_is_explained(op, fields, words):
    with pytest.raises(InputError, match=words):
        edited(morning_town(), op, **fields)


ANY_TRIPS = st.lists(
    st.builds(
        trip,
        st.integers(300, 1500),
        st.sampled_from([MAIN, BRANCH]),
        st.integers(10, 40),
        st.sampled_from(["outbound", "inbound"]),
        st.sampled_from(list(DAYS)),
    ),
    max_size=40,
    unique_by=lambda own: (own.id, own.day_type),
).map(lambda trips: [trip(290), trip(295, direction="inbound"), *trips])


@given(ANY_TRIPS, st.integers(240, 1400), st.integers(1, 400), st.integers(3, 90), st.booleans(), st.booleans())
def test_only_the_bands_trips_change(trips, start, length, headway, both_ways, removes):
    town = town_with(trips)
    span = {"start": start, "end": start + length, "both_ways": both_ways}
    after = edited(town, "remove_band", **span) if removes else edited(town, "set_band", headway_min=headway, **span)

    def is_inside(own):
        is_concerned = both_ways or own.pattern.direction == "outbound"
        return is_concerned and own.day_type == "weekday" and start <= own.start < start + length

    old, new = ([own for own in city.lines["red"].timetable.trips if own.day_type] for city in (town, after))
    assert [own for own in new if not is_inside(own)] == [own for own in old if not is_inside(own)]
    assert len({(own.day_type, own.id) for own in new}) == len(new)
    assert after.lines["blue"] == town.lines["blue"]
    inside = [own for own in trips_on(after) if is_inside(own)]
    assert [own.start for own in inside] == ([] if removes else list(range(start, start + length, headway)))


@given(ANY_TRIPS, st.lists(st.integers(300, 1500), max_size=3))
def test_every_trip_lies_in_exactly_one_band(trips, cuts):
    timetable = Timetable(tuple(trips), tuple(("weekday", "outbound", time) for time in cuts))
    found = bands(timetable, "weekday", "outbound")
    times = [own.start for own in timetable.on("weekday", "outbound")]
    assert [sum(band.start <= time < band.end for band in found) for time in times] == [1] * len(times)
    assert [sum(band.start <= time < band.end for time in times) for band in found] == [band.trips for band in found]
