"""Measures how `validate` reads a plant's whole export: python benchmarks/large_exports.py

Each made-up export has parts of ten steps, and is read whole and with `--part`, at a quarter of
its size and at its full size. Time and memory are linear if they grow at most fourfold.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import openpyxl
import psutil

STEPS, MACHINES = 10, 60
FIELDS = ("part", "opNo", "name", "workCenter", "setupTime", "runTime", "predecessor", "drawing")
_B2MML = "http://www.mesa.org/xml/B2MML-V0600"


def steps(part: int) -> Iterator[dict[str, object]]:
    """Yield the steps of one part, in which the last two may change places."""
    for step in range(1, STEPS + 1):
        machine, after = f"WC{(part * 7 + step * 13) % MACHINES}", min(step - 1, STEPS - 2) * 10
        times = 5 + step, 0.5 + (part + step) % 17 / 4
        cells = (f"P{part}", step * 10, f"Step {step}", machine, *times, after or "", f"D{part}")
        yield dict(zip(FIELDS, cells, strict=True))


def write_csv(path: Path, parts: range) -> None:
    """Write a text table."""
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, FIELDS)
        writer.writeheader()
        writer.writerows(step for part in parts for step in steps(part))


def write_xlsx(path: Path, parts: range) -> None:
    """Write a workbook."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(FIELDS)
    for step in (step for part in parts for step in steps(part)):
        sheet.append(list(step.values()))
    book.save(path)


def write_json(path: Path, parts: range) -> None:
    """Write one flat list of records."""
    path.write_text(json.dumps([step for part in parts for step in steps(part)], indent=1))


def write_xml(path: Path, parts: range) -> None:
    """Write an element for each part, with an element for each field of its operations."""
    with path.open("w") as file:
        file.write("<Export>\n")
        for part in parts:
            file.write(f'<Part id="P{part}">\n')
            for step in steps(part):
                fields = "".join(f"<{key}>{step[key]}</{key}>" for key in FIELDS[1:])
                file.write(f"  <Operation>{fields}</Operation>\n")
            file.write("</Part>\n")
        file.write("</Export>\n")


def write_b2mml(path: Path, parts: range) -> None:
    """Write a definition for each part."""
    segment = (
        "<OperationsSegment><ID>{opNo}</ID><Duration>PT{runTime}M</Duration>"
        "<EquipmentSpecification><EquipmentID>{workCenter}</EquipmentID>"
        "</EquipmentSpecification></OperationsSegment>\n"
    )
    with path.open("w") as file:
        file.write(f'<OperationsDefinitionInformation xmlns="{_B2MML}">\n')
        for part in parts:
            segments = "".join(segment.format(**step) for step in steps(part))
            file.write(f"<OperationsDefinition><ID>P{part}</ID>{segments}</OperationsDefinition>\n")
        file.write("</OperationsDefinitionInformation>\n")


WRITERS: dict[str, Callable[[Path, range], None]] = {
    "csv": write_csv,
    "xlsx": write_xlsx,
    "json": write_json,
    "xml": write_xml,
    "b2mml": write_b2mml,
}


def measure(path: Path, *flags: str) -> str:
    """Return the seconds and the most memory that one run takes."""
    began, most = time.perf_counter(), 0
    command = [sys.executable, "-m", "ppplugin", "validate", str(path), *flags]
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            most = max(most, process.memory_info().rss)
            time.sleep(0.02)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read(2000).decode())
    return f"{time.perf_counter() - began:.0f} s, {most / 1e6:,.0f} MB"


def main() -> None:
    """Print a row of a Markdown table for each format and size."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, default=20_000)
    parser.add_argument("--format", action="append", choices=WRITERS)
    given = parser.parse_args()
    print("| Format | Parts | File, MB | Whole | `--part` |\n| --- | --: | --: | --: | --: |")
    with tempfile.TemporaryDirectory() as folder:
        for name in given.format or WRITERS:
            for parts in (given.parts // 4, given.parts):
                WRITERS[name](path := Path(folder, f"export.{name}"), range(parts))
                whole, one = measure(path), measure(path, "--part", f"P{parts - 1}")
                size = path.stat().st_size / 1e6
                print(f"| {name} | {parts:,} | {size:.0f} | {whole} | {one} |", flush=True)


if __name__ == "__main__":
    main()
