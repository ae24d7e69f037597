"""Lists of orders as systems export them. All are made up."""

import json

import pytest

import ppplugin
from ppplugin import InvalidInputError, Order, limits
from ppplugin.formats import Document, ReadSettings
from ppplugin.pipeline.order_book import orders_from
from tests.formats.table.support import book, rows_of
from tests.support import SAMPLES


def listed(data, *flags, **settings):
    document = Document("orders.csv", data.encode() if isinstance(data, str) else data)
    return orders_from(document, ReadSettings(**settings), flags)


def orders(data, *flags, **settings):
    return [order for order, _ in listed(data, *flags, **settings)]


def fault(data, *flags):
    with pytest.raises(InvalidInputError) as caught:
        listed(data, *flags)
    return str(caught.value)


def workbook(path, **sheets):
    book(**{name: rows_of(text) for name, text in sheets.items()}).save(path)
    return path


@pytest.mark.parametrize(
    "header",
    [
        "Order,Part,Quantity,Lot size",
        "order_id,product_id,qty,batch_size",
        "Work Order No.,Item No.,Order Qty,Batch Qty",
        "Job,SKU,Units,Pieces per lot",
        "Auftragsnummer,Artikelnummer,Auftragsmenge,Losgröße",
        "Auftrag,Material,Stückzahl,Losgrösse",
        "订单号,物料编码,数量,批量",
        "ID,Product,Demand,Lot Size",
    ],
)
def test_the_usual_headers_are_known(header):
    found = listed(f"{header}\nA-1,P1,25,10\n")
    assert [order for order, _ in found] == [Order("P1", 25, "A-1", 10)] and not found.notes


def test_an_order_is_made_in_full_lots_and_a_smaller_last_one():
    assert Order("P", 25, lot_size=10).lots() == {10: 2, 5: 1}
    assert Order("P", 20, lot_size=10).lots() == {10: 2}
    assert Order("P", 7, lot_size=10).lots() == Order("P", 7).lots() == {7: 1}


@pytest.mark.parametrize(
    ("text", "quantity"),
    [
        ("Part,Qty\nP1,50.0\n", 50),
        ('Part,Qty\nP1,"1,200"\n', None),
        ("Part;Qty\nP1;1.200,00\n", 1200),
        ("Part;Qty\nP1;1.200\n", None),
        ("Part,Qty\nP1,1,200\n", None),
        ("Part,Qty\nP1,12 pcs\n", 12),
        ("Part,Qty\nP1,2.5\n", None),
        ("Part,Qty\nP1,-3\n", None),
        ("Part,Qty\nP1,many\n", None),
        ("Part,Qty\nP1,\n", None),
        ("Part,Qty\n,5\n", None),
    ],
)
def test_a_quantity_is_read_as_meant_or_refused_at_its_row(text, quantity):
    if quantity:
        assert orders(text) == [Order("P1", quantity, "row 2")]
    else:
        assert fault(text).startswith("orders.csv: row 2")


def test_dates_titles_and_totals_pass_in_silence():
    found = listed("Week 10\n\nOrder,Part,Qty,Due date,Customer\n1,P1,5,2026-03-01,X\nTotal,,5,,\n")
    assert [order for order, _ in found] == [Order("P1", 5, "1")] and not found.notes


@pytest.mark.parametrize(
    ("rows", "count", "words"),
    [
        ("Order,Part,Qty\n1,P1,0\n2,P1,5", 1, "the quantity is 0"),
        ("Order,Part,Qty\n1,P1,5\n1,P1,5", 2, "stands in row 2 too, and both count"),
        ("Order,Part,Qty\n#A1,P1,5\n2,P1,5", 1, "left out as a comment"),
        ("Order,Part,Qty,Status\n1,P1,5,Done", 1, "marked 'Done', yet it counts"),
        ("Order,Part,Qty,Open Qty\n1,P1,5,2", 1, 'pass --orders-column "quantity=Open Qty"'),
        ("Order,Part,Qty,Qty due\n1,P1,5,2", 1, "'Qty due' is left out"),
        ("Order,Part,Qty,Colour\nTotal,P1,5,red", 1, "columns left out: 'Colour'"),
    ],
)
def test_what_may_not_be_meant_earns_a_warning(rows, count, words):
    found = listed(rows)
    assert len(found) == count and words in "\n".join(found.notes)


def test_unknown_headers_are_asked_about_and_settled_by_flags():
    text = "Ref,Thing,How many\n7,P1,5\n"
    assert "--orders-column part=HEADER --orders-column quantity=HEADER" in fault(text)
    assert orders(text, "part=Thing", "quantity=How many") == [Order("P1", 5, "7")]
    assert "no column 'Amount'" in fault(text, "part=Thing", "quantity=Amount")
    assert "both give the quantity" in fault("Part,Qty,Order Qty\nP1,5,6\n")


def test_a_list_without_a_header_keeps_its_first_row():
    found = orders("P1,5\nP2,6\n", "part=@A", "quantity=@B")
    assert found == [Order("P1", 5, "row 1"), Order("P2", 6, "row 2")]


def test_routings_are_not_taken_for_orders():
    text = "Part,Qty,Operation,Machine,Time\nP1,5,10,SAW,1\nP1,5,20,MILL,2\n"
    assert "the rows seem to be operations" in fault(text)
    assert len(orders(text, "quantity=Qty")) == 2
    assert "lists no order" in fault("Part,Qty\n")
    assert "a list of orders is one of" in fault((SAMPLES / "bracket.json").read_bytes())


def test_too_many_orders_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "ORDERS", 2)
    assert "past the limit of 2 orders" in fault("Part,Qty\n" + "P1,5\n" * 3)


def test_one_workbook_may_hold_all_three_tables(tmp_path):
    names = {"Routings": "routings", "Machines": "work-centres", "Orders": "orders"}
    texts = {sheet: (SAMPLES / f"week-{name}.csv").read_text() for sheet, name in names.items()}
    path = workbook(tmp_path / "week.xlsx", **texts)
    plan = ppplugin.load(path, orders=path)
    assert (round(plan.value), plan.notes) == (7852, ())


def test_unread_routings_on_a_sheet_named_orders_still_earn_a_warning(tmp_path):
    routings = (SAMPLES / "week-routings.csv").read_text()
    path = workbook(tmp_path / "a.xlsx", Routings=routings, Orders="Part,Where,How long\nP9,SAW,1")
    assert "'Orders': the sheet is left out" in ppplugin.read_all(path)[0].source.notes[0]


def test_the_orders_of_several_sheets_count_together(tmp_path):
    path = workbook(tmp_path / "o.xlsx", W1="Part,Qty\nP1,5", W2="Part,Qty\nP2,6", X="a,b\n1,2")
    found = listed(path.read_bytes())
    assert [each.id for each, _ in found] == ["sheet 'W1', row 2", "sheet 'W2', row 2"]
    assert "'X': the sheet is left out" in found.notes[0] and "count together" in found.notes[1]


def test_erpnexts_batch_size_splits_no_lot():
    text = "ID,Status,Item To Manufacture,BOM No,Qty To Manufacture,Batch Size\n"
    found = listed(text + "WO-1,Not Started,P1,BOM-P1-002,40.0,10\n")
    assert [each for each, _ in found] == [Order("P1", 40, "WO-1", None, "BOM-P1-002")]
    assert not found.notes


LINES = [{"item": "P1", "qty": 5}, {"item": "P2", "qty": 6}]
BOTH = [Order("P1", 5, "A"), Order("P2", 6, "A")]


@pytest.mark.parametrize(
    "export",
    [
        json.dumps([{"order": "A", **each} for each in LINES]),
        json.dumps({"id": "export 9", "orders": [{"id": "A", "lines": LINES}]}),
        json.dumps({"orders": [{"id": "A", **each, "components": LINES} for each in LINES]}),
        '<Orders><Order no="A" part="P1" qty="5"/><Order no="A" part="P2" qty="6"/></Orders>',
        "<X><Order><No>A</No><Line><Product><Code>P1</Code></Product><Quantity>5</Quantity></Line>"
        "<Line><Product><Code>P2</Code></Product><Quantity>6</Quantity></Line></Order></X>",
    ],
)
def test_xml_and_json_exports_are_read(export):
    assert orders(export) == BOTH


def test_an_export_with_other_fields_or_lists_is_asked_about():
    export = json.dumps([{"order": "A", "was": e["item"], "wieviel": e["qty"]} for e in LINES])
    assert "no list of orders was found" in fault(export) and "wieviel" in fault(export)
    assert orders(export, "part=was", "quantity=wieviel") == BOTH
    assert "several lists" in fault(json.dumps({"open": LINES, "stock": LINES}))
