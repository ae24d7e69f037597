"""The systems' data files, and ERPNext's exports as its source describes them."""

import pytest

import ppplugin
from ppplugin.formats import systems
from ppplugin.formats.headers.vocabularies import MACHINES, OPERATIONS, ORDERS
from tests.formats.table.support import read, read_all

ONLY_BY_SYSTEM = {"key", "part key", "uses links", "usual capacity", "usual base quantity"}
ONLY_BY_SYSTEM |= {"capacity part", "capacity setup time", "capacity cleanup time"}
KNOWN_ROLES = {*OPERATIONS.patterns, *MACHINES.patterns, *ORDERS.patterns, *ONLY_BY_SYSTEM}
HOLDS = ("operations", "work centres", "orders")
EXPORTS = [export for holds in HOLDS for export in systems.exports_of(None, holds)]


def lot_time(network, **keywords):
    return ppplugin.solve(network, **keywords).lot_totals.total


@pytest.mark.parametrize("export", EXPORTS, ids=lambda each: f"{each.system.name} {each.record}")
def test_a_description_names_only_what_exists(export):
    records = export.system.records
    fields = [each for own in records.values() for each in own]
    roles = {
        r for each in fields for r in ([each.role] if isinstance(each.role, str) else each.role)
    }
    assert {*roles, *export.lacking} <= KNOWN_ROLES
    assert {each.record for each in fields} <= {*records, None}
    signs = {name for sign in export.signs for name in sign}
    assert signs <= {each.name for each in records[export.record]}


@pytest.mark.parametrize(
    "header",
    [
        "Item,Quantity,Item Code (Items),Qty (Items),Operation (Operations),"
        "Workstation (Operations),Operation Time  (Operations),Batch Size (Operations),"
        "Fixed Time (Operations)",
        "Artikel,Menge,Artikel-Code (Artikel),Menge (Artikel),Arbeitsgang (Arbeitsvorbereitung),"
        "Arbeitsplatz (Arbeitsvorbereitung),Zeit für einen Arbeitsgang (Arbeitsvorbereitung),"
        "Chargengröße (Arbeitsvorbereitung),Feste Zeit (Arbeitsvorbereitung)",
        "物料,数量,物料号 (物料),数量 (物料),工序 (工序),工站 (工序),"
        "工序时间 (工序),批量 (工序),固定时间 (工序)",
    ],
)
def test_erpnext_times_are_for_the_bills_quantity_or_a_batch_or_the_order(header):
    rows = "\nPIN,10,BAR,2,Cut,SAW,30,1,0\n,,OIL,1,Bake,OVEN,60,20,0\n,,,,Check,QC,5,1,1\n"
    pin, cap = read_all(header + rows + ",,,,Pack,QC,10,1,0\nCAP,1,,,Cut,SAW,2,1,0\n,,BOX,1,,,,,\n")
    assert lot_time(pin, lot_size=40) == 120 + 120 + 5 + 40
    assert lot_time(cap, lot_size=40) == 80


def test_an_erpnext_row_may_name_a_workstation_type(tmp_path):
    shop = tmp_path / "workstations.csv"
    shop.write_text(
        "ID,Workstation Name,Workstation Type,Job Capacity,Net Hour Rate,Disabled,Status\n"
        "L1,L1,Lathe,3,90,0,Off\nL2,L2,Lathe,1,60,0,Idle\nL3,L3,Lathe,1,30,1,Idle\n"
    )
    network = read(
        "Routing Name,Operation (BOM Operation),Workstation Type (BOM Operation),"
        "Workstation (BOM Operation),Operation Time (BOM Operation)\n"
        "R,Turn,Lathe,,10\n,Thread,Lathe,L1,10\n"
    )
    routing = ppplugin.solve(network, shop=shop, objective="cost", lot_size=3)
    assert [step.machine for step in routing.steps] == ["L2", "L1"]
    assert routing.lot_totals.total == 75


def test_a_system_is_added_by_a_data_file_alone(monkeypatch, tmp_path):
    (tmp_path / "shopworks.toml").write_text(
        'name = "ShopWorks"\nnested = []\n'
        '[[exports]]\nholds = "operations"\nrecord = "step"\nsigns = [["ZT"]]\n'
        '[records.step]\nZP = { role = "part" }\nZM = { role = "machine" }\n'
        'ZT = { role = "time", unit = "s" }\nZQ = { role = "usual capacity" }\n'
    )
    monkeypatch.setattr(systems, "__file__", str(tmp_path / "__init__.py"))
    monkeypatch.setattr(systems, "_described", systems._described.__wrapped__)
    network = read("ZP;ZM;ZT;ZQ\nP;SAW;30;4\nP;MILL;60;4\n")
    assert (network.time_unit, lot_time(network, lot_size=5)) == ("s", 180)
