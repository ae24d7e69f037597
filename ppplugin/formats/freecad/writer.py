"""The user's document again, with nothing changed but the order of the operations."""

import copy
import io
import re
import zipfile
from collections.abc import Sequence
from html import unescape

from ppplugin.cam.plan import CamSource
from ppplugin.cam.report import report_text
from ppplugin.errors import UsageError
from ppplugin.formats.freecad.objects import INDEX, Objects
from ppplugin.io.document import Document
from ppplugin.model.routing import Routing

_LINK = re.compile(rb'(?<=<Link value=")([^"<]*)')


def write(routing: Routing) -> bytes:
    """Write the document in the routing's order. Inactive operations keep their places."""
    source = _checked_source(routing, "a FreeCAD document")
    objects = Objects(Document(source.name, source.data))
    rank = {step.operation: index for index, step in enumerate(routing.steps)}
    index = original = objects.member(INDEX)
    for _, group in objects.jobs():
        before = group.links("Group")
        planned = iter(sorted(rank.keys() & before, key=rank.__getitem__))
        after = [next(planned) if name in rank else name for name in before]
        if after != before:
            index = _relist(objects.document, index, group.name, before, after)
    return source.data if index == original else _repack(objects, index)


def write_report(routing: Routing) -> bytes:
    """Write the report on what reordering saves, and which rule holds which pair."""
    return report_text(routing, _checked_source(routing, "a CAM report").plan).encode()


def _checked_source(routing: Routing, output: str) -> CamSource:
    """Hold the routing against the document itself: a script may have changed the network."""
    source = routing.network.source
    if not isinstance(source, CamSource):
        raise UsageError(
            f"{routing.network.label}: {output} can be written only when the input is a FreeCAD"
            " document; choose another output, such as .html or .csv"
        )
    names = source.plan.names
    order = [step.operation for step in routing.steps]
    if sorted(order) != sorted(names):
        odd = sorted(each for each in {*order, *names} if order.count(each) != (each in names))
        raise UsageError(
            f"{source.name}: the routing drops or adds {', '.join(odd)}, but only the order may"
            " change; add, remove or deactivate operations in FreeCAD"
        )
    rank = {name: index for index, name in enumerate(order)}
    for first, second in source.plan.arcs:
        if rank[first] > rank[second]:
            raise UsageError(
                f"{source.name}: the routing puts {names[second]!r} before {names[first]!r}, which"
                " may not be safe; if it is, reorder them in FreeCAD"
            )
    return source


def _relist(
    document: Document, index: bytes, group: str, before: Sequence[str], after: Sequence[str]
) -> bytes:
    """Swap the names in the group's links, and leave every other byte as it is."""
    start = end = index.find(b"<ObjectData")
    marks = (f'<Object name="{group}"', '<Property name="Group"', "</LinkList>")
    for mark in marks:
        start, end = end, index.find(mark.encode(), end) if end >= 0 else -1
    pieces = _LINK.split(index[start:end]) if end >= 0 else []
    if [unescape(name.decode(errors="replace")) for name in pieces[1::2]] != list(before):
        message = "the list is not written as FreeCAD writes it; save the file again in FreeCAD"
        raise document.error(message, group)
    spelled = dict(zip(before, pieces[1::2], strict=True))
    pieces[1::2] = [spelled[name] for name in after]
    return index[:start] + b"".join(pieces) + index[end:]


def _repack(objects: Objects, index: bytes) -> bytes:
    """Pack the archive again with a new index, and all its members in their old order.

    FreeCAD reads the members in one pass, and silently loses those that are out of order.
    """
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.comment = objects.archive.comment
        for member in objects.archive.infolist():
            data = index if member.filename == INDEX else objects.member(member.filename)
            archive.writestr(copy.copy(member), data)
    return packed.getvalue()
