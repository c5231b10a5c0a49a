from hypothesis import given
from hypothesis import strategies as st

from hubline_dashboard.editor.line_day import line_day, merged_stops, stop_sequences
from tests.dashboard.branching import branching_town


def test_a_day_has_its_bands_and_each_trips_times_at_the_stops_of_all_branches():
    town = branching_town()
    day = line_day(town, town.lines["red"], "weekday", with_trips=True)
    outbound = day["directions"]["outbound"]
    band = {"start": 360, "end": 600, "headway_min": 30, "run_min": 20, "trips": 8, "is_even": True}
    assert (outbound["bands"], day["pattern_trips"]) == ([band], [6, 2, 6, 2])
    assert outbound["grid"]["stops"] == ["west", "cross", "east", "spare"]
    main, branch = outbound["grid"]["trips"][2:4]
    assert (main["times"], branch["times"]) == ([420, 430, 440, None], [450, 460, None, 470])
    assert stop_sequences(town.lines["red"])[branch["pattern"]] == ("outbound", ("west", "cross", "spare"))


def test_a_day_without_trips_is_empty_and_an_even_headway_is_one_band():
    town = branching_town()
    red, blue = (line_day(town, town.lines[key], "sunday", with_trips=True) for key in ("red", "blue"))
    assert red["directions"]["inbound"]["grid"] == {"stops": [], "trips": []}
    (band,) = blue["directions"]["outbound"]["bands"]
    assert (band["start"], band["end"], band["headway_min"]) == (300, 1440, 20)


def test_a_long_line_shows_its_ends_and_some_stops_between(example):
    line = max(example.lines.values(), key=lambda line: len(line.outbound))
    stops = line_day(example, line, "weekday", with_trips=True)["directions"]["outbound"]["grid"]["stops"]
    assert (len(stops), stops[0], stops[-1]) == (8, line.outbound[0].stop, line.outbound[-1].stop)


@given(st.lists(st.text("abcdef", min_size=2, max_size=8).map(tuple), max_size=5))
def test_merged_stops_hold_every_way_in_its_order(ways):
    merged = merged_stops(ways)
    for way in ways:
        ahead = iter(merged)
        assert all(stop in ahead for stop in way)
