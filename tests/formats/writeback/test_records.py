import json

import pytest

from ppplugin import InvalidInputError
from tests.formats.writeback.support import handed_back


def test_comments_prefixes_and_quotes_stay_with_their_records():
    start = "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!DOCTYPE p SYSTEM 'p.dtd'>\r\n"
    start += '<v:Plan xmlns:v="urn:x">'
    saw = "\r\n <v:Op no='010' name='Säge' machine='A' time='1'/> <!-- first -->"
    mill = "\r\n <!-- gauge -->\r\n <v:Op no='{}' name='Mill' after='10' time='1'>{}</v:Op>"
    trim = "\r\n <v:Op no='{}' name='&#84;rim' machine='A' time='1' after='10'><?keep?></v:Op>"
    slow = "<v:Option machine='C' time='9'/>"
    fast = "<v:Option machine='B'><![CDATA[<raw>]]></v:Option>"
    before = start + saw + mill.format("020", slow + fast) + trim.format("030") + "\r\n</v:Plan>"
    after = start + saw + trim.format("020") + mill.format("030", fast) + "\r\n</v:Plan>"
    assert handed_back(before.encode("latin-1")) == after.encode("latin-1")


def test_json_keeps_its_types_and_its_layout():
    def text(*steps):
        keys = ("seq", "name", "machines", "time", "predecessors", "choice", "branch")
        return json.dumps(
            {"steps": [dict(zip(keys, each, strict=False)) for each in steps]}, indent=1
        )

    before = text(
        (1, "a", ["B", "A"], 1.0, []),
        (2, "b", ["A"], 1, []),
        (3, "x", ["A"], 9, [1, 2], "c", "long"),
        (4, "y", ["A"], 1, [], "c", "short"),
        (5, "z", ["A"], 1, [3]),
    )
    assert handed_back(before) == text(
        (1, "a", ["A"], 1.0, []),
        (2, "b", ["A"], 1, []),
        (4, "y", ["A"], 1, [], "c", "short"),
        (5, "z", ["A"], 1, [1, 2]),
    )


def test_a_separate_list_of_pairs_follows_the_new_numbers():
    text = (
        '<Plan><Op opNo="10" machine="A" time="1"/><Op opNo="20" machine="{}" time="1"/>'
        '<Op opNo="30" machine="{}" time="1"/>'
        '<Arc from="10" to="{}"/><Arc from="10" to="{}"/></Plan>'
    )
    assert handed_back(text.format("B", "A", 20, 30)) == text.format("A", "B", 30, 20)


def test_a_chosen_alternative_becomes_the_records_own_machine():
    text = '<Plan><Op id="a" machine="{}" time="{}"><Alternative machine="B" time="2"/></Op></Plan>'
    assert handed_back(text.format("A", 9)) == text.format("B", 2)
    assert handed_back(text.format("A", 1)) == '<Plan><Op id="a" machine="A" time="1"></Op></Plan>'


def test_a_branch_and_another_part_go_whole():
    one = '<Alternative id="{0}"><Op id="{0}" machine="A" time="{1}"/></Alternative>'
    part = '<Part id="{}"><Feature id="hole">{}</Feature></Part>'
    both = one.format("drill", 2) + one.format("mill", 1)
    before = f"<All>{part.format('P', both)}{part.format('Q', both)}</All>"
    assert handed_back(before, part="Q") == f"<All>{part.format('Q', one.format('mill', 1))}</All>"


def test_a_record_never_changes_its_parent():
    data = """<Job><Setup name="1"><Op id="a" machine="A" time="1"/>
        <Op id="b" machine="B" time="1" after="a"/></Setup>
        <Setup name="2"><Op id="c" machine="A" time="1" after="a"/></Setup></Job>"""
    with pytest.raises(InvalidInputError, match=r"line 3: the file cannot hold .* another list"):
        handed_back(data)


def test_a_material_stays_with_its_renumbered_operation():
    text = (
        '<Plan><Op opNo="10" machine="A" time="1"/><Op opNo="20" machine="{}" time="1" after="10"/>'
        '<Op opNo="30" machine="{}" time="1" after="10"/>'
        '<Uses><Stock opNo="{}" pos="30"/></Uses></Plan>'
    )
    assert handed_back(text.format("B", "A", 30)) == text.format("A", "B", 20)
