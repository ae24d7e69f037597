"""Where file systems are mounted."""

import os
import re
import sys
from pathlib import Path

_TABLE = Path("/proc/self/mounts")


def listed_mounts() -> set[Path]:
    """Return the mount points that Linux lists, with the bind mounts that `ismount` misses."""
    if sys.platform != "linux":
        return set()
    try:
        lines = _TABLE.read_bytes().splitlines()
    except (FileNotFoundError, PermissionError):
        return set()
    return {Path(os.fsdecode(_unescaped(line.split(b" ")[1]))) for line in lines}


def mount_points(path: Path) -> list[Path]:
    """List the mount points on the way to a path, which need not exist, the nearest first."""
    os.path.exists(os.path.join(path, os.curdir))  # Wakes an automounter.
    real, listed = Path(os.path.realpath(path)), listed_mounts()
    way = [real, *real.parents]
    found = [each for each in way[:-1] if (each in listed if listed else os.path.ismount(each))]
    return [*found, way[-1]]


def _unescaped(field: bytes) -> bytes:
    return re.sub(rb"\\([0-7]{3})", lambda code: bytes([int(code[1], 8)]), field)
