"""`ppplugin schema`."""

from typing import Annotated

import typer

from ppplugin.formats.native.schemas import schema_path
from ppplugin.io import files

_NAME = "network, routing, shop or load for the JSON Schema; add .xsd for the XML Schema."


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help=_NAME)],
    target: Annotated[
        str, typer.Argument(metavar="[OUT]", help="A file, in place of standard output.")
    ] = files.STREAM,
) -> None:
    """Print the schema of a document, for an editor or a validator."""
    path = schema_path(name)
    files.check_targets([target], [path])
    files.save(target, path.read_bytes())
