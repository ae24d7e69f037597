"""Solves networks, each as a whole process, and prints a table against reference values.

python benchmarks/run.py FOLDER_OR_FILE... [--reference FILE] [--engine NAME] [--time-limit S]
"""

import argparse
import contextlib
import json
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import psutil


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
        if self.value == self.bound:
            return 0.0
        return 100 * (self.value / self.bound - 1) if self.value and self.bound else float("inf")


def measure(command: list[str]) -> tuple[int, float, float]:
    """The exit code, the seconds, and the peak megabytes of the process with its children."""
    peak, over = 0, threading.Event()
    began = time.perf_counter()
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)

    def sample() -> None:
        nonlocal peak
        while not over.wait(0.01 if time.perf_counter() - began < 1 else 0.1):
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children()]
                peak = max(peak, sum(each.memory_info().rss for each in family))

    sampler = threading.Thread(target=sample)
    sampler.start()
    code = process.wait() or 0
    seconds = time.perf_counter() - began
    over.set()
    sampler.join()
    return code, seconds, peak / 1e6


def solve(network: Path, routing: Path, seed: int, given: argparse.Namespace) -> Run:
    if given.engine == "published":
        script = Path(__file__).with_name("published_milp.py")
        arguments = [script, network, routing, given.time_limit or 30]
    else:
        arguments = ["-m", "ppplugin", "convert", network, routing, "--quiet", "--seed", seed]
        arguments += ["--engine", given.engine, "--solver", given.solver]
        arguments += ["--time-limit", given.time_limit] if given.time_limit else []
    code, seconds, megabytes = measure([sys.executable, *map(str, arguments)])
    if code:
        return Run(None, 0.0, f"exit {code}", seconds, megabytes)
    if given.checker:
        checking = [sys.executable, given.checker, network, routing]
        subprocess.run(checking, check=True, stdout=subprocess.DEVNULL)
    result = json.loads(routing.read_text(encoding="utf-8"))["result"]
    return Run(result["value"], result["bound"], result["status"], seconds, megabytes)


def row(name: str, reference: float | None, runs: list[Run]) -> str:
    """One part over all its seeds: the range of the values, and the worst of everything else."""
    values = sorted({run.value for run in runs if run.value is not None})
    proven = sum(run.status == "optimal" for run in runs)
    status = f"optimal {proven} of {len(runs)}" if 0 < proven < len(runs) else runs[0].status
    cells = [
        name,
        "" if reference is None else f"{reference:.10g}",
        " to ".join(f"{value:.10g}" for value in dict.fromkeys(values[:1] + values[-1:])),
        f"{min(run.bound for run in runs):.10g}",
        f"{max(run.gap for run in runs):.1f}",
        status,
        f"{max(run.seconds for run in runs):.2f}",
        f"{max(run.megabytes for run in runs):.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def summary(runs: list[Run], excess: list[float]) -> str:
    lines = [
        f"Proven: {sum(run.status == 'optimal' for run in runs)} of {len(runs)} runs.",
        f"Median gap: {statistics.median(run.gap for run in runs):.2f}%.",
        f"Longest: {max(run.seconds for run in runs):.2f} s.",
        f"Largest: {max(run.megabytes for run in runs):.0f} MB.",
    ]
    if excess:
        mean, worst = statistics.fmean(excess), max(excess)
        lines.append(f"Against the reference: mean {mean:+.2f}%, worst {worst:+.2f}%.")
    return " ".join(lines)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Benchmark an engine on networks.")
    parser.add_argument("networks", nargs="+", type=Path, help="files, or folders of .json files")
    parser.add_argument("--reference", type=Path, help='{"name": {"value": 1, "proven": true}}')
    engines = ["auto", "exact", "milp", "search", "published"]
    parser.add_argument("--engine", choices=engines, default="auto")
    parser.add_argument("--solver", default="cbc")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--seeds", type=int, default=1, help="how many seeds, from 0 up")
    parser.add_argument("--checker", type=Path, help="a script to run on NETWORK ROUTING")
    parser.add_argument("--keep", type=Path, help="a folder for the routings")
    return parser.parse_args()


def main() -> None:
    given = parse()
    known = json.loads(given.reference.read_text(encoding="utf-8")) if given.reference else {}
    networks = [
        f for p in given.networks for f in (sorted(p.glob("*.json")) if p.is_dir() else [p])
    ]
    if not networks or not all(path.exists() for path in networks):
        sys.exit(f"Networks are missing; check these paths: {' '.join(map(str, given.networks))}")
    every: list[Run] = []
    excess: list[float] = []
    faults: list[str] = []
    print("| Part | Reference | Value | Bound | Gap % | Status | Seconds | MB |")
    print("| --- | --: | --: | --: | --: | --- | --: | --: |")
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for network in networks:
            name, seeds = network.stem, range(given.seeds)
            runs = [solve(network, folder / f"{name}.{seed}.json", seed, given) for seed in seeds]
            reference = known.get(name, {}).get("value")
            print(row(name, reference, runs), flush=True)
            every += runs
            for run in runs:
                if reference and run.value is not None:
                    excess.append(100 * (run.value / reference - 1))
                    below_proof = known[name].get("proven") and run.value < reference - 1e-6
                    if below_proof or run.bound > reference + 1e-6:
                        faults.append(name)
    print(f"\n{summary(every, excess)}")
    if faults:
        sys.exit(f"These contradict the reference: {', '.join(dict.fromkeys(faults))}")


if __name__ == "__main__":
    main()
