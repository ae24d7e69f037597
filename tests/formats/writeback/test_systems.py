"""Machines that stand in, and what the imports of Odoo and ERPNext need. No system runs here."""

import json

import pytest

import ppplugin
from ppplugin import InvalidInputError, Machine, Shop
from ppplugin.formats import registry
from tests.formats.table.support import read, rows_of
from tests.support import CASES

ODOO = CASES / "odoo"
CENTRES = ODOO / "workcentres.compatible.en.csv"
SHOP = Shop(
    [
        Machine("OLD", "Old lathe", alternatives=["NEW"], groups=["TURN"], codes=["L1"]),
        Machine(
            "NEW", "New lathe", hourly_rate=70.5, efficiency=200, groups=["TURN"], codes=["L2"]
        ),
        Machine("MILL"),
    ],
    changeover=ppplugin.Changeover(ppplugin.Rates(machine=10)),
)


def handed_back(text, late=False, **settings):
    network = read(text, shop=None if late else SHOP, **settings)
    routing = ppplugin.solve(network, shop=SHOP if late else None)
    return registry.by_name(network.source.format).write_back([routing])


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(
    ("cells", "result"),
    [
        ("OLD,8,", "NEW,8,"),
        ("Old lathe,8,", "New lathe,8,"),
        ("L1,8,", "L2,8,"),
        ("MILL; OLD,9; 8,", "NEW,8,"),
        ("OLD,8,40", "NEW,8,70.5"),
        ("TURN,8,", "NEW,8,"),
    ],
)
def test_a_stand_in_is_called_as_the_file_calls_machines_and_the_time_stays(cells, result, late):
    header = "op,machine,time,hourly rate\n"
    assert handed_back(f"{header}a,{cells}\n", late).decode() == f"{header}a,{result}\n"


def test_a_stand_in_is_written_into_a_record():
    data = json.dumps({"ops": [{"id": "a", "workCenter": {"code": "OLD"}, "time": 8}]})
    assert handed_back(data).decode() == data.replace("OLD", "NEW")


def odoo(name, folder, **keywords):
    out = folder / name
    ppplugin.convert(ODOO / name, out, to_format="source", shop=CENTRES, lot_size=50, **keywords)
    header, *rows = rows_of(out.read_text("utf-8"))
    return header, rows


def test_odoo_gets_the_stand_ins_and_its_links_by_id(tmp_path):
    header, rows = odoo("boms.compatible.en.csv", tmp_path, part="BR-200")
    assert header[-1] == "operation_ids/blocked_by_operation_ids/id"
    assert [row[6:9] for row in rows[:2]] == [["Saw", "Band Saw", "1.5"], ["Face", "VMC 2", "3.0"]]
    assert rows[1][-1] == rows[0][4]
    assert set(rows[-1][-1].split(",")) == {rows[3][4], rows[4][4]}


@pytest.mark.parametrize(
    ("name", "skipped"),
    [
        ("operations.compatible.en.csv", "Bill of Material"),
        ("operations-wide.plain.en.csv", "Work Center/Setup Time"),
    ],
)
def test_a_column_that_odoo_would_misuse_is_marked_and_still_read(tmp_path, name, skipped):
    header, _ = odoo(name, tmp_path, part="SH-100")
    assert f"not imported: {skipped}" in header
    again = ppplugin.solve(tmp_path / name, shop=CENTRES, lot_size=50, part="SH-100")
    assert (again.lot_totals.total, again.baseline) == (1209.5, None)


@pytest.mark.parametrize(
    ("name", "cure"),
    [
        ("boms-no-operation-id.compatible.en.csv", "add the field Operations/External ID"),
        ("boms.plain.en.xlsx", 'tick "I want to update data"'),
        ("operations.plain.en.csv", 'tick "I want to update data"'),
        ("operations-grouped.plain.en.xlsx", "export it without grouping"),
    ],
)
def test_an_export_that_odoo_cannot_take_back_is_refused(tmp_path, name, cure):
    with pytest.raises(InvalidInputError, match=cure):
        odoo(name, tmp_path, part="SH-100")
    assert list(tmp_path.iterdir()) == []


def test_a_file_without_ids_that_needs_no_change_comes_back_with_a_warning():
    text = "Operation,Work Center,Manual Duration,Bill of Material\nMill,MILL,8,PIN\n"
    result = handed_back(text)
    assert (result.decode(), "do not import it" in result.warnings[0]) == (text, True)


def test_the_numbers_of_odoos_database_are_no_ids():
    with pytest.raises(InvalidInputError, match="a second time"):
        handed_back("ID,Operation,Work Center,Manual Duration\n7,Turn,OLD,8\n")


def test_a_dropped_operation_is_archived_in_odoo():
    header = "id,bom_id,sequence,name,workcenter_id,time_cycle_manual,choice,branch\n"
    rows = rows_of(handed_back(f"{header}x.1,P,1,a,MILL,9,c,1\nx.2,P,2,b,MILL,1,c,2\n").decode())
    assert [(row[0], row[-1]) for row in rows] == [
        ("id", "active"),
        ("x.1", "False"),
        ("x.2", "True"),
    ]


def test_erpnext_gets_its_rows_in_order_and_a_workstation_in_place_of_a_type():
    fields = "ID", "Sequence ID", "Operation", "Workstation Type", "Operation Time"
    header = ",".join(["ID", "Item", *(f"{each} (Operations)" for each in fields)])
    text = f"{header}\nB1,PIN,k1,1,Turn,TURN,8\n,,k2,2,Mill,MILL,3\n,,k3,3,Groove,TURN,2\n"
    solved = handed_back(text, order="free")
    header, *rows = rows_of(solved.decode())
    assert header[-2:] == ["operations.workstation", "operations.idx"]
    assert [row[:2] for row in rows] == [["B1", "PIN"], ["", ""], ["", ""]]
    assert [(row[3], row[8]) for row in rows] == [("1", "1"), ("2", "2"), ("3", "3")]
    assert sorted((row[2], row[4], row[5], row[7]) for row in rows) == [
        ("k1", "Turn", "TURN", "NEW"),
        ("k2", "Mill", "MILL", ""),
        ("k3", "Groove", "TURN", "NEW"),
    ]
    assert rows[1][4] != "Mill"


def test_erpnext_would_clear_what_an_export_without_ids_lacks():
    text = "Item,Operation (Operations),Workstation (Operations),Operation Time (Operations)\n"
    assert "tick ID under Operations" in handed_back(f"{text}PIN,Turn,OLD,8\n").warnings[0]


def test_an_operation_whose_name_comes_twice_is_linked_by_its_id():
    header = "id,bom_id,sequence,name,workcenter_id,time_cycle_manual,blocked_by_operation_ids/id\n"
    rows = "x.1,P,100,Wash,MILL,1,\nx.2,P,100,Turn,OLD,8,x.1\nx.3,P,100,Wash,MILL,1,x.2\n"
    assert handed_back(header + rows).decode().partition("\n")[2] == rows.replace("OLD", "NEW")


def odoo_record(key, sequence, name, minutes, after, **fields):
    own = {"bom_id": "P", "id": key, "sequence": sequence, "name": name, "workcenter_id": "MILL"}
    return {**own, "time_cycle_manual": minutes, "blocked_by_operation_ids": after, **fields}


def test_records_with_odoos_fields_get_the_predecessors_of_a_dropped_step():
    records = [
        odoo_record("x.1", 10, "Saw", 1, ""),
        odoo_record("x.2", 20, "Grind", 9, "Saw", choice="c", branch="1"),
        odoo_record("x.3", 30, "Mill", 1, "Saw", choice="c", branch="2"),
        odoo_record("x.4", 40, "Wash", 1, "Grind; Mill"),
    ]
    result = json.loads(handed_back(json.dumps({"ops": records})))["ops"]
    assert [(each["name"], each["blocked_by_operation_ids"]) for each in result] == [
        ("Saw", ""),
        ("Mill", "Saw"),
        ("Wash", "Mill"),
    ]


def test_records_with_odoos_fields_cite_the_new_numbers():
    records = [
        odoo_record("x.1", 10, "Saw", 1, ""),
        odoo_record("x.2", 20, "Turn", 1, "10", workcenter_id="NEW"),
        odoo_record("x.3", 30, "Mill", 1, "10"),
        odoo_record("x.4", 40, "Groove", 1, "20", workcenter_id="NEW"),
    ]
    result = json.loads(handed_back(json.dumps({"ops": records})))["ops"]
    assert [(e["name"], e["sequence"], e["blocked_by_operation_ids"]) for e in result] == [
        ("Saw", 10, ""),
        ("Mill", 20, "10"),
        ("Turn", 30, "10"),
        ("Groove", 40, "30"),
    ]
