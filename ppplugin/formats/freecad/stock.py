"""The size of a job's stock."""

import re
from collections.abc import Sequence
from operator import mul

from ppplugin.cam.job import Stock
from ppplugin.formats.freecad.objects import Item, Objects, to_number

_VERTEX = re.compile(r"^Ve\s+\S+\s+(\S+)\s+(\S+)\s+(\S+)", re.MULTILINE)
_LOCATION = re.compile(r"^Locations (?:0\s|1\s+1((?:\s+\S+){12}))", re.MULTILINE)
_SIX_PLANES = re.compile(r"^Surfaces 6\s*\n(?:1 .*\n){6}", re.MULTILINE)
_LONGEST_BOX = 100_000
_IDENTITY = "1 0 0 0  0 1 0 0  0 0 1 0"


def read_stock(objects: Objects, job: Item, operations: Sequence[Item]) -> Stock | None:
    """Read the stock from its own box, and from the heights that the operations were computed for.

    Where these disagree, the highest top and the highest bottom are the careful choice.
    """
    stock = objects.linked(job, "Stock")
    heights = [
        (bottom, top)
        for each in operations
        if (bottom := each.number("OpStockZMin")) is not None
        and (top := each.number("OpStockZMax")) is not None
        and bottom < top
    ]
    outline = None
    if stock and (box := _box(objects, stock)):
        (left, right), (front, back), (bottom, top) = box
        outline = (left, front, right, back)
        heights.append((bottom, top))
    if not heights:
        return None
    bottoms, tops = zip(*heights, strict=True)
    allowance = max(stock.number("ExtZneg") or 0.0, 0.0) if stock else 0.0
    return Stock(max(tops), max(bottoms) + allowance, outline)


def _box(objects: Objects, stock: Item) -> list[list[float]] | None:
    """Return the stock's two ends along X, Y and Z, if its stored shape is a box along the axes."""
    file = stock.text("Shape", "file")
    if not file.endswith(".brp"):
        return None
    shape = objects.member(file)[:_LONGEST_BOX].decode("ascii", errors="replace")
    if len(shape) == _LONGEST_BOX or not _SIX_PLANES.search(shape):
        return None
    ends = [sorted(set(axis)) for axis in zip(*_placed_corners(shape), strict=True)]
    return ends if [len(axis) for axis in ends] == [2, 2, 2] else None


def _placed_corners(shape: str) -> list[list[float]]:
    """Return a shape's eight corners where it is placed, or none if they cannot be read."""
    location, vertices = _LOCATION.search(shape), _VERTEX.findall(shape)
    if location is None or len(vertices) != 8:
        return []
    is_placed = shape.split()[-1] == "1"
    matrix = _numbers((location[1] if is_placed and location[1] else _IDENTITY).split())
    corners = [[*_numbers(vertex), 1.0] for vertex in vertices]
    if len(matrix) != 12 or set(map(len, corners)) != {4}:
        return []
    rows = matrix[:4], matrix[4:8], matrix[8:]
    return [[round(sum(map(mul, row, corner)), 4) for row in rows] for corner in corners]


def _numbers(texts: Sequence[str]) -> list[float]:
    return [number for number in map(to_number, texts) if number is not None]
