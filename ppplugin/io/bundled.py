"""Finds the top-level folders that the build copies into the wheel."""

from pathlib import Path
from typing import Literal


def bundled(folder: Literal["schemas", "integrations", "samples"]) -> Path:
    """Return a folder's path in an installed wheel, or else in the checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "_data" / folder
    return installed if installed.is_dir() else package.parent / folder
