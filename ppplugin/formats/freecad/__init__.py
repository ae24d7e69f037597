"""FreeCAD documents with CAM jobs, read and written without FreeCAD."""

from ppplugin.formats.freecad.reader import read
from ppplugin.formats.freecad.writer import write, write_report

__all__ = ["read", "write", "write_report"]
