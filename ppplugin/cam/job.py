"""A CAM job, whichever program it came from. Lengths are in mm and speeds in mm/s."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto


@dataclass(frozen=True)
class Stock:
    """The blank. `outline` is (left, front, right, back) if it is known to be a rectangle.

    `floor` is where the part ends: the stock's bottom, or above it by any allowance.
    """

    top: float
    floor: float
    outline: tuple[float, float, float, float] | None = None

    @property
    def middle(self) -> float:
        """A cut that reaches this height counts as deep."""
        return (self.top + self.floor) / 2

    @property
    def sizes(self) -> list[float]:
        """The three sizes of a box, smallest first; none for any other blank."""
        if self.outline is None:
            return []
        left, front, right, back = self.outline
        return sorted((right - left, back - front, self.top - self.floor))


@dataclass(frozen=True)
class Cutter:
    """A tool as an operation uses it. `spindle` spells its speed and direction.

    `diameter` is the widest that it may be, and `tip` the narrowest that it cuts, if that is less.
    `bit` spells its shape and sizes.
    """

    number: int
    diameter: float
    name: str = ""
    spindle: str = ""
    rapid: float | None = None
    tip: float | None = None
    bit: str = ""

    @property
    def identity(self) -> tuple[int, float, str]:
        """Equal for two cutters with no tool change between them."""
        return self.number, self.diameter, self.bit


class Kind(Enum):
    """How far an operation's toolpath tells what the operation does."""

    CUT = auto()
    """The toolpath tells all."""
    FIXED = auto()
    """The toolpath is understood, but the operation divides the job, as a Stop does."""
    OPAQUE = auto()
    """It may rely on any state that the operation before it leaves, and may leave any."""


@dataclass(frozen=True)
class CamOperation:
    """One active operation. `why` says what makes it other than a plain cut.

    A `stale` toolpath is out of date. `rest` marks rest machining, and `features` names the faces
    and edges that the operation was programmed on.
    """

    id: str
    name: str
    gcode: str = field(default="", repr=False)
    cutter: Cutter | None = None
    kind: Kind = Kind.CUT
    why: str = ""
    stale: bool = False
    rest: bool = False
    features: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Job:
    """The active operations on one blank, in the programmer's order, and the inactive ones.

    `models` names what is machined. `sets_spindle_again` says whether the post sets a new speed
    for the tool that is loaded, and `pinned` which operations it would get wrong if they moved.
    """

    id: str
    name: str
    stock: Stock | None
    operations: tuple[CamOperation, ...]
    inactive: tuple[CamOperation, ...] = ()
    models: frozenset[str] = frozenset()
    sets_spindle_again: bool = False
    pinned: Mapping[str, str] = field(default_factory=dict, hash=False)
    warnings: tuple[str, ...] = ()

    def cutters_by_number(self) -> dict[int, list[Cutter]]:
        """Group the cutters by tool number, with those that an inactive operation may load."""
        found: dict[int, list[Cutter]] = {}
        for cutter in filter(None, (each.cutter for each in (*self.operations, *self.inactive))):
            found.setdefault(cutter.number, []).append(cutter)
        return found
