"""TOML, for the settings file and the rules of a CAM job."""

import re
from typing import Any

from ppplugin.io.document import Document

SINGLE_QUOTES = r"write a Windows path in single quotes, as in 'C:\shop.json'"


def parse_toml(document: Document, cure: str = "correct it") -> dict[str, Any]:
    """Parse a document's keys and values, or raise an error with the line of the fault."""
    import tomllib

    try:
        return tomllib.loads(document.text())
    except (ValueError, RecursionError) as error:
        cure = SINGLE_QUOTES if re.search("'\\\\'|hex|Unicode", str(error)) else cure
        raise document.error(f"not valid TOML: {error}; {cure}") from None
