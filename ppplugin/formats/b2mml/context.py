"""What the parts of the reader share while they work through one definition."""

from dataclasses import dataclass, field

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.formats.b2mml.elements import Element, place_of
from ppplugin.formats.observing import observed
from ppplugin.model.network import TimeUnit
from ppplugin.settings import ReadSettings

_MOST_FAULTS = 200
_MOST_NOTES = 20


@dataclass
class Context:
    """The settings, and the faults and warnings so far. `time_unit` is None while unstated.

    `pieces` is how many pieces the durations of a schedule are for.
    """

    file: str
    settings: ReadSettings
    time_unit: TimeUnit | None = None
    pieces: int | None = None
    _faults: dict[Fault, None] = field(default_factory=dict)
    _notes: dict[str, str] = field(default_factory=dict)

    def fault(self, element: Element, message: str) -> None:
        """Record a fault and read on, so that the user sees many at once."""
        self._faults[Fault(message, place_of(element))] = None
        if len(self._faults) >= _MOST_FAULTS:
            self.stop_on_faults()

    def past_limit(self, element: Element, what: str, limit: int) -> None:
        """Refuse the definition now."""
        self.fault(element, f"the {what} are past the limit of {limit:,}; split the part")
        self.stop_on_faults()

    def stop_on_faults(self) -> None:
        """Raise the faults so far, if there are any."""
        if self._faults:
            raise InvalidInputError(self.file, self._faults)

    def note(self, element: Element, message: str) -> None:
        """Record a warning. One that recurs is given once, at its first place."""
        if message not in self._notes:
            note = Fault(message, place_of(element))
            self._notes[message] = str(note)
            observed().warnings[str(note)] = note

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings, cut to a number that can be read."""
        notes, more = list(self._notes.values()), len(self._notes) - _MOST_NOTES
        return (*notes[:_MOST_NOTES], *([f"and {more} more warnings"] if more > 0 else []))
