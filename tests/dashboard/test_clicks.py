import pytest

from hubline_dashboard.editor.clicks import Clicks


def test_a_click_that_was_broken_off_is_handled_with_the_next_and_none_twice():
    clicks, handled, sent = Clicks(), [], [["1", "a"], ["2", "b"], ["3", "c"]]

    def until_b(key):
        if key == "b":
            raise InterruptedError
        handled.append(key)

    with pytest.raises(InterruptedError):
        clicks.handle(sent[:2], until_b)
    clicks.handle(sent, handled.append)
    assert handled == ["a", "b", "c"]
