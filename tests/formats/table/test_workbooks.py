"""Workbooks as spreadsheets save them, with shop data on further sheets."""

import datetime
import io

import pytest
from openpyxl import load_workbook
from openpyxl.styles import Font

import ppplugin
from ppplugin import InvalidInputError, Machine, Rates, Tool
from ppplugin.formats import ReadSettings
from ppplugin.formats.spreadsheet.template import template_bytes
from ppplugin.pipeline.shops import shop_from
from tests.formats.table.support import (
    COVER,
    WORKSHOP,
    book,
    document,
    edited,
    fault,
    ids,
    libreoffice,
    members,
    notes,
    read,
    read_all,
    saved,
    times,
    zipped,
)
from tests.support import run

HEADER = ["operation", "machine", "time", "after", "setups"]
TWO_STEPS = [HEADER, ["a", "M", 1], ["b", "N", 2, "a"]]


def with_cell(reference, value, code=None, header=HEADER):
    workbook = book(Ops=[header, *TWO_STEPS[1:]])
    workbook["Ops"][reference] = value
    if code:
        workbook["Ops"][reference].number_format = code
    return saved(workbook)


def shop(**sheets):
    return shop_from(document(saved(book(**sheets))), ReadSettings())


def test_a_merged_cell_stands_in_each_of_its_rows():
    rows = [[*HEADER[:4], "choice", "branch"], ["a", "M", 1, "", "C", 1], ["", "N", 2]]
    workbook = book(Ops=[*rows, ["b", "", 3, "", "", 2]])
    for cells in ("A2:A3", "B3:B4", "E2:E4", "F2:F3"):
        workbook["Ops"].merge_cells(cells)
    text = "op,machine,time,after,choice,branch\na,M,1,,C,1\na,N,2,,C,1\nb,N,3,,C,2"
    assert read(saved(workbook)) == read(text)


@pytest.mark.parametrize(
    ("value", "code", "name"),
    [(10, None, "10"), (10.0, "0.0", "10"), (10, "000", "010"), (10, '"OP"000', "OP010")],
)
def test_a_numeric_id_reads_as_it_shows(value, code, name):
    assert ids(read(with_cell("A3", value, code))) == ["a", name]


@pytest.mark.parametrize(
    ("value", "code", "minutes"),
    [
        (datetime.timedelta(hours=26, seconds=30), None, 1560.5),
        (datetime.time(0, 1, 30), None, 1.5),
        (90 / 86_400, "mm:ss", 1.5),
        (90 / 86_400, "[s]", 1.5),
        (1.5, '0.0 "days" [Red]', 1.5),
        (1.5, "0.00\\ \\m\\i\\n", 1.5),
        ("1,5", None, 1.5),
    ],
)
def test_durations(value, code, minutes):
    network = read(with_cell("C2", value, code))
    assert (times(network), notes(network)) == ([minutes, 2], "")


def test_a_typed_clock_time_is_hours_unless_the_header_says_otherwise():
    network = read(with_cell("C2", datetime.time(1, 30), "h:mm"))
    assert times(network)[0] == 90
    assert "row 2, column C: 1:30 is stored as hours and minutes" in notes(network)
    header = ["operation", "machine", "time (mm:ss)", "after"]
    assert times(read(with_cell("C2", datetime.time(1, 30), "h:mm", header)))[0] == 1.5


@pytest.mark.parametrize(
    ("reference", "value", "message"),
    [
        ("A3", datetime.date(2026, 1, 2), "row 3, column A: the spreadsheet has turned an id into"),
        ("D3", datetime.date(2026, 1, 2), "column D: the spreadsheet has turned an id into the"),
        ("C2", datetime.date(2026, 5, 1), "row 2, column C: the cell holds the date 2026-05-01"),
        ("C2", "=1+1", "row 2, column C: the cell holds a formula with no stored result"),
        ("D3", "=A2", "row 3, column D: the cell holds a formula with no stored result"),
        ("A3", "=A2", "row 3, column A: the cell holds a formula with no stored result"),
        ("D3", "#REF!", "row 3, column D: the cell holds the error #REF!"),
        ("C2", True, "'TRUE' is not a time"),
    ],
)
def test_a_cell_that_cannot_be_trusted_is_a_fault(reference, value, message):
    problem = fault(with_cell(reference, value))
    assert message in problem
    assert "sheet 'Ops'" in problem


def test_an_east_asian_date_format_is_a_date_too():
    data = edited(
        with_cell("A3", 46_024, "mm-dd-yy"), b'numFmtId="14"', b'numFmtId="58"', "xl/styles.xml"
    )
    assert "into the date 2026-01-02" in fault(data)


def test_a_setup_that_became_a_formula_is_read_as_typed():
    assert read(with_cell("E2", "=-Z")).operations[0].options[0].setups == ("-Z",)


def test_hidden_and_struck_rows_count_and_are_named():
    workbook = book(Ops=TWO_STEPS)
    workbook["Ops"].row_dimensions[3].hidden = True
    workbook["Ops"].column_dimensions["D"].hidden = True
    workbook["Ops"]["A2"].font = Font(strike=True)
    network = read(saved(workbook))
    assert network.arcs == (("a", "b"),)
    assert "sheet 'Ops', row 3: the row is hidden" in notes(network)
    assert "column D: the column 'after' is hidden" in notes(network)
    assert "row 2: the row is struck through" in notes(network)


def test_a_hidden_sheet_is_left_out_and_named():
    workbook = book(Old=TWO_STEPS[:2], New=TWO_STEPS, Other=[["x"]])
    workbook["Old"].sheet_state = "hidden"
    workbook.active = 2
    network = read(saved(workbook))
    assert ids(network) == ["a", "b"]
    assert "sheet 'Old': the sheet is hidden" in notes(network)
    assert "sheet 'Other': the sheet is left out" in notes(network)
    workbook.remove(workbook["New"])
    assert "sheet 'Old': the operation table is on a hidden sheet" in fault(saved(workbook))


def test_each_sheet_of_operations_is_a_part():
    networks = read_all(saved(book(P1=TWO_STEPS, P2=TWO_STEPS[:2])))
    assert {each.part.id: ids(each) for each in networks} == {"P1": ["a", "b"], "P2": ["a"]}


def test_strict_open_xml_is_read():
    strict = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
    usual = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    data = COVER.read_bytes()
    changed = {name: each.replace(usual, strict) for name, each in members(data).items()}
    assert read(zipped(changed)) == read(data)


def test_shop_sheets_are_converted_to_the_unit_of_the_operations():
    workbook = book(
        Ops=[["op", "machine", "time (s)", "after", "tool"], ["a", "M", 1, "", "t1"]],
        Work_Centers=[["No", "Machine", "Cost (EUR/h)"], [1, "M", 60], [2, "N", 30]],
        Tools=[["ID", "Name", "Cost"], ["T1", "Drill", 2]],
        Changeovers=[["Change", "Time (min)"], ["Tool change", 0.5], ["Machine", 2]],
        Transfer=[["From", "To", "Time", "Cost"], ["M", "N", 7, 1], ["n", "M", "1 min", 2]],
    )
    network = read(saved(workbook))
    assert network.machines == (Machine("M", hourly_rate=60), Machine("N", hourly_rate=30))
    assert network.tools == (Tool("T1", "Drill", cost=2),)
    assert network.changeover.time == Rates(120, 30, None, {"M": {"N": 7}, "N": {"M": 60}})
    assert network.changeover.cost.transfer == {"M": {"N": 1}, "N": {"M": 2}}


@pytest.mark.parametrize(("corner", "factor"), [("", 1), ("from / to", 1), ("from/to (h)", 60)])
def test_transfers_as_a_grid(corner, factor):
    grid = [["Transfers"], [corner, "M", "N"], ["M", "-", 2], ["N", 3, 0]]
    changeover = shop(Transfer=grid, Transfer_cost=[["", "M", "N"], ["M", "", 9]]).changeover
    assert changeover.time.transfer == {"M": {"N": 2 * factor}, "N": {"M": 3 * factor}}
    assert changeover.cost.transfer == {"M": {"N": 9}}


def test_units_and_totals_are_no_machines():
    rows = [["machine", "hourly rate"], ["", "EUR/h"], ["M", 60], ["Total", 60]]
    assert shop(Machines=rows).machines == (Machine("M", hourly_rate=60),)


def test_a_transfer_with_no_way_back_is_warned_of():
    data = saved(book(Ops=TWO_STEPS, Transfer=[["from", "to", "time"], ["M", "N", 1]]))
    assert "the way back from 'N' to 'M' has no time" in notes(read(data))


def test_the_workbook_wins_over_the_shop_file():
    data = saved(book(Ops=TWO_STEPS, Changeover=[["change", "time"], ["tool", 9]]))
    theirs = shop(Changeover=[["change", "time (s)"], ["tool", 30], ["setup", 120]])
    assert read(data, shop=theirs).changeover.time == Rates(None, 9, 2)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Machines": [["machine"], ["M"], ["M"]]}, "row 3, column A: the machine 'M' is listed"),
        ({"Machines": [["machine", "rate"], ["M", -1]]}, "'Machines', row 2, column B: -1"),
        ({"Machines": [["machine", "hourly rat"], ["M", 1]]}, "did you mean 'hourly rate'"),
        ({"Changeover": [["change", "time"], ["lunch", 1]]}, "not 'lunch'"),
        ({"Changeover": [["change", "time"], ["tool", 1], ["tool", 2]]}, "gives another value"),
        ({"Transfer": [["from", "to"], ["M", "N"]]}, "no column 'time' or 'cost'"),
        (
            {"Machines": [["machine"], ["M"]], "Transfer": [["from", "to", "time"], ["M", "X", 1]]},
            "sheet 'Transfer', row 2, column C: the transfer table names the unknown machine 'X'",
        ),
        ({"Ops": TWO_STEPS}, "the workbook holds no shop data"),
    ],
)
def test_a_fault_in_a_shop_file_names_its_cell(sheets, message):
    with pytest.raises(InvalidInputError) as caught:
        shop(**sheets)
    assert message in str(caught.value)


def test_an_unlisted_machine_names_its_cell():
    problem = fault(saved(book(Ops=TWO_STEPS, Machines=[["machine"], ["M"]])))
    assert "sheet 'Ops', row 3, column B: operation 'b' names the unknown machine 'N'" in problem


def test_a_shop_file_is_no_part():
    assert "pass it with --shop" in fault(WORKSHOP.read_bytes())


def test_the_shop_template_is_a_shop_with_own_times():
    written = shop_from(document(template_bytes(with_operations=False)), ReadSettings())
    assert (written.machines[0].setup_time, written.source.notes) == (30, ())


@pytest.mark.parametrize("name", ["part.xlsx", "part.csv"])
def test_the_template_converts_and_never_replaces_a_file(tmp_path, name):
    named = [] if name == "part.xlsx" else [name]
    assert run("template", *named, cwd=tmp_path).returncode == 0
    routing = ppplugin.convert(tmp_path / name, tmp_path / "out.json")
    assert (routing.result.value, routing.notes) == (60.5, ())
    (tmp_path / name).write_bytes(b"my work")
    assert run("template", *named, cwd=tmp_path).returncode == 2
    assert (tmp_path / name).read_bytes() == b"my work"


def test_nothing_of_the_example_is_left_under_a_part_that_is_typed_over_it():
    workbook = load_workbook(io.BytesIO(template_bytes()))
    workbook["Operations"].delete_rows(8, 99)
    for row, values in enumerate([("a", "Bend", "BRAKE", 3, 1), ("b", "Weld", "TIG", 5, 2)], 8):
        for column, value in enumerate(values, 1):
            workbook["Operations"].cell(row, column, value)
    assert ppplugin.solve(read(saved(workbook))).result.value == 11


def test_workbooks_that_libreoffice_saved(tmp_path):
    formulas = book(Ops=[HEADER, ["a", "M", "=3/2", '=""', "=-Z"], ["b", "N", 2, "=A2"]])
    formulas.save(tmp_path / "formulas.xlsx")
    cover, computed = libreoffice(tmp_path / "out", [COVER, tmp_path / "formulas.xlsx"], "xlsx")
    assert ppplugin.read(cover) == ppplugin.read(COVER)
    assert read(computed.read_bytes()) == read(",".join(HEADER) + "\na,M,1.5,,-Z\nb,N,2,a")
