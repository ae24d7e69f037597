"""The names that people give to columns, and the units that they put into them."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ppplugin.model.network import TimeUnit

_UNIT_WORDS: dict[TimeUnit, str] = {
    "s": "s sec secs second seconds sek sekunden 秒",
    "min": "min mins minute minutes minuten 分 分钟",
    "h": "h hr hrs hour hours std stunden 小时",
}
UNITS: dict[str, TimeUnit] = {w: unit for unit, words in _UNIT_WORDS.items() for w in words.split()}
CURRENCY = "[$€£¥元]|usd|eur|gbp|chf|cny|jpy"
MEASURES = ("time", "cost", "hourly rate")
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
    text = " ".join(unicodedata.normalize("NFKC", text[:200]).casefold().split())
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
    lists fields of which one must be there. Several columns may fill one of the `lists`.
    """

    what: str
    names: Mapping[str, str]
    required: Sequence[Sequence[str]]
    lists: Collection[str] = ()

    @cached_property
    def _by_key(self) -> dict[str, tuple[str, int]]:
        return {
            heading(name).key: (field, rank)
            for field, ranks in self.names.items()
            for rank, names in enumerate(ranks.split(">"))
            for name in names.split(",")
        }

    def lookup(self, text: str) -> tuple[str, int] | None:
        """The field that a header cell names, and the rank of that name."""
        key = heading(text).key
        if found := self._by_key.get(key):
            # `Setup (min)` is a time and no setup, but `Setup(s)` is a plural.
            is_time = heading(text).remark in UNITS and not re.search(r"\w\(s\)", text.casefold())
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
_COUNTER = "sequence, seq, seq no, sequence no, step, step no, no, nr, pos, position, 序号"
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

OPERATIONS = Vocabulary(
    "an operation table",
    {
        "operation": f"{OPERATION_NUMBER} > {_OPERATION} > id, task, activity > {_COUNTER}",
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
        "part name": "part name, part description",
        "revision": "revision, rev, part revision",
        "remark": "note, notes, comment, comments, remark, remarks",
    },
    required=[["operation"], ["machine"], ["time", "cost"]],
    lists={"after", "tools", "remark"},
)
ROUTING = Vocabulary(
    "a routing",
    {
        "operation": f"{_OPERATION} > {OPERATION_NUMBER} > id, task, activity",
        "sequence": f"{_COUNTER}, order",
        "machine": _MACHINE,
        "tool": _TOOLS,
        "setup": _SETUPS,
        "part": _PART,
    },
    required=[["operation", "sequence"], ["machine"]],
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
    },
    required=[["machine"]],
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
