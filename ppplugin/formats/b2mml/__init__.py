"""ISA-95 B2MML, in and out. docs/b2mml.md describes the mapping and the conventions.

The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International.
"""

from ppplugin.formats.b2mml.reader import read
from ppplugin.formats.b2mml.writer import write

__all__ = ["read", "write"]
