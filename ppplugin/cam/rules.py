"""The user's own rules for a CAM job. They can only hold more, never less."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ppplugin.cam.job import CamOperation, Job
from ppplugin.cam.precedence import DEFAULT_MARGIN
from ppplugin.errors import Fault, InvalidInputError, did_you_mean
from ppplugin.model.network import Pair

_KEYS = ("order", "fixed", "margin")
_WIDEST_MARGIN = 10_000


@dataclass(frozen=True)
class Rules:
    """The rules in the file `name`, by the ids of active operations."""

    name: str = ""
    order: tuple[Pair, ...] = ()
    fixed: frozenset[str] = frozenset()
    margin: float = DEFAULT_MARGIN


def parse_rules(name: str, table: Mapping[str, Any], jobs: Sequence[Job]) -> Rules:
    """Read the content of a rules file, whose entries name operations of these jobs."""
    faults = [
        Fault(f"unknown key{did_you_mean(key, _KEYS)}; use {', '.join(_KEYS)}", key)
        for key in table
        if key not in _KEYS
    ]
    margin = table.get("margin", DEFAULT_MARGIN)
    if type(margin) not in (int, float) or not DEFAULT_MARGIN <= margin <= _WIDEST_MARGIN:
        cure = f"give a number of mm from {DEFAULT_MARGIN:g} to {_WIDEST_MARGIN}"
        faults.append(Fault(cure, "margin"))
    fixed = _ids(table.get("fixed", []), "fixed", jobs, faults)
    chains = table.get("order", [])
    if not isinstance(chains, list) or not all(isinstance(c, list) and c[1:] for c in chains):
        faults.append(Fault('give lists of two or more names: [["Rough", "Finish"]]', "order"))
        chains = []
    order = [pair for chain in chains for pair in pairwise(_ids(chain, "order", jobs, faults))]
    if faults:
        raise InvalidInputError(name, faults)
    return Rules(name, tuple(dict.fromkeys(order)), frozenset(fixed), float(margin))


def _ids(names: object, key: str, jobs: Sequence[Job], faults: list[Fault]) -> list[str]:
    """Return the ids of the active operations that a rule names."""
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        faults.append(Fault('give names in quotes and brackets: ["Rough", "Finish"]', key))
        return []
    known = [each for job in jobs for each in (*job.operations, *job.inactive)]
    active = {each.id for job in jobs for each in job.operations}
    ids = (_id_of(name, known, key, faults) for name in names)
    return [each for each in ids if each in active]


def _id_of(name: str, known: Sequence[CamOperation], key: str, faults: list[Fault]) -> str | None:
    """Find an operation by its label, or else by its internal name."""
    found = [e.id for e in known if e.name == name] or [e.id for e in known if e.id == name]
    if not found:
        hint = did_you_mean(name, (each.name for each in known)) or "; use its label"
        faults.append(Fault(f"the document has no operation {name!r}{hint}", key))
        return None
    if len(found) > 1:
        faults.append(Fault(f"{len(found)} operations are labelled {name!r}; rename one", key))
    return found[0]
