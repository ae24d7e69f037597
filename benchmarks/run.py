"""Solves networks, each as a whole process, and prints a table against reference values.

python benchmarks/run.py FOLDER_OR_FILE... [--engine NAME]... [--time-limit S] [--threads N]
"""

import argparse
import contextlib
import itertools
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

PEERS = {"published": "published_milp.py", "didppy": "didppy_peer.py"}
REFERENCE = "reference.json"
TOLERANCE = 1e-6


def percent_above(value: float | None, base: float) -> float:
    if value == base:
        return 0.0
    return 100 * (value / base - 1) if value is not None and base else math.inf


@dataclass(frozen=True)
class Run:
    """One solve. `value` is None where it gave no route."""

    value: float | None
    bound: float
    status: str
    seconds: float
    megabytes: float

    @property
    def gap(self) -> float:
        """The proven gap in percent."""
        return percent_above(self.value, self.bound)


@dataclass(frozen=True)
class Row:
    """One engine on one part, over all its seeds. `known` is the part's entry in the reference."""

    network: Path
    engine: str
    known: Mapping[str, Any]
    runs: list[Run]

    @property
    def reference(self) -> float | None:
        best: float | None = self.known.get("best", self.known.get("value"))
        return best

    @property
    def values(self) -> list[float]:
        return sorted(run.value for run in self.runs if run.value is not None)

    @property
    def excess(self) -> list[float]:
        """How far each route is above the reference, in percent."""
        best = self.reference
        return [] if best is None else [percent_above(value, best) for value in self.values]

    @property
    def contradicts(self) -> bool:
        """Whether a bound is above a known route, or a route is below a proven optimum."""
        if (best := self.reference) is None:
            return False
        below = any(value < best - TOLERANCE for value in self.values)
        above = any(run.bound > best + TOLERANCE for run in self.runs)
        return above or (below and bool(self.known.get("proven")))

    def __str__(self) -> str:
        """The range of the values, and the worst of everything else."""
        runs, values = self.runs, self.values
        proven = sum(run.status == "optimal" for run in runs)
        status = f"optimal {proven} of {len(runs)}" if 0 < proven < len(runs) else runs[0].status
        cells = [
            self.network.stem,
            self.engine,
            "" if self.reference is None else f"{self.reference:.10g}",
            " to ".join(f"{value:.10g}" for value in dict.fromkeys(values[:1] + values[-1:])),
            f"{max(self.excess):+.2f}" if self.excess else "",
            f"{min(run.bound for run in runs):.10g}",
            f"{max(run.gap for run in runs):.1f}",
            next((run.status for run in runs if run.value is None), status),
            f"{max(run.seconds for run in runs):.2f}",
            f"{max(run.megabytes for run in runs):.0f}",
        ]
        return f"| {' | '.join(cells)} |"


def measure(command: list[str], env: Mapping[str, str] | None = None) -> tuple[int, float, float]:
    """The exit code, the seconds, and the peak megabytes of the process with its children.

    A child that outlives the process, as a background compile does, is waited for off the clock, so
    that it takes no core from the next measurement.
    """
    peak, over = 0, threading.Event()
    children: set[psutil.Process] = set()
    began = time.perf_counter()
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, env=env)

    def sample() -> None:
        nonlocal peak
        while not over.wait(0.01 if time.perf_counter() - began < 1 else 0.1):
            with contextlib.suppress(psutil.Error):
                children.update(now := process.children(recursive=True))
                peak = max(peak, sum(each.memory_info().rss for each in (process, *now)))

    sampler = threading.Thread(target=sample)
    sampler.start()
    code = process.wait() or 0
    seconds = time.perf_counter() - began
    over.set()
    sampler.join()
    for child in children:
        with contextlib.suppress(psutil.Error):
            while child.is_running() and child.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.1)
    return code, seconds, peak / 1e6


def solve(network: Path, routing: Path, engine: str, seed: int, given: argparse.Namespace) -> Run:
    if engine in PEERS:
        arguments = [Path(__file__).with_name(PEERS[engine]), network, routing, given.time_limit]
        arguments += [given.threads] if given.threads and engine == "didppy" else []
    else:
        arguments = ["-m", "ppplugin", "convert", network, routing, "--quiet", "--seed", seed]
        arguments += ["--engine", engine, "--solver", given.solver]
        arguments += ["--time-limit", given.time_limit] if given.time_limit else []
        arguments += ["--threads", given.threads] if given.threads else []
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache} if given.empty_cache else None
        code, seconds, megabytes = measure([sys.executable, *map(str, arguments)], env)
    if code:
        return Run(None, 0.0, f"exit {code}", seconds, megabytes)
    if given.checker:
        checking = [sys.executable, given.checker, network, routing]
        subprocess.run(checking, check=True, stdout=subprocess.DEVNULL)
    result = json.loads(routing.read_text(encoding="utf-8"))["result"]
    return Run(result["value"], result["bound"], result["status"], seconds, megabytes)


def known_of(network: Path, reference: Path | None) -> Mapping[str, Any]:
    """The part's entry in the file given, or else in the one in its folder or the folder above."""
    near = (folder / REFERENCE for folder in network.absolute().parents[:2])
    path = reference or next(filter(Path.exists, near), None)
    return json.loads(path.read_text(encoding="utf-8")).get(network.stem, {}) if path else {}


def summary(rows: list[Row]) -> str:
    runs = [run for row in rows for run in row.runs]
    always = sum(all(run.status == "optimal" for run in row.runs) for row in rows)
    lines = [
        f"Proven: {sum(run.status == 'optimal' for run in runs)} of {len(runs)} runs,",
        f"and {always} of {len(rows)} parts with every seed.",
        f"Median gap: {statistics.median(run.gap for run in runs):.2f}%.",
        f"Longest: {max(run.seconds for run in runs):.2f} s.",
        f"Largest: {max(run.megabytes for run in runs):.0f} MB.",
    ]
    if excess := [each for row in rows for each in row.excess]:
        mean, worst = statistics.fmean(excess), max(excess)
        lines.append(f"Against the reference: mean {mean:+.2f}%, worst {worst:+.2f}%.")
    if failed := sum(run.value is None for run in runs):
        lines.append(f"Runs without a route: {failed}.")
    if unbounded := sum(bool(run.value) and not run.bound for run in runs):
        lines.append(f"Runs with a bound of 0: {unbounded}.")
    return " ".join(lines)


def comparison(ours: list[Row], theirs: list[Row]) -> str:
    """Two engines seed by seed. Each part counts with the seed that is worst for the first."""
    above: dict[str, float] = {}
    for first, second in zip(ours, theirs, strict=True):
        pairs = zip(first.runs, itertools.cycle(second.runs))
        if both := [percent_above(a.value, b.value) for a, b in pairs if b.value is not None]:
            above[first.network.stem] = max(both)
    better = sum(each < -TOLERANCE for each in above.values())
    worse = [f"{name} {each:+.2f}%" for name, each in above.items() if each > TOLERANCE]
    return (
        f"{ours[0].engine} against {theirs[0].engine}: better on {better},"
        f" equal on {len(above) - better - len(worse)}, worse on {len(worse)}"
        + (f" ({', '.join(worse)})." if worse else ".")
    )


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Benchmark engines on networks.")
    add = parser.add_argument
    add("networks", nargs="+", type=Path, help="files, or folders of .json files")
    add(
        "--reference",
        type=Path,
        help='{"name": {"value": 2, "best": 1, "proven": false}}, where "best" goes before "value";'
        f" by default {REFERENCE} in a network's folder or the one above, if there is one",
    )
    add(
        "--engine",
        choices=["auto", "exact", "milp", "search", *PEERS],
        action="append",
        help="repeat it to compare the first with the others",
    )
    add("--solver", default="cbc")
    add("--time-limit", type=float)
    add("--threads", type=int, help="the cores for each solve; by default all")
    add("--seeds", type=int, default=1, help="how many seeds, from 0 up; a peer runs once")
    add("--empty-cache", action="store_true", help="begin each solve with nothing compiled")
    add("--checker", type=Path, help="a script to run on NETWORK ROUTING")
    add("--keep", type=Path, help="a folder for the routings")
    given = parser.parse_args()
    given.engine = list(dict.fromkeys(given.engine or ["auto"]))
    if not given.time_limit and PEERS.keys() & given.engine:
        parser.error("a peer needs --time-limit")
    if given.seeds < 1:
        parser.error("--seeds must be at least 1")
    for path in filter(None, [*given.networks, given.reference, given.checker]):
        if not path.exists():
            parser.error(f"{path} does not exist")
    found = (sorted(path.glob("*.json")) if path.is_dir() else [path] for path in given.networks)
    given.networks = [path for paths in found for path in paths if path.name != REFERENCE]
    if not given.networks:
        parser.error("these folders hold no .json networks")
    return given


def main() -> None:
    given = parse()
    rows: dict[str, list[Row]] = defaultdict(list)
    print(
        "| Part | Engine | Reference | Value | Excess % | Bound | Gap % | Status | Seconds | MB |"
    )
    print("| --- | --- | --: | --: | --: | --: | --: | --- | --: | --: |", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for network, engine in itertools.product(given.networks, given.engine):
            known = known_of(network, given.reference)
            runs = [
                solve(network, folder / f"{network.stem}.{engine}.{seed}.json", engine, seed, given)
                for seed in range(1 if engine in PEERS else given.seeds)
            ]
            rows[engine].append(Row(network, engine, known, runs))
            print(rows[engine][-1], flush=True)
    for folder in dict.fromkeys(network.parent for network in given.networks):
        for engine, every in rows.items():
            of_set = [row for row in every if row.network.parent == folder]
            print(f"\n{folder.absolute().name}, {engine}. {summary(of_set)}")
    first, *others = rows.values()
    for other in others:
        print(f"\n{comparison(first, other)}")
    if faults := [row for every in rows.values() for row in every if row.contradicts]:
        names = ", ".join(f"{row.network.stem} by {row.engine}" for row in faults)
        sys.exit(f"These contradict the reference: {names}")


if __name__ == "__main__":
    main()
