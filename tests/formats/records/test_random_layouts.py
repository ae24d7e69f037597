"""The same made-up operations as CSV and in random layouts of XML and JSON."""

import json
import random
from xml.sax.saxutils import escape, quoteattr

import pytest

from tests.formats.table.support import as_text, read_all
from tests.formats.writeback.support import handed_back, listed, routings, ways

WORDS = {
    "part": ["partNumber", "PartNo", "item"],
    "lot": ["lotSize", "Losgroesse", "quantity"],
    "id": ["id", "opNo", "OperationID"],
    "name": ["name", "OperationName", "Bezeichnung"],
    "machine": ["machine", "workCenter", "Arbeitsplatz"],
    "time": ["runTime", "cycle_time", "Duration"],
    "setup": ["setupTime", "Ruestzeit"],
    "after": ["predecessors", "Predecessor", "dependsOn"],
}
NAMES = ["Saw", "Säge <1>", "R&D", "车削", 'Bore 2"', "it's", "=A", "# 5", "Total"]


def made_up(rng, plain):
    """Parts, each with operations: id, name, predecessors and options."""
    parts = {}
    for part in range(rng.randint(1, 3)):
        ids = [str(10 * each) for each in range(1, rng.randint(2, 6))]
        parts[f"P-{part}", rng.choice([1, 8])] = [
            (
                own,
                name,
                ids[at - 1 : at] if plain else rng.sample(ids[:at], rng.randint(0, min(at, 2))),
                [
                    (machine, rng.randint(1, 40) / 4, rng.randint(0, 30))
                    for machine in rng.sample(
                        ["VMC", "MILL", "SAW"], 1 if plain else rng.randint(1, 3)
                    )
                ],
            )
            for at, (own, name) in enumerate(zip(ids, rng.sample(NAMES, len(ids)), strict=True))
        ]
    return parts


def as_table(parts):
    rows = [
        [*part, own, name, ";".join(after), *option]
        for part, operations in parts.items()
        for own, name, after, options in operations
        for option in options
    ]
    return as_text(
        [["part", "lot size", "id", "name", "after", "machine", "time", "setup time"], *rows]
    )


def as_objects(parts, rng):
    """The parts as dicts and lists, flat or nested, with or without wrappers and properties."""
    word = {role: rng.choice(each) for role, each in WORDS.items()}
    nested, by_part, wrapped, as_properties = (rng.random() < 0.5 for _ in range(4))

    def option(machine, time, setup):
        fields = {word["machine"]: machine, word["time"]: time, word["setup"]: setup}
        if as_properties:
            return {"Property": [{"name": key, "value": value} for key, value in fields.items()]}
        return fields

    def records(operations, more):
        for own, name, after, options in operations:
            fields = {**more, word["id"]: own, word["name"]: name, word["after"]: after}
            if nested:
                yield fields | {"Alternative": [option(*each) for each in options]}
            else:
                yield from (fields | option(*each) for each in options)

    heads = {part: {word["part"]: part[0], word["lot"]: part[1]} for part in parts}
    tag = rng.choice(["Operation", "Step", "Task", "Row"])
    if by_part:
        plans = [
            ({"Header": heads[part]} if wrapped else heads[part]) | {tag: list(records(own, {}))}
            for part, own in parts.items()
        ]
        content = {"Routing": plans}
    else:
        content = {tag: [each for part in parts for each in records(parts[part], heads[part])]}
    return {"Meta": {"user": "x"}, "Data": content} if wrapped else content


def as_xml(content, rng):
    prefix, newline = rng.choice(["", "v:"]), rng.choice(["", "\n", "\r\n"])
    in_attributes, cdata = rng.random() < 0.5, rng.random() < 0.3

    def element(tag, value, more=""):
        if isinstance(value, list):
            return "".join(element(tag, each) for each in value)
        if not isinstance(value, dict):
            inner = f"<![CDATA[{value}]]>" if cdata else escape(str(value))
            return f"{newline}<{prefix}{tag}>{inner}</{prefix}{tag}>"
        own = {k: v for k, v in value.items() if in_attributes and not isinstance(v, dict | list)}
        more += "".join(f" {key}={quoteattr(str(each))}" for key, each in own.items())
        inner = "".join(element(key, each) for key, each in value.items() if key not in own)
        comment = f"{newline}<!-- <a> -->" * (rng.random() < 0.2)
        return f"{comment}{newline}<{prefix}{tag}{more}>{inner}</{prefix}{tag}>"

    return element("Export", content, f' xmlns{":v" * bool(prefix)}="urn:example:capp"')


def export(seed, plain):
    rng = random.Random(seed)
    parts = made_up(rng, plain)
    content = as_objects(parts, rng)
    spelled = json.dumps(content, indent=rng.choice([None, 2]), ensure_ascii=rng.random() < 0.5)
    text = as_xml(content, rng) if seed % 2 else spelled
    return parts, text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


@pytest.mark.parametrize("seed", range(40))
def test_an_export_reads_as_its_table_and_comes_back_with_the_route(seed):
    parts, data = export(seed, plain=False)
    table = as_table(parts).replace("# 5", '="# 5"').replace("=A,", "'=A,")
    assert read_all(data) == read_all(table)
    best, again = routings(data), routings(handed_back(data))
    assert [listed(each.network) for each in again] == list(map(ways, best))
    assert [each.result.value for each in again] == [each.result.value for each in best]


@pytest.mark.parametrize("seed", range(30))
def test_with_nothing_to_choose_the_same_bytes_come_back(seed):
    _, data = export(seed, plain=True)
    assert handed_back(data) == data
