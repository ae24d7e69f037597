"""A CAM job, whichever program it came from. Lengths are in mm and speeds in mm/s."""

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


@dataclass(frozen=True)
class Cutter:
    """A tool as an operation uses it. `spindle` spells its speed and direction."""

    number: int
    diameter: float
    name: str = ""
    spindle: str = ""
    rapid: float | None = None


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
    """One active operation. `why` says what makes it other than a plain cut."""

    id: str
    name: str
    gcode: str = field(default="", repr=False)
    cutter: Cutter | None = None
    kind: Kind = Kind.CUT
    why: str = ""


@dataclass(frozen=True)
class Job:
    """The active operations on one blank, in the programmer's order, and the inactive ones."""

    id: str
    name: str
    stock: Stock | None
    operations: tuple[CamOperation, ...]
    inactive: tuple[CamOperation, ...] = ()
