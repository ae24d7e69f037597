"""Readers and writers. The names here are all that another package needs to add a format."""

from ppplugin.formats.base import Format
from ppplugin.formats.document import Document
from ppplugin.model.source import Source
from ppplugin.settings import ReadSettings

__all__ = ["Document", "Format", "ReadSettings", "Source"]
