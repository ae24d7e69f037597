import io
import random
import re

import pytest
from lxml import etree
from openpyxl import load_workbook
from openpyxl.comments import Comment
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font
from openpyxl.workbook.defined_name import DefinedName

from ppplugin import InvalidInputError, PppluginError
from tests.formats.table.support import (
    book,
    edited,
    libreoffice,
    members,
    read,
    rows_of,
    saved,
    zipped,
)
from tests.formats.table.test_damage import damaged_xml
from tests.formats.writeback.support import handed_back
from tests.support import CASES

ROWS = [
    ["seq", "name", "machine", "time", "after", "note"],
    [10, "Saw", "A", 1],
    [20, "Mill", "C", 9, 10],
    ["", "", "B", 2],
    [30, "Trim", "A", 3, 10],
    [40, "Wash", "B", 1, 20],
]


def calculated(workbook):
    """The file, with a stored result for each formula."""
    contents = members(saved(workbook))
    return zipped(
        {name: re.sub(rb"<v ?/>|<v></v>", b"<v>1</v>", e) for name, e in contents.items()}
    )


def decorated():
    workbook = book(Ops=ROWS, Notes=[["kept"]])
    sheet = workbook["Ops"]
    sheet.merge_cells("B3:B4")
    for row in (2, 3, 5, 6):
        sheet.cell(row, 1).number_format = "000"
    sheet["B5"].font, sheet["B5"].comment = Font(bold=True), Comment("sharp", "x")
    sheet["C3"].comment = Comment("slow", "x")
    sheet["B5"].hyperlink = "drawing.pdf"
    sheet["F5"], sheet["F1"] = "=D5*2+$H$1", "note"
    sheet.row_dimensions[5].height = 40
    return calculated(workbook)


def test_rows_move_with_their_formats_notes_and_formulas():
    before = decorated()
    after = handed_back(before)
    sheet = load_workbook(io.BytesIO(after))["Ops"]
    assert [[each for each in row if each] for row in sheet.iter_rows(2, values_only=True)] == [
        [10, "Saw", "A", 1],
        [20, "Trim", "A", 3, 10, "=D3*2+$H$1"],
        [30, "Mill", "B", 2, 10],
        [40, "Wash", "B", 1, 30],
    ]
    trim = sheet["B3"]
    assert (trim.font.bold, trim.comment.text, trim.hyperlink.target) == (
        True,
        "sharp",
        "drawing.pdf",
    )
    assert (sheet["A4"].number_format, sheet.row_dimensions[3].height) == ("000", 40)
    assert (sheet["C3"].comment, list(sheet.merged_cells.ranges)) == (None, [])
    for name in ("xl/worksheets/sheet2.xml", "xl/styles.xml", "xl/workbook.xml"):
        assert members(after)[name] == members(before)[name]


def test_libreoffice_opens_the_result_and_its_own_file_comes_back(tmp_path):
    (tmp_path / "part.xlsx").write_bytes(decorated())
    (resaved,) = libreoffice(tmp_path / "resaved", [tmp_path / "part.xlsx"], "xlsx")
    (tmp_path / "routed.xlsx").write_bytes(handed_back(resaved.read_bytes()))
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true"
    (shown,) = libreoffice(tmp_path / "shown", [tmp_path / "routed.xlsx"], as_shown)
    rows = rows_of(shown.read_text())
    assert [row[1] for row in rows[1:5]] == ["Saw", "Trim", "Mill", "Wash"]
    assert rows[2][:5] == ["020", "Trim", "A", "3", "10"]


@pytest.mark.parametrize(
    ("sheet", "cell", "formula"),
    [
        ("Ops", "F2", "=SUM(D:D)"),
        ("Ops", "F6", "=D5+D6"),
        ("Ops", "F5", "=A5"),
        ("Ops", "F2", '=INDIRECT("D5")'),
        ("Notes", "A1", "=Ops!$D$5"),
        ("Notes", "A1", "=SUM(times)"),
        ("Notes", "A1", '=INDIRECT("Ops!D5")'),
    ],
)
def test_a_formula_that_would_go_wrong_is_refused(sheet, cell, formula):
    workbook = book(Ops=ROWS, Notes=[["kept"]])
    workbook.defined_names["times"] = DefinedName("times", attr_text="Ops!$D$2:$D$6")
    workbook[sheet][cell] = formula
    with pytest.raises(InvalidInputError, match=f"sheet '{sheet}', cell {cell}: the file cannot"):
        handed_back(calculated(workbook))


def test_a_formula_that_was_filled_down_moves_with_its_row():
    workbook = book(Ops=ROWS)
    workbook["Ops"]["F5"], workbook["Ops"]["F6"] = "=D5*2", "=D6*2"
    data = edited(calculated(workbook), b"<f>D5*2", b'<f t="shared" ref="F5:F6" si="0">D5*2')
    data = edited(data, b"<f>D6*2</f>", b'<f t="shared" si="0"/>')
    sheet = load_workbook(io.BytesIO(handed_back(data)))["Ops"]
    assert (sheet["F3"].value, sheet["F5"].value) == ("=D3*2", "=D5*2")
    with pytest.raises(InvalidInputError, match="the workbook is damaged"):
        handed_back(edited(data, b'si="0"/>', b'si="7"/>'))


def test_with_nothing_to_change_the_same_bytes_come_back():
    data = calculated(book(Ops=[*ROWS[:2], ["Total", "", "", "=SUM(D2:D2)"]]))
    assert handed_back(data) == data


def test_text_stays_text_and_other_parts_go():
    rows = [["id", "machine", "time", "tools"], ["a", "A", 1, "T1; =B2"], ["b", "A", 1, "=B2;"]]
    workbook = book(P=rows, Q=rows[:2])
    workbook["P"]["D3"].data_type = "s"
    after = handed_back(saved(workbook), part="P")
    cell = load_workbook(io.BytesIO(after))["P"]["D2"]
    assert (cell.value, cell.data_type, read(after).part.id) == ("=B2", "s", "P")


def case(name):
    return (CASES / "writeback" / f"{name}.xlsx").read_bytes()


def test_what_is_anchored_to_a_row_moves_with_it():
    data = handed_back(case("anchors"))
    workbook = load_workbook(io.BytesIO(data))
    sheet = workbook["Ops"]
    rows = {sheet.cell(row, 2).value: row for row in range(2, 6)}
    drawing = etree.fromstring(members(data)["xl/drawings/drawing1.xml"])
    pictures = {
        each.find(".//{*}cNvPr").get("descr"): int(each.findtext("{*}from/{*}row")) + 1
        for each in drawing
    }
    assert pictures == {f"sketch of {n} on {sheet.cell(r, 3).value}": r for n, r in rows.items()}
    lists = {each.formula1: str(each.sqref) for each in sheet.data_validations.dataValidation}
    assert lists == {'"VMC,VMC2"': f"C{rows['Drill']}", '"LATHE,OLD LATHE"': f"C{rows['Turn']}"}
    assert [str(each.sqref) for each in sheet.conditional_formatting] == [f"E{rows['Drill']}"]
    assert workbook.defined_names["DrillTime"].value == f"Ops!$E${rows['Drill']}"
    assert workbook["Notes"]["A1"].hyperlink.location == f"Ops!B{rows['Drill']}" == "Ops!B3"


@pytest.mark.parametrize("name", ["scoped-name", "twin-names"])
def test_a_formula_that_reads_a_moving_row_through_a_name_is_refused(name):
    with pytest.raises(InvalidInputError, match="sheet 'Notes', cell A1: the file cannot hold"):
        handed_back(case(name))


def test_a_tables_formula_may_read_the_unchanged_cells_of_its_row():
    rows = list(load_workbook(io.BytesIO(handed_back(case("table-formula"))))["Ops"].values)
    assert [row[1] for row in rows[1:5]] == ["Face", "Drill", "Turn", "Part off"]
    assert all("[#This Row]" in row[6] for row in rows[1:5])
    changing = members(case("table-formula"))["xl/worksheets/sheet1.xml"].replace(
        b"[Run time (min)]", b"[Op No]"
    )
    with pytest.raises(InvalidInputError, match="this formula refers to rows that move or change"):
        handed_back(zipped(members(case("table-formula")) | {"xl/worksheets/sheet1.xml": changing}))


def with_rule(cells, formula):
    workbook = book(Ops=ROWS)
    workbook["Ops"].conditional_formatting.add(cells, FormulaRule([formula]))
    return saved(workbook)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (("A2:F99", "$D2>2"), ("A2:F99", "$D2>2")),
        (("D5", "D5>$H$1"), ("D3", "D3>$H$1")),
        (("D5:D6", "D5>$D$4"), ("D3 D5", "D3>$D$4")),
        (("D2", "D2>$D$5"), ("D2", "D2>$D$3")),
    ],
)
def test_a_rule_and_its_formula_follow_their_rows(before, after):
    (rule,) = load_workbook(io.BytesIO(handed_back(with_rule(*before))))[
        "Ops"
    ].conditional_formatting
    assert (str(rule.sqref), rule.rules[0].formula[0]) == after


def test_what_cannot_follow_its_rows_is_named():
    with pytest.raises(InvalidInputError, match=r"cells D5: .* refers to other rows"):
        handed_back(with_rule("D5", "D5>D4"))
    workbook = book(Ops=ROWS)
    workbook.defined_names["last"] = DefinedName("last", attr_text="Ops!$D$5:$D$6")
    with pytest.raises(InvalidInputError, match="the name 'last' refers to rows that move apart"):
        handed_back(saved(workbook))
    tall = edited(
        case("anchors"),
        b"<xdr:row>2</xdr:row><xdr:rowOff>76200",
        b"<xdr:row>5</xdr:row><xdr:rowOff>76200",
        "xl/drawings/drawing1.xml",
    )
    with pytest.raises(InvalidInputError, match="the picture 'Picture 2' lies over rows that part"):
        handed_back(tall)


def test_a_name_for_a_dropped_row_names_no_other():
    workbook = book(Ops=ROWS)
    workbook.defined_names["slow"] = DefinedName("slow", attr_text="Ops!$D$3")
    assert (
        load_workbook(io.BytesIO(handed_back(saved(workbook)))).defined_names["slow"].value
        == "#REF!"
    )


@pytest.mark.parametrize("name", ["anchors", "table-formula", "twin-names"])
def test_a_damaged_workbook_ends_only_in_our_own_errors(name):
    outcomes = set()
    for dice in map(random.Random, range(60)):
        try:
            outcomes.add(bool(handed_back(damaged_xml(case(name), dice))))
        except PppluginError:
            outcomes.add(False)
    assert False in outcomes
