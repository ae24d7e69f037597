"""The printable routing sheet."""

from ppplugin.model.routing import Routing
from ppplugin.sheet.page import routing_page


def write(routing: Routing) -> bytes:
    """Write the routing as one self-contained page."""
    return routing_page(routing).encode()
