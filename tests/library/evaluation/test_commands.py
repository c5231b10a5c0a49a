import json

import pytest

from hubline import read_scenario, write_scenario
from hubline.tabular.bundle import write_files
from tests.builders import DEGREES_PER_KM, every, feed_files, read_csv, timetabled_town

PLACES = f"id,lat,lon\nhome,0,10\nwork,0,{10 + 2 * DEGREES_PER_KM}\nfar,1,10\n"


@pytest.fixture
def city(tmp_path):
    """One line from A to C, every 15 minutes from 07:00 to 09:45, in 10 minutes."""
    write_scenario(timetabled_town(every(15, "x", "ABC")), tmp_path / "city")
    return "city"


def test_evaluate_gives_the_days_figures_as_text_json_and_tables(hubline, city, tmp_path):
    code, out, _ = hubline("evaluate", city, "--json", "--out", "figures")
    figures = json.loads(out)
    assert code == 0
    assert (figures["trips_per_day"], figures["service_hours_per_day"]) == (12, 2)
    assert figures == json.loads((tmp_path / "figures/evaluation.json").read_text())
    (line,) = read_csv((tmp_path / "figures/line_figures.csv").read_bytes())
    assert (line["line_id"], line["trips_per_day"]) == ("x", "12")
    assert float(line["cost_per_year"]) == pytest.approx(figures["cost_per_year"], abs=1)
    out_at = {
        row["time"]: int(row["vehicles"]) for row in read_csv((tmp_path / "figures/vehicles_out.csv").read_bytes())
    }
    assert (out_at["06:55"], max(out_at.values())) == (0, figures["peak_vehicles"])
    assert "Weekday" in hubline("evaluate", city)[1]


def test_an_unknown_day_type_names_the_known_ones(hubline, city):
    code, _, error = hubline("evaluate", city, "--day-type", "holiday")
    assert code == 2
    assert "holiday" in error
    assert "weekday" in error.lower()


def test_the_matrix_has_the_median_journey_of_each_pair_with_a_way(hubline, city, tmp_path):
    (tmp_path / "places.csv").write_text(PLACES)
    assert hubline("matrix", city, "--places", "places.csv", "--out", "matrix.csv")[0] == 0
    # Waits run from 0 to 14 minutes, and nothing goes back.
    assert read_csv((tmp_path / "matrix.csv").read_bytes()) == [
        {"origin": "home", "destination": "work", "minutes": "17"}
    ]


def test_a_bad_place_is_named_with_its_row(hubline, city, tmp_path):
    (tmp_path / "places.csv").write_text("id,lat,lon\na,0,10\nb,north,10\n")
    code, _, error = hubline("matrix", city, "--places", "places.csv", "--out", "matrix.csv")
    assert code == 2
    assert all(word in error for word in ("places.csv", "row 3", "lat")), error
    assert not (tmp_path / "matrix.csv").exists()


def test_the_matrix_never_replaces_its_places(hubline, city, tmp_path):
    (tmp_path / "places.csv").write_text(PLACES)
    assert hubline("matrix", city, "--places", "places.csv", "--out", "places.csv")[0] == 2
    assert (tmp_path / "places.csv").read_text() == PLACES


def test_two_feeds_with_the_same_ids_make_one_city(hubline, tmp_path):
    write_files(feed_files(every(15, "x", "ABC")), tmp_path / "town.zip")
    write_files(feed_files(every(30, "x", "CDE")), tmp_path / "county.zip")
    assert hubline("import", "--gtfs", "town.zip", "--gtfs", "county.zip", "--out", "city")[0] == 0
    city = read_scenario(tmp_path / "city")
    assert (len(city.lines), set(city.stops)) == (2, set("ABCDE"))
    assert json.loads(hubline("evaluate", "city", "--json")[1])["trips_per_day"] == 18
