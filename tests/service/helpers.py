"""Made-up parts with known values, and ways to wait for other processes."""

import json
import time
from concurrent.futures import Future

import psutil

from ppplugin.service.task import task_steps

BROKEN = b'{"format": "ppplugin-network", "version": 1, "part": {"id": "cut sh'


def part(number, name=None):
    """Its best route is worth `number + 2`; without the machine "fast", `number + 5`."""
    first = [{"machine": "mill", "time": number}]
    second = [{"machine": "mill", "time": 5}, {"machine": "fast", "time": 2}]
    network = {
        "format": "ppplugin-network",
        "version": 1,
        "part": {"id": name or f"P{number}"},
        "operations": [{"id": "a", "options": first}, {"id": "b", "options": second}],
        "arcs": [["a", "b"]],
    }
    return json.dumps(network).encode()


def shop(move):
    """Adds `move` to the best route of `part`, up to 3."""
    document = {"format": "ppplugin-shop", "version": 1, "changeover": {"time": {"machine": move}}}
    return json.dumps(document).encode()


def trap(action, path="", number=1):
    return f"TRAP {action} {path}\n".encode() + part(number)


def value(path):
    return json.loads(path.read_bytes())["result"]["value"]


def contents(folder):
    """Every file in and below the folder, hidden ones too."""
    found = (each for each in folder.rglob("*") if each.is_file())
    return {each.relative_to(folder).as_posix(): each.read_bytes() for each in found}


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (met := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return met


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def run_task(task):
    return list(task_steps(task))[-1]


class InlinePool:
    """Runs each task at once, in this process. `after` is called with the task."""

    size = 2

    def __init__(self, after=lambda task: None):
        self.after = after

    def submit(self, task):
        future = Future()
        future.set_result(run_task(task))
        self.after(task)
        return future
