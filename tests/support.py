"""Helpers that many tests share."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ppplugin
from tests.checkers import load as load_checker
from tests.checkers import route as route_checker

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "samples"
CASES = ROOT / "tests" / "cases"
SHARED = ROOT.parent / "shared"
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)


def shared(relative):
    """A path in other people's data. Skips the test where that data is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is not here")
    return path


def reference(name):
    return json.loads(shared("benchmarks/reference.json").read_text())[name]["value"]


def benchmark(name):
    return shared(f"benchmarks/{name.split('-')[0]}/{name}.json")


def run(*arguments, stdin=b"", **keywords):
    """Run the program as a user would. `stdout` stays bytes, `stderr` becomes text."""
    command = [sys.executable, "-m", "ppplugin", *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=600, **keywords)
    done.stderr = done.stderr.decode(errors="replace")
    assert "Traceback" not in done.stderr, done.stderr
    return done


def _to_ten_digits(value):
    return float(f"{value:.10g}")


def check_independently(network, routing):
    """The value that the independent checker gives to the JSON file of a routing."""
    return _to_ten_digits(
        route_checker.check(route_checker.read(network), route_checker.read(routing))
    )


def check_load_independently(plan, networks, folder):
    """The value that the independent checker gives to a load plan."""
    paths = [folder / f"{number}.json" for number in range(len(networks) + 1)]
    for document, path in zip([plan, *networks], paths, strict=True):
        ppplugin.write(document, path)
    written, *parts = map(route_checker.read, paths)
    return _to_ten_digits(load_checker.check_plan(written, parts))
