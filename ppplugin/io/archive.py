"""Zip archives, opened only when what they unpack to is within the limit."""

import io
import zipfile
import zlib

from ppplugin import limits
from ppplugin.io.document import Document

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    OSError,
    RuntimeError,
    ValueError,
)


def open_archive(document: Document) -> zipfile.ZipFile:
    """Open a document as an archive. No member can unpack past the size that it declares."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(document.data))
    except _DAMAGE as error:
        raise document.error(f"the file is damaged or cut short ({error}); save it again") from None
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.UNPACKED_BYTES:
        raise document.error(
            f"it unpacks to {size >> 20:,} MiB, past the limit of"
            f" {limits.UNPACKED_BYTES >> 20} MiB; remove what the part does not need"
        )
    return archive


def read_member(document: Document, archive: zipfile.ZipFile, name: str) -> bytes:
    """Read one member's bytes."""
    try:
        with archive.open(name) as member:
            return member.read(archive.getinfo(name).file_size)
    except KeyError:
        raise document.error("this part of the file is missing; save it again", name) from None
    except _DAMAGE as error:
        raise document.error(f"the file is damaged ({error}); save it again", name) from None
