import json
import os
import runpy
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.formats.freecad.documents import program
from tests.support import ROOT

NAMES = ["Ø6 bohren", "钻孔 [exit] $x", 'a "b" \\ {c', '"operation": "x"']


def network(names):
    return {
        "format": "ppplugin-network",
        "version": 1,
        "part": {"id": '"steps": Träger'},
        "operations": [{"id": name, "options": [{"machine": "M", "time": 1}]} for name in names],
        "arcs": [[names[index], names[index - 1]] for index in range(1, len(names))],
    }


@pytest.fixture
def folder(tmp_path):
    """A folder with an awkward name, and the program in it."""
    folder = tmp_path / "my posts Ü 加工"
    shutil.copytree(ROOT / "integrations/callers", folder)
    shutil.copy(shutil.which("ppplugin", path=sysconfig.get_path("scripts")), folder)
    return folder


@pytest.fixture(params=["py", "tcl"])
def call(request, folder):
    runner = [sys.executable, "-S"] if request.param == "py" else [program("tclsh")]

    def call(document, name="ppplugin", locale="C.UTF-8"):
        file = folder / "Träger 1.json"
        file.write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
        command = [*runner, folder / f"call_ppplugin.{request.param}", file, folder / name]
        environment = os.environ | {"LC_ALL": locale}
        return subprocess.run(command, capture_output=True, env=environment, timeout=300)

    return call


@pytest.mark.parametrize("locale", ["C.UTF-8", "C"])
def test_awkward_names_and_paths_survive(call, locale):
    done = call(network(NAMES), locale=locale)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.decode().splitlines() == NAMES[::-1]


def test_an_error_comes_back_with_its_code_and_message(call):
    done = call(network(NAMES) | {"arcs": [[NAMES[0], "Fräsen"]]})
    assert (done.returncode, done.stdout) == (3, b"")
    assert "'Fräsen'" in done.stderr.decode()
    assert b"exitCode" not in done.stderr


def test_a_missing_program_is_reported(call):
    done = call(network(NAMES), name="gone")
    assert (done.returncode, done.stdout) == (5, b"")
    assert b"gone" in done.stderr


def test_tcl_quotes_any_text_as_json(folder):
    script = folder / "post.tcl"
    script.write_text(
        "source [file join [file dirname [info script]] call_ppplugin.tcl]\n"
        'puts [ppplugin::quote "a\\t\\"b\\" \\\\ \\[c\\]\\n"]\n'
    )
    done = subprocess.run([program("tclsh"), script], capture_output=True, check=True)
    assert json.loads(done.stdout) == 'a\t"b" \\ [c]\n'


def test_a_hosts_python_settings_stay_with_the_host(folder, monkeypatch):
    monkeypatch.setenv("PYTHONHOME", str(folder))
    best_order = runpy.run_path(str(folder / "call_ppplugin.py"))["best_order"]
    assert best_order(network(["a", "b"]), str(folder / "ppplugin")) == ["b", "a"]
    (folder / "a.json").write_text(json.dumps(network(["a", "b"])))
    command = [program("tclsh"), "call_ppplugin.tcl", "a.json", folder / "ppplugin"]
    assert subprocess.run(command, cwd=folder, capture_output=True).stdout.split() == [b"b", b"a"]


def test_the_python_caller_opens_no_window(folder, monkeypatch):
    def run(command, creationflags, **_):
        assert creationflags == 0x08000000
        return subprocess.CompletedProcess(command, 0, b'{"steps": [{"operation": "a"}]}')

    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x08000000, raising=False)
    monkeypatch.setattr(subprocess, "run", run)
    assert runpy.run_path(str(folder / "call_ppplugin.py"))["best_order"]({}) == ["a"]


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")
def test_tcl_gives_up_on_a_program_that_does_not_answer(folder):
    (folder / "slow").write_text("#!/bin/sh\nexec sleep 3\n")
    (folder / "slow").chmod(0o755)
    script = b"source call_ppplugin.tcl; catch {ppplugin::best_order {} ./slow 0.1} why; puts $why"
    done = subprocess.run([program("tclsh")], input=script, cwd=folder, capture_output=True)
    assert done.stdout == b"ppplugin did not answer within 0.1 s\n"
