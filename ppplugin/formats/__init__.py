"""Readers and writers. The names here are all that another package needs to add a format."""

from ppplugin.formats.base import FaultyPart, Format, StatedRoute
from ppplugin.io.document import Document
from ppplugin.model.source import Source
from ppplugin.settings import ReadSettings, Setting

__all__ = ["Document", "FaultyPart", "Format", "ReadSettings", "Setting", "Source", "StatedRoute"]
