"""Put small faults into the code that guards against a wrong route, and list those that pass.

    pip install mutmut
    python -m tests.mutate route ../mutated

It needs Linux. mutmut works on a copy of the project in the folder that you name. Name the
same folder again after a change, and only what the change affects is tried again.
"""

import argparse
import resource
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
COPIED = ("ppplugin", "tests", "samples", "schemas", "integrations", "benchmarks")
# A fault can make a loop endless, and its list with it.
MOST_BYTES = 6 << 30


class Guard(NamedTuple):
    """The modules that get the faults, and the tests that must catch them, between spaces.

    Each fault that passes takes a run of all these tests. So those are left out that have one of
    the `slow` words in their names.
    """

    modules: str
    tests: str
    slow: str = ""


GUARDS = {
    "route": Guard("model/verify model/value", "model/test_verify.py"),
    "load": Guard("engines/load/verified model/load_plan", "engines/test_load_check.py"),
    "write-back": Guard(
        "formats/writeback/guard", "formats/writeback", "libreoffice damaged each_reference"
    ),
    "toolpath": Guard("cam/gcode cam/toolpath", "cam/test_toolpath.py"),
    "cam": Guard(
        "cam/barriers cam/cutouts cam/kerf cam/plan cam/precedence cam/rules cam/sweep",
        "cam/test_areas.py cam/test_barriers.py cam/test_cutouts.py cam/test_precedence.py"
        " cam/test_rules.py cam/test_weakening.py",
        "nothing_to_save too_large random_jobs equally_good any_shape leaves_it_on_bridges",
    ),
    "bridges": Guard("cam/weakening", "cam/test_weakening.py cam/test_weak_pieces.py", "closest"),
}


def copy_project(folder):
    for name in COPIED:
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / name, folder / name, ignore=skipped, dirs_exist_ok=True)


def configure(folder, guard):
    """Write the project's settings with a table for mutmut. Faults in texts are left out."""
    quick = " and ".join(f"not {word}" for word in guard.slow.split())
    table = f"""
        [tool.mutmut]
        source_paths = ["ppplugin"]
        also_copy = {list(COPIED[2:])}
        only_mutate = {[f"ppplugin/{each}.py" for each in guard.modules.split()]}
        pytest_add_cli_args_test_selection = {[f"tests/{each}" for each in guard.tests.split()]}
        pytest_add_cli_args = {["-k", quick]}
        disable_mutation_types = ["string"]
        timeout_multiplier = 3.0
        timeout_constant = 5.0
    """
    (folder / "pyproject.toml").write_text((ROOT / "pyproject.toml").read_text() + table)


def mutmut(folder, *arguments, **keywords):
    command = [sys.executable, "-m", "mutmut", *arguments]
    return subprocess.run(command, cwd=folder, check=True, text=True, **keywords).stdout


def show_survivors(folder):
    """Print each fault that no test caught, as a change of the code."""
    results = mutmut(folder, "results", capture_output=True)
    for name, _, status in (line.strip().partition(": ") for line in results.splitlines()):
        if status in ("survived", "no tests"):
            mutmut(folder, "show", name)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("guard", choices=GUARDS)
    parser.add_argument("folder", type=Path, help="a folder outside the project, for the copy")
    parser.add_argument("--workers", default="2", help="how many faults are tried at a time")
    given = parser.parse_args()
    folder = given.folder / given.guard
    copy_project(folder)
    configure(folder, GUARDS[given.guard])
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    mutmut(folder, "run", "--max-children", given.workers)
    show_survivors(folder)


if __name__ == "__main__":
    main()
