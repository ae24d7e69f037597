"""Damaged and oversized tables end in our own errors."""

import random
import re

import pytest

import ppplugin
from ppplugin import PppluginError, limits
from ppplugin.formats import ReadSettings
from ppplugin.formats.spreadsheet import write_csv, write_xlsx
from ppplugin.formats.table import grid
from ppplugin.pipeline.shops import shop_from
from tests.formats.table.support import (
    COVER,
    COVER_CSV,
    IN_USE,
    SHAFTS,
    as_text,
    check,
    document,
    edited,
    fault,
    members,
    read,
    read_all,
    rows_of,
    zipped,
)

ROUNDS = 400
NETWORK = ppplugin.read(COVER)
ROUTING = ppplugin.solve(NETWORK)
ODD = (
    *(
        "",
        "-",
        "0",
        "-1",
        "1e999",
        "nan",
        "1:30",
        "9" * 400,
        "1,234",
        "²",
        "٣",
        "٣,٣",
        ".",
        ",",
        ";",
    ),
    *('"', '="', "#", "#REF!", "\x00", "\x1b", "\n", "钻", "seat", "base", "reamed", "time", "min"),
    *("operation", "part", "Total", "from", "A0", "XFD1048576", "s", "e", "d", "str", "inlineStr"),
)


def try_every_reader(data):
    """How many readers take the file. Any error but our own fails the test."""
    readers = (
        lambda: read_all(data),
        lambda: check(NETWORK, data),
        lambda: shop_from(document(data), ReadSettings()),
    )
    taken = 0
    for reader in readers:
        try:
            reader()
            taken += 1
        except PppluginError:
            pass
    return taken


def damaged_bytes(data, dice):
    data = bytearray(data)
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(data))
        new = dice.choice([dice.randbytes(1), dice.choice(ODD).encode()])
        data[at : at + dice.choice([0, 1, 1, 8])] = new
    return bytes(data)


def damaged_cells(data, dice):
    text = data.decode("utf-8-sig")
    rows = rows_of(text, "\t" if "\t" in text else ",")
    for _ in range(dice.randint(1, 3)):
        row, other = dice.choice(rows), dice.choice(rows)
        row[dice.randrange(len(row))] = dice.choice([dice.choice(ODD), dice.choice(other)])
    return as_text(rows, dice.choice(",;\t")).encode()


def damaged_xml(data, dice):
    contents = members(data)
    for _ in range(dice.randint(1, 3)):
        name = dice.choice([each for each in contents if re.match(r"xl/.*(ml|rels)$", each)])
        spots = list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', contents[name]))
        spot = dice.choice(spots)
        new = dice.choice([dice.choice(ODD).encode(), dice.choice(spots)[0]])
        contents[name] = contents[name][: spot.start()] + new + contents[name][spot.end() :]
    return zipped(contents)


TEXTS = [each.read_bytes() for each in (COVER_CSV, SHAFTS, IN_USE)] + [write_csv(ROUTING)]
WORKBOOKS = [COVER.read_bytes(), write_xlsx(ROUTING)]


@pytest.mark.parametrize(
    ("samples", "damage", "rounds"),
    [
        (TEXTS, damaged_bytes, ROUNDS),
        (TEXTS, damaged_cells, ROUNDS),
        (WORKBOOKS, damaged_bytes, ROUNDS // 2),
        (WORKBOOKS, damaged_xml, ROUNDS // 2),
    ],
    ids=["text bytes", "text cells", "zip bytes", "workbook xml"],
)
def test_fuzzing_ends_only_in_our_own_errors(samples, damage, rounds):
    dice = random.Random(1)
    taken = [try_every_reader(damage(dice.choice(samples), dice)) for _ in range(rounds)]
    assert 0 < taken.count(0) < rounds


def test_an_oversized_member_is_refused():
    contents = members(COVER.read_bytes())
    contents["xl/worksheets/sheet1.xml"] = bytes(limits.UNPACKED_BYTES + 1)
    assert "past the limit" in fault(zipped(contents))


def test_too_many_elements_are_refused_before_they_are_parsed():
    flood = b"<a>" * (grid.MOST_XML_ELEMENTS + 1)
    assert "XML elements" in fault(edited(COVER.read_bytes(), b"<sheetData>", flood))


def test_deep_xml_and_entities_are_refused():
    deep = b"<a>" * 50_000 + b"</a>" * 50_000 + b"<sheetData>"
    assert "nest past the limit" in fault(edited(COVER.read_bytes(), b"<sheetData>", deep))
    entity = b'<!DOCTYPE a [<!ENTITY e "x">]><worksheet'
    assert "entities" in fault(edited(COVER.read_bytes(), b"<worksheet", entity))


def test_a_huge_merged_range_costs_nothing():
    merged = b'</sheetData><mergeCells><mergeCell ref="K7:XFD1048576"/></mergeCells>'
    data = COVER.read_bytes()
    assert read(edited(data, b"</sheetData>", merged)) == read(data)


def nested(depth):
    rows = [f"o{n},M,1,c{n},a\nc{n + 1},,,c{n},b" for n in range(depth - 1)]
    last = f"x,M,1,c{depth - 1},a\ny,M,1,c{depth - 1},b"
    return "\n".join(["op,machine,time,choice,branch", *rows, last])


def test_choices_nest_up_to_the_limit():
    assert len(read(nested(limits.OR_DEPTH)).or_nodes) == limits.OR_DEPTH
    assert "nest past the limit" in fault(nested(2_000))


@pytest.mark.parametrize(
    ("row", "count", "message"),
    [
        ("P,{},M,1\n", limits.OPERATIONS + 1, "operations are past the limit"),
        ("{},a,M,1\n", grid.MOST_PARTS + 1, "parts are past the limit"),
        ("P,{},M,1," + ";".join(map(str, range(9_000))) + "\n", 30, "combinations"),
        ("\n", grid.MOST_LINES + 1, "lines"),
        ("1," * 1_000 + "\n", grid.MOST_CELLS // 1_000 + 1, "cells"),
    ],
    ids=["operations", "parts", "tools", "lines", "cells"],
)
def test_a_table_past_a_limit_is_refused(row, count, message):
    assert message in fault("part,op,machine,time,tools\n" + "".join(map(row.format, range(count))))


def test_a_zero_byte_in_a_text_table_is_named(tmp_path):
    (tmp_path / "part.csv").write_bytes(b"operation,machine,time\r\nface,VMC\x00,2\r\n")
    with pytest.raises(PppluginError, match="line 2: the text holds a zero byte"):
        ppplugin.read(tmp_path / "part.csv")
