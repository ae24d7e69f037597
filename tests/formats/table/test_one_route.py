"""One part gives one route, whichever format it is written in."""

import json

import pytest

import ppplugin
from ppplugin import Shop
from ppplugin.model.graph import bits, link_tree, predecessor_masks
from tests.formats.table.support import as_text, book, read, saved
from tests.support import benchmark, reference, run

# Operation, machine, tool, setup, minutes. The hole is drilled and reamed, or milled.
OPTIONS = [
    ("face", "VMC", "T1", "+Z", 2),
    ("face", "MILL", "T1", "+Z", 1),
    ("slot", "VMC", "T4", "-Z", 3),
    ("drill", "VMC", "T2", "+Z", 1.5),
    ("drill", "MILL", "T2", "+Z", 0.25),
    ("ream", "VMC", "T3", "+Z", 1),
    ("helix", "VMC", "T4", "+Z", 4),
    ("deburr", "MILL", "T5", "-Z", 0.5),
]
OPERATIONS = {row[0]: [each[1:] for each in OPTIONS if each[0] == row[0]] for row in OPTIONS}
AFTER = {
    "slot": ["face"],
    "drill": ["face"],
    "ream": ["drill"],
    "helix": ["face"],
    "deburr": ["slot", "ream", "helix"],
}
BRANCH = {"drill": "reamed", "ream": "reamed", "helix": "milled"}
ARCS = [
    *[("face", "slot"), ("face", "hole"), ("hole", "drill"), ("drill", "ream"), ("ream", "done")],
    *[("hole", "helix"), ("helix", "done"), ("done", "deburr"), ("slot", "deburr")],
]
SHOP = {"format": "ppplugin-shop", "version": 1}
SHOP["changeover"] = {"time": {"machine": 6, "tool": 0.5, "setup": 3}}
TABLE = [["operation", "machine", "tools", "setups", "time", "after", "choice", "branch"]] + [
    [*row, ";".join(AFTER.get(row[0], ())), "hole" * (row[0] in BRANCH), BRANCH.get(row[0], "")]
    for row in OPTIONS
]


def as_json():
    operations = [
        {
            "id": name,
            "options": [
                {"machine": machine, "tools": [tool], "setups": [setup], "time": time}
                for machine, tool, setup, time in options
            ],
        }
        for name, options in OPERATIONS.items()
    ]
    head = {"format": "ppplugin-network", "version": 1, "part": {"id": "P"}}
    links = {"orNodes": [{"id": "hole", "join": "done"}], "arcs": ARCS}
    return json.dumps(head | {"operations": operations} | links).encode()


def as_xml():
    option = '<option machine="{0}" time="{3}"><tool id="{1}"/><setup id="{2}"/></option>'
    operations = "".join(
        f'<operation id="{name}">{"".join(option.format(*each) for each in options)}</operation>'
        for name, options in OPERATIONS.items()
    )
    arcs = "".join(f'<arc from="{tail}" to="{head}"/>' for tail, head in ARCS)
    return (
        f'<ppplugin-network version="1"><part id="P"/><operations>{operations}</operations>'
        f'<orNodes><orNode id="hole" join="done"/></orNodes><arcs>{arcs}</arcs></ppplugin-network>'
    ).encode()


def as_b2mml():
    def value(tag, name, text, unit=""):
        return (
            f"<{tag}><ID>{name}</ID><Value><ValueString>{text}</ValueString>{unit}</Value></{tag}>"
        )

    def equipment(machine, tool, setup, time):
        tag, minutes = "EquipmentSpecificationProperty", "<UnitOfMeasure>min</UnitOfMeasure>"
        return (
            f"<EquipmentSpecification><EquipmentID>{machine}</EquipmentID>"
            f"{value(tag, 'ToolID', tool)}{value(tag, 'SetupID', setup)}"
            f"{value(tag, 'ProcessingTime', time, minutes)}</EquipmentSpecification>"
        )

    def segment(name):
        inner = [equipment(*each) for each in OPERATIONS[name]]
        if name in BRANCH:
            inner.append(value("Parameter", "Choice", "hole"))
            inner.append(value("Parameter", "Branch", BRANCH[name]))
        inner += [
            f"<SegmentDependency><ID>{name}-{each}</ID><Dependency>AfterEnd</Dependency>"
            f"<SegmentID>{each}</SegmentID></SegmentDependency>"
            for each in AFTER.get(name, ())
        ]
        return f"<OperationsSegment><ID>{name}</ID>{''.join(inner)}</OperationsSegment>"

    return (
        '<OperationsDefinition xmlns="http://www.mesa.org/xml/B2MML-V0600"><ID>P</ID>'
        f"{''.join(map(segment, OPERATIONS))}</OperationsDefinition>"
    ).encode()


FORMS = {
    "json": as_json,
    "xml": as_xml,
    "csv": lambda: as_text(TABLE).encode(),
    "xlsx": lambda: saved(book(Operations=TABLE)),
    "b2mml": as_b2mml,
}


@pytest.mark.parametrize("form", FORMS)
def test_one_part_in_five_formats_gives_one_route(form, tmp_path):
    shop = tmp_path / "shop.json"
    shop.write_text(json.dumps(SHOP))
    done = run("convert", "-", "-", "--shop", shop, "--quiet", stdin=FORMS[form]())
    assert (done.returncode, done.stderr) == (0, "")
    routing = json.loads(done.stdout)
    steps = [(s["operation"], s["machine"], s["tool"], s["setup"]) for s in routing["steps"]]
    assert steps == [OPTIONS[at][:4] for at in (0, 3, 5, 2, 7)]
    assert (routing["result"]["value"], routing["result"]["status"]) == (22, "optimal")


def as_table(network):
    ids = [each.id for each in network.operations]
    masks = zip(ids, predecessor_masks(network), strict=True)
    after = {name: ";".join(ids[at] for at in bits(mask)) for name, mask in masks}
    options = {each.id: each.options for each in network.operations}
    rows = [["operation", "machine", "time", "after", "choice", "branch"]]
    for link in link_tree(network).walk():
        branch = [link.or_node, link.head] if link.or_node else []
        rows += [[name, "", "", "", *branch] for name in ("-" * bool(branch), *link.choices)]
        rows += [
            [name, option.machine, option.time, after[name], *branch]
            for name in link.operations
            for option in options[name]
        ]
    return as_text(rows)


@pytest.mark.parametrize("name", [f"kim-{number:02}" for number in range(1, 19)])
def test_a_benchmark_part_as_a_table_keeps_its_optimum(name):
    network = ppplugin.read(benchmark(name))
    table = read(as_table(network), shop=Shop(changeover=network.changeover))
    assert ppplugin.solve(table, engine="exact").result.value == reference(name)
