"""The dispatcher's rules, checked from its record of who was picked up and set down when."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline.planners.hubs.dispatch import STOP_MIN, Requests, dispatch


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 12), st.sampled_from([1, 1.5, 3]))
def test_every_ride_keeps_the_rules(seed, seats, shuttles, detour):
    random = np.random.default_rng(seed)
    time, spot = np.sort(random.uniform(0, 40, 80)).round(1), random.integers(12, size=(160, 2)).astype(float)
    direct = np.linalg.norm(spot[::2] - spot[1::2], axis=1)
    served = dispatch(Requests(time, spot, detour * direct, 6.0, seats), shuttles)
    taken, (on, off) = served.shuttle >= 0, served.at.reshape(-1, 2).T
    assert taken.any()
    assert ((time <= on) & (on <= time + 6 + 1e-5))[taken].all()
    assert ((direct - 1e-5 <= off - on - STOP_MIN) & (off - on - STOP_MIN <= detour * direct + 1e-5))[taken].all()
    for shuttle in range(shuttles):
        events = np.flatnonzero(np.repeat(served.shuttle == shuttle, 2))
        events = events[served.at[events].argsort()]
        drives = np.linalg.norm(np.diff(spot[events], axis=0), axis=1)
        assert (np.diff(served.at[events]) >= drives + STOP_MIN - 1e-5).all()
        assert np.cumsum(1 - 2 * (events % 2)).max(initial=0) <= seats
        assert served.driven[shuttle] >= drives.sum() - 1e-5


@pytest.mark.parametrize(("seats", "taken"), [(1, 1), (3, 3), (8, 5)])
def test_riders_who_go_the_same_way_share_the_seats(seats, taken):
    spot = np.tile([[0.0, 0], [20, 0]], (5, 1))
    served = dispatch(Requests(np.zeros(5), spot, np.full(5, 30.0), 10.0, seats), 1)
    assert ((served.shuttle == 0).sum(), served.driven[0]) == (taken, pytest.approx(20))


def test_a_rejection_draws_an_idle_shuttle_to_where_it_is_needed():
    spot = np.array([[0.0, 0], [1, 0], [30, 0], [31, 0], [30, 0], [31, 0]])
    assert dispatch(Requests(np.array([0.0, 5, 40]), spot, np.full(3, 5.0), 5.0, 4), 1).shuttle.tolist() == [0, -1, 0]
