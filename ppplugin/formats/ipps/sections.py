"""The lines of an .ipps file: its counts, and the sections `out`, `in` and `info`."""

import re
from dataclasses import dataclass, field

from ppplugin import limits
from ppplugin.errors import Fault, InvalidInputError
from ppplugin.io.document import Document

_MOST_FAULTS = 200
_WHOLE = r"[0-9]{1,9}(?![0-9])"
_ITEM = re.compile(rf"({_WHOLE})|\( ?({_WHOLE}(?: ?, ?{_WHOLE})++) ?\)")
_TIME = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")
_KINDS = ("start", "end", "supernode")


@dataclass
class Node:
    """A numbered node. `kind` is `start`, `end`, `supernode` or `operation`."""

    kind: str
    line: int
    times: list[tuple[int, float]] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    """A node with one neighbour, or with the several in a pair of brackets."""

    node: int
    others: tuple[int, ...]
    line: int


@dataclass
class Sections:
    """All that a file says."""

    nodes: dict[int, Node] = field(default_factory=dict)
    outgoing: list[Entry] = field(default_factory=list)
    joins: list[Entry] = field(default_factory=list)


class _BadLineError(Exception):
    pass


def parse(document: Document, text: str) -> Sections:
    """Parse the sections.

    Each node must be described once, and the counts of line 1 must be met.
    """
    numbered = enumerate(re.split(r"\r\n?|\n", text), 1)
    lines = ((at, " ".join(line.lower().split())) for at, line in numbered if line.strip())
    first, header = next(lines, (1, ""))
    if not re.fullmatch(f"{_WHOLE} {_WHOLE} {_WHOLE}", header):
        problem = "an .ipps file starts with its counts of parts, machines and nodes"
        raise document.error(f"{problem}, such as `1 5 20`", f"line {first}")
    parts, machines, nodes = map(int, header.split())
    sections, section = Sections(), ""
    faults: list[Fault] = []
    for at, line in lines:
        try:
            if line in ("out", "in", "info"):
                section = line
            else:
                _add(sections, section, line, at, machines)
        except _BadLineError as error:
            faults.append(Fault(str(error), f"line {at}"))
        if len(faults) >= _MOST_FAULTS:
            break
        if len(sections.nodes) > limits.NODES or len(sections.outgoing) > limits.ARCS:
            limit = f"{limits.NODES:,} nodes and {limits.ARCS:,} arcs"
            raise document.error(f"the file is past the limit of {limit}; split it", f"line {at}")
    faults = faults or _count_faults(sections, parts, nodes, first) or _unknown_nodes(sections)
    if faults:
        raise InvalidInputError(document.name, faults[:_MOST_FAULTS])
    return sections


def _add(sections: Sections, section: str, line: str, at: int, machines: int) -> None:
    if not section:
        raise _BadLineError("this line is in no section; put `out`, `in` or `info` above it")
    word, _, rest = line.partition(" ")
    if not re.fullmatch(_WHOLE, word):
        raise _BadLineError(f"a line starts with the number of a node, not {word[:30]!r}")
    number = int(word)
    if section == "info":
        if number in sections.nodes:
            earlier = sections.nodes[number].line
            raise _BadLineError(f"node {number} is described in line {earlier} too; keep one")
        is_work = rest not in _KINDS
        node = Node("operation", at, _times(rest, machines)) if is_work else Node(rest, at)
        sections.nodes[number] = node
        return
    if rest.count(" ") + rest.count(",") > limits.NODES or _ITEM.sub("", rest).strip():
        raise _BadLineError(f"{rest[:40]!r} is no list of nodes; write `2 3`, or `(2,3)` for OR")
    for single, several in _ITEM.findall(rest):
        entry = Entry(number, tuple(map(int, (single or several).split(","))), at)
        (sections.outgoing if section == "out" else sections.joins).append(entry)


def _times(text: str, machines: int) -> list[tuple[int, float]]:
    count, *words = text.split(" ")
    if not re.fullmatch(_WHOLE, count):
        raise _BadLineError(
            f"a node is `start`, `end`, `supernode` or a count of machines, not {count[:30]!r}"
        )
    if len(words) != 2 * int(count):
        raise _BadLineError(
            f"the count {count} calls for {2 * int(count)} numbers, a machine and its time in"
            f" turn, but {len(words)} follow; correct the count or the pairs"
        )
    pairs = list(zip(words[::2], words[1::2], strict=True))
    for machine, time in pairs:
        if not re.fullmatch(_WHOLE, machine) or int(machine) > machines:
            problem = f"{machine[:30]!r} is none of the {machines} machines that the file counts"
            raise _BadLineError(f"{problem}; correct it, or the first line")
        if not _TIME.fullmatch(time[:40]) or len(time) > 40:
            raise _BadLineError(f"{time[:40]!r} is no time; write a number such as 12 or 7.5")
    return [(int(machine), float(time)) for machine, time in pairs]


def _count_faults(sections: Sections, parts: int, nodes: int, line: int) -> list[Fault]:
    starts = sum(node.kind == "start" for node in sections.nodes.values())
    cure = "check that the file is complete, or correct the count"
    return [
        Fault(f"the count of {what} is {stated}, but `info` has {found}; {cure}", f"line {line}")
        for what, stated, found in (("parts", parts, starts), ("nodes", nodes, len(sections.nodes)))
        if stated != found
    ]


def _unknown_nodes(sections: Sections) -> list[Fault]:
    return [
        Fault(f"node {number} has no line under `info`; add one", f"line {entry.line}")
        for entry in (*sections.outgoing, *sections.joins)
        for number in (entry.node, *entry.others)
        if number not in sections.nodes
    ]
