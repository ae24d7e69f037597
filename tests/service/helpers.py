"""Made-up parts with known values, and ways to run a watcher and to wait for it."""

import contextlib
import io
import json
import os
import threading
import time
from concurrent.futures import Future

import psutil
import pytest

from ppplugin.io.windows import long_form
from ppplugin.service.job_settings import JobSettingsSource
from ppplugin.service.log import Log
from ppplugin.service.task import task_steps
from ppplugin.service.watch import Watcher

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


def watcher(inbox, outbox, to=(), settle=0.01, **keywords):
    stream = io.StringIO()
    made = Watcher(
        inbox, outbox, JobSettingsSource(keywords, to), Log(stream, as_json=True), settle
    )
    made.events = lambda kind: [
        line for line in map(json.loads, stream.getvalue().splitlines()) if line["event"] == kind
    ]
    return made


def drain(inbox, outbox, pool=None, stop_if=None, **keywords):
    """Empty the inbox, or stop after the first round in which `stop_if` holds."""
    made = watcher(inbox, outbox, **keywords)
    if stop_if:
        made._pause = lambda pause=made._pause: made.stop() if stop_if() else pause()
    return made.run(pool or InlinePool(), once=True)


@contextlib.contextmanager
def running(inbox, outbox, **keywords):
    made = watcher(inbox, outbox, **keywords)
    thread = threading.Thread(target=made.run, args=(InlinePool(),))
    thread.start()
    try:
        until(lambda: made.events("started"))
        yield made
    finally:
        made.stop()
        thread.join()


def drop(path, data):
    path.with_suffix(".tmp").write_bytes(data)
    path.with_suffix(".tmp").replace(path)


@contextlib.contextmanager
def deliveries(outbox):
    """The name and the contents of each file that appears, as a shop system would import them."""
    seen, replace = [], os.replace

    def noting(source, target):
        with io.FileIO(source) as file:
            data = file.read()
        replace(source, target)
        if target.parent == long_form(outbox):
            seen.append((target.name, data))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "replace", noting)
        yield seen
