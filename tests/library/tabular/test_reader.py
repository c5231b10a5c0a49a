import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline.errors import InputError
from hubline.tabular.files import Upload
from hubline.tabular.reader import read_table
from hubline.tabular.writer import unguard, write_csv

CLEAN = 'id,name,lat\n007,"Café, Nord",47.5\nNA,Süd,-3.25\n'


def read(content):
    return read_table(Upload("stops.csv", content), dict.fromkeys(["id", "lat", "name", "hub"], ()), ["id", "lat"])


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n", "\n,,\n")),
        "id;name;lat\n007;Café, Nord;47,5\nNA;Süd;-3,25".encode(),
        "id\tname\tlat\n007\tCafé, Nord\t47.5\nNA\tSüd\t−3.25".encode(),
        ' ID , Name ,LAT\n 007 , "Café, Nord" , 47.5 \nNA,Süd\xa0,-3.25'.encode(),
        f"sep=,\nOur stops, as of May, with, many, commas\n\n{CLEAN}".encode(),
        'lat,extra,id,name,more\n47.5,x,007,"Café, Nord"\n-3.25,,NA,Süd'.encode(),
        CLEAN.encode().replace("é".encode(), "é".encode("cp1252")),
        CLEAN.replace("NA,", "id,name,lat\nNA,").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(content):
    table = read(content)
    assert table.text("id").tolist() == ["007", "NA"]
    assert table.text("name").tolist() == ["Café, Nord", "Süd"]
    assert table.numbers("lat").tolist() == [47.5, -3.25]
    assert table.text("hub").tolist() == ["", ""]


def test_a_guessed_encoding_is_reported():
    assert "not UTF-8" in read(CLEAN.encode("cp1252")).hints.warnings[0]
    assert not read(CLEAN.encode()).hints.warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"Title\nid,lat\n\na,1\nb,north", "stops.csv, row 5, lat: “north” cannot be used. Write a number"),
        (b"id,lat\na,nan", "row 2, lat"),
        (b'id,lat\na,"1,234"', "may mark thousands or decimals"),
        (b"id;lat\na;1.234\nb;2,5", "may mark thousands or decimals"),
        (b"id,name,lat\na,Main St, North,47", "row 2: There are more cells than columns."),
        (b"id,lat\na,1\nb,1,2,3,4,5,6,7", "row 3: There are more cells than columns."),
        (b'id,lat\na,1\n"b,2\nc,3', "row 3: A quoted cell never ends."),
        (b"id,latitude\na,1", "There is no column lat."),
        (b"id,lat,lat\na,1,2", "This column appears twice."),
    ],
)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(InputError) as error:
        read(content).numbers("lat", required=True)
    assert message in str(error.value)


@pytest.mark.parametrize("text", ["1 234.5", '"1,234.5"', '"1.234,5"', "1'234.5", "1.2345E3"])
def test_numbers_with_a_thousands_mark_are_read_where_they_are_clear(text):
    assert read(f"id,lat\na,{text}".encode()).numbers("lat").tolist() == [1234.5]


def test_repeated_faults_are_counted():
    with pytest.raises(InputError, match="995 more like these") as error:
        read(b"id,lat\n" + b"a,x\n" * 1000).numbers("lat")
    assert len(error.value.issues) == 6


@pytest.mark.parametrize("content", [b"", b"id,lat", b"id,lat\n\n"])
def test_a_file_without_rows_is_an_empty_table(content):
    assert read(content).numbers("lat").tolist() == []


@given(
    st.binary(max_size=40) | st.text(',;"\n\r\t a1.\0', max_size=40).map(str.encode),
    st.sampled_from([b"", b"id,lat\n"]),
)
def test_any_bytes_give_a_table_or_an_input_error(content, header):
    with contextlib.suppress(InputError):
        table = read(header + content)
        assert len(table.numbers("lat")) == len(table)


@given(st.text("=+-@' a,\"é;", min_size=1, max_size=6).map(str.strip).filter(bool))
def test_text_is_never_a_formula_and_reads_back_the_same(text):
    cell = read(write_csv(["id", "lat"], [[text, -1.5]])).text("id")[0]
    assert cell[0] not in "=+-@"
    assert unguard(cell) == text


def test_csv_is_marked_as_utf8_and_leaves_negative_numbers_alone():
    assert write_csv(["a", "b", "c", "d"], [[-1.5, 2.0, None, True]]) == b"\xef\xbb\xbfa,b,c,d\r\n-1.5,2,,true\r\n"
