"""Odoo's own exports, against the figures of its manufacturing orders."""

import json

import pytest

import ppplugin
from ppplugin import InvalidInputError, UsageError
from tests.formats.table.support import fault, ids, notes, read, read_all
from tests.support import CASES, run

ODOO, MIXED = CASES / "odoo", CASES / "odoo-mixed"
BILLS, CENTRES = ODOO / "boms.compatible.en.csv", ODOO / "workcentres.compatible.en.csv"
ROUTINGS = sorted([*ODOO.glob("boms*"), *ODOO.glob("operations*")])
LISTS = [each for each in sorted(ODOO.glob("workcentres*")) if "default" not in each.name]

# The lot's time and cost as listed; then the least of each, and the machines that stand in for it.
FIGURES = [
    ("SH-100", 1, 213, 116.125, 213, [], 116.125),
    ("SH-100", 7, 369, 231.875, 369, [], 231.875),
    ("SH-100", 50, 1667, 1136.42, 1209.5, ["CNC Lathe", "VMC 2"], 1084.75),
    ("BR-200", 1, 128, 156.625, 90.5, ["Knee Mill"], 65.375),
    ("BR-200", 7, 254, 285.375, 231.5, ["Knee Mill"], 166.625),
    ("BR-200", 50, 1157, 1208.08, 999.5, ["VMC 2"], 892.25),
    ("BU-300", 1, 69.5, 73.42, 42, ["Manual Lathe"], 28.83),
    ("BU-300", 7, 82, 85, 62, ["Manual Lathe"], 42.92),
    ("BU-300", 50, 219.5, 212.42, 219.5, [], 197.83),
]


def lot_totals(routing):
    """What the lot takes as listed, and on the route."""
    totals = [each.lot_totals.total for each in (routing.baseline or routing, routing)]
    return pytest.approx(totals, abs=0.005)


def name_of(path):
    return path.name


@pytest.mark.parametrize("bills", sorted(ODOO.glob("boms*")), ids=name_of)
@pytest.mark.parametrize("centres", LISTS, ids=name_of)
def test_the_bills_with_the_work_centres_give_odoos_figures(bills, centres):
    for part, pieces, time, cost, least_time, machines, least_cost in FIGURES:
        keywords = {"shop": centres, "part": part, "lot_size": pieces}
        fastest = ppplugin.solve(bills, **keywords)
        assert lot_totals(fastest) == [time, least_time]
        assert sorted({e.machine for e in fastest.steps if e.stands_in_for}) == machines
        assert (fastest.baseline is None) == (time == least_time)
        assert lot_totals(ppplugin.solve(bills, objective="cost", **keywords)) == [cost, least_cost]


@pytest.mark.parametrize("path", ROUTINGS, ids=name_of)
def test_every_export_of_routings_is_read_without_a_flag(path):
    shaft, bracket, bush = ppplugin.read_all(path, shop=CENTRES, lot_size=50)
    assert lot_totals(ppplugin.solve(shaft)) == [1667, 1209.5]
    assert lot_totals(ppplugin.solve(bracket)) == [1157, 999.5]
    if path.name.startswith(("boms", "operations-wide")):
        assert lot_totals(ppplugin.solve(bush)) == [219.5, 219.5]
    else:
        assert "Quantity is not exported" in notes(bush)


@pytest.mark.parametrize(
    "name",
    ["boms.plain.en.xlsx", "operations.plain.de.xlsx", "operations-after-by-id.compatible.en.csv"],
)
def test_a_list_of_predecessors_is_whole(name):
    bracket = ppplugin.read(ODOO / name, part="BR-200")
    names = {each.id: each.name or each.id for each in bracket.operations}
    before_deburring = {names[a] for a, b in bracket.arcs if names[b] == "Deburr"}
    assert before_deburring == {"Mill pocket", "Tap holes"}


def test_a_list_that_lacks_figures_says_which():
    shaft = ppplugin.read(BILLS, part="SH-100", shop=ODOO / "workcentres-default.plain.en.csv")
    assert "Setup Time is not exported" in notes(shaft)


def test_an_alternative_whose_figures_are_not_nested_is_left_out():
    routing = ppplugin.solve(ODOO / "operations-wide.plain.en.csv", part="SH-100", lot_size=50)
    assert [step.machine for step in routing.steps][1:4] == ["CNC Lathe", "CNC Lathe", "VMC 1"]
    assert routing.baseline.lot_totals.total == 1667
    assert "the figures of 'VMC 2' are not in this export" in routing.notes[0]


@pytest.mark.parametrize(
    ("name", "shop"),
    [
        ("boms.compatible.en.csv", MIXED / "wc.compatible.en.csv"),
        ("boms.plain.de.csv", MIXED / "wc.plain.de.csv"),
        ("wide.plain.zh.csv", None),
    ],
)
def test_components_twin_bills_repeated_names_and_capacities_by_product(name, shop):
    parts = ppplugin.read_all(MIXED / name, shop=shop, lot_size=13)
    routings = [ppplugin.solve(each) for each in parts]
    listed = [(each.baseline or each).lot_totals.total for each in routings]
    assert listed == pytest.approx(
        [155, 302.5, 64.5, 120.29, 117.64, 37.5, 130.5, 561.64], abs=0.01
    )
    with pytest.raises(UsageError, match=r"pick one of .*Rand 3@bill-1, .*Rand 3@bill-2"):
        ppplugin.read(MIXED / name, part="R-3")
    assert ppplugin.read(MIXED / name, part="R-3@bill-2").part.revision == "bill-2"


def test_groups_that_are_no_bills_are_refused():
    with pytest.raises(InvalidInputError, match="sequence does not tell their order"):
        ppplugin.read_all(MIXED / "grouped-by-centre.xlsx")
    with pytest.raises(InvalidInputError, match="the group 'Band Saw' is no bill"):
        ppplugin.read_all(MIXED / "grouped-by-centre-no-bill.xlsx")


def test_a_bill_is_also_picked_by_its_external_id():
    assert ppplugin.read(BILLS, part="__export__.mrp_bom_3_bee41ff0").part.id == "[BU-300] Bush"


def test_the_bills_quantity_gives_way_to_a_capacity_and_survives_import(tmp_path):
    bills, network = tmp_path / "bills.csv", tmp_path / "network.json"
    bills.write_text(BILLS.read_text().replace('shaft","1.0"', 'shaft","5.0"'))
    flags = ("--shop", CENTRES, "--part", "SH-100", "--lot-size", 50)
    assert run("import", bills, network, *flags).returncode == 0
    late = ppplugin.solve(ppplugin.read(bills, part="SH-100"), shop=CENTRES, lot_size=50)
    # Ten cycles of five pieces, but three in the furnace, which takes twenty.
    assert late.baseline.lot_totals.total == 27 + 115 + 90 + 70 + 310 + 15
    for shop in (None, CENTRES):
        assert ppplugin.solve(network, shop=shop).result.value == late.result.value


HEAD = "Product,Operation Dependencies,Operations/Operation,Operations/Work Center,"
HEAD += "Operations/Manual Duration,Operations/Blocked By\n"


def test_links_count_only_where_the_bill_uses_them():
    rows = "P,{},A,M,1,\n,,B,M,1,C\n,,C,M,1,A\n"
    assert set(read(HEAD + rows.format("True")).arcs) == {("A", "C"), ("C", "B")}
    assert set(read(HEAD + rows.format("")).arcs) == {("A", "B"), ("B", "C")}


def test_a_link_to_a_name_that_comes_twice_is_refused():
    rows = "P,True,Wash,M,1,\n,,Wash,N,1,\n,,Pack,M,1,Wash\n"
    assert "'Wash' names several operations" in fault(HEAD + rows)


def test_each_row_is_a_step_unless_the_system_is_turned_off():
    text = "Bill of Material,Operation,Work Center,Manual Duration\nP,Deburr,A,1\nP,Deburr,B,2\n"
    assert ids(read(text)) == ["Deburr", "Deburr (2)"]
    assert "pass --system none" in notes(read(text))
    assert ids(read(text, system="none")) == ["Deburr"]


def test_a_named_system_holds_for_headers_that_would_not_tell():
    text = "Operation,Work Center,Cycles\nSaw,A,3\n"
    assert read(text, system="Odoo").operations[0].options[0].time == 3
    assert "no column 'time'" in fault(text)
    with pytest.raises(UsageError, match="did you mean 'odoo'"):
        ppplugin.read(BILLS, system="odo")


def test_a_blank_active_is_archived_and_a_computed_duration_is_named():
    text = "bom_id,name,workcenter_id,time_cycle_manual,active,time_mode\n"
    (network,) = read_all(text + "P,Saw,A,3,True,Computed\nP,Old,A,3,,Fixed\n")
    assert ids(network) == ["Saw"]
    assert "Odoo computes this duration" in notes(network)


def test_a_file_of_many_parts_ends_with_one_summary(tmp_path):
    flags = ("--shop", CENTRES, "--lot-size", 50)
    printed = run("convert", ODOO / "operations.plain.en.csv", tmp_path, *flags).stderr
    assert printed.count("Quantity is not exported") == 1
    assert printed.splitlines()[-3:] == [
        "2 of 3 parts improve on the route as listed; one lot of each saves 615 min in all,"
        " 17.5% of 3506 min",
        "  [SH-100] Drive shaft: 457.5 min (27.4%)",
        "  [BR-200] Bracket: 157.5 min (13.6%)",
    ]
    routing = json.loads((tmp_path / "[SH-100] Drive shaft.json").read_text())
    assert routing["baseline"]["saving"] == 9.15


def test_an_export_is_checked_as_a_routing():
    network = ppplugin.read(BILLS, part="BR-200", shop=CENTRES, lot_size=7)
    assert ppplugin.check(network, ODOO / "boms.plain.en.xlsx").lot_totals.total == 254
