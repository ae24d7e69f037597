"""The order that follows from material: what one segment consumes, another must first produce."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import TypeAlias

from ppplugin import limits
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import Element, children, first_text, name_of, texts
from ppplugin.formats.b2mml.segments import Ordering, Segment
from ppplugin.formats.b2mml.versions import MATERIALS

_IMPLIED_USE = {
    "MaterialProducedRequirement": "produced",
    "MaterialConsumedRequirement": "consumed",
}
# The first of these that a specification gives is what names its material.
_NAMES = ("MaterialDefinitionID", "MaterialSubLotID", "MaterialLotID", "MaterialClassID")
# For each material, the segments that name it, each with the element that does.
_ByMaterial: TypeAlias = dict[str, dict[Segment, Element]]


def materials(segment: Segment) -> Iterator[tuple[str, Element]]:
    """Yield each material of a segment with its use, in lower case and without spaces."""
    for element in children(segment.element, *MATERIALS):
        use = _IMPLIED_USE.get(name_of(element)) or first_text(element, "MaterialUse")
        yield re.sub(r"[\s_-]", "", use).casefold(), element


def material_flow(segments: Sequence[Segment], context: Context) -> list[Ordering]:
    """Order each segment that produces a material before each one that consumes it.

    Segments that both consume and produce a material, as with one number for the part in every
    state, lie between the two, and are not ordered among themselves.
    """
    makers, users = _makers_and_users(segments)
    found: list[Ordering] = []
    count = 0
    for name, making in makers.items():
        using = users.get(name, {})
        first, between, last = _stages(making, using)
        count += len(first) * len(using) + len(between) * len(last)
        if count > limits.ARCS:
            context.past_limit(
                next(iter(making.values()), segments[0].element), "flows of material", limits.ARCS
            )
        found += [
            (maker, user, using[user])
            for maker, user in (*product(first, using), *product(between, last))
            if maker not in user.ancestors() and user not in maker.ancestors()
        ]
    return found


def _makers_and_users(segments: Sequence[Segment]) -> tuple[_ByMaterial, _ByMaterial]:
    """Find the segments that produce each material, and those that consume it."""
    makers: _ByMaterial = {}
    users: _ByMaterial = {}
    for segment in segments:
        for use, element in materials(segment):
            table = makers if use.endswith("produced") else users if "consum" in use else {}
            for name in next(filter(None, (texts(element, each) for each in _NAMES)), ()):
                table.setdefault(name.casefold(), {})[segment.owner] = element
    return makers, users


def _stages(
    making: Collection[Segment], using: Collection[Segment]
) -> tuple[list[Segment], list[Segment], list[Segment]]:
    """Sort segments into those that only make a material, do both, and only use it."""
    return (
        [each for each in making if each not in using],
        [each for each in making if each in using],
        [each for each in using if each not in making],
    )
