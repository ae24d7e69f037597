import os
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.fixture
def traps(tmp_path, monkeypatch):
    """Installs trap_format for the processes that the test starts."""
    record = tmp_path / "site" / "trap-1.0.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: trap\nVersion: 1.0\n")
    entry = "[ppplugin.formats]\ntrap = tests.service.trap_format:TRAP\n"
    (record / "entry_points.txt").write_text(entry)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(record.parent), str(ROOT)]))


@pytest.fixture
def start(tmp_path):
    """Starts `python -m ...` with its messages in the file `.log`, and kills it after the test."""
    started = []

    def start(*arguments, module="ppplugin", **keywords):
        log = tmp_path / f"process-{len(started)}.log"
        with log.open("wb") as file:
            command = [sys.executable, "-m", module, *map(str, arguments)]
            process = subprocess.Popen(command, stdout=file, stderr=file, cwd=tmp_path, **keywords)
        process.log = log
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()
