import pytest

from hubline.clock import format_clock, parse_clock, parse_window
from hubline.errors import InputError


@pytest.mark.parametrize(
    ("text", "minutes"),
    [(" 9:45:00", 585), ("25:10:30", 1510.5), ("07:05", 425), ("7:05:00 PM", 1145), ("12:10 am", 10)],
)
def test_times_are_read(text, minutes):
    assert parse_clock(text) == minutes
    assert parse_clock(format_clock(minutes)) == minutes


@pytest.mark.parametrize("text", ["7", "7:60", "7.30", "13:00 pm", "-1:00", ""])
def test_other_text_is_no_time(text):
    with pytest.raises(ValueError, match="such as 07:30"):
        parse_clock(text)


def test_a_window_may_pass_midnight():
    assert parse_window("23:00-01:00") == parse_window("23:00 – 25:00") == (1380, 1500)


@pytest.mark.parametrize("text", ["07:00", "7-9", "07:00-07:00"])
def test_a_window_needs_two_different_times(text):
    with pytest.raises(InputError, match="window"):
        parse_window(text)
