"""The JSON form of the native documents."""

import json

from ppplugin.formats.document import Document
from ppplugin.formats.native.json_layout import json_bytes
from ppplugin.formats.native.trees import network_tree, routing_tree
from ppplugin.model import network as model
from ppplugin.model.routing import Assignment, Routing
from ppplugin.settings import ReadSettings


def read(document: Document, settings: ReadSettings) -> list[model.Network]:
    """The network in a JSON document."""
    tree = json.loads(document.text())
    network = model.Network(
        model.Part(**tree["part"]),
        [
            model.Operation(**each | {"options": [model.Option(**o) for o in each["options"]]})
            for each in tree["operations"]
        ],
        tree.get("arcs", ()),
        [model.OrNode(**each) for each in tree.get("orNodes", ())],
        tree.get("junctions", ()),
        tree.get("orderRules", ()),
        [
            model.Machine(**{k.replace("hourlyRate", "hourly_rate"): v for k, v in each.items()})
            for each in tree.get("machines", ())
        ],
        [model.Tool(**each) for each in tree.get("tools", ())],
        model.Changeover(**{k: model.Rates(**v) for k, v in tree.get("changeover", {}).items()}),
        tree.get("objective", "time"),
        tree.get("timeUnit", "min"),
    )
    return [network]


def read_route(document: Document, settings: ReadSettings) -> list[tuple[Assignment, str]]:
    """The steps of a JSON routing."""
    keys = ("operation", "machine", "tool", "setup")
    steps = json.loads(document.text())["steps"]
    return [(Assignment(*map(step.get, keys)), f"$.steps[{at}]") for at, step in enumerate(steps)]


def write(routing: Routing) -> bytes:
    """The routing as a JSON document."""
    return json_bytes(routing_tree(routing))


def write_network(network: model.Network) -> bytes:
    """The network as a JSON document."""
    return json_bytes(network_tree(network))
