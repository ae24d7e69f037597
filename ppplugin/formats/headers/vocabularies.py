"""Recognises the role of a column by its header.

A vocabulary gives each role its patterns, the best first: `>` starts a lower rank, and `,` another
pattern of the same rank. A header fits a pattern if it has each listed meaning of `words`, and no
other but those in brackets:

    setup TIME [machine]    fits `Setup Time`, `Rüstzeit (min)` and `machine_setup_hours`
    id|number               either meaning will do; a word in capitals stands for several
    =tad                    fits only this whole header, in any letter case and with any remark
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ppplugin.formats.headers.words import Terms, terms_of

TIMES = (
    *("time", "other time", "fixed time", "setup time", "cleanup time"),
    *("load time", "tool change time"),
    *("step setup time", "step cleanup time", "capacity setup time", "capacity cleanup time"),
)
MEASURES = (
    *TIMES,
    "cost",
    "setup cost",
    "hourly rate",
    "output",
    "efficiency",
    "hours",
    "quantity",
)
# The roles in a list of work centres whose cells name machines or groups.
MACHINE_LISTS = ("alternatives", "groups", "members")
# These roles only lead to others, or are never read.
_INTERNAL = ("eligible machines", "batch size", "waiting", "remark")

_CLASSES = {
    "ID": "id|number",
    "WORK": "operation|process|step",
    "PLACE": "machine|centre|place",
    "OWNER": "part|job|routing|order|material",
    "TIME": "time|timed|hour",
    "PER": "per-piece|per-lot|per-run|per-step|per-period|per-other",
    "RATE": "per-hour|per-minute",
}
_PER_TAGS = {
    **dict.fromkeys(("s", "min"), "per-minute"),
    **dict.fromkeys(("operation", "step"), "per-step"),
    **{each: f"per-{each}" for each in ("piece", "lot", "run", "period")},
    "h": "per-hour",
}


class Named(NamedTuple):
    """A role, and the rank of a header for it. Of two columns for one role, the lower rank wins."""

    role: str
    rank: int


class _Pattern(NamedTuple):
    named: Named
    needed: Sequence[set[str]]
    allowed: set[str]

    def fits(self, tags: set[str]) -> bool:
        is_allowed = "anything" in self.allowed or tags <= self.allowed
        return is_allowed and all(each & tags for each in self.needed)


@dataclass(frozen=True)
class Vocabulary:
    """The roles of one kind of table, each with its patterns.

    Each of `required` lists roles of which one must be there. Several columns may fill one of the
    `lists`. `flag` is the flag that gives a column its role, if there is one.
    """

    what: str
    patterns: Mapping[str, str]
    required: Sequence[Sequence[str]]
    lists: Collection[str] = ()
    flag: str | None = None
    _known: dict[str, Named | None] = field(default_factory=dict, repr=False, compare=False)

    @property
    def assignable(self) -> list[str]:
        """The roles that the flag can give."""
        return [role for role in self.patterns if role not in _INTERNAL]

    def lookup(self, header: str) -> Named | None:
        """Return the role that a header names, with its rank."""
        if header not in self._known:
            if len(self._known) > 10_000:
                self._known.clear()
            self._known[header] = self._match(terms_of(header))
        return self._known[header]

    def role(self, header: str) -> str | None:
        """Return the role that a header names."""
        found = self.lookup(header)
        return found.role if found else None

    def roles(self, headers: Sequence[str]) -> set[str]:
        """Return the roles that a row would name if it were the header."""
        return {role for each in headers if (role := self.role(each))}

    def missing(self, roles: Collection[str]) -> list[Sequence[str]]:
        """Return the requirements that these roles do not meet."""
        return [group for group in self.required if not any(each in roles for each in group)]

    def _match(self, terms: Terms) -> Named | None:
        whole, patterns = self._compiled
        numbered = whole.get(terms.key.rstrip("0123456789"))
        found = whole.get(terms.key) or (
            numbered if numbered and numbered.role in self.lists else None
        )
        tags = _tags(terms)
        # `Setup` is a fixture, but `Setup (min)` and `Setup per lot` are times.
        if found and (found.role in TIMES or tags.isdisjoint({"timed", "hour", "per-hour"})):
            return found
        return next((each.named for each in patterns if each.fits(tags)), None)

    @cached_property
    def _compiled(self) -> tuple[dict[str, Named], list[_Pattern]]:
        """The whole headers by their keys, and the other patterns."""
        whole, patterns = {}, []
        for role, ranks in self.patterns.items():
            for rank, texts in enumerate(ranks.split(">")):
                for text in filter(None, map(str.strip, texts.split(","))):
                    if text.startswith("="):
                        whole[terms_of(text[1:]).key] = Named(role, rank)
                    else:
                        patterns.append(_pattern(Named(role, rank), text))
        return whole, patterns


def _pattern(named: Named, text: str) -> _Pattern:
    text = re.sub("[A-Z]+", lambda name: _CLASSES[name[0]], text)
    needed = [set(each.split("|")) for each in text.partition("[")[0].split()]
    return _Pattern(named, needed, set(re.findall(r"[\w-]+", text)))


def _tags(terms: Terms) -> set[str]:
    """Return a header's meanings, with `hour` or `timed` for a unit of time, and `per-...`."""
    tags = set(terms.meanings)
    if terms.per:
        tags.add(_PER_TAGS.get(terms.per, "per-other"))
    if terms.unit:
        tags.add("hour" if terms.unit == "h" else "timed")
    elif terms.per and tags & {"run", "setup"} and not tags & {"cost", "rate", "piece", "quantity"}:
        tags.add("timed")  # `Run per piece` is a time without saying so.
    return tags


# What a time may say of itself without becoming another.
_OF_TIME = "TIME PER base WORK"
_OF_RUN = f"{_OF_TIME} run piece unit part lot batch"


def _once_for_lot(word: str) -> str:
    """Return the patterns of a set-up or clean-up time. The machine's beats the labour's."""
    needed = f"{word} TIME [{_OF_TIME} centre place lot batch fixed"
    return f"> {needed}] > {needed} machine] > {needed} labour] > {needed} labour machine]"


_NUMBERED_OPERATION = "operation|process ID [routing job]"
_OPERATION = "operation [process routing job]"
_ANY_TASK = "=id, =task, =activity, process [routing job]"
_SEQUENCE = (
    "sequence [order counter WORK ID routing job], order|counter WORK [ID routing job],"
    " order counter [ID] > step [WORK ID routing job] > counter [ID], number [line]"
)
_NAME = "=name > name WORK [ID routing job], =bezeichnung, =名称 > kind WORK [ID routing job]"
_DESCRIPTION = "=description > description [ID], description WORK [ID routing job]"
_MACHINE = (
    "machine [PLACE run ID] > centre [place run ID], place run [ID]"
    " > machine name [PLACE run ID] > centre name [place run ID], place run name [ID]"
    " > PLACE kind [run ID name] > machine|centre description [place] > area [ID] > area name [ID]"
)
_TOOLS = (
    "=tool, =tools, =tool id, =tool ids, =tool no, =tool number, =tooling, =cutter, =werkzeug,"
    " =werkzeuge, =刀具 > tool [eligible ID] > tool name [eligible ID]"
)
_SETUPS = (
    "=setup, =setups, =setup id, =setup no > =fixture, =fixtures, =aufspannung, =装夹, =tad, =tads,"
    " =approach, =approach direction, =tool approach direction, =direction, =orientation"
    " > setup [kind ID], fixture [ID] > setup name [kind ID], fixture name [ID]"
)
_PART = (
    "=part, =part id, =part no, =part number, =teil, =零件, =零件号 > part [OWNER ID run]"
    " > job [OWNER ID run] > routing [OWNER ID run] > order ID|run|material"
    " > material [ID run], part|job kind [ID run]"
)
_TIME = (
    "=time, =zeit, =时间, =工时 > TIME run|piece|unit|part|lot|batch|PER [" + _OF_RUN + "],"
    " =duration, =dauer, =cycle, =run, =process time, =operation time, =op time, =standard time,"
    f" =std time, =seconds, =minutes, =hours, TIME manual run [{_OF_TIME}]"
    f" > TIME [{_OF_TIME}] > TIME manual [{_OF_RUN} PLACE labour total]"
    f" > TIME PLACE [{_OF_RUN}] > TIME labour [{_OF_RUN} PLACE]"
    f" > TIME total [{_OF_RUN} PLACE labour]"
)
_COST = (
    "=cost, =costs, =kosten, =成本 > cost operation, cost unit, cost per-step, =price"
    " > cost [rate WORK run piece unit per-piece]"
)
_HOURLY_RATE = "hourly [cost rate PLACE], cost|rate hour|per-hour [hourly PLACE]"
_IN_ORDER = "[sequence numbered name eligible WORK ID]"

OPERATIONS = Vocabulary(
    "an operation table",
    {
        "operation": f"{_NUMBERED_OPERATION} > {_OPERATION} > {_ANY_TASK}",
        "sequence": _SEQUENCE,
        "name": _NAME,
        "description": _DESCRIPTION,
        "machine": _MACHINE,
        "other machines": "PLACE other [kind eligible run numbered ID name]",
        "eligible machines": "PLACE eligible [kind run ID] > PLACE eligible name [kind run ID]",
        "fixed machines": "fixed PLACE",
        "tools": _TOOLS,
        "setups": _SETUPS,
        "setup time unit": "setup unit [time run machine process operation id]",
        "time unit": "unit [time run machine process operation id]",
        "output": "RATE [piece unit part run capacity output timed], output [rate],"
        " rate RATE piece|unit|run|output, rate per-minute",
        "time": _TIME,
        "other time": f"other TIME [{_OF_TIME} run PLACE]",
        "fixed time": f"fixed TIME [{_OF_TIME}]",
        "time basis": "=time basis, =basis, =per",
        "setup time": _once_for_lot("setup"),
        "cleanup time": _once_for_lot("cleanup"),
        "waiting": "wait TIME [anything]",
        "base quantity": "base quantity [piece run order]",
        "capacity": "per-run [piece unit part quantity] > capacity [batch number PLACE]",
        "lot size": "> lot quantity [piece run order] > quantity [piece order job run part]",
        "batch size": "batch quantity [piece run order], per-lot [piece unit part quantity]",
        "cost": _COST,
        "setup cost": "setup cost [rate operation per-lot per-run per-step per-other]",
        "hourly rate": _HOURLY_RATE,
        "after": f"after {_IN_ORDER}, =immediate predecessors, =follows, =preceded by",
        "before": f"before {_IN_ORDER}",
        "choice": "=choice, =choices, =choice id, =or, =or node, =or group, =alternative group"
        " > =feature",
        "branch": "=branch, =branches, =branch id > =alternative, =alt, =variant, =link",
        "same setup": "=same setup, =same setup group, =same clamping, =one clamping,"
        " =clamping group, =gleiche aufspannung, =同一装夹",
        "part": _PART,
        "part name": "=part name, =part description > part name [OWNER ID run]"
        " > OWNER name [ID run] > OWNER description [name ID run]",
        "revision": "=revision, =rev, =part revision > revision [OWNER ID run]",
        "active": "active",
        "remark": "=note, =notes, =comment, =comments, =remark, =remarks",
    },
    required=[["machine", "eligible machines"], ["time", "cost", "output", "time unit"]],
    lists={"after", "before", "tools", "other machines", "same setup", "remark", "waiting"},
    flag="--column",
)
ROUTING = Vocabulary(
    "a routing",
    {
        "operation": f"{_OPERATION} > {_NUMBERED_OPERATION} > {_ANY_TASK}",
        "sequence": f"{_SEQUENCE}, =order",
        "name": _NAME,
        "machine": _MACHINE,
        "tool": _TOOLS,
        "setup": _SETUPS,
        "part": _PART,
    },
    required=[["operation", "sequence", "name"], ["machine"]],
)
MACHINES = Vocabulary(
    "a list of work centres",
    {
        "machine": "machine ID [PLACE run] > machine [PLACE run] > =id > centre ID [place run]"
        " > centre [place run], place run [ID] > ID > area [ID]",
        "name": "name [PLACE run area]",
        "codes": "",
        "description": "description [PLACE operation]",
        "alternatives": "other [PLACE eligible run numbered ID name]",
        "groups": "kind [PLACE run ID name]",
        "members": "member [PLACE kind ID name]",
        "efficiency": "efficiency [time PLACE rate factor]",
        "cost": f"{_COST}, cost machine",
        "hourly rate": f"{_HOURLY_RATE}, rate [machine]",
        "step setup time": "setup step|operation|per-step [TIME]",
        "step cleanup time": "cleanup step|operation|per-step [TIME]",
        "setup time": f"setup {_once_for_lot('setup')}",
        "cleanup time": f"cleanup {_once_for_lot('cleanup')}",
        "load time": "=load time, =loading time, =load, =clamping time, =spannzeit, =装夹时间",
        "tool change time": "=tool change time, =tool change, =werkzeugwechselzeit, =换刀时间",
        "capacity": "piece|part|unit per-run|per-lot [capacity], capacity piece|batch",
        "hours": "hour [eligible capacity period per-period PLACE run], eligible time hour",
        "active": "active [PLACE] > status [PLACE]",
        "inactive": "inactive [PLACE]",
        "remark": OPERATIONS.patterns["remark"],
    },
    required=[["machine", "name", "members", "groups"]],
    lists={*MACHINE_LISTS, "codes", "remark"},
    flag="--shop-column",
)
ORDERS = Vocabulary(
    "a list of orders",
    {
        "order": "=mo, =mo no, =mo number, =manufacturing order, =shop order,"
        " order|job [order job ID run] > =id, =so, =po, =sales order, =kundenauftrag, ID"
        " > lot|batch ID",
        "part": "=part, =teil, part [ID run material order] > material [ID run]"
        " > part|material name [ID run]",
        "quantity": "quantity [piece order job run part unit], =demand, =bedarf, =需求量,"
        " =qty ordered, =quantity ordered, =ordered qty, =ordered quantity, =qty to make,"
        " =quantity to make, =quantity to produce, =demand qty, =demand quantity"
        " > =units, =ordered, piece [order], quantity total [piece order], quantity per-period",
        "lot size": "lot|batch quantity [piece run], per-lot [piece unit part quantity]",
        "revision": OPERATIONS.patterns["revision"],
        "status": "=state, status [order job]",
        "remark": f"{OPERATIONS.patterns['remark']}, description [part material order job]",
    },
    required=[["part"], ["quantity"]],
    lists={"remark"},
    flag="--orders-column",
)
TOOLS = Vocabulary(
    "a list of tools",
    {
        "tool": "=id, tool [ID]",
        "name": "name [tool]",
        "description": _DESCRIPTION,
        "cost": f"{_COST}, cost tool",
    },
    required=[["tool"]],
)
_PLAIN_TIME = "=time, =zeit, =时间, =工时 > TIME [run piece part process operation per-piece]"
CHANGEOVERS = Vocabulary(
    "a list of changeovers",
    {
        "change": "=change, =changeover, =change of, =kind, =type",
        "time": _PLAIN_TIME,
        "cost": _COST,
    },
    required=[["change"], ["time", "cost"]],
)
TRANSFERS = Vocabulary(
    "a list of transfers",
    {
        "from": "=from, =from machine, =origin, =source, =von",
        "to": "=to, =to machine, =destination, =target, =nach",
        "time": f"{_PLAIN_TIME}, wait TIME",
        "cost": f"{_COST}, wait cost",
    },
    required=[["from"], ["to"], ["time", "cost"]],
)
