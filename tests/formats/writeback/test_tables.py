import random

import pytest

from ppplugin import InvalidInputError
from tests.formats.table.support import as_text, check, read, read_all
from tests.formats.writeback.support import MOVES, handed_back, listed, routings, ways
from tests.support import CASES, SAMPLES


def test_only_the_chosen_rows_stay_and_all_else_is_as_it_was():
    table = (
        "sep=;\r\nPart: Wälze\r\n\r\nSeq;Name;Machine;Time;After;Note\r\n"
        '010;"Saw";SAW;1,5;;"two\r\nlines"\r\n'
        "# check the jaws\r\n020;Mill;VMC;4;10;\r\n;;MILL;3;;old\r\n"
        "030;Trim;SAW;1;10;x\r\n040;Wash;WASH;1;20, 30;\r\nTotal;;;7,5"
    )
    assert handed_back(table.encode("cp1252")).decode("cp1252") == (
        "sep=;\r\nPart: Wälze\r\n\r\nSeq;Name;Machine;Time;After;Note\r\n"
        '010;"Saw";SAW;1,5;;"two\r\nlines"\r\n'
        "020;Trim;SAW;1;10;x\r\n# check the jaws\r\n"
        "030;Mill;MILL;3;10;old\r\n040;Wash;WASH;1;30, 20;\r\nTotal;;;7,5"
    )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("id,machine,time,tools\na,A;B,3;2,T1;T2\nb,B,1,T2\n", "a,B,2,T2\nb,B,1,T2\n"),
        ("id,machine,time,alternate machine,alternate time\na,A,9,B,2\n", "a,B,2,,\n"),
        ("id,machine,time,tools\na,A,1,T1; =B2\nb,A,1,'=B2\n", 'a,A,1,"=""=B2"""\nb,A,1,\'=B2\n'),
        ("id,machine,time,active\na,A,1,0\nb,A,2,1\nb,B,1,1\n", "a,A,1,0\nb,B,1,1\n"),
        ("part,id,machine,time\nP,a,A,9\n,,B,1\nQ,a,A,1\n", "P,a,B,1\nQ,a,A,1\n"),
        ("tools,part,id,machine,time\nT1,P,a,A,9\n,,,B,1\n", ",P,a,B,1\n"),
        ("id,machine,time,after\n1,A,1,\n2,B,1,1\n3,A,1,1\n", "1,A,1,\n3,A,1,1\n2,B,1,1\n"),
        ("op no,machine,time,after\n1,A,1,\n2,B,1,1\n3,A,1,1\n", "1,A,1,\n2,A,1,1\n3,B,1,1\n"),
        (
            "seq,id,machine,time,after\nN5,a,A,1,\nN5,b,B,1,a\nN7,c,A,1,a\n",
            "N5,a,A,1,\nN7,c,A,1,a\nN9,b,B,1,a\n",
        ),
        (
            "id,machine,time,after,choice,branch\na,A,1,,,\nb,A,5,a,c,x\n-,,,,c,y\nd,A,1,b,,\n",
            "a,A,1,,,\nd,A,1,a,,\n",
        ),
    ],
)
def test_cells_follow_the_route(before, after):
    assert handed_back(before) == before.partition("\n")[0] + "\n" + after


def test_renumbered_steps_are_checked_by_their_names():
    table = "seq,name,machine,time,after\n1,a,A,1,\n2,b,B,1,1\n3,c,A,1,1\n"
    checked = check(read(table, shop=MOVES), handed_back(table))
    assert [each.name for each in checked.steps] == ["a", "c", "b"]


def test_one_part_comes_back_without_the_others():
    table = "part,id,machine,time\nP,a,A,1\nQ,a,A,2\n"
    assert handed_back(table, part="Q") == "part,id,machine,time\nQ,a,A,2\n"


def test_a_formula_is_not_left_pointing_at_other_rows():
    with pytest.raises(InvalidInputError, match="row 2: the file cannot hold the route: a formula"):
        handed_back("id,machine,time,note\na,A,2,=C2*2\na,B,1,\n")


def assert_holds_the_routes(data):
    best, again = routings(data), read_all(handed_back(data))
    assert list(map(listed, again)) == list(map(ways, best))
    assert [each.lot_size for each in again] == [each.lot_size for each in best]


ASKED = ("repeated-operation", "part-column-unknown", "baseline", "shop", "gearbox-cover-in")
ASKED += ("erp-work-centres", "week-work-centres", "week-orders")
FILES = [*(CASES / "tables").iterdir(), *SAMPLES.glob("*.?sv"), SAMPLES / "gearbox-cover.xlsx"]


@pytest.mark.parametrize("path", sorted(e for e in FILES if not e.name.startswith(ASKED)), ids=str)
def test_every_sample_comes_back(path):
    assert_holds_the_routes(path.read_bytes())


@pytest.mark.parametrize("seed", range(40))
def test_random_tables_with_choices_keep_their_order_rules(seed):
    rng = random.Random(seed)
    rows, earlier = [["seq", "id", "machine", "time", "after", "choice", "branch"]], []
    for at in range(rng.randint(2, 6)):
        branches = [("", "")] if rng.random() < 0.6 else [(f"c{at}", "x"), (f"c{at}", "y")]
        for choice, branch in branches:
            after = "; ".join(rng.sample(earlier, min(len(earlier), rng.randint(1, 2))))
            first = [
                10 * len(rows),
                f"o{at}{branch}",
                "A",
                rng.randint(1, 9),
                after,
                choice,
                branch,
            ]
            rows += [first, ["", "", "B", rng.randint(1, 9), "", "", ""]][: rng.randint(1, 2)]
        earlier += filter(None, [f"o{at}{branch}", choice])
    table = as_text(rows)
    assert_holds_the_routes(table)
    (best,), (again,) = routings(table), routings(handed_back(table))
    assert again.result.value == best.result.value


def test_another_machines_time_needs_a_column_to_go_to():
    with pytest.raises(InvalidInputError, match="no column 'time' to take"):
        handed_back(b"id,machine,pieces per hour,other machines,other time\na,A,6,B,2\n")
