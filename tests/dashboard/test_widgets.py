from hypothesis import given
from hypothesis import strategies as st

from hubline_dashboard.widgets import told_apart


def test_only_namesakes_get_an_id_or_a_number():
    assert told_apart({"a": "Mill", "b": "Mill", "c": "Quay"}) == {"a": "Mill (a)", "b": "Mill (b)", "c": "Quay"}
    assert told_apart({7: "Plan", 3: "Plan"}) == {7: "Plan (1)", 3: "Plan (2)"}


@given(st.dictionaries(st.sampled_from(["1", "2", "a", 1, 2]), st.sampled_from(["x", "x (1)", "x (a)", "x (2)"])))
def test_no_two_choices_share_a_label(labels):
    apart = told_apart(labels)
    assert list(apart) == list(labels)
    assert len(set(apart.values())) == len(labels)
