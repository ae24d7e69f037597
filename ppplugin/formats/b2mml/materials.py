"""The order that follows from material: what one segment consumes, another must first produce."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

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


def materials(segment: Segment) -> Iterator[tuple[str, Element]]:
    """Each material of the segment with its use, in small letters and without gaps."""
    for element in children(segment.element, *MATERIALS):
        use = _IMPLIED_USE.get(name_of(element)) or first_text(element, "MaterialUse")
        yield re.sub(r"[\s_-]", "", use).casefold(), element


def material_flow(segments: Sequence[Segment], context: Context) -> list[Ordering]:
    """Each producer before each consumer.

    Segments that both consume and produce a material, as with one number for the part in every
    state, lie between the two, and are not ordered among themselves.
    """
    makers: dict[str, dict[Segment, Element]] = {}
    users: dict[str, dict[Segment, Element]] = {}
    for segment in segments:
        for use, element in materials(segment):
            table = makers if use.endswith("produced") else users if "consum" in use else {}
            for name in next(filter(None, (texts(element, each) for each in _NAMES)), ()):
                table.setdefault(name.casefold(), {})[segment.owner] = element
    found: list[Ordering] = []
    count = 0
    for name, making in makers.items():
        using = users.get(name, {})
        first = [each for each in making if each not in using]
        between = [each for each in making if each in using]
        last = [each for each in using if each not in making]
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
