"""Makes the edits within the XML of an .xlsx file, so that all its other parts stay."""

import io
import posixpath
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from lxml import etree
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import TranslatorError

from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.workbook import RELATIONS, WORKBOOK, Package
from ppplugin.formats.writeback.anchors import Anchors, Moves
from ppplugin.formats.writeback.edits import Block, Edits, Value, cannot_hold
from ppplugin.formats.writeback.formulas import Area, DefinedNames, among, area_of
from ppplugin.formats.writeback.worksheet import Worksheet
from ppplugin.io.archive import open_archive, read_member
from ppplugin.io.document import Document

_Element: TypeAlias = etree._Element
_Cells: TypeAlias = Mapping[int, Mapping[int, Value]]


def rewritten(document: Document, edits: Edits) -> bytes:
    """Return the workbook with these edits."""
    try:
        book = _Book(document, edits)
        changes = {name: _changes(name, edits) for name in book.sheets}
        changes = {name: own for name, own in changes.items() if any(own)}
        for name, (moves, cells) in changes.items():
            book.check_formulas(name, moves, cells)
        for name, (moves, cells) in changes.items():
            book.rewrite(name, moves, cells)
        return book.saved() if changes else document.data
    except (ValueError, LookupError, TokenizerError, TranslatorError):
        # Reading looks at values only, so a damaged formula shows first here.
        raise document.error("the workbook is damaged; save it again") from None


def _changes(name: str, edits: Edits) -> tuple[Moves, _Cells]:
    """Return the rows of a sheet that move, and its cells that change."""
    cells = {row: own for row, own in edits.cells.get(name, {}).items() if own}
    return _moves([each for each in edits.blocks if each.table.sheet.name == name]), cells


def _moves(blocks: Sequence[Block]) -> Moves:
    """Map old row numbers to new. Rows close up only within an unbroken run, so all others stay."""
    taken: dict[int, int | None] = {number: None for each in blocks for number in each.rows}
    for each in blocks:
        taken |= dict(zip(each.rows, each.kept, strict=False))
    moves: dict[int, int | None] = dict.fromkeys(taken)
    free = 0
    for place in sorted(taken):
        free = free if place - 1 in taken else place
        if (number := taken[place]) is not None:
            moves[number], free = free, free + 1
    return {number: place for number, place in moves.items() if number != place}


class _Book:
    """A workbook's members. Each is parsed once, and written again only if it has changed."""

    def __init__(self, document: Document, edits: Edits) -> None:
        self._document, self._log, self._package = document, edits.log, Package(document)
        self._members = self._package.sheet_members()
        self._parsed: dict[str, tuple[_Element, bytes]] = {}
        self._written: dict[str, bytes | None] = {}
        self.sheets = {name: Worksheet(name, self._xml(at)) for name, at in self._members.items()}
        self._names = self._defined_names()

    def check_formulas(self, name: str, moves: Moves, cells: _Cells) -> None:
        """Refuse a formula that reads a changed cell, or a moved row other than its own."""
        moving, changing = sorted(moves), sorted(cells)

        def is_stale(area: Area, own_row: range | None) -> bool:
            changed = (column for row in among(area.rows, changing) for column in cells[row])
            is_moved = area.rows != own_row and bool(among(area.rows, moving))
            return area.is_on(name) and (is_moved or any(each in area.columns for each in changed))

        for sheet in self.sheets.values():
            for row, cell, formula in sheet.formulas():
                own_row = range(row, row + 1) if sheet.name == name else None
                is_dropped = own_row and moves.get(row, row) is None
                areas = self._names.areas(formula.text or "", sheet.name, row)
                if not is_dropped and any(is_stale(each, own_row) for each in areas):
                    why = "this formula refers to rows that move or change, so type its value"
                    place = f"sheet {sheet.name!r}, cell {cell.get('r')}"
                    raise cannot_hold(self._document.name, place, why)

    def rewrite(self, name: str, moves: Moves, cells: _Cells) -> None:
        """Change one sheet, and all that is anchored to its rows."""
        sheet = self.sheets[name]
        sheet.unmerge(sorted({*moves, *cells}))
        sheet.change(cells)
        if moves:
            sheet.move(moves)
            anchors = Anchors(name, moves, self._log)
            self._follow_own(name, anchors)
            self._follow_references(anchors)

    def saved(self) -> bytes:
        """Return the file. Its members keep their order and their dates."""
        self._drop_calculation_chain()
        for key, (root, before) in self._parsed.items():
            if (data := _bytes(root)) != before:
                self._written[key] = data
        out, original = io.BytesIO(), open_archive(self._document)
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in original.infolist():
                new = self._written.get(member.filename.replace("\\", "/").casefold(), b"")
                if new is not None:
                    data = new or read_member(self._document, original, member.filename)
                    own = zipfile.ZipInfo(member.filename, member.date_time)
                    archive.writestr(own, data, zipfile.ZIP_DEFLATED)
        return out.getvalue()

    def _follow_own(self, name: str, anchors: Anchors) -> None:
        """Move the merged cells, links, notes and pictures of the sheet itself."""
        root, member = self.sheets[name].root, self._members[name]
        anchors.check_controls(root)
        anchors.follow_cells(root, "{*}mergeCells/{*}mergeCell")
        anchors.follow_cells(root, "{*}hyperlinks/{*}hyperlink")
        for each in self._related(member, "comments"):
            anchors.follow_cells(self._xml(each), "{*}commentList/{*}comment")
        for each in self._related(member, "threadedComment"):
            anchors.follow_cells(self._xml(each), "{*}threadedComment")
        for each in self._related(member, "vmlDrawing"):
            self._written[each.casefold()] = anchors.moved_note_boxes(self._package.data(each))
        for each in self._related(member, "drawing"):
            anchors.follow_pictures(self._xml(each))

    def _follow_references(self, anchors: Anchors) -> None:
        """Let the rules, links, charts and names of the whole workbook follow the rows."""
        for name, sheet in self.sheets.items():
            anchors.follow_rules(sheet.root, name)
            for link in sheet.root.iterfind("{*}hyperlinks/{*}hyperlink[@location]"):
                what = f"the link in {name}!{link.get('ref')}"
                link.set("location", anchors.followed(link.get("location", ""), name, what))
            for series in self._chart_references(name):
                series.text = anchors.followed(
                    series.text or "", name, f"a chart on {quoted(name)}"
                )
        for each in self._xml(WORKBOOK).iterfind("{*}definedNames/{*}definedName"):
            what = f"the name {quoted(each.get('name', ''))}"
            each.text = anchors.followed(each.text or "", "", what)

    def _chart_references(self, sheet: str) -> Iterator[_Element]:
        for drawing in self._related(self._members[sheet], "drawing"):
            for chart in self._related(drawing, "chart"):
                yield from (each for each in self._xml(chart).iter("{*}f") if each.text)

    def _defined_names(self) -> DefinedNames:
        names, sheets = DefinedNames(), list(self.sheets)
        for each in self._xml(WORKBOOK).iterfind("{*}definedNames/{*}definedName"):
            local = each.get("localSheetId")
            scope = None if local is None else sheets[int(local)].casefold()
            names.formulas[scope, each.get("name", "").casefold()] = each.text or ""
        for sheet, member in self._members.items():
            for table in map(self._xml, self._related(member, "table")):
                headers = [each.get("name", "").casefold() for each in table.iter("{*}tableColumn")]
                if area := area_of(table.get("ref", ""), sheet):
                    names.tables[table.get("displayName", "").casefold()] = area, headers
        return names

    def _drop_calculation_chain(self) -> None:
        """Remove the list of cells with formulas, which a spreadsheet program then makes anew."""
        self._written["xl/calcchain.xml"] = None
        for member in ("[Content_Types].xml", RELATIONS):
            root = self._xml(member)
            root[:] = [each for each in root if "calcChain" not in "".join(map(str, each.values()))]

    def _related(self, member: str, kind: str) -> list[str]:
        folder, file = posixpath.split(member)
        relations = self._package.relations(f"{folder}/_rels/{file}.rels", f"/{folder}")
        return [target for _, its_kind, target in relations if its_kind == kind]

    def _xml(self, member: str) -> _Element:
        if member.casefold() not in self._parsed:
            root = self._package.xml(member)
            self._parsed[member.casefold()] = root, _bytes(root)
        return self._parsed[member.casefold()][0]


def _bytes(root: _Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
