"""An input's name and bytes."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.io import text

_HEAD_BYTES = 65_536


@dataclass(frozen=True)
class Document:
    """What a reader reads. `encoding` is the one that the user named, if any."""

    name: str
    data: bytes = field(repr=False)
    encoding: str | None = None

    @cached_property
    def head(self) -> str:
        """The start of the text, decoded loosely and stripped: enough to recognise a format."""
        return text.decode_loosely(self.data[:_HEAD_BYTES], self.encoding).lstrip()

    @property
    def is_zip(self) -> bool:
        """Whether this is a zip archive, as workbooks and FreeCAD documents are."""
        return self.data.startswith(b"PK\x03\x04")

    def in_encoding(self, encoding: str | None) -> "Document":
        """Give a side file the encoding that was named for the parts, unless it is in UTF-8."""
        is_other = encoding and self.data.decode(errors="replace").encode() != self.data
        return replace(self, encoding=encoding) if is_other else self

    def text(self) -> str:
        """Decode the whole text, or raise an `InvalidInputError` that says why that fails."""
        return text.decode(self.name, self.data, self.encoding).text

    def error(self, message: str, place: str = "") -> InvalidInputError:
        """Make an error about this document, ready to raise."""
        return InvalidInputError(self.name, [Fault(message, place)])
