"""Encodings, separators, workbooks, limits, damage and the command."""

import argparse
import io
import json
import random
import struct
import zipfile
from itertools import pairwise

import pytest
from epilexis.cli.read import register
from epilexis.models.errors import InputError
from epilexis.models.tables import KINDS, Ambiguous, read_table

TABLES = {
    "life-table": [["Âge", "mx"], ["0", 0.012], ["1–39", 0.001], ["40–79", 0.015], ["80+", 0.125]],
    "fertility": [["Âge", "ASFR"], ["15–24", 51.5], ["25–34", 110.25], ["35–44", 30.5]],
    "contacts": [["Âge", "0–19", "20+"], ["0–19", 7.5, 4.25], ["20+", 1.5, 8.125]],
    "survey": [["Âge", "positive", "total"], [1.5, 3, 20], [4.5, 11, 21], [9.5, 17, 19]],
}


def as_text(rows, sep=",", mark=".", end="\n"):
    return "".join(sep.join(str(cell).replace(".", mark) for cell in row) + end for row in rows)


def plain(kind):
    return read_table(kind, as_text(TABLES[kind]).encode()).value


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_separators_cases_and_line_ends(kind, encoding):
    for sep, mark in [
        (",", "."),
        (";", ","),
        ("\t", ","),
        ("\t", "."),
        ("|", "."),
        ("   ", ","),
        (" ", "."),
        (", ", "."),
    ]:
        for end, case in [("\r\n", str.upper), ("\r", str.lower), ("\n\n", str)]:
            text = case(as_text(TABLES[kind], sep, mark, end))
            assert read_table(kind, text.encode(encoding)).value == plain(kind), text


@pytest.mark.parametrize(("encoding", "heading"), [("cp1251", "Возраст;Мужчины;Женщины"), ("cp932", "年齢;男性;女性")])
def test_other_scripts(encoding, heading):
    text = f"{heading}\n0;0,02;0,01\n40;0,04;0,03\n80;0,2;0,1\n"
    reading = read_table("life-table", text.encode(encoding), sex="female", measure="mx")
    assert reading.value["values"] == [0.01, 0.03, 0.1]


def test_a_doubtful_mark_is_said_and_can_be_changed(read):
    text = "age\tlx\n0\t100,000\n40\t90,000\n80\t900\n"
    reading = read("life-table", text)
    assert reading.value["values"][1] == pytest.approx(4.60517 / 40)
    assert ("decimal", "point") in [(choice.name, choice.taken) for choice in reading.choices]
    with pytest.raises(InputError, match="must fall"):
        read("life-table", text, decimal="comma")


def test_a_blank_in_aligned_text_does_not_shift_the_columns(read):
    text = "Age     qx     mx\n  0  0.300  0.010\n 40  0.600  0.020\n 80         0.200\n"
    assert read("life-table", text).value["values"] == [0.01, 0.02, 0.2]


@pytest.mark.parametrize("kind", KINDS)
def test_the_only_sheet_with_a_table_is_found(workbook, kind):
    data = workbook({"About": [["Notes on 2 tables"]], "Data": [["Title"], [], *([None, *r] for r in TABLES[kind])]})
    reading = read_table(kind, data)
    assert reading.value == plain(kind)
    assert (reading.choices[0].name, reading.choices[0].taken) == ("sheet", "Data")


def test_sheets_are_asked_for_unless_they_are_years(workbook):
    other = [["age", "mx"], [0, 0.5], [1, 0.5]]
    data = workbook({"Aland": other, "Borea": TABLES["life-table"]})
    with pytest.raises(Ambiguous, match='sheet to one of: "Aland", "Borea"'):
        read_table("life-table", data)
    assert read_table("life-table", data, sheet="borea").value == plain("life-table")
    data = workbook({"Notes": [["-"]], "2016-2018": other, "2017-2019": TABLES["life-table"]})
    assert read_table("life-table", data).value == plain("life-table")
    assert read_table("life-table", data, year="2016-18").value["values"] == [0.5, 0.5]


def with_sheet(data, change):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if "worksheets/" in name else source.read(name))
    return result.getvalue()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>', "unpacks"),
        (b'<row r="1000000"><c r="E1000000"><v>1</v></c></row>', "too many rows"),
        (b"<row", "damaged"),
    ],
    ids=["far corner", "tall", "broken"],
)
def test_workbooks_that_would_exhaust_the_reader_are_refused(workbook, rows, message):
    data = with_sheet(
        workbook({"S": TABLES["survey"]}), lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")
    )
    with pytest.raises(InputError, match=message):
        read_table("survey", data)


def test_xml_entities_are_not_expanded(workbook):
    def with_entity(xml):
        return b'<!DOCTYPE a [<!ENTITY b "3">]>' + xml.replace(b"<v>3</v>", b"<v>&b;</v>")

    with pytest.raises(InputError):
        read_table("survey", with_sheet(workbook({"S": TABLES["survey"]}), with_entity))


def as_ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<office:body><table:table table:name="S">{body}</table:table></office:body>')
    return file.getvalue()


def as_xls(rows):
    """The least that makes an Excel 97 file: one sheet's records, as the one stream of a compound file."""

    def record(kind, form="", *values, tail=b""):
        return struct.pack(f"<HH{form}", kind, struct.calcsize(f"<{form}") + len(tail), *values) + tail

    def cell(r, c, value):
        if isinstance(value, str):
            return record(0x204, "HHHHB", r, c, 0, len(value), 1, tail=value.encode("utf-16-le"))
        return record(0x203, "HHHd", r, c, 0, value)

    def entry(name, kind, child, start, size):
        name = name.encode("utf-16-le") + b"\0\0"
        return struct.pack("<64sHBBiii36xiQ", name, len(name), kind, 1, -1, -1, child, start, size)

    book = record(0x809, "HH12x", 0x600, 5) + record(0x85, "IHBB", 37, 0, 1, 0, tail=b"S") + record(0xA)
    cells = b"".join(cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    stream = (book + record(0x809, "HH12x", 0x600, 0x10) + cells + record(0xA)).ljust(4096, b"\0")
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x8i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0
    )
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return (header + bytes(4)).ljust(512, b"\xff") + sectors.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("save", [as_ods, as_xls])
def test_other_workbooks(kind, save):
    assert read_table(kind, save(TABLES[kind])).value == plain(kind)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"1" * 10_000_001, "10 MB"),
        (b"1,2\n" * 600_000, "too large"),
        (b"", "empty"),
        (b"\xd0\xcf\x11\xe0 and more", "damaged"),
        (b"\x89PNG\r\n\x1a\n\x00\x01", "neither text"),
        (b"<html><table>", "web page"),
        (b'age,pos,tot\n1,"2,5\n2,3,5\n3,4,5\n', "Row 2.*quotation"),
        ("no-such-file.csv", "Cannot open"),
    ],
    ids=range(8),
)
def test_what_is_no_table_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        read_table("survey", data)


def check(kind, reading):
    """What any reading must satisfy to go into a scenario."""
    json.dumps([reading.value, reading.summary], allow_nan=False)
    value = reading.value
    ages = value["age" if kind == "survey" else "at"]
    assert 0 <= min(ages) <= max(ages) <= 150
    assert len(ages) <= 500
    if kind == "survey":
        assert all(0 <= p <= n > 0 for p, n in zip(value["positive"], value["total"], strict=True))
        return
    assert all(a < b for a, b in pairwise(ages))
    for row in value["matrix"] if kind == "contacts" else [value["values"]]:
        assert len(row) == len(ages)
        assert min(row) >= 0
    assert kind != "life-table" or max(value["values"]) <= 50


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_damaged_files_give_a_valid_table_or_a_message(workbook, kind):
    rng = random.Random(kind)
    pieces = [*',;\t\n" .-+%<0159', "", "NA", "1e308", "1e-320", "inf", "2019", "Total", "male", "age", "qx", "é", "\0"]
    book = workbook({"S": TABLES[kind]})
    refused = 0
    for attempt in range(250):
        data = bytearray(book if attempt < 4 else as_text(TABLES[kind], rng.choice(",; \t")).encode())
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 4)] = rng.choice(pieces).encode()
        try:
            check(kind, read_table(kind, bytes(data)))
        except InputError:
            refused += 1
    assert 25 < refused < 240


def test_the_command_names_its_flag_and_lists_warnings_with_the_notes(tmp_path):
    parser = argparse.ArgumentParser()
    register(parser.add_subparsers())
    path = tmp_path / "matrix.csv"
    path.write_text("700,400\n100,800\n")
    args = parser.parse_args(["read", "contacts", str(path)])
    with pytest.raises(InputError, match="Set --bands to one of"):
        args.run(args)
    args = parser.parse_args(["read", "contacts", str(path), "--bands", "0,20"])
    printed = json.loads(json.dumps(args.run(args)))
    assert printed["value"] == {"kind": "contacts", "at": [0, 20], "matrix": [[700, 400], [100, 800]]}
    assert printed["summary"]["first_row_sum"] == 1100
    assert any(note.startswith("Warning: The mean person") for note in printed["notes"])
