"""The last check of a file that is handed back: what it refuses, and what it must let pass."""

import pytest

from ppplugin import InvalidInputError, Machine, Shop, Tool, solve
from ppplugin.formats import registry
from ppplugin.formats.writeback import delimited
from tests.formats.table.support import read
from tests.formats.writeback.support import handed_back


@pytest.fixture
def refusal(monkeypatch):
    """Gives the reason why a table must not come back with these rows, or None if it may."""

    def reason(table, rows, late=None, **settings):
        result = table.partition("\n")[0] + "\n" + rows
        monkeypatch.setattr(delimited, "rewritten", lambda *_: result.encode())
        routing = solve(read(table, **settings), **late or {})
        try:
            assert registry.by_name("csv").write_back([routing]).decode() == result
        except InvalidInputError as error:
            start = "part.csv: the file cannot hold the route: when it is read back, "
            assert str(error).startswith(start)
            return str(error).removeprefix(start)
        return None

    return reason


GUARDED = "id,machine,time,hourly rate,after\na,A,2,60,\na,B,1,60,\nb,B,1,,a\nc,B,1,,a; b\n"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,B,1,60,\nb,B,1,,a\nc,B,1,,b", None),
        ("a,A,2,60,\nb,B,1,60,a\nc,B,1,,a", "operation 'a' cannot run on machine 'B'"),
        ("a,B,1,60,\na,A,2,,\nb,B,1,,a\nc,B,1,,a", "operation 'a' still has alternatives"),
        ("a,B,1,60,\nb,B,1,,a", "does not have its 3 steps"),
        ("a,B,1,60,\nb,B,2,,a\nc,B,1,,a", "comes to 4 min in place of 3 min"),
        ("a,B,1,,\nb,B,1,,a\nc,B,1,,a", "operation 'a' has another time or cost"),
        ("a,B,1,60,\nb,B,1,,c\nc,B,1,,a", "must come"),
        ("a,B,1,60,\nb,B,1,,a\nc,B,1,,", "no longer says that 'a' comes before 'c'"),
        ("a,B,1,60,\nb,B,1,,a\nc,B,1,,a", "no longer says that 'b' comes before 'c'"),
        ("a,B,1,60,\nb,B,soon,,a\nc,B,1,,b", "row 3, column C: 'soon' is not a time"),
        ("a,B,1,60,\nc,B,1,,a\nb,B,1,,a", "'c' stands in the place of 'b'"),
    ],
)
def test_the_guard_compares_the_steps_the_order_and_the_value(refusal, rows, words):
    reason = refusal(GUARDED, rows)
    assert reason is None if words is None else words in reason


def test_another_part_must_not_stay_in_the_file(refusal):
    rows = "P,a,A,1\nQ,a,A,2"
    assert "it holds 2 parts, not 1" in refusal(f"part,id,machine,time\n{rows}", rows, part="Q")


def test_a_numbered_step_keeps_its_name(refusal):
    table = "op no,name,machine,time\n10,Rough,A,1\n20,Finish,A,1"
    assert "stands in the place of '10'" in refusal(table, "10,Finish,A,1\n20,Rough,A,1")


def test_a_known_system_goes_by_the_numbers_of_the_steps_and_not_by_their_rows(refusal):
    header = "id,bom_id,sequence,name,workcenter_id,time_cycle_manual\n"
    table = header + "x.a,PIN,10,Saw,SAW,1\nx.b,PIN,20,Turn,LATHE,2"
    assert refusal(table, "x.b,PIN,20,Turn,LATHE,2\nx.a,PIN,10,Saw,SAW,1") is None
    assert refusal(table, "x.a,PIN,20,Saw,SAW,1\nx.b,PIN,10,Turn,LATHE,2")


def test_the_file_keeps_its_lot_size_unless_the_route_was_for_another(refusal):
    table = "id,machine,time,setup time,lot size\na,A,1,30,10"
    assert "comes to 31 min in place of 4 min" in refusal(table, "a,A,1,30,")
    assert refusal(table, "a,A,1,30,10", late={"lot_size": 3}) is None


def test_the_figures_of_a_shop_and_an_objective_from_outside_the_file_count(refusal):
    shop = Shop([Machine("A", hourly_rate=60, setup_time=0.5)], [Tool("T", cost=2)], time_unit="h")
    table, late = "id,machine,tool,time (h)\na,A,T,1", {"shop": shop, "objective": "cost"}
    assert refusal(table, "a,A,T,1", late) is None
    assert "comes to 152 in place of 92" in refusal(table, "a,A,T,2", late)


def test_rounding_is_no_difference(refusal):
    assert refusal("id,machine,time\na,A,0.5", "a,A,0.500000002") is None
    assert refusal("id,machine,time\na,A,0.5", "a,A,0.5000001")


def test_the_row_with_the_first_spelling_of_a_name_may_go():
    header = "id,machine,tool,setup,time\n"
    table = header + "a,VMC,T1,Top,99\na,SAW,,,1\nb,vmc,t1,top,1\n"
    assert handed_back(table) == header + "a,SAW,,,1\nb,vmc,t1,top,1\n"


def test_a_machine_that_is_new_to_the_file_is_read_as_the_shop_spells_it(refusal):
    shop = Shop([Machine("OLD", alternatives=["M1/M2"]), Machine("M1/M2", efficiency=200)])
    assert refusal("id,machine,time\na,OLD,8", "a,M1/M2,8", {"shop": shop}) is None


@pytest.mark.parametrize("kind", ["table", "records"])
def test_a_column_that_was_plainly_a_remark_stays_one_when_its_other_rows_are_gone(kind):
    def text(*rows):
        if kind == "table":
            # Only their places tell the two times apart.
            lines = (",".join((*each, each[2])) + "\n" for each in rows)
            return "id,machine,time,zorp,time\n" + "".join(lines)
        element = '<op id="{}" machine="{}" time="{}" zorp="{}"/>\n'
        # The first field goes with the first record, and so the others change their places.
        first = '<op note="old" id="a" machine="Z" time="9"/>\n' * (len(rows) > 3)
        return f"<ops>\n{first}" + "".join(element.format(*each) for each in rows) + "</ops>"

    kept = [("a", "A", "1", ""), ("b", "A", "1", "a"), ("c", "A", "1", "b")]
    dropped = [("c", machine, "9", f"see {machine}x") for machine in "BCDE"]
    with pytest.raises(InvalidInputError, match="zorp"):
        read(text(*kept))
    assert handed_back(text(*kept, *dropped)) == text(*kept)
