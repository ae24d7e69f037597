"""Which of a segment's equipment are its alternative machines, and which are needed besides.

MESA's model lists all that a segment requires, while exporters list alternatives in the same way.
The signs that tell the two apart are weighed here, from the plainest to the weakest.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse

from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import (
    FOR_STEP,
    ROLE,
    complain,
    read_stated,
    single,
    values_named,
)
from ppplugin.formats.b2mml.elements import Element, children, first_text, texts
from ppplugin.formats.b2mml.lots import with_hours
from ppplugin.formats.b2mml.segments import Equipment, Segment, some
from ppplugin.formats.b2mml.versions import EQUIPMENT
from ppplugin.questions import as_flag, question

# The uses that a routing can hold without an `EquipmentRole`.
_PLAINLY_AUXILIARY = ("tool", "tooling", "fixture", "gauge", "auxiliary")


def _words(pattern: str) -> Callable[[str], bool]:
    """Make a test for any of these words, singular or plural, also inside `CamelCase`."""
    search = re.compile(rf"(?<![a-z])({pattern})s?(?![a-z])").search
    return lambda text: bool(search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold()))


_ALTERNATIVE = "alternative|alternate|backup|preferred|substitute"
_says_alternative = _words(_ALTERNATIVE)
_says_machine = _words(f"machine|maschine|primary|main|work ?cent(er|re)|{_ALTERNATIVE}")
_says_tooling = _words(
    "tool|tooling|fixture|gauge|gage|auxiliary|jig|clamp|chuck|vi[cs]e|work ?holding"
    "|werkzeug|vorrichtung|spannmittel"
)
_says_handling = _words("crane|hoist|forklift|lifting|handling|transport|pallet|kran|krane")


def read_equipment(segments: Sequence[Segment], context: Context) -> None:
    """Fill in each segment's machines, and the equipment that it needs besides."""
    routed = {each for s in segments if s.is_routed for each in (s, *s.ancestors())}
    named: dict[Segment, list[Equipment]] = {}
    for segment in segments:
        if segment in routed and (settled := _of_routing(segment, context)) is not None:
            segment.equipment = settled
        else:
            named[segment] = _candidates(segment.element, segment, context)
    signs = _Signs(named, context)
    for segment, candidates in named.items():
        segment.equipment = list(signs.machines(candidates, segment))
    signs.warn()


def needs_role(element: Element) -> bool:
    """Return whether a routing must mark this equipment as being no machine."""
    return first_text(element, "EquipmentUse").casefold() not in _PLAINLY_AUXILIARY


def _of_routing(segment: Segment, context: Context) -> list[Equipment] | None:
    """Read the equipment of a segment in a routing, or return None if signs must be weighed.

    A routing without roles has its machine at the top, and the time in `Duration`. Each of its
    steps names its own machine, so what a group lists decides nothing.
    """
    listed = children(segment.element, *EQUIPMENT)
    if segment.is_routed and any(map(_states_role, listed)):
        return None
    kept = (each for each in listed if needs_role(each) and _role(each, context) != "auxiliary")
    found = [each for element in kept if (each := _read(element, context)).names]
    return None if segment.is_routed and len(found) > 1 else found


def _states_role(element: Element) -> bool:
    """Say whether this equipment, or any inside it, has an `EquipmentRole`."""
    return any(values_named(each, ROLE) for each in element.iter(*(f"{{*}}{n}" for n in EQUIPMENT)))


def _read(element: Element, context: Context) -> Equipment:
    ids, classes = texts(element, "EquipmentID"), texts(element, "EquipmentClassID")
    return Equipment(element, ids, classes, read_stated(element, context))


def _candidates(holder: Element, segment: Segment, context: Context) -> list[Equipment]:
    """List the equipment that may be a machine, each with the equipment inside it."""
    found = []
    for element in children(holder, *EQUIPMENT):
        role, use = _role(element, context), first_text(element, "EquipmentUse")
        if role == "auxiliary" or (not role and _says_tooling(use) and not _says_machine(use)):
            segment.besides.append(element)
            continue
        each = _read(element, context)
        each.role, each.use = role, use
        each.inside = _candidates(element, segment, context)
        if each.names or each.inside:
            found.append(each if segment.is_routed else with_hours(each, context))
        else:
            context.note(element, "equipment without EquipmentID or EquipmentClassID is no machine")
    return found


def _role(element: Element, context: Context) -> str:
    value = single(ROLE, values_named(element, ROLE), context)
    if value and value.text.casefold() not in ("machine", "auxiliary"):
        complain(value, f"{ROLE} is machine or auxiliary, not {value.text[:30]!r}", context)
    return value.text.casefold() if value else ""


def _use(equipment: Equipment) -> str:
    return "machine" if _says_machine(equipment.use) else equipment.use.casefold()


def _without_other_uses(found: Sequence[Equipment]) -> Sequence[Equipment]:
    """Leave out equipment that states another use, if any equipment is used as a machine."""
    if any(_use(each) == "machine" for each in found):
        return [each for each in found if _use(each) in ("machine", "")]
    return found


def _states_work(equipment: Equipment) -> bool:
    return not equipment.stated.keys().isdisjoint(FOR_STEP) or any(
        map(_states_work, equipment.inside)
    )


def _is_helper(equipment: Equipment) -> bool:
    text = " ".join((equipment.use, *equipment.classes))
    return (_says_tooling(text) or _says_handling(text)) and not _says_machine(text)


class _Signs:
    """What the whole definition says of each piece of equipment, and the doubts that remain."""

    def __init__(self, named: dict[Segment, list[Equipment]], context: Context) -> None:
        self._context = context
        self._asked = context.settings.options.get("equipment")
        every = [each for listed in named.values() for each in listed]
        self._working = {name for each in every if _states_work(each) for name in each.names}
        self._alone = {name for own in named.values() if len(own) == 1 for name in own[0].names}
        self._classes = {name: each.classes for each in every if each.classes for name in each.ids}
        self._as_alternatives: dict[Segment, None] = {}
        self._as_together: dict[Segment, None] = {}

    def machines(self, candidates: Sequence[Equipment], segment: Segment) -> Iterator[Equipment]:
        """Yield the alternative machines among the candidates, or inside them."""
        chosen = dict.fromkeys(self._among(candidates, segment))
        segment.besides += [each.element for each in candidates if each not in chosen]
        for each in chosen:
            if self._holds_machines(each):
                for inner in self.machines(each.inside, segment):
                    stated = each.stated | inner.stated
                    yield replace(inner, stated=stated, hours=inner.hours or each.hours)
            elif self._asked == "together" and not each.role:
                yield replace(each, ids=each.ids[:1], partners=each.ids[1:])
            else:
                yield each

    def warn(self) -> None:
        """Give one warning for each kind of doubt."""
        for doubted, reading in (
            (self._as_alternatives, "is read as alternative machines"),
            (self._as_together, "differs in class or use, so it is read as needed together"),
        ):
            if doubted:
                message = question(
                    f"the equipment of {some(doubted)} {reading}",
                    (as_flag("--equipment", "alternatives"), "if any one will do"),
                    (as_flag("--equipment", "together"), "if all of it is needed"),
                )
                self._context.note(next(iter(doubted)).element, message)

    def _among(self, found: Sequence[Equipment], segment: Segment) -> Sequence[Equipment]:
        """Pick a segment's machines: by their stated role, their use, the flag, or weaker signs."""
        if stated := [each for each in found if each.role]:
            return stated
        found = _without_other_uses(found)
        if not found or self._asked == "alternatives":
            return found
        found = list(filterfalse(_is_helper, found)) or found
        if self._asked == "together":
            return (self._likeliest(found) or found)[:1]
        return found if all(map(_states_work, found)) else self._by_weaker_signs(found, segment)

    def _by_weaker_signs(self, found: Sequence[Equipment], segment: Segment) -> Sequence[Equipment]:
        """Pick the machines by class and use, and keep a note of any doubt for the warning."""
        if self._differ(found):
            found = self._likeliest(found) or self._ask(found, segment)
            self._as_together[segment] = None
        are_several = len(found) > 1 or len(found[0].ids) > 1
        if are_several and not self._are_plainly_alternatives(found):
            self._as_alternatives[segment] = None
        return found

    def _are_plainly_alternatives(self, found: Sequence[Equipment]) -> bool:
        """Say whether a use calls them so, or each has a time or cost of its own somewhere."""
        if any(_says_alternative(each.use) for each in found):
            return True
        return all(self._working.issuperset(each.names) for each in found)

    def _classes_of(self, equipment: Equipment) -> set[str]:
        known = (name for each in equipment.ids for name in self._classes.get(each, ()))
        return {each.casefold() for each in equipment.classes or known}

    def _differ(self, found: Sequence[Equipment]) -> bool:
        if any(_says_alternative(each.use) for each in found):
            return False
        classes = list(filter(None, map(self._classes_of, found)))
        return len(set(map(_use, found))) > 1 or bool(classes and not set.intersection(*classes))

    def _likeliest(self, found: Sequence[Equipment]) -> Sequence[Equipment]:
        """Pick out the machines from equipment that is needed together, if some sign shows them."""
        signs: tuple[Callable[[Equipment], bool], ...] = (
            lambda each: _use(each) == "machine",
            _states_work,
            lambda each: not self._alone.isdisjoint(each.names),
            lambda each: not each.use,
        )
        for sign in signs:
            shown = dict.fromkeys(filter(sign, found))
            if 0 < len(shown) < len(found) and not self._differ(list(shown)):
                kind = self._classes_of(next(iter(shown)))
                return [
                    *shown,
                    *(e for e in found if e not in shown and kind & self._classes_of(e)),
                ]
        return ()

    def _ask(self, found: Sequence[Equipment], segment: Segment) -> Sequence[Equipment]:
        names = ", ".join(repr(name) for each in found[:5] for name in each.names[:1])
        message = question(
            f"the equipment of {some([segment])} differs in class or use ({names}),"
            f" and no {ROLE} says which is the machine",
            (as_flag("--equipment", "together"), "if the first is, and all are needed"),
            (as_flag("--equipment", "alternatives"), "if any one will do"),
        )
        self._context.fault(segment.element, message)
        return found

    def _holds_machines(self, equipment: Equipment) -> bool:
        """Return whether the equipment inside does the work, as in a cell, and is no component."""
        if not equipment.names or any(each.role for each in equipment.inside):
            return True
        inside = [each for each in equipment.inside if not _is_helper(each)]
        if equipment.role or not inside:
            return False
        if not equipment.ids or any(_states_work(e) or _use(e) == "machine" for e in inside):
            return True
        reading = f"{equipment.ids[0]!r} is read as the machine, and not the equipment inside it"
        self._context.note(equipment.element, f"{reading}; give the machine the {ROLE} machine")
        return False
