"""The kinds of record in an export, for a person to choose from."""

from dataclasses import dataclass
from functools import cached_property

from ppplugin.formats.records.outline import Kind, Outline, field_labels
from ppplugin.formats.records.sheet import fields_in, texts_under
from ppplugin.formats.table.grid import Cell, Row, Sheet

_MOST_KINDS, _MOST_FIELDS, _MOST_RECORDS, _DEPTH = 30, 60, 1000, 4


@dataclass(frozen=True)
class Candidate:
    """All the records that have one path."""

    kind: Kind
    outline: Outline

    @property
    def path(self) -> str:
        """The path that `--rows` takes."""
        return self.kind.path

    @property
    def count(self) -> int:
        """How many records there are."""
        return len(self.kind.nodes)

    @cached_property
    def fields(self) -> dict[Kind, str]:
        """The records' first fields, each with its header."""
        within = [each for each in self.kind.walk(_DEPTH) if each.filled and each is not self.kind]
        titled = ((each, ".".join(field_labels(self.kind, each))) for each in within)
        return {kind: title for kind, title in list(titled)[:_MOST_FIELDS] if title}

    def sources(self, as_paths: bool) -> list[str]:
        """Return what a flag may call the fields. A named property has no path of its own."""
        return [
            kind.path if as_paths and kind.label == kind.nodes[0].name else title
            for kind, title in self.fields.items()
        ]

    @property
    def sheet(self) -> Sheet:
        """The first records as they stand, with a column for each field."""
        titles = list(dict.fromkeys(self.fields.values()))
        headers = {kind: [title] for kind, title in self.fields.items()}
        records = (
            fields_in(e, headers, self.outline.kinds) for e in self.kind.nodes[:_MOST_RECORDS]
        )
        lines = [titles, *(texts_under(each, titles) for each in records)]
        rows = [
            Row(number, {at: Cell(text) for at, text in enumerate(line) if text})
            for number, line in enumerate(lines)
        ]
        return Sheet(None, rows, only_data=True)


def candidates_in(outline: Outline) -> list[Candidate]:
    """Return the kinds of record that have fields, the most numerous first."""
    kinds = sorted(outline.record_kinds(), key=lambda each: -len(each.nodes))
    found = (Candidate(each, outline) for each in kinds[:_MOST_KINDS])
    return [each for each in found if each.fields]
