"""How the program ends when something goes wrong."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import SAMPLES, run

BRACKET = SAMPLES / "bracket.json"
ONE_STEP = {
    "format": "ppplugin-network",
    "version": 1,
    "part": {"id": "钻孔"},
    "operations": [{"id": "a", "options": [{"machine": "M", "time": 1}]}],
}


def raising(error, *flags, **variables):
    """Run `convert` with a reader that raises this."""
    code = (
        "import ppplugin.cli, ppplugin.io.files as files\n"
        f"def load(*_): raise {error}\n"
        "files.load = load; ppplugin.cli.main()"
    )
    command = [sys.executable, "-c", code, "convert", "-", "-", *flags]
    environment = os.environ | {"PPPLUGIN_DEBUG": ""} | variables
    return subprocess.run(command, capture_output=True, text=True, env=environment, input="")


def error_in(stderr):
    return json.loads(stderr.splitlines()[-1])


@pytest.mark.parametrize(
    ("arguments", "kind", "code"),
    [
        ([], "usage", 2),
        (["-", "-", "--no-such-flag"], "usage", 2),
        (["-", "-", "--seed", "many"], "usage", 2),
        (["-", "-", "--to", "nothing"], "usage", 2),
        (["-", "-", "--exclude-machine", "M"], "no-route", 4),
        (["钻孔.json", "-"], "unavailable", 5),
    ],
)
def test_every_error_comes_as_json_on_request(arguments, kind, code):
    done = run("convert", *arguments, "--json-errors", stdin=json.dumps(ONE_STEP).encode())
    error = error_in(done.stderr)
    assert (done.returncode, done.stdout) == (code, b"")
    assert (error["format"], error["kind"], error["exitCode"]) == ("ppplugin-error", kind, code)
    assert done.stderr.isascii()


def test_invalid_input_lists_its_faults():
    network = json.dumps(ONE_STEP | {"arcs": [["a", "b"]]}).encode()
    error = error_in(run("--json-errors", "convert", "-", "-", stdin=network).stderr)
    assert (error["kind"], error["file"]) == ("invalid-input", "standard input")
    assert "arcs[0]" in error["faults"][0]["place"]


def test_a_fault_is_one_line_unless_debugging():
    done = raising("KeyError('x')")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "a fault in ppplugin (KeyError" in done.stderr
    assert "Traceback" in raising("KeyError('x')", PPPLUGIN_DEBUG="1").stderr
    assert error_in(raising("KeyError('x')", "--json-errors").stderr)["kind"] == "fault"


def test_ctrl_c_ends_with_130():
    done = raising("KeyboardInterrupt")
    assert (done.returncode, done.stderr) == (130, "error: interrupted\n")


@pytest.mark.parametrize("arguments", [["convert", BRACKET, "-", "-q"], ["--version"], ["formats"]])
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "ppplugin", *arguments]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (5, b"")


def test_a_console_that_cannot_encode_a_name_shows_its_code():
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    done = run("convert", "-", "-", stdin=json.dumps(ONE_STEP).encode(), env=environment)
    assert done.returncode == 0
    assert "\\u94bb\\u5b54" in done.stderr
    assert json.loads(done.stdout)["part"]["id"] == "钻孔"


def without(redirections, *arguments):
    command = ["sh", "-c", f'"$@" {redirections}', "sh", sys.executable, "-m", "ppplugin"]
    return subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=300)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a shell and /dev/full")
class TestWithoutStandardStreams:
    @pytest.mark.parametrize("redirections", ["<&- >&- 2>&-", "2>/dev/full"])
    def test_files_are_converted(self, tmp_path, redirections):
        assert without(redirections, "convert", BRACKET, tmp_path / "a.json").returncode == 0
        assert json.loads((tmp_path / "a.json").read_bytes())["steps"]

    def test_a_batch_and_a_watcher_run(self, inbox, outbox):
        (inbox / "a.json").write_bytes(BRACKET.read_bytes())
        assert without("<&- >&- 2>&-", "batch", inbox, "--out", outbox).returncode == 0
        flags = ("--once", "--settle", "0.02", "--jobs", "1", "--log-format", "json")
        assert without("<&- >&- 2>&-", "watch", inbox, outbox, *flags).returncode == 0
        assert (inbox / "done/a.json").exists()

    @pytest.mark.parametrize("source", ["-", BRACKET])
    def test_a_stream_that_is_needed_is_named(self, tmp_path, source):
        done = without("<&- >&-", "convert", source, "-", "--also", tmp_path / "a.json")
        assert done.returncode == 5 and "started without a standard" in done.stderr
        assert not os.listdir(tmp_path)


@pytest.mark.parametrize("command", [[], ["convert"], ["open"], ["watch"]])
def test_the_help_shows_no_value_beside_a_switch(command):
    shown = run(*command, "--help").stdout.decode()
    assert "--help" in shown and "bool" not in shown.casefold()


@pytest.mark.parametrize("flags", [[], ["--to", "html"]])
def test_an_output_may_go_to_the_null_device(flags, tmp_path):
    done = run("convert", BRACKET, os.devnull, "--also", "a.json", *flags, cwd=tmp_path)
    assert (done.returncode, os.listdir(tmp_path)) == (0, ["a.json"])
    assert (
        run("lots", BRACKET, os.devnull.upper() if os.name == "nt" else os.devnull).returncode == 0
    )


def test_a_redirected_message_keeps_a_chinese_name(tmp_path):
    (tmp_path / "零件.json").write_bytes(BRACKET.read_bytes())
    assert run("validate", "零件.json", cwd=tmp_path).stderr.startswith("零件.json: valid")


def test_a_name_that_exists_is_no_pattern(tmp_path):
    (tmp_path / "p1.json").write_bytes(BRACKET.read_bytes())
    (tmp_path / "p[1].json").write_text("{")
    done = run("validate", "p[1].json", cwd=tmp_path)
    assert done.returncode == 3 and "p1.json" not in done.stderr
    assert run("validate", "p[12].json", cwd=tmp_path).stderr.startswith("p1.json: valid")


@pytest.mark.parametrize("names", [["*.xlsx"], ["a.xlsx", "~$a.xlsx"]])
def test_excels_lock_files_are_not_validated(names, tmp_path):
    (tmp_path / "a.xlsx").write_bytes((SAMPLES / "gearbox-cover.xlsx").read_bytes())
    (tmp_path / "~$a.xlsx").write_bytes(b"\x05owner")
    done = run("validate", *names, cwd=tmp_path)
    assert done.returncode == 0 and "a.xlsx: valid" in done.stderr
