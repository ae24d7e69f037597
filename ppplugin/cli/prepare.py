"""`ppplugin prepare`."""

from ppplugin.cli.flags import Quiet
from ppplugin.cli.report import say
from ppplugin.errors import UnavailableError


def command(quiet: Quiet = False) -> None:
    """Compile the search for large parts now, so that no later run has to do without it."""
    from ppplugin.engines.compiled.cache import cache_folder, missing_loops
    from ppplugin.engines.preparing import NO_FOLDER, check_runtime, compile_steps, load_search

    check_runtime()
    if cache_folder() is None:
        raise UnavailableError(NO_FOLDER)
    announce_compile(quiet)
    list(compile_steps())
    if missing_loops():
        load_search()  # This says why, if numba is at fault.
    if missing_loops():
        raise UnavailableError(f"{cache_folder()}: cannot be written; check the free space")
    if not quiet:
        say(f"The search is ready, in {cache_folder()}")


def announce_compile(quiet: bool = False) -> None:
    """Say so if the search is about to be compiled."""
    from ppplugin.engines.compiled.cache import cache_folder
    from ppplugin.engines.preparing import NOTICE, is_compile_due

    if not quiet and cache_folder() and is_compile_due():
        say(NOTICE)
