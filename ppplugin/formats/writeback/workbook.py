"""Moves and changes the rows of an .xlsx file within its XML, so that all its other parts stay."""

import copy
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from lxml import etree
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError

from ppplugin.formats.table.grid import column_letters, position
from ppplugin.formats.table.workbook import Package
from ppplugin.formats.writeback import formulas
from ppplugin.formats.writeback.changes import Kept, Rewrite, Value, cannot_hold
from ppplugin.io.archive import open_archive, read_member
from ppplugin.io.document import Document

_Element: TypeAlias = etree._Element
# For each row that changes its place, the new one; None if it is dropped.
_Moves: TypeAlias = Mapping[int, int | None]

_NUMBER = re.compile(r"(0|[1-9]\d{0,14})(\.\d+)?")
_NOTE_SHAPE = re.compile(rb"<(\w+:shape)\s(?:(?!</\1>).)*?:Row>(\d+)<.*?</\1>", re.DOTALL)


def rewritten(document: Document, rewrites: Sequence[Rewrite]) -> bytes:
    """The workbook with these changes."""
    try:
        book = _Book(document)
        for name in dict.fromkeys(each.table.sheet.name or "" for each in rewrites):
            book.rewrite(name, [each for each in rewrites if each.table.sheet.name == name])
        return book.saved()
    except (ValueError, LookupError, TokenizerError, TranslatorError):
        # Reading looks at values only, so a damaged formula shows first here.
        raise document.error("the workbook is damaged; save it again") from None


class _Book:
    def __init__(self, document: Document) -> None:
        self._document, self._archive = document, open_archive(document)
        self._package = Package(document)
        self._members = self._package.sheet_members()
        self._sheets = {name: _Sheet(self._package.xml(at)) for name, at in self._members.items()}
        self._changed: dict[str, bytes | None] = {}
        defined = self._package.xml("xl/workbook.xml").iterfind("{*}definedNames/{*}definedName")
        self._names = {each.get("name", "").casefold(): each.text or "" for each in defined}
        for name in self._sheets:
            for table in map(self._package.xml, self._related(name, "table")):
                quoted = name.replace("'", "''")
                self._names[table.get("displayName", "").casefold()] = (
                    f"'{quoted}'!{table.get('ref')}"
                )

    def rewrite(self, name: str, rewrites: Sequence[Rewrite]) -> None:
        """Change one sheet."""
        sheet, moves = self._sheets[name], _moves(rewrites)
        kept = {each.number: each for rewrite in rewrites for each in rewrite.kept if each.changes}
        if not moves and not kept:
            return
        self._check_formulas(name, moves, kept)
        sheet.unmerge(sorted({*moves, *kept}))
        sheet.change(list(kept.values()))
        sheet.move(moves, (None, name.casefold()))
        self._put(self._members[name], sheet.root)
        for member in self._related(name, "comments"):
            _move_anchored(notes := self._package.xml(member), "{*}commentList/{*}comment", moves)
            self._put(member, notes)
        for member in self._related(name, "threadedComment"):
            _move_anchored(notes := self._package.xml(member), "{*}threadedComment", moves)
            self._put(member, notes)
        for member in self._related(name, "vmlDrawing"):
            self._changed[member.casefold()] = _moved_shapes(self._package.data(member), moves)
        self._drop_calculation_chain()

    def saved(self) -> bytes:
        """The file. Its members keep their order and their dates."""
        if not self._changed:
            return self._document.data
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in self._archive.infolist():
                key = member.filename.replace("\\", "/").casefold()
                data = self._changed.get(key, b"")
                if data is not None:
                    data = data or read_member(self._document, self._archive, member.filename)
                    own = zipfile.ZipInfo(member.filename, member.date_time)
                    archive.writestr(own, data, zipfile.ZIP_DEFLATED)
        return out.getvalue()

    def _check_formulas(self, name: str, moves: _Moves, kept: Mapping[int, Kept]) -> None:
        """A formula may use its own row, but no cell that changes and no other row that moves."""
        moving, changing = sorted(moves), sorted(kept)
        for own_name, sheet in self._sheets.items():
            for row, cell, formula in sheet.formulas():
                if own_name == name and moves.get(row, row) is None:
                    continue
                for area in formulas.references(formula.text or "", row, self._names):
                    if (area.sheet or own_name.casefold()) not in (
                        name.casefold(),
                        formulas.ANY_SHEET,
                    ):
                        continue
                    is_own = own_name == name and area.rows == range(row, row + 1)
                    changed = (c for r in area.among(changing) for c in kept[r].changes)
                    is_stale = any(c in area.columns for c in changed)
                    if is_stale or (area.among(moving) and not is_own):
                        why = "this formula refers to rows that move or change, so type its value"
                        place = f"sheet {own_name!r}, cell {cell.get('r')}"
                        raise cannot_hold(self._document.name, place, why)

    def _related(self, name: str, kind: str) -> list[str]:
        folder, file = posixpath.split(self._members[name])
        relations = self._package.relations(f"{folder}/_rels/{file}.rels", f"/{folder}")
        return [member for _, its_kind, member in relations if its_kind == kind]

    def _drop_calculation_chain(self) -> None:
        """It lists the cells with formulas, and a spreadsheet program makes a new one."""
        if "xl/calcChain.xml" in self._archive.namelist():
            self._changed["xl/calcchain.xml"] = None
            for member in ("[Content_Types].xml", "xl/_rels/workbook.xml.rels"):
                root = self._package.xml(member)
                root[:] = [e for e in root if "calcChain" not in "".join(map(str, e.values()))]
                self._put(member, root)

    def _put(self, member: str, root: _Element) -> None:
        data = etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
        self._changed[member.casefold()] = data


def _moves(rewrites: Sequence[Rewrite]) -> _Moves:
    """The rows close up within each unbroken run, so that whatever lies between runs stays put."""
    taken: dict[int, int | None] = {number: None for each in rewrites for number in each.rows}
    for each in rewrites:
        taken |= {place: kept.number for place, kept in zip(each.rows, each.kept, strict=False)}
    moves: dict[int, int | None] = dict.fromkeys(taken)
    free = 0
    for place in sorted(taken):
        free = free if place - 1 in taken else place
        if (number := taken[place]) is not None:
            moves[number], free = free, free + 1
    return {number: place for number, place in moves.items() if number != place}


class _Sheet:
    """A worksheet, with an address on every row and cell and each formula written out."""

    def __init__(self, root: _Element) -> None:
        self.root = root
        self._rows: dict[int, _Element] = {}
        self._cells: dict[int, dict[int, _Element]] = {}
        number = 0
        for row in root.iterfind("{*}sheetData/{*}row"):
            number, column = int(row.get("r") or number + 1), -1
            self._rows[number], self._cells[number] = row, {}
            for cell in row.iterfind("{*}c"):
                column = position(reference)[1] if (reference := cell.get("r")) else column + 1
                self._cells[number][column] = cell
            self._address(number, number)
        self._unshare()

    def formulas(self) -> Iterator[tuple[int, _Element, _Element]]:
        """Each formula, after its row and its cell."""
        for number, cells in self._cells.items():
            yield from ((number, c, f) for c in cells.values() for f in c.iterfind("{*}f"))

    def unmerge(self, rows: Sequence[int]) -> None:
        """A cell that is merged downward into these rows is repeated in each."""
        numbers = sorted(self._rows)
        for merged in self.root.findall("{*}mergeCells/{*}mergeCell"):
            area = formulas.area_of(merged.get("ref", ""))
            if area and len(area.rows) > 1 and area.among(rows):
                top = self._cells.get(area.rows[0], {}).get(area.columns[0])
                for number in area._replace(rows=area.rows[1:]).among(numbers):
                    if top is not None:
                        self._place(number, area.columns[0], copy.deepcopy(top))
                _remove(merged)

    def change(self, kept: Sequence[Kept]) -> None:
        """Write the new values. Each cell keeps its format."""
        made = [
            (e.number, c, self._cell(e.number, c, v)) for e in kept for c, v in e.changes.items()
        ]
        for number, column, cell in made:
            self._place(number, column, cell)

    def move(self, moves: _Moves, own_names: Sequence[str | None]) -> None:
        """Move and drop rows, with their formulas, merged cells and links."""
        for number, _, formula in self.formulas():
            if place := moves.get(number):
                formula.text = formulas.moved(formula.text or "", number, place, own_names)
                if formula.get("ref"):
                    formula.set("ref", re.sub(r"\d+", str(place), formula.get("ref", "")))
        places = {number: moves.get(number, number) for number in self._rows}
        for number, place in places.items():
            self._address(number, place or number)
        for data in self.root.iterfind("{*}sheetData"):
            data[:] = [self._rows[n] for _, n in sorted((p, n) for n, p in places.items() if p)]
        for path in ("{*}mergeCells/{*}mergeCell", "{*}hyperlinks/{*}hyperlink"):
            _move_anchored(self.root, path, moves)

    def _cell(self, number: int, column: int, value: Value) -> _Element:
        old = self._cells[number].get(column)
        tag = str(self._rows[number].tag).removesuffix("row")
        like = self._cells[value.like[0]].get(value.like[1]) if value.like else None
        if like is not None and len(like):
            cell = copy.deepcopy(like)
            cell[:] = [each for each in cell if each.tag != f"{tag}f"]
            if old is not None and len(old) and old.get("t") == cell.get("t"):
                cell.set("s", old.get("s", "0"))
            if cell.get("t") not in ("str", "e"):
                return cell
        cell = etree.Element(f"{tag}c")
        if old is not None and old.get("s"):
            cell.set("s", old.get("s", ""))
        if _NUMBER.fullmatch(value.text) and (old is None or old.get("t", "n") == "n"):
            etree.SubElement(cell, f"{tag}v").text = value.text
        elif value.text:
            cell.set("t", "inlineStr")
            etree.SubElement(etree.SubElement(cell, f"{tag}is"), f"{tag}t").text = value.text
        return cell

    def _place(self, number: int, column: int, cell: _Element) -> None:
        cells = self._cells[number]
        cells[column] = cell
        cell.set("r", f"{column_letters(column)}{number}")
        self._rows[number][:] = [cells[each] for each in sorted(cells)]
        self._rows[number].attrib.pop("spans", "")

    def _address(self, number: int, place: int) -> None:
        self._rows[number].set("r", str(place))
        for column, cell in self._cells[number].items():
            cell.set("r", f"{column_letters(column)}{place}")

    def _unshare(self) -> None:
        """A formula that was filled down is stored once, for a range that moving would break."""
        first: dict[str | None, Translator] = {}
        for _, cell, formula in self.formulas():
            if formula.get("t") == "shared":
                if formula.text:
                    first[formula.get("si")] = Translator(f"={formula.text}", cell.get("r", ""))
                formula.text = first[formula.get("si")].translate_formula(cell.get("r"))[1:]
                for name in ("t", "si", "ref"):
                    formula.attrib.pop(name, "")


def _move_anchored(root: _Element, path: str, moves: _Moves) -> None:
    """Let what belongs to the cells of one row follow that row."""
    for each in root.findall(path):
        area = formulas.area_of(each.get("ref", ""))
        if area and len(area.rows) == 1 and area.rows[0] in moves:
            if place := moves[area.rows[0]]:
                each.set("ref", re.sub(r"\d+", str(place), each.get("ref", "")))
            else:
                _remove(each)


def _remove(element: _Element) -> None:
    """A list of merged cells or of links must not be empty, and need not state its length."""
    if (parent := element.getparent()) is not None:
        parent.remove(element)
        parent.attrib.pop("count", "")
        if not len(parent) and str(parent.tag).endswith(("mergeCells", "hyperlinks")):
            _remove(parent)


def _moved_shapes(drawing: bytes, moves: _Moves) -> bytes:
    """The boxes of the cells' notes, which count rows from 0. Excel writes them as loose XML."""

    def moved(shape: re.Match[bytes]) -> bytes:
        place = moves.get(row := int(shape[2]) + 1, row)
        return re.sub(rb":Row>\d+<", b":Row>%d<" % (place - 1), shape[0]) if place else b""

    return _NOTE_SHAPE.sub(moved, drawing)
