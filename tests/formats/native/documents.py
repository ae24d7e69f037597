"""Small documents, and the ways to read them from memory."""

import json

import pytest

from ppplugin import InvalidInputError
from ppplugin.formats.native.xml_spelling import spell
from ppplugin.io.document import Document
from ppplugin.pipeline.reading import networks_from, only_network
from ppplugin.settings import ReadSettings
from tests.support import SAMPLES

PARTS = {"bracket": 46.5, "shaft": 57.7, "cover": 59.31}

both_forms = pytest.mark.parametrize("form", ["json", "xml"])


def cap(**changes):
    """A bearing cap whose best route takes 5.5 minutes."""

    def operation(name, tool, time):
        option = {"machine": "VMC", "tools": [tool], "setups": ["+Z"], "time": time}
        return {"id": name, "options": [option]}

    return {
        "format": "ppplugin-network",
        "version": 1,
        "part": {"id": "P-100", "name": "Bearing cap"},
        "machines": [{"id": "VMC", "hourlyRate": 60}, {"id": "DRILL"}],
        "changeover": {"time": {"machine": 6, "tool": 0.5, "transfer": {"VMC": {"DRILL": 4}}}},
        "operations": [
            operation("face", "T1", 2),
            operation("drill", "T2", 1.5),
            operation("ream", "T3", 1),
            operation("helix", "T4", 4),
        ],
        "orNodes": [{"id": "OR1", "join": "JOIN1"}],
        "arcs": arcs("face OR1 drill ream JOIN1", "OR1 helix JOIN1"),
    } | changes


def arcs(*chains):
    nodes = [chain.split() for chain in chains]
    return [chain[at : at + 2] for chain in nodes for at in range(len(chain) - 1)]


def sample(name):
    return json.loads((SAMPLES / f"{name}.json").read_bytes())


def spelled(tree, form="json"):
    return spell(tree) if form == "xml" else json.dumps(tree, indent=1).encode()


def document(content, encoding=None):
    data = spelled(content) if isinstance(content, dict) else content
    return Document("in", data.encode() if isinstance(data, str) else data, encoding)


def read(content, **settings):
    given = ReadSettings(**settings)
    return only_network(networks_from(document(content, given.encoding), given))


def faults(content, **settings):
    with pytest.raises(InvalidInputError) as raised:
        read(content, **settings)
    return raised.value.faults


def fault(content, **settings):
    (only,) = faults(content, **settings)
    return only


def line_with(data, text):
    lines = (data.decode() if isinstance(data, bytes) else data).splitlines()
    return next(number for number, line in enumerate(lines, 1) if text in line)
