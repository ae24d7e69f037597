"""FreeCAD's operations and dress-ups, as `CamOperation`."""

import re
from collections.abc import Sequence

from ppplugin.cam.job import CamOperation, Cutter, Kind
from ppplugin.formats.freecad.objects import Item, Objects
from ppplugin.formats.freecad.tools import read_cutter, shape_of

# By the last part of the module's name, which is `PathProfile` in 0.20 and `Profile` later.
_CUTS = {
    *("Adaptive", "Array", "Deburr", "Drilling", "Engrave", "Helix", "MillFace", "MillFacing"),
    *("Pocket", "PocketShape", "Profile", "ProfileContour", "ProfileEdges", "ProfileFaces"),
    *("Slot", "Surface", "Tapping", "ThreadMilling", "Vcarve", "Waterline"),
}
_DRESS_UPS = {
    *("Array", "Boundary", "Dogbone", "DogboneII", "Dragknife", "HoldingTags", "LeadInOut"),
    *("PathBoundary", "RampEntry", "Tags", "ZCorrect"),
}
_SPECIAL = {
    "Stop": (Kind.FIXED, "it is a Stop"),
    "Comment": (Kind.FIXED, "it is a Comment, which may tell the operator what to do"),
    "Custom": (Kind.OPAQUE, "it is Custom G-code"),
    "Probe": (Kind.OPAQUE, "it probes"),
    "AxisMap": (Kind.OPAQUE, "it moves a rotary axis"),
}
_MODULE = re.compile(
    r"(?:PathScripts\.Path(?:Dressup)?|Path\.(?:Op|Dressup)\.(?:Gui\.)?)(\w+)", re.ASCII
)
_DEEPEST_DRESS_UP = 50


def layers(objects: Objects, item: Item) -> list[Item]:
    """List an entry of the job, then the base of each dress-up, down to the operation itself."""
    found = [item]
    while (base := objects.linked(found[-1], "Base")) and "Path" in base.properties:
        if len(found) > _DEEPEST_DRESS_UP:
            message = "its dress-ups have no end; remove them in FreeCAD"
            raise objects.document.error(message, item.label)
        found.append(base)
    return found


def is_active(stack: Sequence[Item]) -> bool:
    """Return whether FreeCAD posts this entry. The outermost layer that has the switch decides."""
    return next(filter(None, (each.text("Active") for each in stack)), "true") != "false"


def read_operation(objects: Objects, job: Item, stack: Sequence[Item]) -> CamOperation:
    """Read an active entry. The toolpath is that of its outermost layer."""
    item = stack[0]
    file = item.text("Path", "file")
    gcode = objects.member(file).decode("utf-8", errors="replace") if file else ""
    cutter, bit = _tool(objects, stack)
    kind, why = _kind(stack, bit)
    # A toolpath is computed from the job's model and stock, though it has no link to them.
    inputs = {job.text("Model"), job.text("Stock"), *(each.name for each in stack)}
    stale = cutter is not None and not objects.stale.isdisjoint(inputs)
    if stale:
        kind, why = Kind.OPAQUE, "its toolpath is out of date; recompute the document"
    elif cutter and kind is Kind.CUT and not any(each.text("Active") for each in stack):
        kind, why = Kind.OPAQUE, "it has no Active switch, so FreeCAD may not load its tool"
    rest = any(each.text("UseRestMachining") == "true" for each in stack)
    links = stack[-1].within("Base", "LinkSubList/Link")
    features = frozenset(f"{link.get('obj')}.{link.get('sub')}" for link in links)
    return CamOperation(item.name, item.label, gcode, cutter, kind, why, stale, rest, features)


def read_inactive(objects: Objects, stack: Sequence[Item]) -> CamOperation:
    """Read an inactive entry. FreeCAD 1.0 may load the tool of one that is under a dress-up."""
    cutter = None if stack[0].text("Active") else _tool(objects, stack)[0]
    return CamOperation(stack[0].name, stack[0].label, cutter=cutter)


def _tool(objects: Objects, stack: Sequence[Item]) -> tuple[Cutter | None, Item | None]:
    controller = next(filter(None, (objects.linked(e, "ToolController") for e in stack)), None)
    bit = objects.linked(controller, "Tool") if controller else None
    return read_cutter(controller, bit) if controller else None, bit


def _kind(stack: Sequence[Item], bit: Item | None) -> tuple[Kind, str]:
    """Say what an operation with its dress-ups is, and why if it is no plain cut."""
    modules = [each.text("Proxy", "module") for each in stack]
    kinds = [found[1] if (found := _MODULE.fullmatch(each)) else "" for each in modules]
    special = [_SPECIAL[kind] for kind in kinds if kind in _SPECIAL]
    if special:
        return special[0]
    if kinds[-1] not in _CUTS or not _DRESS_UPS.issuperset(kinds[:-1]):
        return Kind.OPAQUE, f"its kind is not known ({', '.join(modules) or 'no module'})"
    return _kind_of_cut(stack, bit)


def _kind_of_cut(stack: Sequence[Item], bit: Item | None) -> tuple[Kind, str]:
    """Say whether the path of a known kind of cut shows all that it does, and why not."""
    if any(each.failed for each in stack):
        return Kind.OPAQUE, "FreeCAD could not compute it"
    if any(map(_is_displaced, stack)):
        return Kind.OPAQUE, "it has a placement or a work plane of its own"
    shape = shape_of(bit) if bit else ""
    if "probe" in shape:
        return Kind.OPAQUE, "it probes"
    if "saw" in shape or (bit and "BladeThickness" in bit.properties):
        return Kind.FIXED, "a saw may free the part at any height"
    return Kind.CUT, ""


def _is_displaced(item: Item) -> bool:
    placement = (item.number("Placement", key) for key in ("Px", "Py", "Pz", "Q0", "Q1", "Q2"))
    tilt = (item.number("Workplane", key) for key in ("valueX", "valueY"))
    flipped = (item.number("Workplane", "valueZ") or 0.0) < 0
    return any((*placement, *tilt, flipped, item.text("Workplane")))
