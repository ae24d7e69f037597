"""What the manual calls a header is recognised, and printed flags never lead to another route."""

import json
import random
import re
import tomllib
from collections import Counter

import pytest

import ppplugin
from ppplugin import InvalidInputError
from ppplugin.formats.headers.vocabularies import MACHINES, OPERATIONS
from ppplugin.formats.table.assigned import read_assignments
from tests.formats.table.support import as_text, fault, flags_in, read
from tests.formats.writeback.support import MOVES
from tests.support import ROOT


def section(page, title):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return text.partition(f"## {title}\n")[2].partition("\n## ")[0]


def documented(text):
    """The names in backticks that start an entry of a list or a row of a table."""
    starts = re.findall(r"^- (`[^:]*):|^\| (`[^|]*)\|", text, re.MULTILINE)
    return [name for start in starts for name in re.findall("`(.*?)`", "".join(start))]


ROLES = [*documented(section("tables.md", "Columns")), "output", "setup cost", "hourly rate"]
SHOP_ROLES = documented(section("shop-file.md", "The list of work centres"))
SAME = {"notes": "remark", "code": "codes", "pieces per cycle": "capacity"}


def test_the_manual_names_every_role():
    assert set(ROLES) == {*OPERATIONS.assignable, "notes"}
    assert {SAME.get(each, each) for each in SHOP_ROLES} == set(MACHINES.assignable)


@pytest.mark.parametrize(
    ("vocabulary", "role"),
    [*((OPERATIONS, each) for each in ROLES), *((MACHINES, each) for each in SHOP_ROLES)],
    ids=lambda each: each if isinstance(each, str) else each.flag,
)
def test_each_role_in_the_manual_is_a_header_and_a_flag(vocabulary, role):
    meant = SAME.get(role, role)
    for header in (role, role.title(), role.upper().replace(" ", "_")):
        # Beside a better id, `code` is a further code.
        assert vocabulary.role(header) == ("machine" if role == "code" else meant)
    if role != "notes":
        assert read_assignments([f"{role}=x"], vocabulary)[0].role == meant


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("Work Center", "machine"),
        ("run_hours_per_unit", "time"),
        ("Rüstzeit", "setup time"),
        ("加工时间", "time"),
        ("minutes per batch", "time"),
        ("Cycle Time (s)", "time"),
        ("time (mm:ss)", "time"),
    ],
)
def test_each_example_in_the_manual_is_recognised(header, role):
    assert f"`{header}`" in (ROOT / "docs/tables.md").read_text(encoding="utf-8")
    assert OPERATIONS.role(header) == role


def test_a_flag_is_printed_where_name_and_values_agree():
    text = "op,Status,Priority,Zorp machine,Blip time\na,open,3,M,2\nb,open,3,N,4"
    flags = flags_in(fault(text))
    assert flags == ["machine=Zorp machine", "time=Blip time"]
    assert ppplugin.solve(read(text, columns=flags)).result.value == 6


@pytest.mark.parametrize(
    "text",
    [
        "op,machine,Down time,TJ\na,M,5,2",
        "op,machine,Zorp time\na,M,soon",
        "op,Status,Priority,zorp,blip\na,open,3,M,2",
    ],
)
def test_no_flag_is_printed_where_they_do_not(text):
    assert all(each.endswith("=HEADER") for each in flags_in(fault(text)))


def random_table(dice):
    header = ["Op No", "Name", "Machine", "Setup Time", "Run Time", "Status", "Priority"]
    machines = dice.choice([["SAW", "VMC", "EDM"], ["11", "12", "13"]])
    rows = [
        [10 * step, f"Cut {step}", machine, dice.randint(5, 60), dice.randint(1, 40) / 4, "open", 3]
        for step in range(1, dice.randint(2, 5))
        for machine in dice.sample(machines, dice.randint(1, 2))
    ]
    kept = [at for at in range(len(header)) if at in (0, 2, 4) or dice.random() < 0.4]
    dice.shuffle(kept)
    return [[row[at] for at in kept] for row in (header, *rows)]


def disguised(header, dice):
    """An unknown word, alone or beside the header or a misleading one."""
    word = "".join(dice.sample("bfgjqvwxz", 4))
    if header in ("Status", "Priority") and dice.random() < 0.7:
        return header
    return dice.choice([word, f"{word} {header}", f"{word} {header}", f"{word} time", header])


def as_json(rows):
    return json.dumps({"export": [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]})


def route(text, **settings):
    routing = ppplugin.solve(read(text, shop=MOVES, **settings))
    return [step.machine for step in routing.steps], routing.result.value


def drafted(message):
    """The settings that a refusal for a lack of columns prints."""
    if "ppplugin.toml" in message:
        draft = tomllib.loads(message.partition("ppplugin.toml:")[2])
        return {"rows": draft["rows"], "columns": draft["column"]}
    return {"columns": flags_in(message)} if "has no column" in message else {}


@pytest.mark.parametrize("form", [as_text, as_json])
def test_printed_flags_give_the_same_route_or_a_further_question(form):
    outcomes = Counter()
    for dice in map(random.Random, range(400)):
        header, *body = random_table(dice)
        text = form([[disguised(each, dice) for each in header], *body])
        try:
            read(text)
        except InvalidInputError as error:
            settings = drafted(str(error))
        else:
            continue
        try:
            found = route(text, **settings)
        except InvalidInputError:
            outcomes["asked again"] += 1
        else:
            assert found == route(form([header, *body])), text
            outcomes["same"] += 1
    assert min(outcomes["same"], outcomes["asked again"]) > 10
