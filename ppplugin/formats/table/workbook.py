"""Reads the sheets of an .xlsx file.

It reads the XML itself, since one pass must see a cell's formula beside its stored value, and the
hidden and merged ranges too, in memory that does not grow with the size of a range.
"""

import posixpath
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from lxml import etree

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.formats.table.grid import MOST_CELLS, MOST_XML_ELEMENTS, Cell, Row, Sheet, position
from ppplugin.formats.table.workbook_cells import Style, read_cell, read_styles, rich_text
from ppplugin.io.archive import open_archive, read_member
from ppplugin.io.document import Document
from ppplugin.io.xmltree import parse_xml, stream_xml

_Cells: TypeAlias = dict[int, dict[int, Cell]]

WORKBOOK = "xl/workbook.xml"
RELATIONS = "xl/_rels/workbook.xml.rels"
_TRUE = ("1", "true")


def read_workbook(document: Document) -> list[Sheet]:
    """Read every worksheet, in the order of the tabs."""
    package = Package(document)
    try:
        return list(package.sheets())
    except (ValueError, LookupError, OverflowError):
        raise document.error("the workbook is damaged; save it again", package.member) from None


class Package:
    """The archive's XML members, within one budget for all of them."""

    def __init__(self, document: Document) -> None:
        self.member = ""
        self._document = document
        self._archive = open_archive(document)
        self._names = {n.replace("\\", "/").casefold(): n for n in self._archive.namelist()}
        self._elements = 0
        self._cells = 0
        self._shared: dict[Cell, Cell] = {}

    def sheets(self) -> Iterator[Sheet]:
        """Yield every worksheet, in the order of the tabs."""
        if WORKBOOK not in self._names:
            raise self._document.error("this is no .xlsx workbook; save it as .xlsx")
        relations = self.relations(RELATIONS, "/xl")
        kinds = {kind: path for _, kind, path in relations if path.casefold() in self._names}
        strings: list[str] = []
        if "sharedStrings" in kinds:
            strings = [
                rich_text(each) for each in self.xml(kinds["sharedStrings"]).iterfind("{*}si")
            ]
        styles = read_styles(self.xml(kinds["styles"])) if "styles" in kinds else []
        for tab, member in self._tabs():
            rows, root = self._rows(member, strings, styles)
            hidden = tab.get("state", "visible") != "visible"
            yield Sheet(tab.get("name", ""), rows, hidden, _hidden_columns(root))

    def sheet_members(self) -> dict[str, str]:
        """Map each sheet's name to its member of the archive."""
        return {tab.get("name", ""): member for tab, member in self._tabs()}

    def _tabs(self) -> Iterator[tuple[etree._Element, str]]:
        targets = {key: path for key, _, path in self.relations(RELATIONS, "/xl")}
        for tab in self.xml(WORKBOOK).iterfind("{*}sheets/{*}sheet"):
            ids = [tab.get(key) for key in tab.attrib if str(key).endswith("}id")]
            yield tab, targets[ids[0]]

    def relations(self, name: str, folder: str) -> list[tuple[str | None, str, str]]:
        """List the id, the kind and the member of each relation in a list.

        A sheet may have no list.
        """
        if name != RELATIONS and name.casefold() not in self._names:
            return []
        return [
            (
                each.get("Id"),
                each.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, each.get("Target", ""))).lstrip("/"),
            )
            for each in self.xml(name).iterfind("{*}Relationship")
        ]

    def data(self, name: str) -> bytes:
        """Return a member's bytes."""
        return read_member(self._document, self._archive, self._names.get(name.casefold(), name))

    def xml(
        self, name: str, parse: Callable[[Document], etree._Element] = parse_xml
    ) -> etree._Element:
        """Parse a member, and return its root element."""
        self.member = name
        stored = self._names.get(name.casefold())
        size = self._archive.getinfo(stored).file_size if stored else 0
        # A member costs at least its length, so that naming a long one many times gains nothing.
        least = max(size // 32, 100)
        self._spend(least)
        data = self.data(name)
        self._spend(max(data.count(b"<") - data.count(b"</") - least, 0))
        try:
            return parse(Document(self._document.name, data))
        except InvalidInputError as error:
            if self._cells > MOST_CELLS:
                raise
            message = f"the workbook is damaged; save it again ({error.faults[0].message})"
            raise InvalidInputError(error.file, [Fault(message, name)]) from None

    def _spend(self, elements: int) -> None:
        self._elements += elements
        if self._elements > MOST_XML_ELEMENTS:
            raise self._too_large(f"{MOST_XML_ELEMENTS:,} XML elements")

    def _rows(
        self, member: str, strings: Sequence[str], styles: Sequence[Style]
    ) -> tuple[list[Row], etree._Element]:
        """Return a sheet's rows, and its XML without their cells."""
        cells: _Cells = {}
        hidden: dict[int, bool] = {0: False}

        def take(row: etree._Element) -> None:
            number, column = int(row.get("r") or next(reversed(hidden)) + 1), -1
            hidden[number] = row.get("hidden") in _TRUE or row.get("ht") == "0"
            for element in row.iterchildren("{*}c"):
                reference = element.get("r")
                column = position(reference)[1] if reference else column + 1
                if len(element) and (cell := read_cell(element, strings, styles)):
                    self._put(cells, number, column, cell)

        root = self.xml(member, lambda document: stream_xml(document, "{*}row", take))
        self._fill_merged(root, cells)
        rows = [Row(at, dict(sorted(cells.pop(at).items())), hidden[at]) for at in sorted(cells)]
        return rows, root

    def _fill_merged(self, root: etree._Element, cells: _Cells) -> None:
        """Repeat a cell that is merged downward in each of its rows that holds anything else."""
        numbers = sorted(cells)
        for merged in root.iterfind("{*}mergeCells/{*}mergeCell"):
            first, _, last = merged.get("ref", "").partition(":")
            (top, column), (bottom, _) = position(first), position(last or first)
            if cell := cells.get(top, {}).get(column):
                for number in numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)]:
                    self._put(cells, number, column, cell)

    def _put(self, cells: _Cells, row: int, column: int, cell: Cell) -> None:
        # A long text costs more, since many cells can share it at no cost to the file.
        self._cells += 1 + len(cell.text) // 200
        if self._cells > MOST_CELLS:
            raise self._too_large(f"{MOST_CELLS:,} cells")
        cells.setdefault(row, {})[column] = self._shared.setdefault(cell, cell)

    def _too_large(self, limit: str) -> InvalidInputError:
        cure = "copy the table into a workbook of its own"
        return self._document.error(f"the workbook is past the limit of {limit}; {cure}")


def _hidden_columns(root: etree._Element) -> list[range]:
    return [
        range(int(each.get("min", "1")) - 1, int(each.get("max", "0")))
        for each in root.iterfind("{*}cols/{*}col")
        if each.get("hidden") in _TRUE
    ]
