"""ISA-95 B2MML, in and out. docs/b2mml.md describes the mapping and the conventions.

The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International.
"""

from ppplugin.formats.b2mml.reader import read
from ppplugin.formats.b2mml.route import read_route_through
from ppplugin.formats.b2mml.writer import write, write_back

__all__ = ["read", "read_route_through", "write", "write_back"]
