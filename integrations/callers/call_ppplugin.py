"""Calls ppplugin from a post-processor, with the standard library of Python 3.8 or later.

    python call_ppplugin.py NETWORK.json [PROGRAM]

prints the operations in their best order, one a line. In a post, call `best_order`.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from typing import Any


class PppluginFailed(Exception):
    """There is no routing, so keep your own order. `code` is ppplugin's exit code."""

    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.code = code


def best_order(network: Any, program: str = "ppplugin", timeout: float = 300) -> list[str]:
    """The ids of the operations on the best route through a network document."""
    command = [program, "convert", "-", "-", "--to", "json", "--quiet", "--json-errors"]
    # A CAM system points these at its own Python, which would break the one that ppplugin runs in.
    foreign = {"PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH" if "APPIMAGE" in os.environ else ""}
    try:
        done = subprocess.run(
            command,
            input=json.dumps(network).encode(),
            capture_output=True,
            env={key: value for key, value in os.environ.items() if key not in foreign},
            timeout=timeout,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise PppluginFailed(f"{program} did not run to its end: {error}", 5) from error
    if done.returncode:
        last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        message = json.loads(last)["message"] if last.startswith("{") else last
        raise PppluginFailed(message, done.returncode)
    return [step["operation"] for step in json.loads(done.stdout)["steps"]]


def main(arguments: list[str]) -> int:
    """Run as a program, and return the exit code."""
    if len(arguments) not in (1, 2):
        print("usage: call_ppplugin.py NETWORK.json [PROGRAM]", file=sys.stderr)
        return 2
    try:
        with open(arguments[0], "rb") as file:
            order = best_order(json.load(file), arguments[1] if arguments[1:] else "ppplugin")
    except (PppluginFailed, OSError, ValueError) as error:
        sys.stderr.buffer.write(f"error: {error}\n".encode(errors="backslashreplace"))
        return getattr(error, "code", 5 if isinstance(error, OSError) else 3)
    sys.stdout.buffer.write("".join(f"{each}\n" for each in order).encode())
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
