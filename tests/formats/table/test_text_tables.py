"""CSV and TSV as people save them."""

import csv

import pytest

import ppplugin
from ppplugin import Part, UsageError
from tests.formats.table.support import (
    COVER,
    COVER_CSV,
    SHAFTS,
    WORKSHOP,
    as_text,
    fault,
    ids,
    notes,
    read,
    read_all,
    rows_of,
    times,
)

TEXT = COVER_CSV.read_text()
HEADER, *BODY = ROWS = rows_of(TEXT)
SYNONYMS = "Op No,Description,Work Center,Tool(s),TAD,Cycle Time [min],Predecessor(s),OR,Variant"
BLANKED = [
    ["", "", *row[2:6], "", "", ""] if row[0] == above[0] else row
    for above, row in zip(ROWS, BODY, strict=False)
]
SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16 with tabs": as_text(ROWS, "\t").encode("utf-16"),
    "utf-16 with no mark": TEXT.encode("utf-16-le"),
    "old mac line ends": TEXT.replace("\n", "\r"),
    "doubled line ends": TEXT.replace("\n", "\r\r\n"),
    "end-of-file mark": TEXT + "\x1a",
    "semicolons, decimal commas": as_text([[c.replace(".", ",") for c in r] for r in ROWS], ";"),
    "bars": as_text(ROWS, "|"),
    "separator hint": "sep=;\n" + as_text(ROWS, ";"),
    "all quoted": as_text(ROWS, quoting=csv.QUOTE_ALL),
    "padded": "\n".join(" , ".join(f'"{c}"' for c in row) + " " for row in ROWS),
    "no-break spaces": TEXT.replace(" ", "\u00a0"),
    "upper-case header": as_text([[each.upper() for each in HEADER], *BODY]),
    "synonyms": as_text([SYNONYMS.split(","), *BODY]),
    "columns reversed": as_text([row[::-1] for row in ROWS]),
    "title": 'Plan for "the cover"; draft, second\n\n' + TEXT,
    "empty rows and columns": as_text([["", *row, ""] for each in ROWS for row in (each, [])]),
    "blank continuation": as_text([HEADER, *BLANKED]),
    "repeated header": as_text([*ROWS[:5], HEADER, *ROWS[5:]]),
    "total and comment": TEXT + "Total,,,,,35.25,,,\n# exported, twice\n",
    "row of units": as_text([[*HEADER[:5], "time", *HEADER[6:]], [*[""] * 5, "min"], *BODY]),
    "dashes for nothing": as_text([[cell or "-" for cell in row] for row in ROWS]),
    "commas in lists": as_text([[cell.replace("; ", ",") for cell in row] for row in ROWS]),
    "spaces in lists": TEXT.replace("; ", " "),
    "apostrophes": TEXT.replace(",-Z", ",'-Z"),
    "another case": TEXT.replace("holes,Drill 4 bolt holes,VMC", "holes,Drill 4 bolt holes,vmc"),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_network(form):
    assert read(SAVED[form]) == read(TEXT)


def test_the_samples_agree_and_need_no_warning():
    workbook, text = ppplugin.read(COVER), ppplugin.read(COVER_CSV, shop=WORKSHOP)
    assert ppplugin.solve(workbook).steps == ppplugin.solve(text).steps
    assert ppplugin.solve(workbook).result.value == 29.25
    assert workbook.source.notes == text.source.notes == ()


def test_a_part_column_gives_several_parts_and_costs_alone_the_cost_objective():
    first, second = ppplugin.read_all(SHAFTS)
    assert (first.part.id, second.part.id, first.objective) == ("S-20", "S-35", "cost")
    assert ppplugin.solve(first).result.value == pytest.approx(1.2 + 6.5 + 2.1 + 3.5 + 1.25)
    assert ids(ppplugin.read(SHAFTS, part="S-35")) == ["010", "020", "030"]
    with pytest.raises(UsageError, match="--part"):
        ppplugin.read(SHAFTS)


def test_a_blank_part_continues_the_one_above():
    networks = read_all("part,operation,machine,time\nP,a,M,1\n,b,M,1\nQ,a,M,1\n")
    assert [ids(each) for each in networks] == [["a", "b"], ["a"]]


def test_the_title_may_name_the_part():
    title = "Part no: P-7,,Rev,C\nPart name,Lid\nObjective,Cost\n"
    network = read(title + "operation,machine,time,cost\na,M,1,2\n")
    assert (network.part, network.objective) == (Part("P-7", "Lid", "C"), "cost")


def test_beside_a_number_the_operation_is_the_name():
    [operation] = read("Op No,Operation,Machine,Time\n10,Drill,M,1\n").operations
    assert (operation.id, operation.name) == ("10", "Drill")


def test_ids_keep_their_zeros_and_match_without_them():
    network = read("op,machine,time,after\n010,M,1\n20.0,M,1,10.0\n20.10,M,1,020\n")
    assert network.arcs == (("010", "20"), ("20", "20.10"))


def test_an_id_is_never_split():
    network = read('op,machine,time,pred 1,pred 2\n"cut, rough",M,1\nb,M,1\nc,M,1,"cut, rough",b\n')
    assert set(network.arcs) == {("cut, rough", "c"), ("b", "c")}


@pytest.mark.parametrize(
    ("cell", "tools"),
    [
        ("Face mill 50", ("Face mill 50",)),
        ('1/2"" drill, T2', ('1/2" drill', "T2")),
        ("Bohrer 8,5", ("Bohrer 8,5",)),
        ("1,2", ("1", "2")),
        ("T1/T2", ("T1", "T2")),
        ("T1\nT2", ("T1", "T2")),
    ],
)
def test_lists_of_tools(cell, tools):
    assert read(f'op,machine,time,tools\na,M,1,"{cell}"').operations[0].options[0].tools == tools


@pytest.mark.parametrize(
    ("header", "cell", "settings", "time", "unit"),
    [
        ("Cycle Time (s)", "90", {}, 90, "s"),
        ("time_h", "0,25", {}, 0.25, "h"),
        ("Time in seconds", "9E+01", {}, 90, "s"),
        ("Run hours", ".5", {}, 0.5, "h"),
        ("time (min/pc)", "2", {"time_unit": "s"}, 2, "min"),
        ("time", "2", {"time_unit": "s"}, 2, "s"),
        ("time", "90 s", {}, 1.5, "min"),
        ("time", "1h 30min", {}, 90, "min"),
        ("time", "PT1M30S", {}, 1.5, "min"),
        ("time", "0:01:30", {}, 1.5, "min"),
        ("time (mm:ss)", "1:30", {}, 1.5, "min"),
        ("time (h:mm)", "1:30", {}, 1.5, "h"),
        ("time", "1:30", {"time_unit": "s"}, 90, "s"),
        ("time", "1:30", {"time_unit": "h"}, 1.5, "h"),
        ("time", "1.234,5", {}, 1234.5, "min"),
        ("time", "1 234.5", {}, 1234.5, "min"),
        ("time", "0,125", {}, 0.125, "min"),
        ("time", "1,234", {"decimal": ","}, 1.234, "min"),
        ("time", "1,234", {"decimal": "."}, 1234, "min"),
        ("time", "１２", {}, 12, "min"),
    ],
)
def test_times(header, cell, settings, time, unit):
    network = read(f"operation;machine;{header}\na;M;{cell}\n", **settings)
    assert (times(network), network.time_unit, notes(network)) == ([time], unit, "")


def test_other_numbers_settle_the_decimal_mark():
    assert times(read("op;machine;time\na;M;1,250\nb;M;2,5\n")) == [1.25, 2.5]
    assert times(read("op;machine;time\na;M;1.250\nb;M;2,5\n")) == [1250, 2.5]
    assert times(read("op,machine,time\na,M,1.250\n")) == [1.25]


def test_a_cost_may_carry_its_currency():
    network = read("op;machine;cost\na;M;12,50 €\nb;M;$3\n")
    assert [each.options[0].cost for each in network.operations] == [12.5, 3]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("op;machine;time\na;M;1,234", "row 2, column C: '1,234' can be read in two ways; pass"),
        ("op;machine;time\na;M;1.234", "--decimal"),
        ("op,machine,time\na,M,1,5", "row 2, column D: the row has more cells than the header"),
        ("op,machine,time\na,M,soon", "row 2, column C: 'soon' is not a time"),
        ("op,machine,time\na,M,1:75", "'1:75' is not a time"),
        ("op,machine,time\na,M,-1", "row 2, column C: -1.0 is out of range"),
        ("op,machine,time\na,M,1e999", "row 2, column C"),
        ("op,machine,time\na,M,1\nb,M,", "row 3, column C: operation 'b' has no time"),
        ("op,machine,cost\na,M,1\nb,M,", "row 3, column C: operation 'b' has no cost"),
        ("op,machine,time\na,M,1\na,,1", "row 3, column B: operation 'a' has no machine"),
        ("op,machine,time\n,M,1", "row 2, column A: the row has no operation"),
        ("op,name,machine,time\na,Drill,M,1\n,Ream,M,1", "its name is not that of 'a' above"),
        ("op,machine,time\n010,M,1\n10,N,1", "row 3, column A: '10' is very like '010'"),
        ("op,machine,time (ms)\na,M,1", "row 1, column C: the time unit 'ms' is not known"),
        ("op,machine,time (h/m)\na,M,1", "the time unit"),
        ("op,machine,time,time\na,M,1,2", "the columns C ('time') and D ('time') both give"),
        ("op,machine,time,aftr\na,M,1\nb,M,1,a", "(did you mean 'after'?)"),
        ("op,time\na,1", "row 1: the header has no column 'machine'"),
        ("op,machine,time\n", "no operations below the header"),
        ("Dear Sir,\nhello", "this is not an operation table"),
        ('op,machine,time\n"a,M,1\nb,M,1\n', "line 2: a quotation mark is not closed"),
        ('op,machine,time,name\na,M,1,"x\nb,M,1,1/2"\n', "seems to hold whole rows"),
        ("op,machine,time,setup\na,M,1,#NAME?", "column D: the cell holds the error #NAME?"),
        ("part,op,machine,time\n,a,M,1\nP,b,M,1", "row 2, column A: the row has no part"),
    ],
)
def test_a_fault_names_its_cell(table, message):
    assert message in fault(table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("op,machine,time\na,M,1:30", "row 2, column C: 1:30 is read as minutes and seconds"),
        ("op,machine,time\n01-Feb,M,1", "looks like an id that a spreadsheet has changed"),
        ("op,machine,time,operator\na,M,1,x", "row 1: columns left out: 'operator'"),
        ("op,machine,time,Setup\na,M,1,2.5", "'Setup' is read as set-up times"),
        ("op,name,machine,time\na,Drill,M,1\na,Ream,N,1", "only one of its rows is done"),
        ("op,machine,time\na,VMC,1\nb,vmc,1", "row 3, column B: 'vmc' is taken to be 'VMC'"),
        ('op,machine,time\na,"M, N",1', "is taken as one machine"),
        ("op,machine,time\na,M,1\n#b,M,1", "row 3: the row starts with #"),
        ("op,machine,time,cost\na,M,1,5,", "if 1,5 is meant, write 1.5"),
        ("op,machine,time,after\na,M,1,\nb,M,1,a\nc,M,1", "check that the file is whole"),
    ],
)
def test_a_doubtful_reading_is_said(table, message):
    assert message in notes(read(table))


def named(name, encoding):
    return f"op,name,machine,time\na,{name},M,1\n".encode(encoding)


@pytest.mark.parametrize("name", ["Größe prüfen", "Perçage Ø8 à 90°", "Bore ½ – 5 µm", "±Ø2"])
def test_western_text_converts_with_a_note(name):
    network = read(named(name, "cp1252"))
    assert network.operations[0].name == name
    assert "line 2" in notes(network)
    assert "cp1252" in notes(network)
    assert notes(read(named(name, "cp1252"), encoding="cp1252")) == ""


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("钻孔", "gbk"), ("钻", "gbk"), ("ドリル", "cp932"), ("드릴", "cp949"), ("Резка", "cp1251")],
)
def test_other_code_pages_must_be_named(name, encoding):
    message = fault(named(name, encoding))
    assert "--encoding" in message
    assert f"{encoding} ({name!r})" in message
    assert read(named(name, encoding), encoding=encoding).operations[0].name == name


def test_mixed_encodings_are_refused_and_a_needless_one_is_warned_of():
    assert "line 3" in fault(named("Größe", "utf-8") + "b,prüfen,M,1".encode("cp1252"))
    assert "looks like UTF-8" in notes(read(named("Größe", "utf-8"), encoding="cp1252"))
