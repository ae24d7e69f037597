"""The objects of a FreeCAD document, and their properties."""

import contextlib
import re
from collections import Counter
from dataclasses import dataclass

from lxml import etree

from ppplugin.cam.gcode import LARGEST_NUMBER
from ppplugin.io.archive import open_archive, read_member
from ppplugin.io.document import Document
from ppplugin.io.xmltree import parse_xml

INDEX = "Document.xml"
MOST_ELEMENTS = 1_000_000
MOST_ATTRIBUTES = 3_000_000

# Adaptive operations store megabytes of state here: more than the parser takes in one attribute.
_PYTHON_STATE = re.compile(rb'<Python value="[^"<]*"')


@dataclass(frozen=True)
class Item:
    """One object. Asking for a property that it lacks gives an empty value."""

    name: str
    properties: dict[str, etree._Element]
    failed: bool

    @property
    def label(self) -> str:
        """The name that the user sees."""
        return self.text("Label").strip() or self.name

    def text(self, key: str, attribute: str = "value") -> str:
        """Return an attribute of the property's first element."""
        element = self.properties.get(key)
        return "" if element is None or not len(element) else element[0].get(attribute, "")

    def number(self, key: str, attribute: str = "value") -> float | None:
        """Return the property as a number, or None if it is none or is absurdly large."""
        return to_number(self.text(key, attribute))

    def choice(self, key: str) -> str:
        """Return the chosen word of an enumeration, or the text of any other property."""
        words = [each.get("value", "") for each in self.within(key, "CustomEnumList/Enum")]
        return {str(at): word for at, word in enumerate(words)}.get(self.text(key), self.text(key))

    def within(self, key: str, path: str) -> list[etree._Element]:
        """List the elements at this path inside a property."""
        element = self.properties.get(key)
        return [] if element is None else element.findall(path)

    def links(self, key: str) -> list[str]:
        """Return the names in a property that is a list of links."""
        return [link.get("value", "") for link in self.within(key, "LinkList/Link")]


def to_number(text: str) -> float | None:
    """Parse a number, or return None if the text is none or is absurdly large."""
    with contextlib.suppress(ValueError):
        if abs(value := float(text)) <= LARGEST_NUMBER:
            return value
    return None


class Objects:
    """A document's objects by name, and the archive that holds their files."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.archive = open_archive(document)
        for name, times in Counter(self.archive.namelist()).items():
            if times > 1:
                raise document.error("the file holds this part twice; save it again", name)
        root = parse_xml(Document(f"{document.name}, {INDEX}", self._index()))
        self.saved_by = root.get("ProgramVersion", "")
        failed = {each.get("name") for each in root.iterfind("Objects/Object[@Invalid='1']")}
        self.items: dict[str, Item] = {}
        for element in root.iterfind("ObjectData/Object"):
            name = element.get("name", "")
            properties = {e.get("name", ""): e for e in element.iterfind("Properties/Property")}
            self.items[name] = Item(name, properties, name in failed)
        self.stale = _stale(root, {job.name for job, _ in self.jobs()})

    def _index(self) -> bytes:
        """Return the XML that lists the objects. One that would take too much memory is refused."""
        index = self.member(INDEX)
        for what, found, most in (
            ("elements", index.count(b"<") - index.count(b"</"), MOST_ELEMENTS),
            ("attributes", index.count(b"="), MOST_ATTRIBUTES),
        ):
            if found > most:
                problem = f"it holds XML {what} past the limit of {most:,}"
                raise self.document.error(f"{problem}; remove what the job does not need", INDEX)
        return _PYTHON_STATE.sub(b"<Python", index)

    def member(self, name: str) -> bytes:
        """Return the bytes of one file in the archive."""
        return read_member(self.document, self.archive, name)

    def linked(self, item: Item, key: str) -> Item | None:
        """Return the object that a property links to, if it is in this document."""
        return None if item.text(key, "file") else self.items.get(item.text(key))

    def jobs(self) -> list[tuple[Item, Item]]:
        """List each CAM job, with the group that lists its operations."""
        jobs = [e for e in self.items.values() if e.text("Proxy", "class") == "ObjectJob"]
        return [(job, group) for job in jobs if (group := self.linked(job, "Operations"))]


def _stale(root: etree._Element, jobs: set[str]) -> set[str]:
    """Find the objects that a recompute would change: those touched, and all that depend on them.

    A job depends on all that it holds, so it passes nothing on.
    """
    users: dict[str, list[str]] = {}
    for user in root.iterfind("Objects/ObjectDeps"):
        for used in user.iterfind("Dep"):
            users.setdefault(used.get("Name", ""), []).append(user.get("Name", ""))
    waiting = [each.get("name", "") for each in root.iterfind("Objects/Object[@Touched='1']")]
    stale: set[str] = set()
    while waiting:
        if (name := waiting.pop()) not in stale and name not in jobs:
            stale.add(name)
            waiting += users.get(name, ())
    return stale
