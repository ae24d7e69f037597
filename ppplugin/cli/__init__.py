"""The command line: parse, call the API, print."""


def main() -> None:
    """Run the `ppplugin` program."""
    from ppplugin.cli.app import run

    run()
