"""A fault or a warning as the page shows it: in words, with a control for each answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ppplugin.errors import Fault
from ppplugin.formats.observing import Observed
from ppplugin.questions import Question
from ppplugin.web.decisions import Decision

_CONTROLS = {
    "pass it with --shop": "set it to hold work centres",
    "pass the work centres with --shop": "set it to hold routings",
    " with --shop": " under Files",
    "`ppplugin formats` lists them": "save it as XLSX, CSV, XML or JSON",
    ", with --to json, csv, xlsx or html": ": each part's sheet and workbook are under Routes",
    "pass --encoding": "set the text encoding",
    "pass --hours": "type its hours under Load plan",
    "pass --objective time or --objective cost": "choose one objective",
}


class Offer(NamedTuple):
    """One answer to a question. If it `is_open`, each decision still lacks the end of its value."""

    decisions: Sequence[Decision]
    reading: str
    is_open: bool


@dataclass
class Remark:
    """`columns` are those of a table that it is about, and `row` is None for their header."""

    text: str
    place: str
    is_fault: bool
    offers: list[Offer]
    row: int | None = None
    columns: list[int] = field(default_factory=list)


def remarks_of(
    faults: Sequence[Fault], notes: Sequence[str] = (), seen: Observed | None = None
) -> list[Remark]:
    """Return the faults, and then the warnings. `seen` knows the place and answers of those."""
    remarks = [_remark(each, is_fault=True) for each in faults]
    for text in notes:
        note = seen.warnings.get(text, Fault(text)) if seen else Fault(text)
        remarks.append(remark := _remark(note, is_fault=False))
        remark.text += text.removeprefix(str(note))  # This says how many more there are like it.
    return remarks


def in_page_words(text: str) -> str:
    """Return a message in which the page's own controls stand for the commonest flags."""
    for flag, words in _CONTROLS.items():
        text = text.replace(flag, words)
    return text


def _remark(fault: Fault, is_fault: bool) -> Remark:
    message = fault.message
    if not isinstance(message, Question):
        return Remark(in_page_words(message), fault.place, is_fault, [])
    offers = []
    for flags, reading in message.answers:
        decisions = [Decision(key, _start(v) if flags.open else v) for key, v in flags.settings]
        offers.append(Offer(decisions, "" if flags.open else reading, flags.open))
    return Remark(message.doubt, fault.place, is_fault, offers)


def _start(value: str) -> str:
    """Return `part=` of `part=HEADER`, and nothing of `NAME`."""
    return "".join(value.rpartition("=")[:2])
