import datetime
import gzip
import io
import json

import openpyxl
import pytest

from hubline import AmbiguousError, InputError
from hubline.tabular import limits
from hubline.tabular.bundle import zip_files
from hubline.tabular.files import Upload
from hubline.tabular.hints import Hints
from hubline.tabular.moments import EPOCH, read_moments
from hubline.tabular.reader import read_table

FIELDS = {"id": ("stop id",), "lat": ("latitude",)}
CSV = b"Stop-ID,LATITUDE\n007,47.5\nNA,1\n"


def read(content, fields=FIELDS, **answers):
    return read_table(Upload("x", content), fields, list(fields), Hints(answers))


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        sheet["A4"].number_format = "000"
    book.save(buffer)
    return buffer.getvalue()


def point(key, lat):
    return {"type": "Feature", "id": key, "properties": None, "geometry": {"type": "Point", "coordinates": [8, lat]}}


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(CSV),
        zip_files({"readme.txt": "Żółć".encode("utf-16"), "data/stops.csv.gz": gzip.compress(CSV), "a.pdf": b"\xff"}),
        workbook(
            notes=[["Read me"]], stops=[["Our stops"], [], ["Stop ID", "Latitude"], [7, 47.5, None, "x"], ["NA", 1]]
        ),
        json.dumps([{"id": "007", "lat": 47.5}, {"lat": 1.0, "id": "NA"}]).encode("utf-16"),
        json.dumps({"type": "FeatureCollection", "features": [point("007", 47.5), point("NA", 1)]}).encode(),
    ],
)
def test_every_format_gives_the_same_table(content):
    table = read(content)
    assert (table.text("id").tolist(), table.numbers("lat").tolist()) == (["007", "NA"], [47.5, 1])


@pytest.mark.parametrize(
    ("content", "question", "answer", "ids"),
    [
        (b"Nr;Breite\na;1", "id", {"id": "Nr", "lat": "breite"}, ["a"]),
        (zip_files({"a.csv": CSV, "b.csv": b"id,lat\nb,1"}), "part", {"part": "b.csv"}, ["b"]),
        ("id,lat\nФилиции,1".encode("cp1251"), "encoding", {"encoding": "cp1251"}, ["Филиции"]),
        ("id,lat\nガカコ,1".encode("cp932"), "encoding", {"encoding": "cp932"}, ["ガカコ"]),
    ],
)
def test_what_is_unclear_is_asked_and_can_be_answered(content, question, answer, ids):
    with pytest.raises(AmbiguousError) as error:
        read(content)
    assert (error.value.question, answer[question] in error.value.choices) == (question, True)
    assert read(content, **answer).text("id").tolist() == ids


@pytest.mark.parametrize(("answer", "value"), [("thousands", 1234), ("decimals", 1.234)])
def test_the_user_says_what_a_lone_comma_means(answer, value):
    assert read(b'id,lat\na,"1,234"', mark=answer).numbers("lat").tolist() == [value]


@pytest.mark.parametrize(("last", "ids"), [("Total,3.5", ["a", "b"]), ("Total,47", ["a", "b", "Total"])])
def test_a_row_of_totals_is_left_out_but_a_stop_called_total_is_not(last, ids):
    assert read(f"id,lat\na,1\nb,2.5\n{last}".encode()).text("id").tolist() == ids


def test_a_stray_quotation_mark_does_not_swallow_rows():
    with pytest.raises(InputError, match="row 2: A quoted cell never ends"):
        read(b'id,name,lat\na,"Main,1\nb,Second,2\nc,Third",3\n')
    assert read(b'id,name,lat\na,"Two\nlines",1\nb,x,2').rows.tolist() == [2, 3]


def test_rows_keep_their_numbers_across_chunks_and_progress_is_told():
    seen, content = [], b"id,lat\r\r\n" + "é,1\r\r\n".encode() * 300_000 + b"z,north"
    table = read_table(Upload("x", content), FIELDS, (), Hints(progress=lambda _, share: seen.append(share)))
    with pytest.raises(InputError, match="row 300002, lat"):
        table.numbers("lat")
    assert (set(table.text("id")), seen[0] < seen[-1] == 1) == ({"é", "z"}, True)


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("FILE_BYTES", b"x" * 2000, "It is more than"),
        ("UNPACKED_BYTES", gzip.compress(b"x" * 2000), "unpacks to more than"),
        ("UNPACKED_BYTES", zip_files({"a.csv": b"x" * 2000}), "unpacks to more than"),
        ("ROWS", CSV + b"a,1\n" * 2000, "more than 1,000 rows"),
        ("JSON_DEPTH", b"[" * 100_000, "nested more than"),
    ],
)
def test_past_a_limit_a_file_is_refused(monkeypatch, limit, content, message):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [(gzip.compress(CSV)[:-9], "cut short"), (b"\xd0\xcf\x11\xe0old", "Save it as .xlsx"), (b'{"a": 1}', "no table")],
)
def test_a_file_that_holds_no_table_says_so(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def moments(*texts, **answers):
    table = read("\n".join(["at;x", *(f"{text};1" for text in texts)]).encode(), {"at": ()}, **answers)
    (minutes,) = read_moments(table, ["at"], lambda: "America/New_York")
    return (
        f"{datetime.datetime.combine(EPOCH, datetime.time()) + datetime.timedelta(minutes=minutes[0]):%Y-%m-%d %H:%M}"
    )


@pytest.mark.parametrize(
    "texts",
    [
        ["2020-03-04 19:05:59.9990"],
        ["2020-03-04T19:05"],
        ["3/4/2020 7:05:00 PM", "3/13/2020 1:00 AM"],
        ["04/03/20 19:05", "13/03/20 00:00"],
        ["04.03.2020 19:05"],
        ["2020-03-05T00:05:00Z"],
        ["2020-03-04 19:05:00-05:00"],
        ["1583366700"],
        ["1583366700123"],
        ["43894.795139"],
    ],
)
def test_a_moment_is_read_in_local_time_however_it_is_written(texts):
    assert moments(*texts) == "2020-03-04 19:05"


def test_day_or_month_first_is_asked_when_the_file_does_not_tell():
    with pytest.raises(AmbiguousError) as error:
        moments("10/01/2016 00:04")
    assert error.value.choices["day-first"] == "10/01/2016 is 10 January 2016"
    assert moments("10/01/2016 00:04", dates="month-first") == "2016-10-01 00:04"


@pytest.mark.parametrize("text", ["2020-02-30 07:00", "2020-03-03", "soon", "2020-03-03 07:00 or so"])
def test_a_moment_that_is_none_is_named(text):
    with pytest.raises(InputError, match=f"row 3, at: “{text}” cannot be used"):
        moments("2020-03-03 07:00", text)
