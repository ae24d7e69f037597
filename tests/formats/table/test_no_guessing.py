"""A table's order is never freed, no row dropped and no parts merged on a guess."""

import random
import re
import shlex

import pytest

import ppplugin
from ppplugin import InvalidInputError, UsageError
from ppplugin.model.graph import bits, predecessor_masks
from tests.formats.table.support import as_text, fault, ids, notes, read, read_all
from tests.support import run

SHOP = ppplugin.Shop(changeover=ppplugin.Changeover(ppplugin.Rates(machine=15)))
HARDENED = "op no,machine,time\n10,LATHE,6\n20,OVEN,30\n30,LATHE,4\n"


def route(text, **settings):
    routing = ppplugin.solve(read(text, shop=SHOP, **settings))
    return " ".join(f"{step.operation}:{step.machine}" for step in routing.steps)


def test_the_order_binds_until_it_is_freed():
    assert route(HARDENED) == route(HARDENED, order="listed") == "10:LATHE 20:OVEN 30:LATHE"
    assert route(HARDENED, order="free") == "10:LATHE 30:LATHE 20:OVEN"
    assert "--order free" in notes(read(HARDENED))
    assert notes(read(HARDENED, order="listed")) == ""


def test_listed_order_binds_beside_a_stated_one_if_asked():
    text = "op,machine,time,after\na,M,1,\nb,N,1,\nc,M,1,a\n"
    assert (route(text), route(text, order="listed")) == ("a:M c:M b:N", "a:M b:N c:M")
    assert "cycle" in fault("op,machine,time,after\na,M,1,b\nb,M,1,\n", order="listed")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("op no,machine,time\n30,A,1\n10,B,1\n25,A,1", "10:B 25:A 30:A"),
        ("operation,machine,time\nOP20,A,1\nOP10,B,1", "OP10:B OP20:A"),
        ("seq,operation,machine,time\n2,Turn,A,1\n1,Saw,B,1", "Saw:B Turn:A"),
        (
            "name,sequence,workcenter_id,time_cycle_manual\nb,100,A,1\na,100,B,1\nc,100,A,1",
            "b:A a:B c:A",
        ),
        ("op,machine,time\n10,A,5\n10,B,1\n20,A,1", "10:A 20:A"),
        ("op,machine,time,choice,branch\na,A,1,,\nx,B,9,C,1\ny,B,1,C,2\nb,A,1,,", "a:A y:B b:A"),
        ("work center,minutes\nA,1\nB,1\nA,1", "A:A B:B A (2):A"),
        ("op,machine,time,successors\nb,M,1,\na,M,1,b", "a:M b:M"),
        ("seq,name,machine,time,predecessor\n1,Saw,A,1,0\n2,Turn,B,1,Saw", "1:A 2:B"),
        ("op,eligible_machines,time\n1,\"['A1', 'B1']\",1\n2,B1,1", "1:B1 2:B1"),
        ("op,machines,time\n1,A|B,3|2", "1:B"),
        ("op,machine,alternate machine,time\n1,A,B,1\n2,B,,1", "1:B 2:B"),
        ("op,machine,time,active\n1,A,1,yes\n2,B,1,no", "1:A"),
        ("# op, machine, time\n# made up\nop,machine,time\n--- ,---,---\n1,A,1\n(1 row)", "1:A"),
        ("routing_id,product_id,op_seq,machine_type,std_time\nR1,P,1,A,1\nR2,P,2,B,1", "1:A 2:B"),
        ("Material,Op No,Machine,Time\nSteel,10,A,1\nOil,20,B,1", "10:A 20:B"),
    ],
)
def test_the_route_of_an_export(text, expected):
    assert route(text) == expected


@pytest.mark.parametrize(
    ("header", "row", "lot_size", "minutes"),
    [
        ("Rüstzeit (min),Stückzeit [s]", "30,90", 10, 4.5),
        ("Ruestzeit,Bearbeitungszeit,Losgröße", "30,2,10", None, 5),
        ("准备时间,单件工时,批量", "30,2,10", None, 5),
        ("SetupHrs,RunTimeMinPerPiece", "0.5,2", 10, 5),
        ("setup_time_min,processing_time_min_per_unit,batch_size", "30,2,10", None, 5),
        ("changeover_minutes,cycle_time_sec", "30,120", 10, 5),
        ("Setup Time,Unit,Machine Time,Unit", "0.5,H,120,S", 10, 5),
        ("Setup Time,Setup Time UoM,Run Time,Run Time UoM", "0.5,hours,2,minutes", 10, 5),
        ("time (min/100 pcs)", "200", 10, 2),
        ("minutes_per_batch", "50", 10, 5),
        ("minutes_per_batch,batch_size", "50,4", 10, 15),
        ("time_in_mins,batch_size,fixed_time", "50,1,1", 10, 5),
        ("units_per_hour", "30", 10, 2),
        ("Unit Time,UoM", "2,EA", 10, 2),
    ],
)
def test_times_and_lots_in_many_spellings(header, row, lot_size, minutes):
    routing = ppplugin.solve(read(f"op,machine,{header}\n10,M,{row}\n", lot_size=lot_size))
    in_minutes = {"s": 1 / 60, "min": 1, "h": 60}[routing.network.time_unit]
    assert routing.result.value * in_minutes == pytest.approx(minutes)


DOUBTS = {
    "blocks": "op,machine,time,zorp\n10,A,1,x\n20,B,1,x\n10,C,1,y\n20,D,1,y",
    "ids of other rows": "op,machine,time,zorp\na,A,1,b\nb,B,1,",
    "units of time": "op,machine,time,zorp\na,A,1,h\nb,B,1,min",
    "numbers the steps": "operation,machine,time,zorp\na,A,1,2\nb,B,1,1",
    "may be times or fixtures": "op,machine,time,setup\na,A,1,10\nb,B,1,20",
    "which may be times": "op,machine,duration\na,1.5,1\nb,4,1",
    "stands further up too": "operation,machine,time\nWash,A,1\nTurn,B,1\nWash,C,1",
    "under two numbers": "no,operation,machine,time\n1,Turn,A,1\n2,Turn,B,1",
    "two names": "seq,name,machine,time\n1,Turn,A,1\n1,Mill,B,1",
    "start again": "seq,name,machine,time\n1,a,A,1\n2,b,B,1\n1,c,A,1",
    "not in the order": "operation code,machine,time\nOP7,A,1\nOP3,B,1",
    "has no unit": "op,machine,cycle time (s),setup time\na,A,1,5",
    "both give": "op,machine,run time,duration\na,A,1,5",
    "differs within one part": "op,machine,time,lot size\na,A,1,5\nb,A,1,7",
    "no column 'time'": "op,machine,zorp time\na,A,1",
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubt_is_asked_about_and_a_printed_flag_settles_it(doubt):
    message = fault(DOUBTS[doubt])
    assert doubt in message
    assert "The headers are" in message
    flags = re.findall(r'--column ("[^"]*"|\S+)', message.replace("--column part=HEADER", ""))
    assert read_all(DOUBTS[doubt], columns=shlex.split(flags[0]))


@pytest.mark.parametrize(("slips", "is_asked"), [(0, True), (1, True), (2, False)])
def test_a_column_of_predecessors_is_asked_about_though_a_quarter_are_slips(slips, is_asked):
    named = ["", *["zz"] * slips, *"abcd"[slips:]]
    rows = (f"{op},M,1,{before}" for op, before in zip("abcde", named, strict=True))
    text = "\n".join(["op,machine,time,zorp", *rows])
    if is_asked:
        assert "holds the ids of other rows" in fault(text)
    else:
        assert "columns left out: 'zorp'" in notes(read(text))


def test_a_column_that_cannot_change_the_route_only_earns_a_warning():
    text = "op,name,machine,time,operator,zorp\n10,a,A,1,Ann,x1\n10,a,B,1,Bo,x2\n20,b,A,1,Ann,x3\n"
    assert "columns left out: 'operator', 'zorp'" in notes(read(text))
    assert notes(read(text, columns=["ignore=operator", "ignore=zorp"], order="listed")) == ""


def test_small_numbers_name_fixtures():
    network = read("op,machine,run,setup\na,A,1,1\nb,A,1,2\n")
    assert [each.options[0].setups for each in network.operations] == [("1",), ("2",)]


def test_flags_name_the_columns_of_a_table_with_no_known_header(tmp_path):
    (tmp_path / "in.csv").write_text("Plan\nfoo;bar;baz\nx;M;0,5\n")
    (tmp_path / "ppplugin.toml").write_text(
        'column = ["operation=foo", "machine=BAR", "time (h)=@C"]'
    )
    shown = run("inspect", "in.csv", cwd=tmp_path).stdout.decode()
    assert "time in h" in shown
    assert re.search(r"bar +machine\nbaz +time", shown)
    assert "the headers are 'op', 'machine', 'time'" in fault(
        "op,machine,time\na,M,1", columns=["after=x"]
    )
    with pytest.raises(UsageError, match="did you mean 'machine'"):
        read("op,machine,time\na,M,1", columns=["mashine=op"])


def random_table(seed):
    """A valid table, in one of the shapes that exports have."""
    dice = random.Random(seed)
    headers = [
        "Part",
        "Rev",
        "Seq",
        "Op No",
        "Operation",
        "Machine",
        "Tool",
        "Setup Time",
        "Time",
        "Unit",
        "After",
    ]
    left_out = {each for each in headers if dice.random() < 0.45} - {"Machine", "Time"}
    if left_out >= {"Op No", "Operation"}:
        left_out.discard("Operation")
    parts = (
        [("P", "A")]
        + [("Q", "A")] * ("Part" not in left_out)
        + [("P", "B")] * ("Rev" not in left_out)
    )
    rows = []
    for part, revision in parts:
        names = dice.sample(["Saw", "Turn", "Mill", "Wash", "Grind"], dice.randint(2, 4))
        names = ["Cut", *names]
        own = [str(10 * at + 10) for at in range(len(names))] if "Op No" not in left_out else names
        steps = []
        for at, name in enumerate(names):
            after = own[dice.randrange(at)] if at else ""
            ways = dice.sample([("A", "T1"), ("B", "T1"), ("C", "T2")], dice.choice([1, 1, 2]))
            figures = (
                [dice.randint(0, 60), dice.randint(1, 9), dice.choice(["h", "min"])] for _ in ways
            )
            step = [part, revision, at + 1, 10 * at + 10, name]
            steps.append(
                [[*step, *way, *more, after] for way, more in zip(ways, figures, strict=True)]
            )
        if len(parts) == 1 and dice.random() < 0.5:
            dice.shuffle(steps)
        rows += [row for step in steps for row in step]
    kept = [at for at, each in enumerate(headers) if each not in left_out]
    return [[row[at] for at in kept] for row in (headers, *rows)]


def work_and_order(network):
    """Each operation by its first row, and the pairs of them that must keep their order."""
    rows = [
        network.source.place(("operations", at)).split(",")[0] for at in range(len(ids(network)))
    ]
    masks = predecessor_masks(network)
    return set(rows), {
        (rows[first], rows[at]) for at in range(len(rows)) for first in bits(masks[at])
    }


def test_an_unknown_header_never_costs_a_step_a_part_or_an_order():
    outcomes = {"same": 0, "refused": 0, "warned": 0}
    for header, *body in map(random_table, range(250)):
        right = read_all(as_text([header, *body]), shop=SHOP)
        for at in range(len(header)):
            text = as_text([[*header[:at], "Zorp", *header[at + 1 :]], *body])
            try:
                found = read_all(text, shop=SHOP)
            except InvalidInputError:
                outcomes["refused"] += 1
                continue
            assert len(found) == len(right), text
            for network, expected in zip(found, right, strict=True):
                (steps, pairs), (right_steps, right_pairs) = map(
                    work_and_order, (network, expected)
                )
                assert steps >= right_steps, text
                assert pairs >= right_pairs, text
                assert network == expected or "'Zorp'" in notes(network), text
            outcomes["same" if found == right else "warned"] += 1
    assert min(outcomes.values()) > 50
