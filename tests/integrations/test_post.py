"""The installer; and the post against a stand-in for FreeCAD 0.21, which Debian lacks."""

import ast
import os
import runpy
import shutil
import sys
from types import SimpleNamespace as Stub

import pytest

import ppplugin
from ppplugin.formats.freecad.install import install_post, macro_folders
from tests.formats.freecad.documents import PLATE, WASTEFUL, assert_safe
from tests.support import ROOT, run


@pytest.fixture
def post(tmp_path):
    (file,) = install_post(tmp_path)
    return Stub(**runpy.run_path(str(file)))


@pytest.fixture
def job():
    document = Stub(FileName="", saveCopy=lambda path: shutil.copy(PLATE, path))
    group = [
        Stub(Name=each.id, Label=each.name, Document=document)
        for each in ppplugin.read(PLATE).operations
    ]
    job = Stub(Name="Job", Document=document, Operations=Stub(Group=group), SplitOutput=False)
    job.PostProcessorArgs = "--inches --post=usual"
    document.Objects = [job]
    return job


@pytest.fixture
def warnings(monkeypatch):
    said = []
    console = Stub(PrintWarning=said.append, PrintMessage=lambda _: None)
    monkeypatch.setitem(sys.modules, "FreeCAD", Stub(Console=console))
    return said


def test_freecad_0_21_gets_its_own_list_for_the_new_order(post, job, warnings, monkeypatch):
    usual = Stub(export=lambda objects, *rest: ([each.Label for each in objects], *rest))
    processors = Stub(PostProcessor=Stub(exists="usual".__eq__, load=lambda _: usual))
    command = Stub(buildPostList=lambda job: [("allitems", job.Operations.Group)])
    monkeypatch.setitem(sys.modules, "Path.Post.Processor", processors)
    monkeypatch.setitem(sys.modules, "Path.Post.Command", command)
    util = Stub(opProperty=lambda *_: True, toolControllerForOp=lambda _: None)
    monkeypatch.setitem(sys.modules, "Path.Base.Util", util)
    labels, *rest = post.export(job.Operations.Group, "out.nc", job.PostProcessorArgs)
    assert (rest, warnings) == (["out.nc", "--inches"], [])
    assert labels != WASTEFUL
    assert_safe(labels)


def test_other_arguments_pass_on_as_typed(post):
    rest = r'--postamble "M5\nM2 \"x --post y\"" --modal'
    options, passed = post.split_arguments(rf'--rules "C:\My jobs\Ø.toml" {rest} --post grbl')
    assert (options, passed) == ({"rules": r"C:\My jobs\Ø.toml", "post": "grbl"}, rest)


@pytest.mark.parametrize("name", ["freecad/ppplugin_post.py", "callers/call_ppplugin.py"])
def test_the_scripts_need_only_the_standard_library_of_python_3_8(name):
    text = (ROOT / "integrations" / name).read_text()
    nodes = list(ast.walk(ast.parse(text, feature_version=(3, 8))))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
    assert imported <= sys.stdlib_module_names


def test_each_version_of_freecad_gets_the_post(tmp_path, monkeypatch):
    for variable in ("APPDATA", "XDG_DATA_HOME", "HOME"):
        monkeypatch.setenv(variable, str(tmp_path))
    home = macro_folders()[0].parent
    (home / "v1-1").mkdir(parents=True)
    for _ in range(2):
        assert run("install-post", env=os.environ).returncode == 0
    installed = {each.parent for each in tmp_path.rglob("ppplugin_post.py")}
    assert installed == {home / "Macro", home / "v1-1" / "Macro"}


def test_a_file_is_no_folder_to_install_into(tmp_path):
    (tmp_path / "file").touch()
    assert run("install-post", tmp_path / "file").returncode == 5
