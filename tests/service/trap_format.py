"""An added format that misbehaves on request: `TRAP action [path]`, then a JSON network."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

from ppplugin.formats import Document, Format, registry


def _spring(action, path):
    if action == "crash":
        os._exit(70)
    if action == "crash-once" and not path.exists():
        path.touch()
        os._exit(70)
    if action == "raise":
        raise ZeroDivisionError("on purpose")
    if action == "hang":
        solver = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
        path.with_suffix(".tmp").write_text(f"{os.getpid()} {solver.pid}")
        path.with_suffix(".tmp").replace(path)
        if sys.platform == "linux":
            re.match("(a*)*b", "a" * 32)  # Holds the GIL for minutes, as C code can.
        time.sleep(120)
    if action == "gate" and path.parent.is_dir():
        path.with_name(f"reached-{os.getppid()}").touch()
        deadline = time.monotonic() + 120
        while not path.exists() and time.monotonic() < deadline:
            time.sleep(0.02)


def _read(document, settings):
    line, _, network = document.data.partition(b"\n")
    _, action, path = line.decode().split(" ", 2)
    _spring(action, Path(path))
    return registry.by_name("json").read(Document(document.name, network), settings)


TRAP = Format(
    name="trap",
    description="misbehaves on request",
    detect=lambda document: document.head.startswith("TRAP "),
    read=_read,
)
