"""Whatever cites a step follows it. The inputs are in `cases/writeback/`, or made up here."""

import io
import json
import random
from collections import Counter

import pytest
from lxml import etree
from openpyxl import load_workbook

import ppplugin
from ppplugin import InvalidInputError
from ppplugin.formats import registry
from ppplugin.formats.writeback.numbering import rising_numbers
from tests.formats.table.support import as_text, book, flags_in, read, rows_of, saved
from tests.formats.writeback.support import MOVES, handed_back, routings
from tests.support import CASES, run

WRITEBACK = CASES / "writeback"
SWAP = [["Op No", "name", "machine", "time", "after"], [10, "Turn", "A", 2, ""]]
SWAP += [[20, "Mill", "B", 3, 10], [30, "Groove", "A", 1, 10]]
STEPS = [dict(zip(("opNo", *SWAP[0][1:]), row, strict=True)) for row in SWAP[1:]]


def converted(name, folder, **keywords):
    out = folder / name
    routing = ppplugin.convert(
        WRITEBACK / name, out, to_format="source", shop=CASES / "shop.json", **keywords
    )
    return out.read_text(), "\n".join(routing.notes)


def refusal(data, **settings):
    with pytest.raises(InvalidInputError) as raised:
        handed_back(data, **settings)
    return str(raised.value)


def warnings(data, **settings):
    solved = routings(data, **settings)
    return "\n".join(registry.by_name(solved[0].network.source.format).write_back(solved).warnings)


def materials(text):
    root = etree.fromstring(text)
    names = {each.get("opNo"): each.get("name") for each in root.iter("Operation")}
    return [(each.get("item"), names.get(each.get("opNo"))) for each in root.iter("Material")]


def test_a_dropped_steps_material_goes_to_no_other(tmp_path):
    text, notes = converted("dropped-material.xml", tmp_path)
    assert materials(text) == [("WELDING-WIRE", None), ("GLUE", "Glue"), ("PAINT", "Paint")]
    assert "line 8: 'opNo' cites '20', a step that is dropped" in notes
    assert "renumbered" not in notes


def test_a_material_within_its_operation_follows(tmp_path):
    text, notes = converted("nested-material.xml", tmp_path)
    assert materials(text) == [("KEY", "Mill"), ("KEY", "Mill"), ("SEAL", "Groove")]
    assert '<Material opNo="30" item="KEY"/></Operation>' in text
    assert "part P1 is renumbered: 30 to 20 (Groove), 20 to 30 (Mill)" in notes


def test_an_inactive_row_still_follows_its_step(tmp_path):
    rows = rows_of(converted("inactive-row.csv", tmp_path)[0])
    assert [(row[0], row[1], row[4]) for row in rows[2:]] == [
        ("20", "Groove", "10"),
        ("25", "Inspect keyway", "30"),
        ("30", "Mill", "10"),
    ]


def test_inspections_point_at_the_same_steps(tmp_path):
    found = json.loads(converted("inspections.json", tmp_path)[0])
    numbers = {each["name"]: each["opNo"] for each in found["operations"]}
    key, groove = found["inspections"]
    assert (key["operation"], groove["operationNumber"]) == (numbers["Mill"], numbers["Groove"])
    assert numbers["Groove"] < numbers["Mill"]


def test_a_rate_outlives_its_row(tmp_path):
    text, _ = converted("rate-on-dropped-row.csv", tmp_path, objective="cost")
    assert ppplugin.solve(read(text, objective="cost")).result.value == pytest.approx(22 / 3)


def test_the_row_that_settled_the_decimal_mark_may_go(tmp_path):
    assert converted("decimal-mark.csv", tmp_path)[0].splitlines()[1] == "turn;LATHE;1.200;"


def test_a_typed_total_earns_a_warning_that_strict_refuses(tmp_path):
    assert "row 5: this total is left as it was" in converted("typed-total.csv", tmp_path)[1]
    with pytest.raises(InvalidInputError, match="this total"):
        converted("typed-total.csv", tmp_path, strict=True)
    ways = [{"id": "a", "machine": "A", "time": 1}, {"id": "a", "machine": "B", "time": 2}]
    assert "this total" in warnings(json.dumps({"totalTime": 3, "ops": ways}))


def test_new_numbers_are_listed_for_each_part_and_refuse_nothing(tmp_path):
    rows = [["part", *SWAP[0]], *([part, *row] for part in "PQ" for row in SWAP[1:])]
    (tmp_path / "in.csv").write_text(as_text(rows), newline="")
    for out in ("out.csv", "folder/"):
        flags = "--to", "source", "--strict", "--shop", CASES / "shop.json"
        done = run("convert", "in.csv", out, *flags, cwd=tmp_path)
        assert done.returncode == 0
        assert all(f"part {part} is renumbered: 30 to 20 (Groove)" in done.stderr for part in "PQ")


def test_a_warning_that_every_part_earns_is_printed_once(tmp_path):
    rows = [["part", *SWAP[0]], *([part, *row] for part in "PQ" for row in SWAP[1:])]
    (tmp_path / "in.csv").write_text(as_text(rows), newline="")
    done = run("convert", "in.csv", "out.csv", "--to", "source", cwd=tmp_path)
    assert done.stderr.count("no changeover time is known") == 1


@pytest.mark.parametrize(
    ("old", "taken", "new"),
    [
        ([10, 30, 20, 40], [], [10, 20, 30, 40]),
        ([10, 50, 20, 30, 40, 60], [], [10, 15, 20, 30, 40, 60]),
        ([10, 50, 20, 30, 40, 60], [15], [10, 11, 20, 30, 40, 60]),
        ([20, 30, 40, 10], [50], [20, 30, 40, 60]),
        ([40, 10, 20, 30], [], [5, 10, 20, 30]),
        ([1, 5, 2, 4, 6], [3], [1, 2, 4, 5, 6]),
        ([100, 100, 100], [110], [100, 120, 130]),
    ],
)
def test_few_numbers_change_and_no_taken_one_is_given_out(old, taken, new):
    assert rising_numbers(old, {*old, *taken}) == new


def test_a_free_number_is_spelled_like_the_others():
    rows = "OP010,A,1,\nOP020,B,1,OP010\nOP030,B,1,OP020\nOP040,A,1,OP010\nOP050,B,1,OP040; OP030\n"
    assert handed_back(f"op no,machine,time,after\n{rows}").split("\n")[2:6] == [
        "OP015,A,1,OP010",
        "OP020,B,1,OP010",
        "OP030,B,1,OP020",
        "OP050,B,1,OP015; OP030",
    ]


@pytest.mark.parametrize("field", ["appliesTo", "ref", "consumedAtOp"])
def test_a_field_that_may_be_a_reference_is_refused_until_a_flag_settles_it(field):
    data = json.dumps({"operations": STEPS, "gauges": [{field: 20}, {field: 10}]})
    follow, leave = flags_in(refusal(data))
    assert json.loads(handed_back(data, columns=[follow]))["gauges"] == [{field: 30}, {field: 10}]
    assert json.loads(handed_back(data, columns=[leave]))["gauges"] == [{field: 20}, {field: 10}]


@pytest.mark.parametrize("field", ["quantity", "length", "holdTime", "pos", "diameter"])
def test_a_figure_that_equals_a_step_number_stays(field):
    data = json.dumps({"operations": STEPS, "stock": [{field: 20}]})
    assert json.loads(handed_back(data))["stock"] == [{field: 20}]


def test_what_cannot_be_followed_can_only_be_left():
    data = json.dumps({"operations": STEPS, "gauges": {"20": "key", "30": "groove"}})
    (leave,) = flags_in(refusal(data))
    assert json.loads(handed_back(data, columns=[leave]))["gauges"]["20"] == "key"


def test_free_text_is_left_with_a_warning():
    data = as_text(
        [[*row, note] for row, note in zip(SWAP, ["notes", "Gauge for op 20", "", ""], strict=True)]
    )
    assert "Gauge for op 20" in handed_back(data)
    assert "row 2, column F: 'op 20' speaks of a step that is renumbered" in warnings(data)


def test_an_id_that_is_also_a_number_is_read_by_its_fields_name():
    steps = [{"seq": each["opNo"], **each} for each in STEPS]
    assert '"opNo": 20}]' in handed_back(json.dumps({"ops": steps, "stock": [{"opNo": 20}]}))
    assert "may cite several steps" in refusal(json.dumps({"ops": steps, "stock": [{"step": 20}]}))


def other_sheet(data, **settings):
    return list(load_workbook(io.BytesIO(handed_back(data, **settings)))["Stock"].values)[-2:]


def test_another_sheet_follows_its_own_part():
    operations = [["part", *SWAP[0]], *(["P", *row] for row in SWAP[1:]), ["Q", 20, "Saw", "A", 1]]
    stock = [["Stock list"], ["part", "Operation", "qty"], ["P", "10; 20", 20], ["Q", 20, 30]]
    data = saved(book(Ops=operations, Stock=stock))
    assert other_sheet(data) == other_sheet(data, part="P") == [("P", "10; 30", 20), ("Q", 20, 30)]
    unclear = saved(book(Ops=operations, Stock=[row[1:] for row in stock[1:]]))
    assert "sheet 'Stock', row 2, column A" in refusal(unclear)


def test_a_list_that_also_serves_other_parts_changes_only_for_its_own():
    stock = [{"part": part, "opNo": 20, "qty": 7} for part in (7, 8)]
    data = json.dumps({"part": 7, "operations": STEPS, "stock": stock})
    assert [each["opNo"] for each in json.loads(handed_back(data))["stock"]] == [30, 20]


def test_an_item_that_may_be_a_component_or_another_part_is_asked_about():
    stock = [{"item": item, "opNo": 20} for item in ("P", "WIRE")]
    data = json.dumps({"part": "P", "operations": STEPS, "stock": stock})
    result = handed_back(data, columns=flags_in(refusal(data))[:1])
    assert [each["opNo"] for each in json.loads(result)["stock"]] == [30, 30]


def test_a_reference_keeps_its_own_spelling():
    data = json.dumps({"operations": STEPS, "stock": [{"opNo": e} for e in ("0020", "OP20", 20.0)]})
    assert [each["opNo"] for each in json.loads(handed_back(data))["stock"]] == ["0030", "OP30", 30]
    assert warnings(data) == ""


def test_a_reference_to_no_step_does_not_come_to_name_one():
    steps = [(10, "A", ""), (20, "B", 10), (30, "B", 20), (40, "A", 10)]
    records = [{"opNo": n, "machine": m, "time": 1, "after": after} for n, m, after in steps]
    assert "names no step" in refusal(json.dumps({"ops": records, "stock": [{"opNo": 15}]}))


def test_a_steps_own_key_stays():
    steps = [{"id": e["opNo"], "seq": e["opNo"], **e} for e in STEPS]
    steps = [{k: v for k, v in each.items() if k != "opNo"} for each in steps]
    result = json.loads(handed_back(json.dumps({"operations": steps})))["operations"]
    assert [(each["id"], each["seq"]) for each in result] == [(10, 10), (30, 20), (20, 30)]


def test_a_reference_that_is_ignored_earns_a_warning():
    data = json.dumps({"operations": STEPS, "stock": [{"opNo": 20}]})
    assert "keeps the old step numbers" in warnings(data, columns=["ignore=stock.opNo"])


def test_a_property_is_settled_by_its_name():
    steps = Xml.written(STEPS, []).removesuffix("</Plan>")
    data = f'{steps}<Gauge><Field name="At" value="20"/></Gauge></Plan>'
    assert 'value="30"' in handed_back(data, columns=flags_in(refusal(data))[:1])


def test_an_inactive_alternative_stays_with_its_operation():
    rows = [[*SWAP[0], "active"], *SWAP[1:3], ["", "", "C", 1, "", 0], SWAP[3]]
    assert rows_of(handed_back(as_text(rows)))[3] == ["30", "", "C", "1", "", "0"]


@pytest.mark.parametrize("form", ["json", "xml"])
def test_a_record_gets_what_only_its_dropped_twin_stated(form):
    first, written = {"id": "a", "machine": "B", "time": 1}, FORMS[form].written
    slow = {"id": "b", "machine": "A", "time": 9, "after": "a"}
    fast = {"id": "b", "machine": "B", "time": 1}
    assert handed_back(written([first, slow, fast], [])) == written(
        [first, {**fast, "after": "a"}], []
    )


def test_an_order_through_a_dropped_step_is_stated_again():
    header, rows = (
        "id,machine,time,after,before,choice,branch",
        "a,A,1,,,,\nx,A,9,a,b,c,1\n-,,,,,c,2",
    )
    assert handed_back(f"{header}\n{rows}\nb,A,1,,,,").splitlines()[1:] == [
        "a,A,1,,,,",
        "b,A,1,a,,,",
    ]


def random_export(dice):
    """Steps, some with a second machine, a rival or a rate; and records that cite them."""
    stride, steps = dice.choice([1, 10]), []
    for at in range(dice.randint(3, 7)):
        earlier = [each["opNo"] for each in steps if each["active"] and not each["choice"]]
        kind = dice.choice(["plain", "plain", "plain", "choice", "inactive"]) if at else "plain"
        after = dice.sample(earlier, min(len(earlier), 1))
        for branch in "xy" if kind == "choice" else [""]:
            number = stride * (len({each["opNo"] for each in steps}) + 1)
            step = {"opNo": number, "name": f"Work {at}{branch}", "after": after}
            step |= {
                "choice": branch and f"c{at}",
                "branch": branch,
                "active": int(kind != "inactive"),
            }
            for machine in dice.sample("ABC", dice.randint(1, 2)):
                steps.append(
                    {**step, "machine": machine, "time": dice.randint(1, 9), "hourlyRate": ""}
                )
    for machine, rate in zip("ABC", (30, 60, 90), strict=True):
        if own := [each for each in steps if each["machine"] == machine and each["active"]]:
            dice.choice(own)["hourlyRate"] = rate
    field = dice.choice(["opNo", "operation", "appliesTo"])
    cited = [{field: dice.choice(steps)["opNo"], "item": f"I{n}"} for n in range(4)]
    return steps, cited


def flat(record):
    return {k: "; ".join(map(str, v)) if isinstance(v, list) else v for k, v in record.items()}


class Json:
    @staticmethod
    def written(steps, cited):
        return json.dumps({"operations": steps, "materials": cited[:2], "inspections": cited[2:]})

    @staticmethod
    def parsed(text):
        found = json.loads(text)
        return list(map(flat, found["operations"])), found["materials"] + found["inspections"]


class Xml:
    @staticmethod
    def written(steps, cited):
        root = etree.Element("Plan")
        for tag, records in (("Operation", steps), ("Material", cited)):
            for each in records:
                etree.SubElement(root, tag, {k: str(v) for k, v in flat(each).items() if v != ""})
        return etree.tostring(root, encoding="unicode")

    @staticmethod
    def parsed(text):
        root = etree.fromstring(text)
        return ([dict(each.attrib) for each in root.iter(tag)] for tag in ("Operation", "Material"))


class Workbook:
    @staticmethod
    def written(steps, cited):
        sheets = {"Ops": list(map(flat, steps)), "Materials": cited}
        return saved(
            book(**{n: [list(r[0]), *(list(e.values()) for e in r)] for n, r in sheets.items()})
        )

    @staticmethod
    def parsed(data):
        sheets = [list(each.values) for each in load_workbook(io.BytesIO(data))]
        return ([dict(zip(r[0], e, strict=True)) for e in r[1:] if any(e)] for r in sheets)


FORMS = {"json": Json, "xml": Xml, "xlsx": Workbook}


def meanings(steps, cited):
    """The name of the step that each material, inspection and inactive row cites."""
    names = {str(each["opNo"]): each["name"] for each in steps}
    assert len(names) == len({each["name"] for each in steps})
    found = {each["item"]: names.get(str(next(iter(each.values())))) for each in cited}
    inactive = (each for each in steps if str(each["active"]) == "0")
    return found | {each["name"]: names[str(each["after"])] for each in inactive}


@pytest.mark.parametrize("form", FORMS.values())
def test_each_reference_names_its_step_and_the_value_is_the_routes(form):
    outcomes = Counter()
    for dice in map(random.Random, range(70)):
        data, objective = form.written(*random_export(dice)), dice.choice(["time", "time", "cost"])
        (best,) = routings(data, objective=objective)
        try:
            result = handed_back(data, objective=objective)
        except InvalidInputError as error:
            assert "appliesTo" in str(error)
            outcomes["refused"] += 1
            continue
        steps, cited = form.parsed(result)
        left = {each["name"] for each in steps}
        before = meanings(*form.parsed(data))
        assert meanings(steps, cited) == {k: v if v in left else None for k, v in before.items()}
        active = [each for each in steps if str(each["active"]) == "1"]
        numbers = [int(each["opNo"]) for each in active]
        assert [each["name"] for each in active] == [each.name for each in best.steps]
        assert numbers == sorted(set(numbers))
        again = ppplugin.solve(read(result, shop=MOVES, objective=objective, order="listed"))
        assert again.result.value == pytest.approx(best.result.value)
        outcomes[numbers != [int(each.operation) for each in best.steps]] += 1
    assert min(outcomes[True], outcomes[False], outcomes["refused"]) > 2
