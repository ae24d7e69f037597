"""Where a network came from."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from ppplugin.model.routing import Assignment

# A place in a network, spelled with the JSON form's keys: ("operations", 3, "options", 0, "time").
FieldPath: TypeAlias = tuple[str | int, ...]


def json_path(path: FieldPath) -> str:
    """Spell a path as `$.operations[3].id`."""
    return "$" + "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)


class LazyPlaces(Mapping[FieldPath, str]):
    """Places that are worked out only when a fault needs one, since a large file has millions.

    Each finder lists paths with their places. The first finder wins.
    """

    def __init__(self, *finders: Callable[[], Iterable[tuple[FieldPath, str]]]) -> None:
        self._finders = finders

    @cached_property
    def _places(self) -> Mapping[FieldPath, str]:
        return dict(each for find in reversed(self._finders) for each in find())

    def __getitem__(self, path: FieldPath) -> str:
        return self._places[path]

    def __iter__(self) -> Iterator[FieldPath]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


@dataclass(frozen=True)
class Source:
    """The file behind a network.

    `places` lets a fault be reported in the file's own terms ("line 12", "sheet Ops, row 4").
    `data` lets a writer hand the user's own document back. `notes` are the reader's warnings.
    `route` is the file's own order, if it has one: it is the baseline, and stays unless beaten.
    `dependency` is what a B2MML dependency names, in what is written from this network.
    `lot_size` is the file's own, whatever the network is planned for. `columns` says which column
    of a table took which role. `details` is whatever else a format's writer needs from its reader.
    `listed_order` holds the operations as a table numbers or lists them; `route` follows from it.
    `part_keys` are further ids of the part in the file, which `--part` takes too.
    `system` names the ERP system whose export it was read as.
    `flags_used` are those of `--shop-column` that found their column in a shop file.
    """

    name: str
    format: str
    data: bytes = field(default=b"", repr=False)
    places: Mapping[FieldPath, str] = field(default_factory=dict, repr=False, hash=False)
    notes: tuple[str, ...] = ()
    route: tuple["Assignment", ...] = field(default=(), repr=False)
    dependency: str = "predecessor"
    lot_size: int = field(default=1, kw_only=True)
    columns: tuple[tuple[str, str], ...] = field(default=(), kw_only=True)
    listed_order: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    part_keys: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    system: str | None = field(default=None, kw_only=True)
    flags_used: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    details: object = field(default=None, kw_only=True, repr=False, compare=False)

    def place(self, path: FieldPath) -> str:
        """Return the place of the longest known start of the path. The key `()` is the fallback."""
        for length in range(len(path), -1, -1):
            if path[:length] in self.places:
                return self.places[path[:length]]
        return json_path(path)
