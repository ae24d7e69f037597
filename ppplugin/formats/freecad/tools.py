"""FreeCAD's tool controllers and tool bits, as `Cutter`."""

import math
from collections.abc import Mapping
from pathlib import PureWindowsPath

from ppplugin.cam.job import Cutter
from ppplugin.formats.freecad.objects import Item

_SIZES = {"App::PropertyLength", "App::PropertyDistance", "App::PropertyAngle"}
# Up to 0.20, a controller may hold a tool of the older kind itself, with these attributes.
_OLDER_SIZES = {
    "diameter": "Diameter",
    "length": "Length",
    "flat": "FlatRadius",
    "corner": "CornerRadius",
    "angle": "CuttingEdgeAngle",
    "height": "CuttingEdgeHeight",
}


def read_cutter(controller: Item, bit: Item | None) -> Cutter | None:
    """Read a controller's tool, or return None if it has no number.

    FreeCAD copies a bit for each controller, so a bit is known by its shape and sizes.
    """
    number = controller.number("ToolNumber")
    if number is None:
        return None
    stated, traits = _of_bit(bit) if bit else _of_older_tool(controller)
    sizes = {key: round(size, 6) for key, size in sorted(stated.items()) if size is not None}
    diameter = sizes.get("Diameter", 0.0)
    return Cutter(
        int(number),
        _width(sizes) if diameter > 0 else 0.0,
        (bit or controller).label,
        f"{controller.number('SpindleSpeed')} {controller.text('SpindleDir')}",
        max(controller.number("HorizRapid") or 0.0, 0.0) or None,
        tip=max(min(diameter, sizes.get("TipDiameter", diameter)), 0.0),
        bit=f"{traits} {sizes}",
    )


def _of_bit(bit: Item) -> tuple[dict[str, float | None], list[str]]:
    """Return a tool bit's sizes, and what else tells it from another."""
    keys = [k for k, e in bit.properties.items() if e.get("type") in _SIZES or k == "Diameter"]
    traits = [shape_of(bit), *map(bit.text, ("Flutes", "Material", "SpindleDirection"))]
    return {key: bit.number(key) for key in keys}, traits


def _of_older_tool(controller: Item) -> tuple[dict[str, float | None], list[str]]:
    """Return the same for a tool that an older FreeCAD stores within its controller."""
    sizes = {key: controller.number("Tool", older) for older, key in _OLDER_SIZES.items()}
    return sizes, [controller.text("Tool", "type"), controller.text("Tool", "mat")]


def shape_of(bit: Item) -> str:
    """Join all the names that versions of FreeCAD give to a bit's shape, in lower case."""
    names = [*map(bit.choice, ("ShapeName", "ShapeType", "ShapeID")), bit.text("BitShape")]
    return " ".join(PureWindowsPath(name).stem for name in names).casefold()


def _width(sizes: Mapping[str, float]) -> float:
    """Return the widest that a bit can be: at its shank, a cap, a radius, or the top of a cone."""
    widths = [size for key, size in sizes.items() if "diameter" in key.casefold()]
    widths += [2 * size for key, size in sizes.items() if "radius" in key.casefold()]
    point = sizes.get("TipDiameter", 2 * sizes.get("FlatRadius", 0.0))
    widths.append(point + 2 * sizes.get("CuttingRadius", 0.0))
    for key, start in (("TaperAngle", sizes["Diameter"]), ("CuttingEdgeAngle", point)):
        if 0 < (angle := sizes.get(key, 0.0)) < 180:
            flare = 2 * math.tan(math.radians(angle / 2))
            widths.append(start + flare * sizes.get("CuttingEdgeHeight", 0.0))
    return max(widths)
