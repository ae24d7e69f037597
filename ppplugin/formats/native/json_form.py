"""The JSON form of the native documents."""

import json
from dataclasses import asdict

from ppplugin.formats.document import Document
from ppplugin.model import network as model
from ppplugin.model.routing import Routing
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


def write(routing: Routing) -> bytes:
    """The routing as a JSON document."""
    keys = ("sequence", "operation", "machine", "tool", "setup")
    tree = {
        "format": "ppplugin-routing",
        "version": 1,
        "part": {key: value for key, value in asdict(routing.part).items() if value is not None},
        "result": asdict(routing.result) | {"gap": routing.result.gap},
        "steps": [
            {key: getattr(step, key) for key in keys if getattr(step, key) is not None}
            for step in routing.steps
        ],
    }
    return (json.dumps(tree, indent=2, ensure_ascii=False) + "\n").encode()
