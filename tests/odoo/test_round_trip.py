"""Export from a real Odoo, convert, import, and make a manufacturing order. The shop is made up."""

import json
import uuid

import pytest

import ppplugin
from tests.formats.table.support import as_text, rows_of
from tests.odoo.client import Odoo
from tests.support import run

BILL, OPERATION = "mrp.bom", "mrp.routing.workcenter"
LOT = 50
# The set-up time, the efficiency and the alternatives of each work centre.
CENTRES = {
    "Saw": (5, 100, []),
    "Old lathe": (10, 80, ["New lathe"]),
    "New lathe": (40, 160, []),
    "Mill": (15, 100, []),
    "Bench": (0, 100, []),
}
# Each operation's work centre, its minutes and its predecessors.
OPERATIONS = {
    "Cut": ("Saw", 2, []),
    "Turn": ("Old lathe", 8, ["Cut"]),
    "Flat": ("Mill", 4, ["Turn"]),
    "Groove": ("Old lathe", 3, ["Turn"]),
    "Deburr": ("Bench", 1.5, ["Flat", "Groove"]),
}
OF_CENTRE = ["name", "costs_hour", "time_start", "time_stop", "time_efficiency"]
OF_CENTRE += ["alternative_workcenter_ids", "capacity_ids/capacity"]
OF_STEP = ["sequence", "name", "workcenter_id", "time_cycle_manual", "blocked_by_operation_ids"]
OF_BILL = ["product_tmpl_id", "product_qty", "allow_operation_dependencies", "operation_ids/id"]
OF_BILL += [f"operation_ids/{each}" for each in OF_STEP]
COMPONENTS = ["bom_line_ids/product_id", "bom_line_ids/product_qty", "bom_line_ids/operation_id"]


class Shop:
    """Two bills whose operations have the same names, and all the sequence 100."""

    def __init__(self, odoo, folder):
        self.odoo, self.folder, self._mark = odoo, folder, uuid.uuid4().hex[:8]
        self.centres = {
            name: odoo.create(
                "mrp.workcenter",
                name=f"{name} {self._mark}",
                time_start=setup,
                time_efficiency=pace,
            )
            for name, (setup, pace, _) in CENTRES.items()
        }
        for name, (*_, others) in CENTRES.items():
            alternatives = {"alternative_workcenter_ids": [self.centres[each] for each in others]}
            odoo.call("mrp.workcenter", "write", [self.centres[name]], alternatives)
        self.bills = {code: self._bill(code) for code in (f"A-{self._mark}", f"B-{self._mark}")}

    def _bill(self, code):
        odoo = self.odoo
        product = odoo.create("product.template", name="Pin", default_code=code)
        bill = odoo.create(BILL, product_tmpl_id=product, allow_operation_dependencies=True)
        made = {}
        for name, (centre, minutes, after) in OPERATIONS.items():
            values = {"workcenter_id": self.centres[centre], "time_cycle_manual": minutes}
            values["blocked_by_operation_ids"] = [made[each] for each in after]
            made[name] = odoo.create(OPERATION, bom_id=bill, name=name, **values)
        for name in ("Cut", "Groove"):
            stock = odoo.create("product.product", name=f"Stock for {name} {code}")
            odoo.create("mrp.bom.line", bom_id=bill, product_id=stock, operation_id=made[name])
        return bill

    def export(self, model, paths, name, for_update=True):
        domain = [["id" if model == BILL else "bom_id", "in", list(self.bills.values())]]
        return self.odoo.export(model, domain, paths, self.folder / name, for_update)

    def shop_files(self):
        domain = [["id", "in", list(self.centres.values())]]
        centres = self.odoo.export("mrp.workcenter", domain, OF_CENTRE, self.folder / "centres.csv")
        moves = {"format": "ppplugin-shop", "version": 1, "changeover": {"time": {"machine": 10}}}
        (self.folder / "moves.json").write_text(json.dumps(moves))
        return [centres, self.folder / "moves.json"]

    def convert(self, export):
        out, shops = export.with_stem("routed"), (f"--shop={each}" for each in self.shop_files())
        return run("convert", export, out, "--to", "source", "--lot-size", LOT, *shops), out

    def state(self, bill):
        """Each operation's predecessors and time, and each component's operation."""
        domain = [["bom_id", "=", bill]]
        steps = self.odoo.find(OPERATION, domain, "blocked_by_operation_ids", "time_cycle_manual")
        lines = self.odoo.find("mrp.bom.line", domain, "operation_id")
        links = {each["id"]: sorted(each["blocked_by_operation_ids"]) for each in steps}
        return links, {each["id"]: each["time_cycle_manual"] for each in steps}, lines

    def order(self, bill, quantity):
        """Make and confirm a manufacturing order."""
        (template,) = self.odoo.find(BILL, [["id", "=", bill]], "product_tmpl_id")
        domain = [["product_tmpl_id", "=", template["product_tmpl_id"][0]]]
        (product,) = self.odoo.find("product.product", domain, "id")
        values = {"product_id": product["id"], "bom_id": bill, "product_qty": quantity}
        order = self.odoo.create("mrp.production", **values)
        self.odoo.call("mrp.production", "action_confirm", [order])
        return order

    def work_orders(self, bill):
        order = self.order(bill, LOT)
        fields = "name", "workcenter_id", "duration_expected", "blocked_by_workorder_ids"
        return self.odoo.find("mrp.workorder", [["production_id", "=", order]], *fields)

    def assert_plans_the_route(self, export, code):
        routing = ppplugin.solve(export, shop=self.shop_files(), part=code, lot_size=LOT)
        orders = self.work_orders(self.bills[code])
        assert [(each["name"], each["workcenter_id"][1]) for each in orders] == [
            (each.name or each.operation, each.machine) for each in routing.steps
        ]
        # Odoo has no time for a move between work centres.
        minutes = routing.lot_totals.total - routing.lot_totals.transfer
        assert sum(each["duration_expected"] for each in orders) == pytest.approx(minutes)
        return orders


@pytest.fixture(scope="module")
def odoo():
    return Odoo()


@pytest.fixture
def shop(odoo, tmp_path):
    return Shop(odoo, tmp_path)


@pytest.mark.parametrize(
    ("model", "paths", "name", "for_update", "left_alone"),
    [
        (BILL, OF_BILL, "bills.csv", True, 0),
        (BILL, OF_BILL, "bills.xlsx", True, 0),
        (BILL, [*OF_BILL, *COMPONENTS], "with-components.csv", True, 3),
        (BILL, [each for each in OF_BILL if "sequence" not in each], "no-sequence.xlsx", True, 0),
        (BILL, ["id", *OF_BILL, *COMPONENTS], "plain.xlsx", False, 3),
        (OPERATION, ["bom_id", *OF_STEP], "operations.csv", True, 1),
        (OPERATION, ["id", "bom_id", *OF_STEP, "workcenter_id/time_start"], "wide.csv", False, 2),
    ],
    ids=lambda each: each if isinstance(each, str) and "mrp" not in each else "",
)
def test_odoo_plans_the_route_and_keeps_all_else(shop, model, paths, name, for_update, left_alone):
    before = [shop.state(each) for each in shop.bills.values()]
    export = shop.export(model, paths, name, for_update)
    done, routed = shop.convert(export)
    assert done.returncode == 0, done.stderr
    assert len(shop.odoo.load(model, routed)) == left_alone
    assert [shop.state(each) for each in shop.bills.values()] == before
    for code in shop.bills:
        orders = shop.assert_plans_the_route(export, code)
        assert [each["name"] for each in orders] == ["Cut", "Turn", "Groove", "Flat", "Deburr"]
        assert orders[1]["workcenter_id"][0] == shop.centres["New lathe"]


def test_a_dropped_operation_is_archived_and_its_neighbours_stay_linked(shop):
    export = shop.export(BILL, OF_BILL, "bills.csv")
    header, *rows = rows_of(export.read_text())
    name = header.index("operation_ids/name")
    branches = {"Flat": ["slot", "milled"], "Groove": ["slot", "turned"]}
    rows = [[*row, *branches.get(row[name], ["", ""])] for row in rows]
    for row in rows:
        row[-3] = "Flat" if row[name] == "Deburr" else row[-3]
    export.write_text(as_text([[*header, "choice", "branch"], *rows]), newline="")
    done, routed = shop.convert(export)
    assert done.returncode == 0, done.stderr
    assert shop.odoo.load(BILL, routed) == ["choice", "branch"]
    for code, bill in shop.bills.items():
        _, turn, groove, deburr = shop.assert_plans_the_route(export, code)
        assert (
            groove["blocked_by_workorder_ids"] == deburr["blocked_by_workorder_ids"] == [turn["id"]]
        )
        archived = shop.odoo.find(
            OPERATION, [["bom_id", "=", bill], ["active", "=", False]], "name"
        )
        assert [each["name"] for each in archived] == ["Flat"]


def test_an_export_that_would_duplicate_the_operations_is_refused(shop):
    export = shop.export(
        BILL, [each for each in OF_BILL if each != "operation_ids/id"], "bills.csv"
    )
    done, routed = shop.convert(export)
    assert (done.returncode, routed.exists()) == (3, False)
    assert "add the field Operations/External ID" in done.stderr


@pytest.mark.parametrize(("name", "for_update"), [("orders.csv", True), ("orders.xlsx", False)])
def test_the_load_of_exported_orders_is_odoos_own(shop, name, for_update):
    made = [shop.order(*each) for each in zip(shop.bills.values(), (50, 7), strict=True)]
    fields = ["name", "product_id", "bom_id", "product_qty", "product_uom_id", "state"]
    fields += ["date_start", "origin", "move_raw_ids/product_id", "move_raw_ids/product_uom_qty"]
    domain = [["id", "in", made]]
    orders = shop.odoo.export("mrp.production", domain, fields, shop.folder / name, for_update)
    bills, centres = shop.export(BILL, OF_BILL, "bills.csv"), shop.shop_files()[0]
    (idle,) = shop.odoo.find("mrp.workcenter", [["id", "=", shop.centres["New lathe"]]], "name")
    plan = ppplugin.load(bills, shop=centres, orders=orders, hours={idle["name"]: 0})
    assert not [each for each in plan.notes if name in each]
    expected = dict.fromkeys((each.id for each in plan.machines), 0)
    steps = [["production_id", "in", made]]
    for each in shop.odoo.find("mrp.workorder", steps, "workcenter_id", "duration_expected"):
        expected[each["workcenter_id"][1]] += each["duration_expected"] / 60
    assert {each.id: each.load for each in plan.machines} == pytest.approx(expected)
