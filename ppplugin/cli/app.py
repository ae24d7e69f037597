"""The `ppplugin` program: its commands, and how errors become exit codes."""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

import ppplugin
from ppplugin.errors import PppluginError

# Each command is the function `command` of a module in this package.
_COMMANDS = {
    "convert": "convert",
    "solve": "solve",
    "check": "check",
    "explain": "explain",
    "inspect": "inspect",
    "validate": "validate",
    "import": "import_",
    "template": "template",
    "model": "model",
    "schema": "schema",
    "formats": "formats",
    "batch": "batch",
    "watch": "watch",
    "install-post": "install_post",
}


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"ppplugin {ppplugin.__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Find the fastest or cheapest route through a process network, and write its routing."""


def build_app(arguments: list[str]) -> typer.Typer:
    """The program, with only the named command loaded: a post-processor starts it once per part."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_program)
    for name in arguments[:1] if arguments and arguments[0] in _COMMANDS else _COMMANDS:
        if find_spec(f"ppplugin.cli.{_COMMANDS[name]}"):
            app.command(name)(import_module(f"ppplugin.cli.{_COMMANDS[name]}").command)
    return app


def run() -> None:
    """Run the program and exit."""
    try:
        build_app(sys.argv[1:])(prog_name="ppplugin")
    except PppluginError as error:
        typer.echo(f"error: {error}", err=True)
        sys.exit(error.exit_code)
