"""Places a diagram in layers, in pieces that each fit a printed page at a readable size.

Each connected piece is laid out by itself. One that is too large is cut in two, and a reference
box takes the place of the arrows across the cut. That also bounds the work of each layout.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

import graphlay

from ppplugin.sheet.diagram import Arrow, Box, Diagram, reference

# In CSS pixels: what both A4 and Letter hold inside the margins, below a heading and a key.
PAGE_WIDTH = 700
PAGE_HEIGHT = 860
SMALLEST_SCALE = 0.74

_SCALES_FOR_ONE_PAGE = (1.0, 0.9, 0.8)
_MOST_BOXES = 130
_MOST_ARROWS = 260
_MOST_BOXES_AT_LEISURE = 300
_GAP = 18
_MARGIN = 3
_OPTIONS = {
    "spacing": {
        "layer_gap": 20,
        "node_gap": 12,
        "dummy_gap": 7,
        "port_gap": 8,
        "port_stroke_clear": 6,
        "stub": 8,
        "bundle_lane_gap": 5,
    },
    "routing": {"lane_gap": 5, "port_sides": "facing_only"},
    "coords": {"branch_bands": False, "branch_style": "symmetric"},
}


@dataclass(frozen=True)
class Piece:
    """Boxes with their top left corners, and arrows with their points, before scaling."""

    boxes: Sequence[tuple[Box, float, float]]
    arrows: Sequence[tuple[Arrow, Sequence[tuple[float, float]]]]
    width: float
    height: float
    largest_scale: float = 1.0

    @property
    def scale(self) -> float:
        """How far the piece must shrink to fit a page."""
        return min(self.largest_scale, PAGE_WIDTH / self.width, PAGE_HEIGHT / self.height)


@dataclass
class Row:
    """Pieces with their top left corners. A page may break between rows, and not inside one."""

    height: float
    width: float = 0.0
    pieces: list[tuple[Piece, float, float]] = field(default_factory=list)
    _left: float = 0.0
    _top: float = 0.0

    def add(self, piece: Piece, may_stack: bool) -> bool:
        """Put the piece below the last one or else beside it, if there is room."""
        width, height = piece.width * piece.scale, piece.height * piece.scale
        left, top = self._left, self._top
        if self.pieces and not (may_stack and top + height <= self.height):
            left, top = self.width + _GAP, 0.0
        if self.pieces and left + width > PAGE_WIDTH:
            return False
        self.pieces.append((piece, left, top))
        self._left, self._top = left, top + height + _GAP / 2
        self.width, self.height = max(self.width, left + width), max(self.height, height)
        return True


def rows(diagram: Diagram) -> list[Row]:
    """Lay out the diagram in rows as wide as a page.

    Pieces that were cut apart keep their order.
    """
    pieces = list(_Cutter(diagram).pieces(_in_order(diagram)))
    if any(box.kind == "reference" for piece in pieces for box, _, _ in piece.boxes):
        return _pack(pieces, whole=False)
    pieces.sort(key=lambda piece: -piece.height * piece.scale)
    for scale in _SCALES_FOR_ONE_PAGE:
        packed = _pack([replace(piece, largest_scale=scale) for piece in pieces], whole=True)
        if sum(row.height + _GAP for row in packed) - _GAP <= PAGE_HEIGHT:
            return packed
    return _pack(pieces, whole=True)


def _pack(pieces: Sequence[Piece], whole: bool) -> list[Row]:
    packed: list[Row] = []
    for piece in pieces:
        if not (packed and packed[-1].add(piece, may_stack=whole or len(piece.boxes) <= 2)):
            packed.append(Row(piece.height * piece.scale))
            packed[-1].add(piece, may_stack=False)
    return packed


def _in_order(diagram: Diagram) -> list[Box]:
    """List every box after those that lead to it, finishing one branch before the next begins."""
    waiting = Counter(arrow.head for arrow in diagram.arrows)
    heads: dict[Box, list[Box]] = {box: [] for box in diagram.boxes}
    for arrow in reversed(diagram.arrows):
        heads[arrow.tail].append(arrow.head)
    ready = [box for box in reversed(diagram.boxes) if not waiting[box]]
    order: list[Box] = []
    while ready:
        order.append(ready.pop())
        waiting.subtract(heads[order[-1]])
        ready += [head for head in heads[order[-1]] if not waiting[head]]
    return order


class _Cutter:
    def __init__(self, diagram: Diagram) -> None:
        self._ids = diagram.ids
        self._effort = "balanced" if len(diagram.boxes) <= _MOST_BOXES_AT_LEISURE else "fast"
        self._into: dict[Box, list[Arrow]] = {box: [] for box in diagram.boxes}
        for arrow in diagram.arrows:
            self._into[arrow.head].append(arrow)

    def pieces(self, boxes: Sequence[Box]) -> Iterator[Piece]:
        for group in self._connected(boxes):
            if piece := self._fitted(group):
                yield piece
            else:
                cut = self._narrowest_cut(group)
                yield from self.pieces(group[:cut])
                yield from self.pieces(group[cut:])

    def _within(self, boxes: Sequence[Box]) -> list[Arrow]:
        inside = set(boxes)
        return [arrow for box in boxes for arrow in self._into[box] if arrow.tail in inside]

    def _connected(self, boxes: Sequence[Box]) -> list[list[Box]]:
        group_of = {box: [box] for box in boxes}
        for arrow in self._within(boxes):
            small, large = sorted((group_of[arrow.tail], group_of[arrow.head]), key=len)
            if small is not large:
                large += small
                group_of.update(dict.fromkeys(small, large))
        groups: dict[Box, list[Box]] = {}
        for box in boxes:
            groups.setdefault(group_of[box][0], []).append(box)
        return list(groups.values())

    def _narrowest_cut(self, boxes: Sequence[Box]) -> int:
        """Find the cut in the middle third that crosses fewest arrows, sparing the links."""
        position = {box: index for index, box in enumerate(boxes)}
        change = [0] * (len(boxes) + 1)
        for arrow in self._within(boxes):
            weight = 4 if arrow.tail.kind == "or" or arrow.head.kind == "join" else 1
            change[position[arrow.tail] + 1] += weight
            change[position[arrow.head] + 1] -= weight
        crossing = list(accumulate(change))
        third = max(len(boxes) // 3, 1)
        middle = range(third, len(boxes) - third + 1)
        return min(middle, key=lambda cut: (crossing[cut], abs(2 * cut - len(boxes))))

    def _fitted(self, boxes: Sequence[Box]) -> Piece | None:
        arrows = self._within(boxes)
        if len(boxes) > _MOST_BOXES or len(arrows) > _MOST_ARROWS:
            return None
        arrows += self._from_references(boxes)
        every = list(dict.fromkeys([*boxes, *(arrow.tail for arrow in arrows)]))
        for direction in ("topbottom", "leftright"):
            options = _OPTIONS | {"direction": direction, "effort": self._effort}
            piece = _lay_out(every, arrows, options)
            if piece.scale >= SMALLEST_SCALE or len(boxes) == 1:
                return piece
        return None

    def _from_references(self, boxes: Sequence[Box]) -> Iterator[Arrow]:
        inside = set(boxes)
        shared: dict[tuple[str, ...], Box] = {}
        for box in boxes:
            if cut := [arrow for arrow in self._into[box] if arrow.tail not in inside]:
                ids = tuple(self._ids[arrow.tail] for arrow in cut)
                shown = min(cut, key=lambda arrow: arrow.state == "unused")
                tail = shared.setdefault(ids, reference(ids, "plain"))
                yield Arrow(tail, box, shown.state, all(arrow.rule for arrow in cut))


def _lay_out(boxes: Sequence[Box], arrows: Sequence[Arrow], options: dict[str, Any]) -> Piece:
    graph = graphlay.Graph()
    index = {
        box: graph.node(width=box.width, height=box.height, shape="box" if box.lines else "ellipse")
        for box in boxes
    }
    for arrow in arrows:
        weight = 1 if arrow.state == "unused" or arrow.rule else 3
        graph.edge(index[arrow.tail], index[arrow.head], weight=weight)
    placed = graphlay.layout(graph, options=options)
    left, top = (placed.bounds["min"][axis] - _MARGIN for axis in "xy")
    right, bottom = (placed.bounds["max"][axis] + _MARGIN for axis in "xy")
    centres = [(node["center"]["x"] - left, node["center"]["y"] - top) for node in placed.nodes]
    paths = [[(at["x"] - left, at["y"] - top) for at in edge["points"]] for edge in placed.edges]
    corners = [
        (box, x - box.width / 2, y - box.height / 2)
        for box, (x, y) in zip(boxes, centres, strict=True)
    ]
    return Piece(corners, list(zip(arrows, paths, strict=True)), right - left, bottom - top)
