"""Rules against trips followed one by one, and conflicts against trying every timetable."""

import itertools
import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubline import InputError, Limits, import_city, plan, read_scenario, write_scenario
from hubline.evaluation.operations import key_figures
from hubline.evaluation.rules import is_kept
from hubline.evaluation.warnings import line_warnings
from hubline.exporters.geojson import network_geojson
from hubline.planners.base import RuleConflictError
from hubline.scenario.edits import Add, Delete, ReverseLine
from hubline.scenario.model import Link, Rule, Scenario, Stop
from hubline.scenario.operations import call_times, departures
from hubline.scenario.rule_words import rule_sentence
from hubline.tabular.files import Upload
from tests.builders import by_id, make_line, make_town, place, with_a_stop_for_each_direction

PERIOD = 12
ASKED = {"period": PERIOD, "longest_hold": 0}
QUICK = Limits(seconds=2)


def trunk_town(*rules, red=6, blue=12, runs=(2, 2), **fields):
    """Red and Blue share West to Cross. Blue runs one way, so that every timetable can be tried."""
    lines = by_id(
        make_line("red", ["west", "cross", "east"], [runs[0], 5], headway=red, turn=1, **fields),
        make_line("blue", ["west", "cross", "north"], [runs[1], 4], headway=blue, turn=1, two_way=False),
    )
    return make_town(lines=lines, rules=by_id(*rules))


def passing(city, line, way, stop, side):
    calls = city.lines[line].directions[way]
    offset = call_times(calls)[[call.stop for call in calls].index(stop)][side]
    return np.array(departures(city, city.lines[line], way, 360, 480)).round(6) + offset


def on_trunk(city, line, way):
    a, b = ("west", "cross") if way == "outbound" else ("cross", "west")
    return np.c_[passing(city, line, way, a, 1), passing(city, line, way, b, 0)]


def really_kept(city, rule):
    """Knows nothing of the planner's gaps."""
    if rule.kind == "fleet":
        return key_figures(city)["vehicles"] <= rule.vehicles
    eastwards = np.array(sorted(np.r_[on_trunk(city, "red", "outbound"), on_trunk(city, "blue", "outbound")].tolist()))
    westwards = on_trunk(city, "red", "inbound")
    if rule.kind == "headway":
        return all(np.diff(trips, axis=0).min() >= rule.minutes - 1e-5 for trips in (eastwards, westwards))
    if rule.kind == "single_track":
        clear = np.maximum(eastwards[:, :1] - westwards[:, 1], westwards[:, 0] - eastwards[:, 1:])
        return clear.min() >= rule.minutes - 1e-5
    if rule.kind == "spacing":
        runs = [round(PERIOD / line.headway_min) for line in city.lines.values()]
        even = min(PERIOD / sum(runs), PERIOD / np.lcm(*runs) / 2)
        apart = abs(on_trunk(city, "red", "outbound")[:, :1] - on_trunk(city, "blue", "outbound")[:, 0])
        return apart.min() >= even - rule.minutes - 1e-5
    if rule.kind == "departure":
        leaves = passing(city, rule.line, rule.direction, rule.stop, 1)
        return bool((abs(np.floor(leaves + 1e-6) - rule.time) <= rule.minutes).any())
    waits = passing(city, "blue", "outbound", "cross", 1) - passing(city, "red", "inbound", "cross", 0)[:, None] - 1
    met = (waits > -1e-5) & (waits < rule.minutes + 1e-5)
    return bool(met.any(axis=int(city.lines["red"].headway_min >= city.lines["blue"].headway_min))[3:-3].all())


RULES = {
    "headway": {"stop": "west", "to_stop": "cross"},
    "single_track": {"stop": "cross", "to_stop": "west"},
    "spacing": {"stop": "west", "to_stop": "cross"},
    "departure": {"stop": "cross", "line": "red", "direction": "inbound", "time": 425},
    "connection": {"stop": "cross", "line": "red", "direction": "inbound", "to_line": "blue"},
}


@st.composite
def ruled_towns(draw):
    kinds = draw(st.lists(st.sampled_from([*RULES, "fleet"]), min_size=1, max_size=3, unique=True))
    rules = [
        Rule(kind, kind, vehicles=draw(st.integers(3, 6)))
        if kind == "fleet"
        else Rule(kind, kind, minutes=draw(st.integers(kind == "headway", 2)), **RULES[kind])
        for kind in kinds
    ]
    red, blue = draw(st.sampled_from([(12, 12), (6, 12), (12, 6), (6, 4)]))
    runs = draw(st.sampled_from([(2, 2), (1, 2.5), (3.25, 1)]))
    return trunk_town(*rules, red=red, blue=blue, runs=runs, max_turn_end=draw(st.sampled_from([None, 2])))


def every_timetable(town):
    """A fixed departure only says where the whole timetable lies, so it is met by shifting all of it."""
    red, blue = town.lines["red"], town.lines["blue"]
    for out, other in itertools.product(range(round(red.headway_min)), range(round(blue.headway_min))):
        shifted = (
            replace(red, outbound_departs=420 + out, inbound_departs=420),
            replace(blue, outbound_departs=420 + other),
        )
        yield replace(town, lines=by_id(*shifted))


def keeps_all(city):
    turning = not any(issue.field.startswith("max_turn") for issue in line_warnings(city, city.lines["red"]))
    return turning and all(really_kept(city, rule) for rule in city.rules.values())


@settings(max_examples=40)
@given(ruled_towns())
def test_a_plan_keeps_the_rules_and_a_conflict_is_real_and_can_be_resolved(town):
    tried = list(every_timetable(town))
    for city in tried[::7]:
        assert [is_kept(city, rule) for rule in city.rules.values()] == [
            really_kept(city, r) for r in city.rules.values()
        ]
    try:
        best = plan("timetable", town, ASKED | {"vehicle_worth": 10**6}).best
    except RuleConflictError as error:
        conflict = error.conflict
    else:
        assert keeps_all(best.edit.apply(town))
        assert best.figures["vehicles"] == min(key_figures(city)["vehicles"] for city in tried if keeps_all(city))
        return
    assert conflict.proven
    assert not any(map(keeps_all, tried))
    for remedy in [remedy for remedy in conflict.remedies if remedy.complete][:1]:
        eased = remedy.edit.apply(town)
        assert keeps_all(plan("timetable", eased, ASKED).best.edit.apply(eased))


def conflict_of(town, **more):
    with pytest.raises(RuleConflictError) as caught:
        plan("timetable", town, ASKED | more)
    return caught.value.conflict


def test_a_conflict_names_only_the_rules_that_take_part_and_the_least_remedy_first():
    # Red reaches East at 07:07, so to leave at 07:11 it must stand for 4 minutes.
    rules = [
        Rule("a", "departure", "west", line="red", time=420),
        Rule("b", "departure", "east", line="red", direction="inbound", time=431),
        Rule("c", "headway", "west", "cross", 1),
        Rule("d", "fleet", vehicles=50),
    ]
    conflict = conflict_of(trunk_town(*rules, red=12, max_turn_end=2))
    assert [clash.words for clash in conflict.clashes] == [
        "Red, every 12 min, turns at East in 1 to 2 min.",
        "Red to East leaves West at 07:00.",
        "Red to West leaves East at 07:11.",
    ]
    assert conflict.remedies[0].words == "Allow 2 more minutes at Red’s turnaround at East"
    assert all(len(clash.points) == 1 for clash in conflict.clashes)


def test_a_track_that_is_too_full_needs_fewer_runs():
    conflict = conflict_of(trunk_town(Rule("a", "single_track", "west", "cross"), runs=(4, 4)))
    assert [remedy.words for remedy in conflict.remedies] == [
        "Run Red every 12 min",
        "Drop the single track between West and Cross",
    ]


def test_two_separate_conflicts_are_shown_one_at_a_time():
    conflict = conflict_of(trunk_town(Rule("a", "headway", "west", "cross", 5), Rule("b", "fleet", vehicles=1)))
    assert len(conflict.clashes) == 1
    assert not conflict.remedies[0].complete


def test_a_fleet_limit_cuts_the_front_off(even_example):
    limited = Add(table="rules", values={"id": "f", "kind": "fleet", "vehicles": 48}).apply(even_example)
    outcome = plan("timetable", limited, {"min_turnarounds": [0, 15], "vehicle_worth": 1}, front=True, limits=QUICK)
    assert [each.figures["vehicles"] for each in outcome.plans] == [48]
    assert "No timetable was found that keeps the rules with turnarounds of at least 15 min." in outcome.notes
    limited = Add(table="rules", values={"id": "g", "kind": "fleet", "vehicles": 45}).apply(limited)
    assert conflict_of(limited, period=60).remedies[0].words == "Allow 3 more vehicles"


def test_single_track_counts_for_an_express_and_for_a_line_on_part_of_it():
    lines = [
        make_line("local", ["west", "cross", "east"], [4, 4], headway=60, inbound_departs=440),
        make_line("express", ["west", "east"], [6], headway=60, outbound_departs=421, inbound_departs=460),
        make_line("part", ["east", "cross", "north"], [4, 4], headway=60, outbound_departs=450, inbound_departs=468),
    ]
    town, rule = make_town(lines=by_id(*lines)), Rule("a", "single_track", "west", "east")
    assert is_kept(town, rule)
    for key, field in (("express", "inbound_departs"), ("part", "outbound_departs")):
        assert not is_kept(replace(town, lines=town.lines | by_id(replace(town.lines[key], **{field: 425}))), rule)


def railway(rule, *, mode="bus", links=(), **express):
    """A to D are 2 km apart. A local takes 4 minutes between each two; an express, 9 for all three without calling."""
    stops = by_id(*(place(Stop, key, 2 * number, 0) for number, key in enumerate("abcd")))
    lines = by_id(
        make_line("local", "abcd", [4, 4, 4], headway=30, two_way=False),
        replace(
            make_line(
                "express", express.pop("calls", "da"), express.pop("runs", [9]), headway=30, two_way=False, **express
            ),
            mode=mode,
        ),
    )
    return Scenario(stops=stops, lines=lines, links=by_id(*links), rules=by_id(rule))


def minutes_when_broken(rule, **options):
    """Of the express's departure, after the local's."""
    return [n for n in range(-15, 15) if not is_kept(railway(rule, outbound_departs=420 + n, **options), rule)]


SINGLE = Rule("r", "single_track", "b", "c")


@pytest.mark.parametrize(("calls", "runs"), [("da", [9]), ("dca", [3, 6]), ("dba", [6, 3]), ("dcba", [3, 3, 3])])
def test_an_express_takes_up_the_track_wherever_it_calls(calls, runs):
    # The local is between B and C from minute 4 to 8, and the express from its own minute 3 to 6.
    assert minutes_when_broken(SINGLE, calls=calls, runs=runs) == [-1, 0, 1, 2, 3, 4]
    same_way = {"calls": calls[::-1], "runs": runs[::-1]}
    assert minutes_when_broken(Rule("r", "headway", "b", "c", 2), **same_way) == [0, 1, 2, 3]


def test_a_line_of_another_mode_or_on_another_way_is_not_on_the_track():
    bend = [(place(Stop, "x", 3, north).point,) for north in (0.1, 1)]
    assert minutes_when_broken(SINGLE, links=[Link("d", "a", 7.8, via=bend[0])]) == [-1, 0, 1, 2, 3, 4]
    for other in ({"mode": "metro"}, {"links": [Link("d", "a", 7.8, via=bend[1])]}, {"links": [Link("d", "a", 6)]}):
        assert is_kept(railway(SINGLE, **other), SINGLE) is None


@pytest.mark.parametrize("leaves", [-2, -1, 2, 4, 5])
def test_the_planner_keeps_an_express_off_single_track_that_is_in_use(leaves):
    town = railway(SINGLE)
    fixed = (
        Rule("x", "departure", "a", line="local", time=420),
        Rule("y", "departure", "d", line="express", time=420 + leaves),
    )
    town = replace(town, rules=town.rules | by_id(*fixed))
    if -1 <= leaves <= 4:
        assert len(conflict_of(town, period=30).clashes) == 3
    else:
        assert is_kept(plan("timetable", town, ASKED | {"period": 30}).best.edit.apply(town), SINGLE)


@pytest.mark.parametrize("kind", ["headway", "single_track", "spacing"])
@pytest.mark.parametrize(
    ("shared", "ends"),
    [
        ("", "west east"),
        ("", "west2 east2"),
        ("", "west east2"),
        ("", "west2 east"),
        ("west", "west east"),
        ("west east", "west east"),
    ],
)
def test_a_section_has_both_directions_where_each_has_its_own_stops(kind, shared, ends):
    def verdicts(change, *section):
        rule = Rule("r", kind, *section, minutes={"headway": 3, "single_track": 0, "spacing": 20}[kind])
        line = partial(make_line, stops=["west", "cross", "east"], runs=[2, 2], headway=60)
        for leaves in range(420, 480, 2):
            lines = line("red", inbound_departs=450), line("blue", outbound_departs=440, inbound_departs=leaves)
            yield is_kept(change(make_town(lines=by_id(*lines), links={})), rule)

    expected = list(verdicts(lambda town: town, "west", "east"))
    assert set(expected) == {True, False}
    assert list(verdicts(partial(with_a_stop_for_each_direction, shared=shared), *ends.split())) == expected


def test_the_way_back_along_another_street_is_not_on_the_section():
    rule = Rule("r", "single_track", "west", "east")
    assert is_kept(with_a_stop_for_each_direction(make_town(), km=0.5, shared="west east"), rule) is None


def test_a_longer_hold_is_a_remedy():
    # Red reaches Cross at 07:02.
    fixed = Rule("a", "departure", "west", line="red", time=420), Rule("b", "departure", "cross", line="red", time=426)
    town = trunk_town(*fixed, red=12)
    (remedy,) = (remedy for remedy in conflict_of(town, longest_hold=2).remedies if "hold" in remedy.words)
    assert remedy.words == "Let Red to East hold for 4 min at Cross"
    eased = remedy.edit.apply(town)
    assert keeps_all(plan("timetable", eased, ASKED).best.edit.apply(eased))


ALL = [Rule(kind, kind, minutes=1, **fields) for kind, fields in RULES.items()] + [Rule("f", "fleet", vehicles=9)]


def test_rules_come_back_from_a_folder_and_from_geojson(tmp_path):
    write_scenario(town := trunk_town(*ALL), tmp_path)
    assert read_scenario(tmp_path) == town
    assert json.loads(network_geojson(town))["hubline"]["rules"]
    for source in (tmp_path, Upload("network.geojson", network_geojson(town))):
        assert import_city({"network": source}).scenario.rules == town.rules


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("r,Single track,west,nowhere", "rules.csv, row 2, to_stop: “nowhere” is not in stops.csv"),
        ("r,headway,west,", "rules.csv, row 2: A rule of the kind headway needs its to_stop"),
        ("r,spacing,west,west", "two different stops"),
        ("r,headway,west,east", "needs its minutes"),
        ("r,curfew,west,east", "row 2, kind: “curfew” cannot be used"),
    ],
)
def test_a_faulty_rule_is_explained(tmp_path, row, message):
    write_scenario(trunk_town(), tmp_path)
    (tmp_path / "rules.csv").write_text(f"id,kind,stop,to_stop\n{row}\n")
    with pytest.raises(InputError, match=message):
        read_scenario(tmp_path)


def test_a_line_that_is_named_after_its_terminus_does_not_get_it_twice():
    town = trunk_town()
    town = replace(town, lines=town.lines | by_id(replace(town.lines["blue"], name="7 West to North")))
    rule = Rule("r", "departure", "cross", line="blue", time=425)
    assert rule_sentence(town, rule) == "7 West to North leaves Cross at 07:05."


def test_rules_follow_their_lines():
    town = trunk_town(*ALL)
    assert set(Delete(table="lines", id="red").apply(town).rules) == {"headway", "single_track", "spacing", "f"}
    assert "It ends the fixed departure of Red from Cross." in Delete(table="lines", id="red").effects(town)
    turned = ReverseLine(line="red").apply(town)
    assert [rule_sentence(turned, r) for r in turned.rules.values()] == [rule_sentence(town, r) for r in ALL]
    with pytest.raises(InputError, match="no stop “x”"):
        Add(table="rules", values={"id": "n", "kind": "spacing", "stop": "x", "to_stop": "west"}).apply(town)
