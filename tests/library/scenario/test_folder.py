from dataclasses import replace

import pytest

from hubline import InputError, Scenario, read_scenario, write_scenario
from hubline.evaluation.warnings import scenario_warnings
from hubline.scenario.model import DEFAULT_MODES, Stop
from tests.builders import NASTY_NAMES, by_id, make_line, place


def spoil(folder, file, old, new):
    text = (folder / file).read_text("utf-8")
    assert old in text
    (folder / file).write_text(text.replace(old, new, 1), "utf-8")


@pytest.mark.parametrize("name", ["folder", "city.zip"])
def test_every_table_reads_back_the_same(example, town, tmp_path, name):
    for scenario in (example, town, Scenario()):
        write_scenario(scenario, tmp_path / name)
        back = read_scenario(tmp_path / name)
        assert (back, back.name) == (scenario, scenario.name)


def test_awkward_ids_and_names_read_back_the_same(tmp_path):
    stops = by_id(*(place(Stop, key, 0, n, name=key) for n, key in enumerate([*NASTY_NAMES, "007", "NA", "-1", "1e3"])))
    scenario = Scenario(stops=stops, lines=by_id(make_line("=x", list(stops), [1] * (len(stops) - 1), headway=60 / 7)))
    write_scenario(scenario, tmp_path)
    assert read_scenario(tmp_path) == scenario


def test_a_folder_typed_by_hand_needs_only_the_required_columns(tmp_path):
    (tmp_path / "scenario.toml").write_text("format = 2")
    (tmp_path / "Stops.csv").write_text("ID;Name;Lat;Lon;Hub\na;Alpha;47,5;8,5;WAHR\nb;Beta;47,6;8,5")
    (tmp_path / "lines.csv").write_text("id,name,mode,colour,headway_min\n1,One,Tram,FF0000,7.5")
    (tmp_path / "line_stops.csv").write_text("line,direction,order,stop,run_min\n1,Outbound,10,b,4\n1,outbound,9,a,")
    scenario = read_scenario(tmp_path)
    assert scenario.stops["a"] == Stop("a", "Alpha", 47.5, 8.5, hub=True)
    assert [(call.stop, call.run_min) for call in scenario.lines["1"].outbound] == [("a", 0), ("b", 4)]
    assert (scenario.lines["1"].colour, scenario.modes) == ("#ff0000", DEFAULT_MODES)


def test_all_mistakes_are_reported_at_once_and_each_only_once(town, tmp_path):
    write_scenario(town, tmp_path)
    spoil(tmp_path, "stops.csv", "Cross,0,", "Cross,95,")
    spoil(tmp_path, "stops.csv", "spare,Spare", "east,Spare")
    spoil(tmp_path, "lines.csv", "Red,bus", "Red,hovercraft")
    spoil(tmp_path, "line_stops.csv", "blue,outbound,3,north,11", "blue,outbound,3,nowhere,11")
    spoil(tmp_path, "line_stops.csv", "red,outbound,2,cross,10", "red,outbound,2,cross,")
    spoil(tmp_path, "bike_stations.csv", "10,4", "10,14")
    spoil(tmp_path, "demand.csv", "07:00", "seven")
    with pytest.raises(InputError) as error:
        read_scenario(tmp_path)
    assert {(issue.file, issue.row, issue.field) for issue in error.value.issues} == {
        ("stops.csv", 2, "lat"),
        ("stops.csv", 6, "id"),
        ("lines.csv", 3, "mode"),
        ("line_stops.csv", 4, "stop"),
        ("line_stops.csv", 9, "run_min"),
        ("bike_stations.csv", 2, ""),
        ("demand.csv", 2, "start"),
    }
    assert "stops.csv, row 2, lat: “95” cannot be used. It must be at most 90." in str(error.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 2", "format = 3", "from a newer Hubline"),
        ("format = 2", "", "Start the file with format = 2"),
        ("format = 2", "format = ", "line 1"),
        ("walk_kmh", "walk_kph", "walk_kph: There is no such field."),
        ('end = "09:00"', 'end = "06:00"', "The end must be later than the start."),
    ],
)
def test_a_faulty_manifest_is_explained(town, tmp_path, old, new, message):
    write_scenario(town, tmp_path)
    spoil(tmp_path, "scenario.toml", old, new)
    with pytest.raises(InputError, match=message):
        read_scenario(tmp_path)


def test_a_broken_scenario_is_not_written(town, tmp_path):
    with pytest.raises(InputError, match="“west” is not in stops"):
        write_scenario(replace(town, stops={k: v for k, v in town.stops.items() if k != "west"}), tmp_path)
    assert not list(tmp_path.iterdir())


def test_warnings_name_idle_stops_and_broken_turnaround_limits(town):
    town = replace(town, lines=town.lines | {"blue": replace(town.lines["blue"], max_turn_start=5)})
    assert [issue.problem for issue in scenario_warnings(town)] == [
        "Blue stands 17 min at South, above its limit of 5 min.",
        "No line serves 1 stop: Spare.",
    ]
