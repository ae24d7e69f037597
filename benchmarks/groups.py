"""Measures what groups for one clamping cost the search, where a good route keeps them all.

python benchmarks/groups.py [--size 80] [--time-limit 10] [--seeds 3]
"""

import argparse
import random
from dataclasses import replace
from itertools import groupby

from generate import generate

import ppplugin


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=80)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    for seed in range(given.seeds):
        part, chance = generate(given.size, seed=seed), random.Random(seed)
        good = ppplugin.solve(part, time_limit=given.time_limit)
        runs = groupby(good.steps, lambda step: (step.machine, step.setup))
        whole = [[step.operation for step in run] for _, run in runs]
        some = [chance.sample(each, min(len(each), 3)) for each in whole]
        for name, groups in (("whole clampings", whole), ("three of each", some)):
            grouped = replace(part, same_setup=groups)
            found = ppplugin.solve(grouped, time_limit=given.time_limit, seed=seed + 1).result
            print(f"part {seed}, {name}: {100 * (found.value / good.result.value - 1):+.2f}%")


if __name__ == "__main__":
    main()
