"""Lists of work centres as `--shop`, in the shapes that systems export. All are made up."""

import json

import pytest

import ppplugin
from ppplugin import InvalidInputError, UsageError
from ppplugin.formats import Document, ReadSettings
from ppplugin.pipeline.shops import shops_from
from tests.formats.table.support import book, read, saved
from tests.support import CASES, run

SHOP = CASES / "shop"
BOLT = SHOP / "bolt.csv"


def shop_of(*files, **settings):
    data = [each.encode() if isinstance(each, str) else each for each in files]
    documents = [Document(f"list{at}.csv", each) for at, each in enumerate(data, 1)]
    return shops_from(documents, ReadSettings(**settings))


def field(shop, name):
    values = {each.id: getattr(each, name) for each in shop.machines}
    return {id: list(v) if isinstance(v, tuple) else v for id, v in values.items() if v is not None}


def refusal(*files, **settings):
    with pytest.raises(InvalidInputError) as raised:
        shop_of(*files, **settings)
    return str(raised.value)


def outcome(source, **keywords):
    routing = ppplugin.solve(source, **keywords)
    return " ".join(step.machine for step in routing.steps), routing.lot_totals.total


@pytest.mark.parametrize(
    ("name", "machines", "minutes"),
    [
        ("machine-types.csv", "L2 MILL-1 WASH", 169),
        ("fractions.csv", "L2 MILL-1 WASH", 169),
        ("members.csv", "L1 MILL-1 WASH", 185),
        ("alternatives.csv", "TURNING MILL-2 WASH", 165),
    ],
)
def test_the_bolt_in_four_shops(name, machines, minutes):
    assert outcome(BOLT, shop=SHOP / name) == (machines, minutes)


@pytest.mark.parametrize(
    ("name", "pieces", "machines", "minutes"),
    [
        ("odoo-bill-quantity.csv", None, "Kiln", 90),
        ("odoo-bill-quantity.csv", 41, "Kiln", 180),
        ("odoo-efficiency.csv", 10, "Belt sander", 600),
        ("odoo-alternative-setup.csv", 1, "Line B", 44),
    ],
)
def test_what_odoos_numbers_mean(name, pieces, machines, minutes):
    assert outcome(SHOP / name, lot_size=pieces) == (machines, minutes)


def test_the_listed_route_is_the_baseline_unless_it_names_a_group():
    assert ppplugin.solve(BOLT, shop=SHOP / "alternatives.csv").baseline.lot_totals.total == 185
    assert ppplugin.solve(BOLT, shop=SHOP / "machine-types.csv").baseline is None


@pytest.mark.parametrize("cells", ["85;125", "85%;125 %", "0.85;1.25", "0,85;1,25", "85%;1.25"])
def test_efficiency_in_every_spelling(cells):
    first, second = cells.split(";")
    shop = shop_of(f"Machine;Efficiency\nA;{first}\nB;{second}\n")
    assert field(shop, "efficiency") == {"A": 85, "B": 125}


def test_efficiency_in_a_cell_formatted_as_percent():
    workbook = book(Export=[["Work centre", "Efficiency"], ["A", 0.85]])
    workbook.active["B2"].number_format = "0%"
    assert field(shop_of(saved(workbook)), "efficiency") == {"A": 85}


@pytest.mark.parametrize("text", ["Machine,Efficiency\nA,1\nB,90\n", "Machine,Efficiency %\nA,1\n"])
def test_an_efficiency_that_may_be_either_is_asked_about(text):
    assert '--shop-column "efficiency (factor)=' in refusal(text)
    for unit, percent in (("factor", 100), ("%", 1)):
        shop = shop_of(text, shop_columns=[f"efficiency ({unit})=@B"])
        assert field(shop, "efficiency")["A"] == percent


def test_a_bare_capacity_counts_only_when_a_flag_says_what_it_is():
    text = "Machine,Capacity\nOVEN,20\n"
    assert field(shop_of(text), "capacity") == field(shop_of(text), "hours") == {}
    assert "--shop-column capacity=Capacity" in shop_of(text).source.notes[0]
    for role in ("capacity", "hours"):
        assert field(shop_of(text, shop_columns=[f"{role}=Capacity"]), role) == {"OVEN": 20}
    with pytest.raises(UsageError, match="names no column"):
        shop_of(text, shop_columns=["hours=Capacitx"])


def test_the_other_figures():
    shop = shop_of(
        "Resource,Cost (SEK/h),Setup (s),Teardown (min),Step setup time,Pieces per cycle,"
        "Capacity (h/week),Status\nA,900,120,3,7,4,37.5,Active\nB,0,,,,,40 h,inactive\n"
    )
    a, b = shop.machines
    assert (a.hourly_rate, a.setup_time, a.step_setup_time, a.capacity) == (900, 5, 7, 4)
    assert (a.hours, a.active, b.hours, b.active) == (37.5, None, 40, False)


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Alternatives\nA,B; C\nB,\nC,\n",
        'Machine,Alternatives\nA,"b,c"\nB,\nC,\n',
        "Machine,Alternative\nA,B\n,C\nB,\nC,\n",
        "Machine,Alternative\nA,B\nB,\nA,C\nC,\n",
        "Machine,Alt machine 1,Alt machine 2\nA,B,C\nB,,\nC,,\n",
        "Code,Name,Substitute\nA,Big,Fine; Small\nB,Fine,\nC,Small,\n",
        "Machine,Group,Alternative\nA,,REST\nB,REST,\nC,REST,\n",
        "设备,替代设备\nA,B、C\nB,\nC,\n",
        '[{"id": "A", "alternatives": ["B", "C"]}, {"id": "B"}, {"id": "C"}]',
        '{"machines": [{"code": "A", "alternatives": [{"code": "B", "priority": 1},'
        ' {"code": "C"}]}, {"code": "B"}, {"code": "C"}]}',
        '<Plant name="North"><WorkCenters><WorkCenter id="A"><Alternatives><Ref>B</Ref><Ref>C</Ref>'
        '</Alternatives></WorkCenter><WorkCenter id="B"/><WorkCenter id="C"/></WorkCenters>'
        "</Plant>",
        '<Export><Row><Machine>A</Machine><Alternate ref="B"/><Alternate ref="C"/></Row>'
        "<Row><Machine>B</Machine></Row><Row><Machine>C</Machine></Row></Export>",
    ],
)
def test_alternatives_in_every_shape(text):
    shop = shop_of(text)
    assert [each.id for each in shop.machines] == ["A", "B", "C"]
    assert field(shop, "alternatives") == {"A": ["B", "C"]}


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Type,Efficiency\nL1,TURN,100\nL2,TURN,125\n",
        "Work Center,Machine,Efficiency\nTURN,L1,100\nTURN,L2,125\n",
        "No.,Name,Work Center No.,Efficiency,Blocked\nL1,Old,TURN,100,No\nL2,New,TURN,125,No\n",
        "Work Center,Members,Efficiency\nTURN,L1;L2,100\nL2,,125\n",
        "Group,Machines,Efficiency\nTURN,L1;L2,100\nL2,,125\n",
        '<Shop><WorkCenter id="TURN" efficiency="100"><Machine id="L1"/>'
        '<Machine id="L2" efficiency="125"/></WorkCenter></Shop>',
        '{"groups": [{"name": "TURN", "machines": [{"id": "L1", "efficiency": 1.0},'
        ' {"id": "L2", "efficiency": 1.25}]}]}',
    ],
)
def test_groups_in_every_shape(text):
    shop = shop_of(text)
    assert field(shop, "groups") == {"L1": ["TURN"], "L2": ["TURN"]}
    assert field(shop, "efficiency") == {"L1": 100, "L2": 125}
    assert field(shop, "alternatives") == {}


def test_a_count_of_machines_is_no_list_of_members():
    shop = shop_of("Work Center,Machines\nTURN,2\nMILL,1\n")
    assert [each.id for each in shop.machines] == ["TURN", "MILL"]
    assert "seems to count the machines" in shop.source.notes[0]


def test_a_routing_may_name_a_machine_by_code_or_name():
    shop = shop_of("Work Center,Code,Time Efficiency\nNew lathe,L2,200\nBench,BE,100\n")
    network = read("machine,time,hourly rate\nl2,10,60\nbench,1,\n", shop=shop)
    assert outcome(network) == ("New lathe Bench", 6)
    assert outcome(network, objective="cost")[1] == 5
    by_name = read(
        "machine,time\nnew lathe,10\n", shop=shop_of((SHOP / "machine-types.csv").read_text())
    )
    assert outcome(by_name) == ("L2", 8)


def test_a_column_keeps_an_operation_on_its_machines():
    shop = shop_of("Machine,Alternative,Efficiency\nA,B,100\nB,,200\n")
    network = read("operation,machine,time,fixed machines\nx,A,4,yes\ny,A,4,\n", shop=shop)
    assert outcome(network) == ("A B", 6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Machine,Alternative\nVMC1,VCM2\nVMC2,\n", "row 2, column B: .*did you mean 'VMC2'"),
        ("Machine,Rate\nA,1\nA,2\n", "row 3, column A: the machine 'A' is listed twice"),
        ("Machine,Alternative,Rate\nA,B,1\nA,C,2\n", "row 3, column C: .* another hourly rate"),
        ("Machine,Alternative,Rate\nA,B,1\n,C,2\n", "row 3, column A: the row has no machine"),
        ("Machine,Efficiency\nA,0\n", "row 2, column B: 0.* is out of range"),
        ("Machine,Active\nA,yes\nB,soon\n", "row 3, column B: 'soon' does not say"),
        ("Machine,Efficiancy\nA,90\n", "did you mean 'efficiency'"),
        ("Zorp,Blip\nA,1\n", "no shop data.*--shop-column machine=HEADER"),
        ("operation,machine,time\nx,A,1\n", "holds no shop data, only operations"),
        ('{"rows": [{"zorp": "A"}]}', "no list of work centres was found.*rows with zorp"),
        ("Work Center,Product Capacities/Capacity\nA,2\n,3\n", "export the product of each"),
    ],
)
def test_a_fault_names_its_cell_and_its_cure(text, words):
    with pytest.raises(InvalidInputError, match=words):
        shop_of(text)


@pytest.mark.parametrize("text", ["Zorp;Blip\nA;90\n", '{"rows": [{"Zorp": "A", "Blip": 90}]}'])
def test_flags_explain_unknown_headers(text):
    shop = shop_of(text, shop_columns=["machine=Zorp", "efficiency=Blip"])
    assert field(shop, "efficiency") == {"A": 90}


def test_several_files_are_one_shop_and_the_later_wins():
    shop = shop_of(
        "Code,Name,Rate\nL1,Lathe,40\nM1,Mill,50\n",
        "from,to,time (s)\nLathe,M1,120\nM1,Lathe,60\n",
        "change,time\nmachine,9\n",
        "Machine,Rate\nMill,70\n",
    )
    assert field(shop, "hourly_rate") == {"L1": 40, "M1": 70}
    assert shop.changeover.time == ppplugin.Rates(9, transfer={"L1": {"M1": 2}, "M1": {"L1": 1}})
    unknown = refusal("Machine\nL1\n", "from,to,time\nL1,X9,1\n")
    assert unknown.startswith("list2.csv: row 2") and "unknown machine 'X9'" in unknown


def test_the_flag_and_the_settings_file_take_several_files(tmp_path):
    (tmp_path / "moves.csv").write_text("change,time\nmachine,10\n")
    files = [SHOP / "alternatives.csv", tmp_path / "moves.csv"]
    flags = [each for file in files for each in ("--shop", file)]
    typed = run("convert", BOLT, "-", *flags).stdout
    assert json.loads(typed)["totals"]["lotTime"]["total"] == 185
    (tmp_path / "ppplugin.toml").write_text(f"shop = ['{files[0]}', 'moves.csv']")
    assert run("convert", BOLT, "-", cwd=tmp_path).stdout == typed
    assert run("convert", BOLT, files[1], *flags).returncode == 2


def test_inspect_and_validate_show_how_a_list_was_read():
    path = SHOP / "fractions.csv"
    for arguments in ([path], ["--shop", path], [BOLT, "--shop", path]):
        lines = [each.split() for each in run("inspect", *arguments).stdout.decode().splitlines()]
        assert ["Leistungsgrad", "efficiency"] in lines
        assert ["L3", "no", "TURNING", "160"] in lines
    assert "a valid shop file: 5 machines" in run("validate", path).stderr
    assert "pass it with --shop" in run("solve", path).stderr


def test_a_list_without_rows_earns_a_warning():
    (note,) = shop_of("Work centre,Alternatives\n").source.notes
    assert note == "in list1.csv: it has headers only, so it adds nothing to the parts"


def test_dashes_and_remarks_start_no_work_centre():
    shop = shop_of("Machine,Rate,Alternatives,Remarks\n,-,-,\nA,1,B,new\n,,C,too\nB,2,,\nC,3,,\n")
    assert field(shop, "alternatives") == {"A": ["B", "C"]}
