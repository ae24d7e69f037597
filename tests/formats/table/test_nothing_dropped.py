"""The inputs in `cases/reading/`, and their relatives: each is read whole, or asked about."""

import pytest

import ppplugin
from ppplugin import InvalidInputError, Machine, Shop
from tests.formats.table.support import (
    book,
    check,
    fault,
    flags_in,
    ids,
    notes,
    read,
    read_all,
    saved,
    times,
)
from tests.support import CASES

READING = CASES / "reading"
BY_POSITION = ["part=@A", "sequence=@C", "machine=@D", "time (h)=@E"]
STATION = ["operation=@code", "time=@minutes", "machine=preceding-sibling::Station[1]"]


def outcome(name, **keywords):
    routing = ppplugin.solve(READING / name, **keywords)
    steps = " ".join(f"{each.name or each.operation}:{each.machine}" for each in routing.steps)
    return steps, pytest.approx(routing.lot_totals.total)


def refusal(name, **keywords):
    with pytest.raises(InvalidInputError) as raised:
        ppplugin.solve(READING / name, **keywords)
    return str(raised.value)


def lot(text, **settings):
    return pytest.approx(ppplugin.solve(read(text, **settings)).lot_totals.total)


@pytest.mark.parametrize(
    ("name", "keywords", "steps", "total"),
    [
        (
            "link-spelling.json",
            {"shop": CASES / "shop.json"},
            "Turn:LATHE Mill:MILL Groove:LATHE",
            26,
        ),
        ("links-all-lost.json", {}, "Turn:LATHE Groove:LATHE Mill:MILL", 6),
        ("sibling-station.xml", {"rows": "//Step", "columns": STATION}, "a:SAW b:VMC c:VMC", 6),
        ("sibling-station.xml", {"columns": STATION}, "a:SAW b:VMC c:VMC", 6),
        ("headerless.tsv", {"columns": BY_POSITION, "part": "7"}, "1:11 2:12 3:14", 7),
        ("erpnext-batch.csv", {"lot_size": 2}, "Press:PR-1", 4),
        ("erpnext-batch-large.csv", {"lot_size": 1000}, "Mix:Vat A", 60),
        ("other-machines.csv", {}, "turn:CNC", 2),
        ("output.csv", {}, "turn:LATHE", 2),
        ("blank-machine.csv", {}, "Turn:LATHE Look over:manual", 60),
        ("foreign-machine-sheet.xlsx", {}, "1:A 2:B", 8),
        ("extra-cells.rpt", {"columns": ["time=cycle_hrs"]}, "010:SAW 020:TURN", 2.85),
        ("schedule-beside-definition.xml", {}, "010:SAW 020:MILL", 60),
        (
            "dotted-names.xml",
            {"rows": "/Export/Routing.Line", "columns": ["time=Std.Val"]},
            "10:VMC 20:SAW",
            5,
        ),
        ("array-rows.json", {}, "1:MILL 2:EDM", 5.5),
    ],
)
def test_a_case_is_read_whole(name, keywords, steps, total):
    assert outcome(name, **keywords) == (steps, total)


@pytest.mark.parametrize(
    ("name", "keywords", "words"),
    [
        ("foreign-machine-sheet.xlsx", {}, "sheet 'machine': the sheet is left out"),
        ("extra-cells.rpt", {"columns": ["time=cycle_hrs"]}, "'PIN' stands in a column with no"),
        ("schedule-beside-definition.xml", {}, "<ProductDefinition> is left out ('PIN')"),
        ("blank-machine.csv", {}, "row 3, column D: operation 'OP20' has no machine"),
    ],
)
def test_a_stray_thing_is_named(name, keywords, words):
    assert words in notes(ppplugin.read(READING / name, **keywords))


@pytest.mark.parametrize(
    ("name", "keywords", "answers", "steps", "total"),
    [
        ("no-machine.csv", {}, ["machine=@none"], "Wind coil:manual Fit blades:manual", 18),
        ("one-step-parts.csv", {"part": "4712"}, ["part=MATNR"], "W1:W1", 3),
        (
            "unknown-time-words.csv",
            {"lot_size": 10, "columns": ["time=TJ", "setup time=TPZ"]},
            ["capacity=How much In a cycle"],
            "Bend:BRAKE",
            12.5,
        ),
        (
            "per-lot-column.tsv",
            {"lot_size": 20, "columns": ["machine=STNFAM", "time=PTIME"]},
            ["time unit=PTUNITS", "time basis=PTPER", "capacity=BATCHMX"],
            "bake:OVEN etch:BATH measure:CMM",
            145,
        ),
        (
            "dotted-headers.csv",
            {
                "part": "1",
                "lot_size": 4,
                "time_unit": "s",
                "columns": ["part=prodProcess.importId", "machine=workCenter.importId"],
            },
            ["sequence=priority", "capacity=maxCapacityPerCycle"],
            "Solder:5 Burn in:6 Pack:7",
            4920,
        ),
    ],
)
def test_a_case_is_asked_about_until_it_is_right(name, keywords, answers, steps, total):
    columns = list(keywords.get("columns", []))
    for answer in answers:
        assert answer in flags_in(refusal(name, **{**keywords, "columns": columns}))
        columns.append(answer)
    assert outcome(name, **{**keywords, "columns": columns}) == (steps, total)


def test_a_fixed_time_and_a_time_for_each_piece_both_count():
    both = flags_in(refusal("suboperations.xml"))[:2]
    assert outcome("suboperations.xml", lot_size=10, columns=both) == (
        "saw legs:saw glue:press",
        65,
    )
    table = "op,machine,setup time,fixed time,time\na,M,1,10,2\nb,M,,5,"
    assert lot(table, lot_size=10) == 36


def test_operations_that_name_each_other_are_asked_about():
    message = refusal("chinese-alternative.csv", columns=["after=前继工序"])
    assert "'可替代工序'" in message
    assert "alternatives need the columns 'choice' and 'branch'" in message


@pytest.mark.parametrize("name", ["unknown-time-words.csv", "per-lot-column.tsv", "headerless.tsv"])
def test_no_column_is_advised_for_its_values_alone(name):
    assert {each.partition("=")[2] for each in flags_in(refusal(name))} == {"HEADER"}


def test_the_candidates_come_with_their_values():
    assert "may be 'TPZ' ('00:10:00'), 'TJ' ('00:00:30');" in refusal("unknown-time-words.csv")
    assert "'@E' ('2.5', '1.5', '3.0')" in refusal("headerless.tsv")


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("a,M,1\nb,N,2", ["a", "b"]),
        ("a,M,0:01:30\nb,N,2", ["a", "b"]),
        ("Export of Monday,\na,M,1\nb,N,2", ["a", "b"]),
        ("Plan,Monday\nfoo,bar,baz\na,M,1", ["a"]),
        ("VORNR,ARBPL,VGW02\na,M,1", ["a"]),
    ],
)
def test_by_position_only_a_row_of_words_is_a_header(text, steps):
    assert ids(read(text, columns=["operation=@A", "machine=@B", "time=@C"])) == steps


@pytest.mark.parametrize("first", ["a,M,", "a,M,1x", "a,M,-", "a,M,#REF!", "7,M,soon", "a,N,soon"])
def test_by_position_a_faulty_first_row_is_no_header(first):
    columns = ["operation=@A", "machine=@B", "time=@C"]
    assert "row 1, column C" in fault(f"{first}\nb,N,2", columns=columns)


@pytest.mark.parametrize(
    "text",
    [
        "op,machine,time,unit,BMSCH\na,M,30,min,50",
        "op,BMSCH,name,machine,time,unit\na,100,x,M,30,min",
        "op,machine,time (min),BMSCH\na,M,30,100",
        "op,machine,time,per\na,M,30,25",
        '<Plan><Op id="a" machine="M"><Time unit="min" zorp="50">30</Time></Op></Plan>',
        '{"ops": [{"id": 1, "options": [{"machine": "M", "time": 30, "unit": "min", "x": 5}]}]}',
    ],
)
def test_a_number_beside_a_time_and_its_unit_is_asked_about(text):
    divided, _, ignored = flags_in(fault(text))
    assert times(read(text, columns=[divided]))[0] < 30
    assert times(read(text, columns=[ignored])) == [30]


@pytest.mark.parametrize(
    "text",
    [
        "op,machine,time,unit,BMSCH\na,M,30,min,1",
        "op,machine,time,unit,Operators\na,M,30,min,2",
        "op,machine,time,zorp\na,M,30,7",
    ],
)
def test_a_number_that_cannot_be_the_pieces_only_earns_a_warning(text):
    assert "columns left out" in notes(read(text))


def test_a_step_without_a_machine_needs_no_place_in_the_shop():
    text = "op,machine,time\nturn,MANUAL,2\ndry,,10"
    network = read(text, shop=Shop([Machine("MANUAL", efficiency=50)]))
    assert ppplugin.solve(network).result.value == 14
    assert check(network, text).result.value == 14


@pytest.mark.parametrize(
    "text",
    [
        "op,machine,tool,time\na,M,T1,1\n,,T2,2",
        "op,machine,time\na,M,1\nb,M,2\nTotal minutes,,3",
        "op,machine,time\n10,M,1\n20,M,2\nPieces,,30",
        "machine,time\nM,1\n,2",
    ],
)
def test_a_row_that_may_be_no_step_is_not_planned_as_manual(text):
    message = fault(text)
    assert "has no machine" in message
    assert "#" not in message


@pytest.mark.parametrize(
    ("text", "is_read"),
    [
        ("op,machine,time\na,M,1,check this\nb,M,2", True),
        ("op;machine;time\na;M;1;7\nb;M;2;8", True),
        ("op\tmachine\ttime\tafter\na\tM\t1\t\nb\tM\t2\ta\tnote", True),
        ("op,machine,time\na,M,1,5\nb,M,2,5", False),
        ("op,machine,time,after\na,M,1,\nb,M,1,\nc,M,2,a,b", False),
        ("op;machine;after;time\n1;M;;1\n2;M;;1\n3;M;1;2;9", False),
    ],
)
def test_cells_beyond_the_header_block_only_a_row_that_may_be_shifted(text, is_read):
    if is_read:
        assert "column with no header" in notes(read(text))
    else:
        assert read(text, columns=flags_in(fault(text)))


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Resources", [["Name", "Shift"], ["Ann", "early"]]),
        ("Tools", [["Zorp", "Blip"], ["x", 1]]),
        ("Transport", [["Carrier", "Fee"], ["Rail", 1]]),
    ],
)
def test_a_sheet_that_only_has_the_name_of_shop_data_is_left_out(name, rows):
    data = saved(book(Ops=[["op", "machine", "time"], ["a", "M", 1]], **{name: rows}))
    assert f"sheet {name!r}: the sheet is left out" in notes(read(data))


def test_a_picked_part_is_read_as_in_the_whole_file():
    text = "part,op,machine,time\nP,a,SAW,1\nP,b,VMC,x\nQ,a,saw/vmc,1\nR,a,VMC,1"
    assert [each.machine for each in read(text, part="Q").operations[0].options] == ["SAW", "VMC"]


def test_thousands_of_parts_share_a_bounded_list_of_warnings():
    rows = "".join(f"P{n},a,M,1,g{n}\n" for n in range(1500))
    parts = read_all(f"part,op,machine,time,same setup\n{rows}")
    assert len(parts) == 1500
    assert len(parts[0].source.notes) == 201
    assert parts[0].source.notes[-1].endswith("(and 1299 more like it)")


def test_a_row_below_an_inactive_one_keeps_its_part_and_its_operation():
    text = "part,op,machine,time,active\nP,10,A,1,1\nQ,10,A,1,0\n,,B,2,1\n,20,A,3,0\n,,C,4,1"
    assert [(each.part.id, ids(each)) for each in read_all(text)] == [
        ("P", ["10"]),
        ("Q", ["10", "20"]),
    ]
