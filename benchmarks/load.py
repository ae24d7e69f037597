"""Measures `ppplugin load`: python benchmarks/load.py {kim,plant,fpp} [FOLDER] [--help]

`kim` and `fpp` need a folder with those parts. `plant` makes up its shop. Each plan is a whole
process, and its memory is that of all its processes together.
"""

import argparse
import contextlib
import csv
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import psutil

import ppplugin
from ppplugin import Network

KIM_HOURS = 6.15
PARTS, MACHINES, GROUP = 500, 60, 6
HEAD = "| Run | Seconds | MB | Overload, h | Value | Bound | Gap | Alone | Full machines |"


def measure(name: str, *arguments: object) -> dict[str, Any]:
    """Print a row of a Markdown table for one plan, and return the plan."""
    command = [sys.executable, "-m", "ppplugin", "load", *map(str, arguments), "--out", "-", "-q"]
    began, most = time.perf_counter(), 0
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as log:
        process = psutil.Popen(command, stdout=out, stderr=log)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = (process, *process.children(recursive=True))
                most = max(most, sum(each.memory_info().rss for each in family))
            time.sleep(0.05)
        seconds = time.perf_counter() - began
        for each in (out, log):
            each.seek(0)
        if process.returncode:
            raise subprocess.SubprocessError(log.read(2000).decode())
        plan: dict[str, Any] = json.load(out)
    result = plan["result"]
    full = sum(each["load"] >= 0.98 * each.get("hours", math.inf) for each in plan["machines"])
    cells = [name, f"{seconds:.1f}", f"{most / 1e6:.0f}"]
    cells += [f"{result['overload']:.2f} ({result['overloadBound']:.2f})"]
    cells += [f"{result[key]:,.0f}" for key in ("value", "bound")]
    cells += [f"{result.get('gap', math.inf):.3%}", f"{result['valueAlone']:,.0f}", str(full)]
    print(f"| {' | '.join(cells)} |", flush=True)
    return plan


def kim(folder: Path, flags: Sequence[str]) -> None:
    """Plan the 18 Kim parts, once each, with ppplugin and with CP-SAT."""
    from load_cpsat import solve

    paths = sorted(folder.glob("kim-*.json"))
    measure("no limit", *paths, "--hours", KIM_HOURS, *flags)
    measure("10 s", *paths, "--hours", KIM_HOURS, "--time-limit", 10, *flags)
    value, bound = solve([ppplugin.read(each) for each in paths], KIM_HOURS, seconds=10)
    print(f"CP-SAT in 10 s: value {value:,.0f}, bound {bound:,.0f}, gap {value / bound - 1:.1%}")


def plant(
    scratch: Path, sizes: Sequence[int], share: float, seed: int, flags: Sequence[str]
) -> None:
    """Plan a made-up plant. A third of its machines have only `share` of the hours in demand."""
    routings, orders, shop = (scratch / f"{each}.csv" for each in ("routings", "orders", "shop"))
    _write(routings, _routing_rows(random.Random(seed)))
    for size in sizes:
        chance = random.Random(seed)
        rows = [
            (f"O{n}", f"P{chance.randrange(PARTS)}", chance.randint(1, 200)) for n in range(size)
        ]
        _write(orders, [("order", "part", "quantity"), *rows])
        alone = ppplugin.load(routings, orders=orders).machines
        busiest = sorted(alone, key=lambda each: -each.load)
        hours = [(e.id, round(share * e.load, 1)) for e in busiest[: MACHINES // 3]]
        hours += [
            (e.id, round(busiest[MACHINES // 3].load * 1.5)) for e in busiest[MACHINES // 3 :]
        ]
        _write(shop, [("machine", "hours"), *sorted(hours)])
        measure(f"{size:,} orders", routings, "--shop", shop, "--orders", orders, *flags)


def _routing_rows(chance: random.Random) -> Iterable[Sequence[object]]:
    """Yield parts of 5 to 10 steps. A step can go to 1 to 4 machines of a group, some faster."""
    pace = [chance.uniform(0.7, 1.4) for _ in range(MACHINES)]
    yield "part", "operation", "after", "machine", "time", "setup time"
    for part in range(PARTS):
        for step in range(1, chance.randint(5, 10) + 1):
            first, usual = GROUP * chance.randrange(MACHINES // GROUP), chance.uniform(0.5, 8)
            after = chance.choice([step - 1, step - 1, max(step - 2, 0)]) * 10 or ""
            for machine in chance.sample(range(first, first + GROUP), chance.randint(1, 4)):
                run = round(usual * pace[machine] * chance.uniform(0.9, 1.1), 2)
                yield f"P{part}", step * 10, after, f"WC{machine:02}", run, chance.randint(5, 60)


def _write(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def fpp(folder: Path, scratch: Path, limits: Sequence[float], flags: Sequence[str]) -> None:
    """Plan the ten largest fpp parts. The busiest machine has 80% of the hours in demand."""
    parts = sorted(map(ppplugin.read, folder.glob("fpp-*.json")), key=lambda e: len(e.operations))
    paths = [scratch / f"{each.part.id}.json" for each in parts[-10:]]
    for part, path in zip(parts[-10:], paths, strict=True):
        ppplugin.write(_with_times(part), path)
    alone = ppplugin.load(list(paths), time_limit=25).machines
    hours = round(0.8 * max(each.load for each in alone), 1)
    for limit in limits:
        measure(f"{limit:g} s", *paths, "--hours", hours, "--time-limit", limit, *flags)


def _with_times(network: Network) -> Network:
    """Return a part for the least cost, with made-up times where it states none."""
    chance = random.Random(network.part.id)
    operations = [
        replace(e, options=[replace(o, time=o.time or chance.randint(2, 12)) for o in e.options])
        for e in network.operations
    ]
    return replace(network, operations=operations, objective="cost")


def main() -> None:
    """Run one of the three. Further flags go to `ppplugin load`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["kim", "plant", "fpp"])
    parser.add_argument("folder", type=Path, nargs="?", help="the parts; for plant, keep its files")
    parser.add_argument("--orders", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--share", type=float, default=0.7)
    parser.add_argument("--shop-seed", type=int, default=0)
    parser.add_argument("--limits", type=float, nargs="+", default=[10, 60])
    given, flags = parser.parse_known_args()
    if given.what != "plant" and given.folder is None:
        parser.error(f"{given.what} needs the folder of its parts")
    print(f"{HEAD}\n| --- {'| --: ' * 8}|")
    with tempfile.TemporaryDirectory() as scratch:
        if given.what == "kim":
            kim(given.folder, flags)
        elif given.what == "fpp":
            fpp(given.folder, Path(scratch), given.limits, flags)
        else:
            plant(given.folder or Path(scratch), given.orders, given.share, given.shop_seed, flags)


if __name__ == "__main__":
    main()
