"""The names that people give to columns, and the units that they put into them."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from ppplugin.formats.quantities import UNITS
from ppplugin.formats.table.compounds import Named, role_of
from ppplugin.formats.table.words import terms_of, without_row_mark

CURRENCY = "[$€£¥元]|usd|eur|gbp|chf|cny|jpy"
TIMES = ("time", "other time", "setup time", "cleanup time", "load time", "tool change time")
MEASURES = (*TIMES, "cost", "setup cost", "hourly rate", "output")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SUFFIX = re.compile(
    r"(?:[\s_,/-]+|\sin\s)(ms|days?|d|usd|eur|gbp|chf|cny|jpy|[hm]+:[ms:]+|"
    + "|".join(UNITS)
    + r")\.?$"
)


@dataclass(frozen=True)
class Heading:
    """A header cell: its letters and digits, and what it says in brackets or as a unit."""

    key: str
    remark: str = ""


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    """`Cycle Time (s)` and `cycle_time_s` both have the key `cycletime` and the remark `s`."""
    text = without_row_mark(unicodedata.normalize("NFKC", text[:200]))
    text = " ".join(text.casefold().split())
    remarks = _BRACKETS.findall(text)
    text = _BRACKETS.sub(" ", text).strip(" *:")
    if suffix := _SUFFIX.search(text):
        remarks.append(suffix[1])
        text = text[: suffix.start()]
    elif last := next((word for word in text.split()[-1:] if word in UNITS), None):
        remarks.append(last)
    key = re.sub(r"[\W_]", "", re.sub(r"(?<=\w)\s*#$", "no", text))
    return Heading(key, " ".join(remarks).strip())


@dataclass(frozen=True)
class Vocabulary:
    """The columns of one kind of table.

    Each field has its names, best first: ranks are parted by `>`, names by `,`. Each of `required`
    lists fields of which one must be there. Several columns may fill one of the `lists`. A header
    that is none of the names may be a compound of known words; `compounds` gives the field for
    each role that such a header can have.
    """

    what: str
    names: Mapping[str, str]
    required: Sequence[Sequence[str]]
    lists: Collection[str] = ()
    compounds: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def _by_key(self) -> dict[str, Named]:
        return {
            heading(name).key: (role, rank)
            for role, ranks in self.names.items()
            for rank, names in enumerate(ranks.split(">"))
            for name in names.split(",")
            if name.strip()
        }

    def lookup(self, text: str) -> Named | None:
        """The field that a header cell names, and the rank of that name."""
        if found := self.listed(text):
            return found
        role, rank = role_of(terms_of(text)) or ("", 0)
        return (self.compounds[role], rank) if role in self.compounds else None

    def listed(self, text: str) -> Named | None:
        """The same, if the header is one of the names."""
        key = heading(text).key
        if found := self._by_key.get(key):
            # `Setup (min)` is a time and no setup, but `Setup(s)` is a plural.
            is_time = heading(text).remark in UNITS and not re.search(r"\w\(s\)", text.casefold())
            is_time = is_time or (found[0] == "setups" and terms_of(text).per is not None)
            return None if is_time and found[0] not in MEASURES else found
        numbered = self._by_key.get(key.rstrip("0123456789"))
        return numbered if numbered and numbered[0] in self.lists else None

    def fields(self, texts: Sequence[str]) -> set[str]:
        """The fields that a row would name if it were the header."""
        return {found[0] for text in texts if (found := self.lookup(text))}

    def missing(self, fields: Collection[str]) -> list[Sequence[str]]:
        """The requirements that these fields do not meet."""
        return [group for group in self.required if not any(each in fields for each in group)]


_ID = "op no, op nr, op number, op id, op code, operation no, operation number, operation id"
OPERATION_NUMBER = f"{_ID}, operation code, oper no, op num, vorgangsnr, 工序号, 工序编号"
_OPERATION = "operation, operations, op, oper, vorgang, arbeitsgang, 工序"
_COUNTER = "sequence, seq, seq no, sequence no > step, step no > no, nr, pos, position, 序号"
_NAME = "name > operation name, op name, step name, bezeichnung, 工序名称, 名称"
_DESCRIPTION = (
    "description > desc, operation description, op description, short text, operation short text,"
    " beschreibung, 工序内容"
)
_MACHINE = (
    "machine, machines, machine id, machine no, machine code, maschine, 机床, 设备 > work center,"
    " work centre, work center id, work ctr, wc, workstation, resource, equipment, station,"
    " arbeitsplatz, 工作中心 > machine name"
)
_TOOLS = (
    "tool, tools, tool id, tool ids, tool no, tool number, tooling, cutter, werkzeug, werkzeuge,"
    " 刀具"
)
_SETUPS = (
    "setup, setups, setup id, setup no > tad, tads, approach, approach direction, direction,"
    " tool approach direction, orientation, fixture, fixtures, aufspannung, 装夹"
)
_PART = (
    "part, part id, part no, part number, teil, 零件, 零件号 > item, item no, item number, product"
)
_TIME = (
    "time, zeit, 时间, 工时 > cycle time, run time, duration, processing time, process time,"
    " machining time, operation time, op time, standard time, std time, time per piece,"
    " time per part, cycle, run, seconds, minutes, hours, dauer, stückzeit, bearbeitungszeit"
)
_COST = "cost, costs, kosten, 成本 > operation cost, op cost, unit cost, cost per step, price"

# What `--column` can name. docs/tables.md explains each.
ROLES = (
    *("operation", "sequence", "name", "description", "machine", "other machines", "tools"),
    *("setups", "time", "other time", "output", "setup time", "cleanup time", "fixed time"),
    *("time unit", "setup time unit", "base quantity", "capacity", "lot size", "cost"),
    *("setup cost", "hourly rate", "after", "before", "choice", "branch", "part", "part name"),
    *("revision", "active", "same setup"),
)

OPERATIONS = Vocabulary(
    "an operation table",
    {
        "operation": f"{OPERATION_NUMBER} > {_OPERATION} > id, task, activity",
        "sequence": _COUNTER,
        "name": _NAME,
        "description": _DESCRIPTION,
        "machine": _MACHINE,
        "tools": _TOOLS,
        "setups": _SETUPS,
        "time": _TIME,
        "cost": _COST,
        "after": "after, predecessor, predecessors, pred, preds, immediate predecessors, follows,"
        " depends on, dependencies, precedence, preceded by, prerequisites, previous, after op,"
        " previous operation, vorgänger, 紧前工序",
        "choice": "choice, choices, choice id, or, or node, or group, alternative group > feature",
        "branch": "branch, branches, branch id > alternative, alt, variant, link",
        "part": _PART,
        "same setup": "same setup, same setup group, same clamping, one clamping, clamping group,"
        " gleiche aufspannung, 同一装夹",
        "part name": "part name, part description",
        "revision": "revision, rev, part revision",
        "remark": "note, notes, comment, comments, remark, remarks",
    },
    required=[["machine", "eligible machines"], ["time", "cost", "output", "time unit"]],
    lists={"after", "before", "tools", "other machines", "same setup", "remark", "waiting"},
    compounds={role: role for role in (*ROLES, "batch size", "eligible machines", "waiting")},
)
ROUTING = Vocabulary(
    "a routing",
    {
        "operation": f"{_OPERATION} > {OPERATION_NUMBER} > id, task, activity",
        "sequence": f"{_COUNTER}, order",
        "name": _NAME,
        "machine": _MACHINE,
        "tool": _TOOLS,
        "setup": _SETUPS,
        "part": _PART,
    },
    required=[["operation", "sequence", "name"], ["machine"]],
    compounds={"tools": "tool", "setups": "setup"}
    | {role: role for role in ("operation", "sequence", "name", "machine", "part")},
)
MACHINES = Vocabulary(
    "a list of machines",
    {
        "machine": f"id, {_MACHINE.removesuffix(' > machine name')}",
        "name": "name, machine name, bezeichnung, 名称",
        "description": _DESCRIPTION,
        "cost": f"{_COST}, machine cost",
        "hourly rate": "hourly rate, rate, rate per hour, cost per hour, machine rate, hourly cost,"
        " stundensatz",
        "setup time": "setup time, setup",
        "load time": "load time, loading time, load, clamping time, spannzeit, 装夹时间",
        "tool change time": "tool change time, tool change, werkzeugwechselzeit, 换刀时间",
    },
    required=[["machine"]],
    compounds={role: role for role in ("machine", "hourly rate", "setup time", "cleanup time")},
)
TOOLS = Vocabulary(
    "a list of tools",
    {
        "tool": f"id, {_TOOLS}",
        "name": "name, tool name, bezeichnung, 名称",
        "description": _DESCRIPTION,
        "cost": f"{_COST}, tool cost",
    },
    required=[["tool"]],
)
CHANGEOVERS = Vocabulary(
    "a list of changeovers",
    {"change": "change, changeover, change of, kind, type", "time": _TIME, "cost": _COST},
    required=[["change"], ["time", "cost"]],
)
TRANSFERS = Vocabulary(
    "a list of transfers",
    {
        "from": "from, from machine, origin, source, von",
        "to": "to, to machine, destination, target, nach",
        "time": f"{_TIME}, transfer time, transport time",
        "cost": f"{_COST}, transfer cost, transport cost",
    },
    required=[["from"], ["to"], ["time", "cost"]],
)
