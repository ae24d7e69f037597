"""Routings as CSV, TSV and XLSX, and what a spreadsheet shows of them."""

import io
import json
import zipfile
from dataclasses import replace
from itertools import pairwise

import pytest
from openpyxl import load_workbook

import ppplugin
from ppplugin import Network, Operation, Option, Part
from ppplugin.formats.spreadsheet import write_csv, write_tsv, write_xlsx
from tests.formats.table.support import COVER, IN_USE, check, fault, libreoffice, members, rows_of

HOSTILE = (
    *("-Z", "+Z", "=1+1", '=HYPERLINK("x","y")', "@SUM(A1)", "-2", "a;=1+1", "'quoted", "#N/A"),
    *("010", "1-2", "1E5", "10.0", "3/4", "1 Mar", "TRUE", "50%", "1:30", "123456789012345678"),
    *(
        "<b>&amp;</b>",
        'say "hi", twice',
        "钻孔 Ø8",
        "_x0041_",
        "&P&[Page]",
        "=" + "long " * 70 + "end",
    ),
)
# Comma, double quote, UTF-8; on saving, each cell as it is shown.
UTF8_CSV = "Text - txt - csv (StarCalc):44,34,76"


@pytest.fixture(scope="module")
def routing():
    network = ppplugin.read(COVER)
    return replace(ppplugin.solve(network), baseline=ppplugin.check(network, IN_USE))


@pytest.fixture(scope="module")
def hostile():
    operations = [Operation(t, [Option(t, [t], [t], time=1)], t) for t in HOSTILE]
    arcs = list(pairwise(HOSTILE))
    return ppplugin.solve(Network(Part("=A1", "&P 齿轮", "-1"), operations, arcs))


@pytest.fixture(scope="module")
def opened(routing, hostile, tmp_path_factory):
    """Each output after LibreOffice opened it and saved it as CSV, and as a workbook."""
    folder = tmp_path_factory.mktemp("opened")
    results = {}
    for kind, options in (("csv", [f"--infilter={UTF8_CSV}"]), ("xlsx", [])):
        files = [folder / f"cover.{kind}", folder / f"hostile.{kind}"]
        for each, file in zip((routing, hostile), files, strict=True):
            ppplugin.write(each, file)
        texts = libreoffice(folder / f"{kind}-text", files, f"csv:{UTF8_CSV}", *options)
        books = libreoffice(folder / f"{kind}-book", files, "xlsx", *options)
        for text, book in zip(texts, books, strict=True):
            results[text.stem, kind] = text.read_bytes(), book.read_bytes()
    return results


def by_label(data, separator=","):
    return {row[0]: row for row in rows_of(data.decode("utf-8-sig"), separator)}


@pytest.mark.parametrize(("write", "separator"), [(write_csv, ","), (write_tsv, "\t")])
def test_text_has_the_steps_the_totals_and_the_saving(routing, write, separator):
    data = write(routing)
    rows = by_label(data, separator)
    assert data.startswith(b"\xef\xbb\xbfsequence")
    assert rows["10"][:7] == ["10", "base", "Face the base", "VMC", "T1", '="-Z"', "3"]
    assert rows["Total"][6:11] == ["19.25", "2", "2", "6", "29.25"]
    assert rows["Baseline"][10] == "45"
    assert rows["Saving"][6:11] == ["1.25", "7.5", "1", "6", "15.75"]
    assert rows["Status"][2] == "proven optimal"
    assert len({len(row) for row in rows.values()}) == 1


def test_an_unproven_route_says_how_far_off_it_may_be(routing):
    result = replace(routing.result, status="feasible", bound=26)
    rows = by_label(write_csv(replace(routing, result=result, baseline=None)))
    assert rows["Status"][2] == "at most 12.5% above the optimum"
    assert rows["Lower bound"][2] == "26"
    assert "Saving" not in rows


def test_a_steered_route_is_not_called_optimal_outright(routing):
    rows = by_label(write_csv(ppplugin.solve(routing.network, forbid=["helix"])))
    assert rows["Status"][2] == "proven optimal within the restrictions"
    assert rows["Restrictions"][2] == "helix forbidden"


def test_the_workbook_holds_numbers_and_is_ready_to_print(routing):
    sheet = load_workbook(io.BytesIO(write_xlsx(routing)))["Routing"]
    first = [cell.value for cell in sheet[4]]
    assert first == [10, "base", "Face the base", "VMC", "T1", "-Z", 3, 0, 0, 0, 3, 3, 4.65]
    assert (sheet.freeze_panes, sheet.print_title_rows) == ("A4", "$3:$3")
    assert (sheet.page_setup.orientation, sheet.page_setup.fitToHeight) == ("landscape", 0)
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert sheet["F4"].quotePrefix


def test_the_workbook_holds_no_date_and_no_formula(hostile):
    data = write_xlsx(hostile)
    assert data == write_xlsx(hostile)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert {each.date_time for each in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}
    assert b"<dcterms:" not in members(data)["docProps/core.xml"]
    assert b"<f>" not in members(data)["xl/worksheets/sheet1.xml"]


def test_no_cell_is_a_live_formula_where_semicolons_part_the_cells(hostile):
    cells = [cell for row in rows_of(write_csv(hostile).decode(), ";") for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("write", [write_csv, write_tsv, write_xlsx])
def test_an_output_reads_back_and_is_not_taken_for_a_network(routing, hostile, write):
    for each in (routing, hostile):
        again = check(each.network, write(each))
        assert (again.steps, again.notes) == (each.steps, ())
        assert "this is a routing" in fault(write(each))


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_libreoffice_shows_the_totals_of_the_json_routing(routing, opened, kind, tmp_path):
    ppplugin.write(routing, tmp_path / "out.json")
    written = json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))
    rows = by_label(opened["cover", kind][0])
    kinds, total = map(float, rows["Total"][6:10]), float(rows["Total"][10])
    steps = [rows[str(step["sequence"])] for step in written["steps"]]
    assert total == sum(kinds) == written["result"]["value"]
    assert sum(float(row[10]) for row in steps) == float(steps[-1][11]) == total
    assert [row[1] for row in steps] == [step["operation"] for step in written["steps"]]
    stored = load_workbook(io.BytesIO(opened["cover", kind][1]), data_only=True).active
    assert total in [row[10] for row in stored.values if row[0] == "Total"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_libreoffice_shows_every_name_as_its_text(opened, kind):
    rows = by_label(opened["hostile", kind][0])
    for number, text in enumerate(HOSTILE, start=1):
        assert rows[str(10 * number)][1:6] == [text] * 5
    assert [rows[label][2] for label in ("Part", "Part name")] == ["=A1", "&P 齿轮"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_output_reads_back_after_libreoffice_saved_it(routing, hostile, opened, kind):
    for data in opened["cover", kind]:
        assert check(routing.network, data).steps == routing.steps
    assert check(hostile.network, opened["hostile", kind][1]).steps == hostile.steps
