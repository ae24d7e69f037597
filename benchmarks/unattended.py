"""Measures `watch` and `batch` as whole processes: python benchmarks/unattended.py

The parts are the 18 of the Kim benchmark, in turn. The exit code is 1 if a target is missed.
"""

import argparse
import contextlib
import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

KIM = Path(__file__).resolve().parents[2] / "shared" / "benchmarks" / "kim"
PROGRAM = (sys.executable, "-m", "ppplugin")
IDLE_SECONDS = 20
MEMORY_ROUNDS = 5
MEMORY_ROUND_FILES = 1000
BATCH_FILES = 900


class Figure(NamedTuple):
    """A measurement in words, and whether it meets its target."""

    name: str
    measured: str
    target: str
    met: bool


class Watch:
    """A running watcher with default settings, and the parts to feed it."""

    def __init__(self, folder: Path, parts: Iterator[tuple[str, bytes]], pid: int) -> None:
        self._folder = folder
        self._parts = parts
        self._process = psutil.Process(pid)

    def convert(self, files: int) -> float:
        """Drop files, and return the seconds until the last routing is there."""
        outputs = []
        for name, data in itertools.islice(self._parts, files):
            (self._folder / "in" / name).write_bytes(data)
            outputs.append(self._folder / "out" / f"{name}.routing.json")
        dropped = time.perf_counter()
        for output in outputs:
            _await(output.exists)
        return time.perf_counter() - dropped

    def total(self, measure: Callable[[psutil.Process], float]) -> float:
        """The sum over the watcher and its workers."""
        return sum(map(measure, [self._process, *self._process.children(recursive=True)]))


def _await(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 300
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit("the watcher gave no result in 300 s")
        time.sleep(0.01)


def distinct_parts(paths: Sequence[Path]) -> Iterator[tuple[str, bytes]]:
    """The parts over and over, each time under a new name and id."""
    networks = [json.loads(path.read_bytes()) for path in paths]
    for number, network in enumerate(itertools.cycle(networks)):
        yield f"p{number:05}.json", json.dumps({**network, "part": {"id": f"p{number}"}}).encode()


@contextlib.contextmanager
def watching(folder: Path, parts: Iterator[tuple[str, bytes]]) -> Iterator[Watch]:
    """A watcher that has done its first file."""
    (folder / "in").mkdir()
    command = [*PROGRAM, "watch", "in", "out", "--log-file", "watch.log"]
    with subprocess.Popen(command, cwd=folder) as process:
        try:
            watch = Watch(folder, parts, process.pid)
            watch.convert(1)
            yield watch
        finally:
            process.terminate()


def latency(watch: Watch, drops: int) -> Figure:
    """From closing a dropped file to its routing, one file at a time."""
    seconds = []
    for drop in range(drops):
        # So that the drops fall on every phase of the watcher's polling.
        time.sleep(0.25 * drop / drops)
        seconds.append(watch.convert(1))
    measured = f"median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s"
    return Figure("drop to routing", measured, "at most 2 s", max(seconds) <= 2)


def idle_load(watch: Watch) -> Figure:
    """Processor time of all its processes, with an empty inbox."""

    def used() -> float:
        return watch.total(lambda each: sum(each.cpu_times()[:2]))

    before = used()
    time.sleep(IDLE_SECONDS)
    share = (used() - before) / IDLE_SECONDS
    return Figure("idle watcher", f"{share:.2%} of a core", "under 1%", share < 0.01)


def memory(watch: Watch) -> Figure:
    """Resident memory of all its processes, after each round of files."""
    sizes = []
    for _ in range(MEMORY_ROUNDS):
        watch.convert(MEMORY_ROUND_FILES)
        sizes.append(watch.total(lambda each: each.memory_info().rss) / 2**20)
    measured = f"{', '.join(f'{size:.0f}' for size in sizes)} MiB"
    name = f"memory after each {MEMORY_ROUND_FILES:,} files"
    return Figure(name, measured, "flat (within 5%)", max(sizes) <= 1.05 * sizes[0])


def throughput(folder: Path, parts: Iterator[tuple[str, bytes]]) -> Figure:
    """A whole batch with two workers, its start included."""
    (folder / "catalogue").mkdir()
    for name, data in itertools.islice(parts, BATCH_FILES):
        (folder / "catalogue" / name).write_bytes(data)
    command = [*PROGRAM, "batch", "catalogue", "--out", "planned", "--jobs", "2", "--quiet"]
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True)
    rate = BATCH_FILES / (time.perf_counter() - started)
    return Figure("batch on two cores", f"{rate:.0f} parts a second", "at least 50", rate >= 50)


def figures(paths: Sequence[Path]) -> Iterator[Figure]:
    """Each figure, as soon as it is measured."""
    parts = distinct_parts(paths)
    with tempfile.TemporaryDirectory() as scratch:
        with watching(Path(scratch), parts) as watch:
            yield latency(watch, len(paths))
            yield memory(watch)
            yield idle_load(watch)
        yield throughput(Path(scratch), parts)


def main() -> int:
    """Print the figures as a table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=Path, default=KIM, help="a folder of JSON networks")
    folder = parser.parse_args().parts
    if not (paths := sorted(folder.glob("*.json"))):
        parser.error(f"{folder} holds no JSON network; name a folder with --parts")
    print(f"{os.cpu_count()} cores, load {psutil.getloadavg()[0]:.1f} at the start\n")
    print("| Figure | Measured | Target |\n| --- | --- | --- |")
    missed = False
    for figure in figures(paths):
        verdict = "" if figure.met else " (missed)"
        print(f"| {figure.name} | {figure.measured} | {figure.target}{verdict} |", flush=True)
        missed |= not figure.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
