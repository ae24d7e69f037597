"""Times `ppplugin lots` as a whole process, on made-up parts with set-up times.

python benchmarks/lots.py [--operations 20] [--parts 5] [--repeat 3]
"""

import argparse
import json
import os
import random
import statistics
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Literal

from generate import generate
from run import measure

import ppplugin
from ppplugin import Network, Option


def with_set_ups(size: int, kind: Literal["tools", "grid"], seed: int) -> Network:
    """A generated part whose machines and options take a set-up, so that the lot size matters."""
    network, chance = generate(size, kind, seed), random.Random(seed)

    def option(old: Option) -> Option:
        return replace(old, setup_time=chance.randint(0, 30), setup_cost=chance.randint(0, 400))

    return replace(
        network,
        machines=[replace(each, setup_time=chance.randint(10, 90)) for each in network.machines],
        operations=[replace(e, options=list(map(option, e.options))) for e in network.operations],
    )


def _cpu_seconds() -> float:
    """Those of the children that have ended. Windows does not count them."""
    return os.times().children_user + os.times().children_system


def main() -> None:
    parser = argparse.ArgumentParser(description="Time `ppplugin lots` as a whole process.")
    parser.add_argument("--operations", type=int, default=20)
    parser.add_argument("--parts", type=int, default=5, help="of each kind")
    parser.add_argument("--repeat", type=int, default=3, help="the median is shown")
    given = parser.parse_args()
    print("| Part | Ranges | Proven | Seconds | CPU seconds | MB |\n" + "| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        part, answer = Path(folder, "part.json"), Path(folder, "lots.json")
        command = [sys.executable, "-m", "ppplugin", "lots", str(part), str(answer), "--quiet"]
        kinds: tuple[Literal["tools", "grid"], ...] = ("tools", "grid")
        for kind, seed in ((kind, seed) for kind in kinds for seed in range(given.parts)):
            ppplugin.write(with_set_ups(given.operations, kind, seed), part)
            runs = []
            for _ in range(given.repeat):
                before = _cpu_seconds()
                code, seconds, megabytes = measure(command)
                if code:
                    sys.exit(f"{kind}-{seed}: ppplugin exited with {code}")
                runs.append((seconds, _cpu_seconds() - before, megabytes))
            seconds, cpu, megabytes = map(statistics.median, zip(*runs, strict=True))
            ranges = json.loads(answer.read_bytes())["ranges"]
            proven = sum(each["proven"] for each in ranges)
            figures = f"{seconds:.2f} | {cpu:.2f} | {megabytes:.0f}"
            print(f"| {kind}-{seed} | {len(ranges)} | {proven} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
