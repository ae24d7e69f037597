"""The planner's files and decisions at one moment, and what each result depends on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ppplugin.settings import ORDERS, READING, SOLVING
from ppplugin.web.decisions import SETTINGS, Decision, Decisions, settings_of
from ppplugin.web.inputs import TITLES, InputFile, Kind, check_kinds
from ppplugin.web.reading import Part

_OF_ONE_PART = ("lot-size-of", "pin-of")


@dataclass(frozen=True)
class State:
    """The files and the decisions at one moment."""

    files: tuple[InputFile, ...] = ()
    decisions: Decisions = ()

    def files_of(self, *kinds: Kind) -> tuple[InputFile, ...]:
        """Return the files of these kinds."""
        return tuple(each for each in self.files if each.kind in kinds)

    def decided(self, added: Iterable[Decision], removed: Sequence[Decision] = ()) -> "State":
        """Return the state with other decisions. Raises `UsageError` if one makes no sense."""
        kept = [each for each in self.decisions if each not in removed]
        for new in added:
            kept = [each for each in kept if not new.contradicts(each)]
            kept += [] if new.is_blank else [new]
        settings_of(tuple(kept))
        return replace(self, decisions=tuple(kept))

    def with_dropped(self, new: Sequence[InputFile]) -> "State":
        """Return the state after a drop.

        A mended file replaces only itself. Any other replaces all the files of its kind.
        """
        dropped = _labels(new)
        if dropped <= _labels(self.files):
            kept = [each for each in self.files if (each.kind, each.name) not in dropped]
        else:
            kept = [each for each in self.files if each.kind not in {kind for kind, _ in dropped}]
        return self.with_files([*kept, *new])

    def with_files(self, files: Sequence[InputFile]) -> "State":
        """Return the state with these files in place of its own.

        What was settled for files that are gone goes too, since it could misread the others.
        """
        check_kinds(files)
        staying = {kind for kind, _ in _labels(files) & _labels(self.files)}
        gone = {each.kind for each in self.files} - staying
        in_order = (each for kind in TITLES for each in files if each.kind == kind)
        return State(tuple(in_order), tuple(e for e in self.decisions if _kind_of(e) not in gone))

    def for_reading(self) -> "State":
        """Return what the reading of the routings and the work centres depends on."""
        own = (e for e in self.decisions if SETTINGS[e.key].group == READING)
        decisions = tuple(each for each in own if each.key not in _OF_ONE_PART)
        return State(self.files_of("routings", "shop"), decisions)

    def for_orders(self) -> "State":
        """Return what the reading of the orders depends on."""
        columns = (each for each in self.decisions if each.key == "orders-column")
        return State(self.files, (*self.for_reading().decisions, *columns))

    def for_routes(self, part: Part | None = None) -> "State":
        """Return what the route of one part depends on, or the routes of all."""

        def binds(each: Decision) -> bool:
            is_of_other = part and each.key in _OF_ONE_PART and not each.is_of(part.network)
            return SETTINGS[each.key].group != ORDERS and not is_of_other

        return State(self.files_of("routings", "shop"), tuple(filter(binds, self.decisions)))

    def for_load(self) -> "State":
        """Return what the load plan depends on. Its lots come from the orders."""
        return replace(self, decisions=tuple(e for e in self.decisions if e.key != "lot-size-of"))


def _labels(files: Sequence[InputFile]) -> set[tuple[Kind | None, str]]:
    return {(each.kind, each.name) for each in files}


def _kind_of(decision: Decision) -> Kind | None:
    """Return the kind of file that a decision is about, if any."""
    if decision.key == "objective" or SETTINGS[decision.key].group == SOLVING:
        return None
    of_lists: dict[str, Kind] = {"shop-column": "shop", "orders-column": "orders"}
    return of_lists.get(decision.key, "routings")
