"""`--to source`: the user's own table or export, holding only the route.

`changes` and `predecessors` say what becomes of each row. One module for each kind of file makes
those changes in place. The result is read back, and handed out only if it holds the route.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module

from ppplugin.errors import InvalidInputError, UsageError
from ppplugin.formats.base import FaultyPart
from ppplugin.formats.headers.vocabularies import OPERATIONS
from ppplugin.formats.ids import loose
from ppplugin.formats.table.columns import Table
from ppplugin.formats.table.grid import column_letters
from ppplugin.formats.table.parts import Origin
from ppplugin.formats.writeback.changes import Kept, Rewrite, cannot_hold, kept_rows
from ppplugin.formats.writeback.predecessors import Mender
from ppplugin.io.document import Document
from ppplugin.model.graph import predecessor_masks
from ppplugin.model.network import Network, Option
from ppplugin.model.routing import Routing
from ppplugin.settings import ReadSettings

_Reader = Callable[[Document, ReadSettings], Sequence[Network | FaultyPart]]


def write_back(kind: str, read: _Reader, routings: Sequence[Routing]) -> bytes:
    """The file that these parts came from, without its other parts. `kind` names a module here."""
    source = routings[0].network.source
    origins = [each.network.source and each.network.source.details for each in routings]
    routed = [(r, o) for r, o in zip(routings, origins, strict=True) if isinstance(o, Origin)]
    if source is None or len(routed) < len(routings):
        raise UsageError(
            f"{routings[0].network.label}: only a file that was read can be handed back"
        )
    kept: dict[tuple[str | None, int], list[Kept]] = {}
    for routing, origin in routed:
        rows = kept[origin.table.sheet.name, origin.records[0].row.number] = kept_rows(
            routing, origin
        )
        Mender(rows, origin, routing.network).mend()
    origin = routed[0][1]
    rewrites = [
        Rewrite(
            table := records[0].table,
            [each.row.number for each in records],
            kept.get((table.sheet.name, records[0].row.number), []),
        )
        for records in origin.parts
    ]
    document = Document(source.name, source.data, origin.settings.encoding)
    data: bytes = import_module(f"{__name__}.{kind}").rewritten(document, rewrites)
    written = [each for each in rewrites if each.kept]
    reread = partial(_difference, read, replace(document, data=data), written)
    # With fewer rows to go by, the reader may be in doubt about a column that was plain before.
    if (why := reread(origin.settings)) and reread(_with_roles(origin.settings, origin.table)):
        raise cannot_hold(source.name, "", f"when it is read back, {why}")
    return data


def _difference(
    read: _Reader, document: Document, written: Sequence[Rewrite], settings: ReadSettings
) -> str | None:
    """How the document differs from the routes, if it does."""
    try:
        parts = read(document, settings)
    except InvalidInputError as error:
        return str(error.faults[0])
    for each in parts:
        if isinstance(each, FaultyPart):
            return str(each.error.faults[0])
    networks = [each for each in parts if isinstance(each, Network)]
    if len(networks) != len(written):
        return f"it holds {len(networks)} parts, not {len(written)}"
    for network, rewrite in zip(networks, written, strict=True):
        if len(network.operations) != len(rewrite.kept):
            return f"part {network.part.id!r} does not have its {len(rewrite.kept)} steps"
        steps = zip(network.operations, predecessor_masks(network), rewrite.kept, strict=True)
        for at, (operation, earlier, kept) in enumerate(steps):
            tools, setups = ([name] if name else [] for name in (kept.step.tool, kept.step.setup))
            if not _is_same(operation.options, replace(kept.option, tools=tools, setups=setups)):
                return f"operation {kept.step.operation!r} has another machine, tool, setup or time"
            if earlier >> at:
                return f"operation {kept.step.operation!r} must come later"
    return None


def _is_same(options: Sequence[Option], chosen: Option) -> bool:
    """A name is spelled as in its first row, which may have gone."""

    def plain(each: Option) -> Option:
        tools, setups = (list(map(loose, names)) for names in (each.tools, each.setups))
        return replace(each, machine=loose(each.machine), tools=tools, setups=setups)

    return list(map(plain, options)) == [plain(chosen)]


def _with_roles(settings: ReadSettings, table: Table) -> ReadSettings:
    """The settings, with a `--column` for each column that has none."""
    roles = {c: role for role, own in table.columns.items() for c in own}
    flags = [
        f"{role if role in OPERATIONS.assignable else 'ignore'}="
        + (table.title(column) if table.sheet.only_data else f"@{column_letters(column)}")
        for column in table.header.cells
        if (role := roles.get(column)) not in table.given
    ]
    return replace(settings, columns=[*settings.columns, *flags])
