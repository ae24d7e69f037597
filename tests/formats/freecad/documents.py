"""The sample document, variants of it, and the outside programs that the tests run."""

import io
import os
import re
import shutil
import zipfile

import pytest

from tests.support import SAMPLES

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


def edited(folder, *edits, files=None):
    """The sample, after each (object, pattern, replacement) at its first match from that object."""
    parts = members(PLATE)
    index = parts["Document.xml"].decode()
    for name, pattern, replacement in edits:
        start = index.index(f'<Object name="{name}"', index.index("<ObjectData")) if name else 0
        rest, found = re.subn(pattern, replacement, index[start:], count=1, flags=re.DOTALL)
        assert found, pattern
        index = index[:start] + rest
    return pack(folder / "job.FCStd", parts | {"Document.xml": index.encode()} | (files or {}))


def setting(name, key, value):
    """An edit that gives a property another value."""
    return name, rf'(<Property name="{key}"[^>]*>\s*<\w+ value=")[^"]*', rf"\g<1>{value}"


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
