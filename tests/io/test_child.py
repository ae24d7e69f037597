"""Children start wherever ppplugin is embedded, and no wait for one is endless."""

import os
import subprocess
import sys

import pytest

import ppplugin
from ppplugin import UnavailableError
from ppplugin.io import child, interpreter
from ppplugin.io.child import Child
from tests.support import ROOT, SAMPLES

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")


def whereabouts():
    yield ppplugin.__file__, dict(os.environ)


def ask_child():
    with Child().start(whereabouts) as process:
        return next(process.receive(120))


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


@pytest.fixture
def host(tmp_path, monkeypatch):
    """A CAM system that holds our Python. It must never be started."""
    monkeypatch.setattr(sys, "executable", script(tmp_path / "cam", f"touch {tmp_path}/started"))
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    yield
    assert not (tmp_path / "started").exists()


@pytest.fixture
def no_python(host, tmp_path, monkeypatch):
    for name in ("prefix", "base_prefix"):
        monkeypatch.setattr(sys, name, str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))


def test_inside_a_host_a_real_python_runs_this_ppplugin(host):
    file, environment = ask_child()
    assert file == ppplugin.__file__
    assert "PYTHONHOME" not in environment


@pytest.mark.parametrize("executable", ["", None])
def test_a_host_need_not_name_any_executable(monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert ask_child()[0] == ppplugin.__file__


def test_a_python_home_of_another_python_is_not_passed_on(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    assert "PYTHONHOME" not in ask_child()[1]


def test_a_frozen_program_keeps_its_libraries_to_itself(host, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    monkeypatch.setattr(interpreter, "_runs_ppplugin", lambda *_: True)
    command, environment = interpreter.python_command()
    assert command[0] != sys.executable
    assert not {"LD_LIBRARY_PATH", "PYTHONHOME", "PYTHONPATH"} & set(environment)


def test_without_a_python_the_milp_says_how_to_name_one(no_python, tmp_path):
    script(tmp_path / "python3", "echo 2 7 0.0")
    network = ppplugin.read(SAMPLES / "bracket.json")
    with pytest.raises(UnavailableError, match="set PPPLUGIN_PYTHON"):
        ppplugin.solve(network, engine="milp")
    assert ppplugin.solve(network).result.status == "optimal"


def test_a_chosen_python_that_hangs_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("PPPLUGIN_PYTHON", script(tmp_path / "slow", "exec sleep 60"))
    monkeypatch.setattr(interpreter, "_PROBE_SECONDS", 0.1)
    with pytest.raises(UnavailableError, match="correct PPPLUGIN_PYTHON"):
        Child()


def test_a_child_that_never_answers_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", script(tmp_path / "python", "sleep 60"))
    monkeypatch.setattr(child, "_START_SECONDS", 0.1)
    with pytest.raises(UnavailableError, match="did not start within"):
        ask_child()


def test_a_child_works_for_a_host_without_standard_streams():
    code = "from tests.io.test_child import ask_child; ask_child()"
    command = ["sh", "-c", '"$@" <&- >&- 2>&-', "sh", sys.executable, "-c", code]
    assert subprocess.run(command, cwd=ROOT, timeout=120).returncode == 0
