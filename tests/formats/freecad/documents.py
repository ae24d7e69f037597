"""The sample document, variants of it, and the outside programs that the tests run."""

import io
import os
import re
import shutil
import zipfile

import pytest

from tests.support import CASES, SAMPLES

PLATE = SAMPLES / "cam-plate.FCStd"
STEPS = ("Spot", "Drill", "Tap", "Rough", "Finish")
WASTEFUL = [f"{step} {side}" for side in ("left", "right") for step in STEPS] + ["Cut out"]


def program(name):
    """The program's path. Without it the test skips, or fails where all must be installed."""
    if path := shutil.which(name):
        return path
    reason = f"{name} is not installed; .ci/install-cam installs it on Debian"
    if os.environ.get("PPPLUGIN_REQUIRE_PROGRAMS") == "1":
        pytest.fail(reason)
    return pytest.skip(reason)


def case(name):
    return CASES / "freecad" / f"{name}.FCStd"


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(path, parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    path.write_bytes(data.getvalue())
    return path


def edited(folder, *edits, files=None, source=PLATE, name="job"):
    """The source, after each (object, pattern, replacement) at its first match from that object."""
    parts, target = members(source), folder / f"{name}.FCStd"
    index = parts["Document.xml"].decode()
    for item, pattern, replacement in edits:
        start = index.index(f'<Object name="{item}"', index.index("<ObjectData")) if item else 0
        rest, found = re.subn(pattern, replacement, index[start:], count=1, flags=re.DOTALL)
        assert found, pattern
        index = index[:start] + rest
    return pack(target, parts | {"Document.xml": index.encode()} | (files or {}))


def setting(name, key, value):
    """An edit that gives a property another value."""
    return name, rf'(<Property name="{key}"[^>]*>\s*<\w+ value=")[^"]*', rf"\g<1>{value}"


def added(name, key, value, kind=""):
    """An edit that adds a property."""
    new = f'<Property name="{key}" type="{kind}">{value}</Property>'
    return name, "</Properties>", f"{new}</Properties>"


def touched(name):
    """An edit that marks an object as changed since the last recompute."""
    return "", f'name="{name}" id=', f'name="{name}" Touched="1" id='


def saved_by(version):
    return "", 'ProgramVersion="[^"]*"', f'ProgramVersion="{version}"'


def listed(path):
    """The labels in the first job's list of operations."""
    index = members(path)["Document.xml"].decode().partition("<ObjectData")[2]
    labels = dict(re.findall(r'(?s)<Object name="(\w+)".*?name="Label".*?value="([^"]*)', index))
    group = re.search(r'(?s)<Object name="Operations".*?</LinkList>', index)[0]
    return [labels[name] for name in re.findall(r'<Link value="(\w+)"', group)]


def assert_safe(labels):
    for side in ("left", "right"):
        spot, drill, tap, rough, finish = (labels.index(f"{step} {side}") for step in STEPS)
        assert spot < drill < tap
        assert rough < finish
    assert labels[-1] == "Cut out"
