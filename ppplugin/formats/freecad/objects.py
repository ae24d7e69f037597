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
        """An attribute of the property's first element."""
        element = self.properties.get(key)
        return "" if element is None or not len(element) else element[0].get(attribute, "")

    def number(self, key: str, attribute: str = "value") -> float | None:
        """The property as a number of a size that can be meant."""
        return to_number(self.text(key, attribute))

    def links(self, key: str) -> list[str]:
        """The names in a list of links."""
        element = self.properties.get(key)
        found = () if element is None else element.iterfind("LinkList/Link")
        return [link.get("value", "") for link in found]


def to_number(text: str) -> float | None:
    """None unless the text is a number of a size that can be meant."""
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
        index = _PYTHON_STATE.sub(b"<Python", self.member(INDEX))
        root = parse_xml(Document(f"{document.name}, {INDEX}", index))
        failed = {each.get("name") for each in root.iterfind("Objects/Object[@Invalid='1']")}
        self.items: dict[str, Item] = {}
        for element in root.iterfind("ObjectData/Object"):
            name = element.get("name", "")
            properties = {e.get("name", ""): e for e in element.iterfind("Properties/Property")}
            self.items[name] = Item(name, properties, name in failed)

    def member(self, name: str) -> bytes:
        """The bytes of one file in the archive."""
        return read_member(self.document, self.archive, name)

    def linked(self, item: Item, key: str) -> Item | None:
        """The object that a property links to, if it is in this document."""
        return None if item.text(key, "file") else self.items.get(item.text(key))

    def jobs(self) -> list[tuple[Item, Item]]:
        """Each CAM job, with the group that lists its operations."""
        jobs = [e for e in self.items.values() if e.text("Proxy", "class") == "ObjectJob"]
        return [(job, group) for job in jobs if (group := self.linked(job, "Operations"))]
