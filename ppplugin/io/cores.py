"""How many cores, and how much memory, there are to share out."""

import contextlib
import os
from pathlib import Path

_CONTAINER = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """Count the cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def free_memory() -> int:
    """Return the bytes that are free on this computer, and within any limit of its container."""
    import psutil

    free = psutil.virtual_memory().available
    # The files are absent outside a Linux container, and the limit is "max" where there is none.
    with contextlib.suppress(OSError, ValueError):
        limit = int((_CONTAINER / "memory.max").read_bytes())
        free = min(free, limit - int((_CONTAINER / "memory.current").read_bytes()))
    return free
