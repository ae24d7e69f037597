"""The command line: parse, call the API, print."""

import contextlib
import gc
import io
import sys


def main() -> None:
    """Run the `ppplugin` program."""
    # Starting up makes many objects and no garbage; the default would look for it all the time.
    gc.set_threshold(50_000)
    from ppplugin.cli.app import run

    run()


def open_without_console() -> None:
    """Run `ppplugin open` from an icon. On Windows, an error then appears in a message box."""
    sys.argv.insert(1, "open")
    if sys.platform == "win32":
        import ctypes

        try:
            with contextlib.redirect_stderr(messages := io.StringIO()):
                main()
        except SystemExit as ended:
            if ended.code:
                ctypes.windll.user32.MessageBoxW(None, messages.getvalue(), "ppplugin", 0x10)
            raise
    else:
        main()
