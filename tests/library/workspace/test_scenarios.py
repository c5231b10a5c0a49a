import contextlib
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline import InputError, read_scenario
from hubline.errors import ConflictError
from hubline.scenario import checks
from hubline.scenario.edits import Add, Batch, Change, Delete, parse_edit
from hubline.scenario.folder import scenario_files
from hubline.tabular.bundle import zip_files
from hubline.tabular.files import Upload
from hubline.workspace import Workspace
from hubline.workspace.database import WorkspaceError
from hubline.workspace.scenarios import Stamp
from tests.builders import make_town

ME = Stamp("me", 0)


@pytest.fixture
def store(tmp_path, town):
    store = Workspace(tmp_path).scenarios
    assert store.create(town) == 1
    return store


def rename(stop, name):
    return Change(table="stops", id=stop, values={"name": name})


def new_stop(key):
    return Add(table="stops", values={"id": key, "name": key, "lat": 0, "lon": 0})


def edits():
    stop, line = st.sampled_from(sorted(make_town().stops)), st.sampled_from(["red", "blue", "new"])
    end, way = st.sampled_from(["start", "end"]), st.sampled_from(["outbound", "inbound"])

    def op(name, /, **fields):
        fields = {
            key: value if isinstance(value, st.SearchStrategy) else st.just(value) for key, value in fields.items()
        }
        return st.fixed_dictionaries({"op": st.just(name), **fields}).map(parse_edit)

    return st.one_of(
        op(
            "change",
            table="stops",
            id=stop,
            values=st.fixed_dictionaries({"lat": st.sampled_from([0, 0.01]), "lon": st.just(10)}),
        ),
        op("delete", table="stops", id=stop),
        op("delete", table="lines", id=line),
        op("delete", table="bike_stations", id="docks"),
        op("draw_line", id="new", name="New", stops=st.lists(stop, max_size=5)),
        *(op(name, line=line, stop=stop, end=end) for name in ("extend_line", "shorten_line")),
        *(op(name, line=line, stop=stop, direction=st.none() | way) for name in ("insert_stop", "remove_stop")),
        op(
            "add",
            table="rules",
            values=st.fixed_dictionaries(
                {
                    "id": st.sampled_from("ab"),
                    "kind": st.sampled_from(["single_track", "connection"]),
                    "stop": stop,
                    "to_stop": stop,
                    "line": line,
                    "to_line": line,
                }
            ),
        ),
        op("delete", table="rules", id="a"),
        op("reverse_line", line=line),
        op("set_two_way", line=line, two_way=st.booleans()),
        op("set_trip_time", line=line, direction=way, minutes=17),
        op("change_settings", values={"detour": 1.5}),
    )


@given(st.lists(edits(), min_size=4, max_size=14))
def test_random_edits_keep_the_scenario_sound_and_undo_restores_every_state(tmp_path_factory, sequence):
    folder = tmp_path_factory.mktemp("workspace")
    store, states = Workspace(folder).scenarios, [make_town()]
    store.create(states[0])
    for edit in sequence:
        with contextlib.suppress(InputError):
            store.apply(1, edit, ME)
            if (after := edit.apply(states[-1])) != states[-1]:
                assert not checks.errors(after)
                states.append(after)
    assert read_scenario(Upload("x.zip", zip_files(scenario_files(states[-1])))) == states[-1]
    reopened = Workspace(folder).scenarios
    assert [reopened.at_revision(1, revision) for revision in range(len(states))] == states
    for way, expected in (("undo", states[-2::-1]), ("redo", states[1:])):
        for state in expected:
            reopened.step(1, way, ME)
            assert store.load(1).scenario == state


def test_a_new_edit_ends_redo(store):
    store.apply(1, rename("west", "One"), ME)
    store.step(1, "undo", ME)
    assert (store.load(1).undo, store.load(1).redo) == (None, "Rename West")
    store.apply(1, rename("east", "Two"), ME)
    assert (store.load(1).undo, store.load(1).redo) == ("Rename East", None)


def test_two_tabs_may_edit_different_things_but_not_overwrite_each_other(store):
    store.apply(1, rename("west", "First"), Stamp("first tab", 0))
    store.apply(1, rename("east", "Second"), Stamp("second tab", 0))
    with pytest.raises(ConflictError, match=r"another tab got there first \(Rename West\)"):
        store.apply(1, rename("west", "Overwritten"), Stamp("second tab", 0))
    with pytest.raises(ConflictError):
        store.step(1, "undo", Stamp("first tab", 1))
    stops = store.load(1).scenario.stops
    assert (stops["west"].name, stops["east"].name) == ("First", "Second")
    store.apply(1, rename("west", "Having seen it"), Stamp("second tab", 2))
    assert store.load(1).revision == 3


def test_a_step_that_is_sent_twice_is_made_once(store):
    for _ in range(2):
        store.apply(1, new_stop("a"), Stamp("me", 0, "token"))
    assert store.load(1).revision == 1


def test_a_batch_that_fails_halfway_changes_nothing(store, town):
    with pytest.raises(InputError):
        store.apply(1, Batch(edits=[new_stop("a"), Delete(table="stops", id="gone")], label="Both"), ME)
    assert (store.load(1).scenario, store.load(1).revision) == (town, 0)


def test_edits_from_many_threads_all_arrive(store, town):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: store.apply(1, new_stop(f"s{n}"), Stamp(f"tab {n}", 0)), range(40)))
    assert len(store.load(1).scenario.stops) == len(town.stops) + 40


def test_a_killed_process_keeps_every_edit_that_it_had_confirmed(store, town, tmp_path):
    script = """if True:
        import sys
        from hubline.workspace import Workspace
        from tests.library.workspace.test_scenarios import ME, new_stop
        store = Workspace(sys.argv[1]).scenarios
        for n in range(100_000):
            store.apply(1, new_stop(f"s{n}"), ME)
            print(n, flush=True)
    """
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], stdout=subprocess.PIPE) as writer:
        confirmed = [int(writer.stdout.readline()) for _ in range(25)]
        writer.kill()
    stored = Workspace(tmp_path).scenarios.load(1)
    assert all(f"s{n}" in stored.scenario.stops for n in confirmed)
    assert len(stored.scenario.stops) == len(town.stops) + stored.revision


def test_names_stay_distinct_and_a_copy_outlives_its_original(store, town):
    copy = store.create(town)
    assert store.names() == {copy: "Town (2)", 1: "Town"}
    store.delete(1)
    store.rename(copy, "  '; DROP TABLE rows; -- ")
    assert (store.names(), store.load(copy).scenario) == ({copy: "'; DROP TABLE rows; --"}, town)
    with pytest.raises(ConflictError, match="deleted"):
        store.apply(1, rename("west", "x"), ME)


def test_the_first_scenario_is_not_put_back_once_deleted(tmp_path):
    store = Workspace(tmp_path).scenarios
    store.create_first(make_town)
    store.delete(1)
    store.create_first(make_town)
    assert store.names() == {}


def test_a_workspace_from_a_newer_version_is_left_alone(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "workspace.sqlite")) as db:
        db.execute("PRAGMA user_version = 99")
    before = (tmp_path / "workspace.sqlite").read_bytes()
    with pytest.raises(WorkspaceError, match="newer Hubline"):
        Workspace(tmp_path)
    assert (tmp_path / "workspace.sqlite").read_bytes() == before


def test_a_damaged_workspace_is_reported(tmp_path):
    (tmp_path / "workspace.sqlite").write_bytes(b"not a database" * 100)
    with pytest.raises(WorkspaceError, match="Restore it from a backup"):
        Workspace(tmp_path)
