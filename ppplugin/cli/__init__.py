"""The command line: parse, call the API, print."""

import gc


def main() -> None:
    """Run the `ppplugin` program."""
    # Starting up makes many objects and no garbage; the default would look for it all the time.
    gc.set_threshold(50_000)
    from ppplugin.cli.app import run

    run()
