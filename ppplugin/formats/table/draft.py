"""One part as its rows state it, before `after` and the branches become arcs and links."""

from dataclasses import dataclass, field
from typing import TypeAlias

from ppplugin.formats.table.columns import Record
from ppplugin.model.network import Option

# A choice and one of its branches. None stands for the part itself, outside every choice.
Branch: TypeAlias = tuple[str, str] | None


@dataclass
class Entry:
    """An operation, or a choice.

    `after` and `before` hold the cells as written, each with its place. `rows` holds the row of
    each option.
    """

    id: str
    place: str
    branch: Branch = None
    name: str | None = None
    description: str | None = None
    after: list[tuple[str, str]] = field(default_factory=list)
    before: list[tuple[str, str]] = field(default_factory=list)
    options: list[Option] = field(default_factory=list)
    rows: list[Record] = field(default_factory=list)

    @property
    def is_renamed(self) -> bool:
        """Whether the id was made up for the operation, since its own is not the only one."""
        return any(each.text("operation") not in (self.id, None) and each.id for each in self.rows)


@dataclass
class Draft:
    """The operations and choices of a part. `branches` gives the place of each choice's own.

    `groups` holds, for each label under `same setup`, the ids that bear it with their places.
    """

    operations: dict[str, Entry] = field(default_factory=dict)
    choices: dict[str, Entry] = field(default_factory=dict)
    branches: dict[str, dict[str, str]] = field(default_factory=dict)
    groups: dict[str, dict[str, str]] = field(default_factory=dict)
