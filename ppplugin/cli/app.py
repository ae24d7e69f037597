"""The `ppplugin` program: its commands, and how errors become messages and exit codes."""

import contextlib
import gc
import io
import json
import os
import sys
import traceback
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

import ppplugin
from ppplugin.cli.commands import COMMANDS
from ppplugin.cli.report import say
from ppplugin.errors import (
    InvalidInputError,
    PppluginError,
    UnavailableError,
    UsageError,
    as_own_error,
)
from ppplugin.io import files

_JSON_ERRORS = "--json-errors"
_JSON_ERRORS_HELP = "Report an error as one line of JSON, the last on standard error."
_DEBUG = "PPPLUGIN_DEBUG"
_INTERRUPTED = 130
_KINDS = {2: "usage", 3: "invalid-input", 4: "no-route", 5: "unavailable", 130: "interrupted"}


class _InterruptedError(PppluginError):
    exit_code = _INTERRUPTED


class _ClosedPipeError(UnavailableError):
    """The reader has gone, as `head` does once it has seen enough."""


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_plain_switches(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_plain_switches(super().get_params(ctx))


def _with_plain_switches(parameters: list[Any]) -> list[Any]:
    """Keep Typer from showing `<bool>` in the help, as if a switch took a value."""
    for each in parameters:
        if getattr(each, "is_flag", False):
            each.metavar = ""
    return parameters


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"ppplugin {ppplugin.__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
    json_errors: Annotated[bool, typer.Option(_JSON_ERRORS, help=_JSON_ERRORS_HELP)] = False,
) -> None:
    """Find the fastest or cheapest route through a process network, and write its routing."""


def build_app(arguments: list[str]) -> typer.Typer:
    """Build the program with only the named command, so that it starts quickly."""
    app = typer.Typer(cls=_Group, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_program)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        command = import_module(f"ppplugin.cli.{COMMANDS[name]}").command
        epilog = f"{_JSON_ERRORS}: {_JSON_ERRORS_HELP}" if name == "convert" else None
        app.command(name, cls=_Command, epilog=epilog)(command)
    return app


def run() -> None:
    """Run the program and exit."""
    _prepare_streams()
    as_json = _take_flag(sys.argv, _JSON_ERRORS)
    if not sys.argv[1:] and not as_json:
        sys.argv.append("--help")
    try:
        code = _run_command()
    except (Exception, KeyboardInterrupt, SystemExit) as raised:
        error = _as_own_error(raised)
        error = _misquoted(error, sys.argv[1:]) or error
        code = error.exit_code
        with contextlib.suppress(OSError):
            if os.environ.get(_DEBUG):
                traceback.print_exc()
            _report(error, as_json)
    _drop_unwritable_output()
    if (preparing := sys.modules.get("ppplugin.engines.preparing")) and preparing.is_loading():
        os._exit(code)  # Python would wait for that thread, long past the time limit.
    # Spares Python the search for cycles among all that numba has loaded.
    gc.freeze()
    sys.exit(code)


def _prepare_streams() -> None:
    """Make standard output and standard error safe to write any text to.

    Without a standard error, as under `pythonw`, messages are dropped and the work goes on.
    """
    # Else a file of ours would get a closed stream's number, and with it a library's chatter.
    while (null := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(null, True)
    if sys.stderr is None:
        sys.stderr = os.fdopen(null, "w", encoding="utf-8")
    else:
        os.close(null)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a file or a pipe a code page, which has no letters for most names.
            is_code_page = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            encoding = "utf-8" if is_code_page else None
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _take_flag(arguments: list[str], flag: str) -> bool:
    """Remove a flag wherever it stands, so that it works even if nothing else can be parsed."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    found = flag in arguments[:end]
    arguments[:end] = [each for each in arguments[:end] if each != flag]
    return found


def _run_command() -> int:
    # On Windows the parser would expand patterns and variables in every argument, ids included.
    app = build_app(sys.argv[1:])
    code = app(prog_name="ppplugin", standalone_mode=False, windows_expand_args=False)
    if code == _INTERRUPTED:  # How Typer reports Ctrl-C.
        raise KeyboardInterrupt
    if sys.stdout:
        sys.stdout.flush()
    return code if isinstance(code, int) else 0


def _as_own_error(raised: BaseException) -> PppluginError:
    if files.is_closed_pipe(raised) or isinstance(raised.__context__, BrokenPipeError):
        return _ClosedPipeError("standard output was closed before all was written to it")
    if isinstance(raised, SystemExit):
        raise raised
    if isinstance(raised, PppluginError):
        return raised
    if isinstance(raised, KeyboardInterrupt):
        return _InterruptedError("interrupted")
    # The class of the parser's errors differs between versions of Typer; this method does not.
    if hasattr(raised, "format_message"):
        words = ["ppplugin", *(each for each in sys.argv[1:2] if each in COMMANDS), "--help"]
        return UsageError(f"{raised.format_message()}\nSee `{' '.join(words)}`.")
    if isinstance(raised, OSError) and raised.strerror:
        return UnavailableError(f"{raised.filename or 'input or output'}: {raised.strerror}")
    return PppluginError(f"{as_own_error(raised)} and with what a run under {_DEBUG}=1 prints")


def _misquoted(error: PppluginError, arguments: list[str]) -> UsageError | None:
    """Return the real fault, if Windows has read the end of `"my out\\"` as a quotation mark."""
    if sys.platform != "win32" or not isinstance(error, UsageError | UnavailableError):
        return None
    for each in arguments:
        name, mark, rest = each.partition('"')
        is_to_blame = str(error).startswith(each) or os.path.isdir(name)
        if mark and '"' not in rest and rest[:1] in ("", " ") and is_to_blame:
            problem = f'Windows reads the \\" at the end of "{name}\\" as a quotation mark'
            return UsageError(f'{problem}; write "{name}/", or "{name}\\\\"')
    return None


def _report(error: PppluginError, as_json: bool) -> None:
    if as_json:
        typer.echo(json.dumps(_error_document(error)), err=True)
    elif not isinstance(error, _ClosedPipeError):
        say(f"error: {error}")


def _error_document(error: PppluginError) -> dict[str, Any]:
    invalid = error if isinstance(error, InvalidInputError) else None
    faults = invalid.faults if invalid else ()
    return {
        "format": "ppplugin-error",
        "version": 1,
        "kind": _KINDS.get(error.exit_code, "fault"),
        "exitCode": error.exit_code,
        "message": str(error),
        "file": invalid.file if invalid else None,
        "faults": [{"place": each.place, "message": each.message} for each in faults],
    }


def _drop_unwritable_output() -> None:
    """Else Python's own last flush would fail again, print a complaint and change the exit code."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
