"""Times `convert` on one table of many parts, against one part: python benchmarks/many_parts.py

Each made-up part has ten steps, and gets a file of its own in a new folder. That lies in the
folder for temporary files, so set TMPDIR to try another disk.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from large_exports import write_csv


def seconds_for(table: Path, folder: Path) -> float:
    """Return how long one whole run of the program takes."""
    command = [sys.executable, "-m", "ppplugin", "convert", str(table), f"{folder}/"]
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def main() -> None:
    """Print a row of a Markdown table for each size, with the median of its runs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, nargs="+", default=[1000, 20_000])
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    times: dict[int, list[float]] = {parts: [] for parts in (1, *given.parts)}
    with tempfile.TemporaryDirectory() as folder:
        # The sizes take turns, so that a slow minute of the computer counts for all of them.
        for run in range(given.runs):
            for parts, own in times.items():
                write_csv(table := Path(folder, "plant.csv"), range(parts))
                own.append(seconds_for(table, Path(folder, f"{parts}-{run}")))
    print("| Parts | Takes | Times one part |\n| --: | --: | --: |")
    for parts, own in times.items():
        seconds = statistics.median(own)
        print(f"| {parts:,} | {seconds:.2f} s | {seconds / statistics.median(times[1]):.1f} |")


if __name__ == "__main__":
    main()
