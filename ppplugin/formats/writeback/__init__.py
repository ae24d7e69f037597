"""`--to source`: the user's own table or export, holding only the route.

The work has three stages:

1. One list of `edits` is made, whatever the kind of file. `steps` picks each step's row, and
   `inherited` makes it stand alone. `numbering` maps the old step numbers to new ones, and
   `predecessors` and `references` follow that map. `imports` adds what a known system needs.
2. `delimited`, `workbook` or `records` makes those edits in place.
3. `guard` reads the result again, and compares it with the route.
"""

from collections.abc import Callable, Sequence
from importlib import import_module

from ppplugin.formats.base import HandedBack
from ppplugin.formats.writeback import guard, imports
from ppplugin.formats.writeback.edits import Block, Edits
from ppplugin.formats.writeback.inherited import fill_inherited
from ppplugin.formats.writeback.numbering import Numbering, renumber, unchanged
from ppplugin.formats.writeback.predecessors import mend_predecessors
from ppplugin.formats.writeback.references import follow_references
from ppplugin.formats.writeback.steps import RoutedPart, routed_part, state_choices
from ppplugin.io.document import Document
from ppplugin.model.routing import Routing


def write_back(kind: str, read: guard.Reader, routings: Sequence[Routing]) -> HandedBack:
    """Return the file that these parts came from, with their routes and without its other parts.

    `kind` names the module that edits such a file, and `read` is its reader. Raises
    `InvalidInputError` if the file cannot hold the routes.
    """
    parts = sorted(map(routed_part, routings), key=lambda each: each.origin.position)
    source, origin = parts[0].source, parts[0].origin
    document = Document(source.name, source.data, origin.settings.encoding)
    edits = _edits(parts)
    rewritten: Callable[[Document, Edits], bytes] = import_module(f"{__name__}.{kind}").rewritten
    data = rewritten(document, edits)
    guard.check(read, Document(document.name, data, document.encoding), parts)
    result = HandedBack(data)
    result.warnings, result.renumbered = edits.log.notes(), tuple(edits.renumbered)
    return result


def _edits(parts: Sequence[RoutedPart]) -> Edits:
    """Return all that changes in the file."""
    origin = parts[0].origin
    edits, routed = Edits(parts[0].source.name), {each.origin.position: each for each in parts}
    numberings: list[Numbering] = []
    for position, rows in enumerate(origin.parts):
        if position in routed:
            numberings.append(_edit_part(routed[position], edits))
        else:
            numberings.append(unchanged(rows))
            edits.blocks.append(Block.removed(rows))
    follow_references(parts, numberings, edits)
    imports.prepare(parts, edits)
    return edits


def _edit_part(part: RoutedPart, edits: Edits) -> Numbering:
    """Add the edits of one part's own rows, and return what becomes of its numbers."""
    state_choices(part, edits)
    fill_inherited(part, edits)
    numbering = renumber(part, edits)
    mend_predecessors(part, numbering, edits)
    edits.blocks.append(imports.block(part))
    return numbering
