"""Every way in gives the same result, and every setting has the same name on each."""

import inspect
import shutil
import subprocess
import sys

import pytest

import ppplugin
from ppplugin.cli.flags import PLANNING
from ppplugin.formats import registry
from ppplugin.settings import ORDERS, READING
from tests.release.record import parameters, surface
from tests.support import ROOT, SAMPLES, run


@pytest.mark.parametrize(
    ("sample", "keywords"),
    [
        ("bracket.xml", {"objective": "cost", "lot_size": 20}),
        ("gearbox-cover.csv", {"shop": SAMPLES / "workshop.xlsx"}),
        ("cam-plate.FCStd", {"rules": SAMPLES / "cam-rules.toml"}),
    ],
)
def test_convert_the_api_batch_and_watch_write_the_same_bytes(sample, keywords, inbox, tmp_path):
    source = shutil.copy(SAMPLES / sample, inbox)
    names = [f"{sample}.routing.{form}" for form in ("json", "xlsx", "html", "csv")]
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in keywords.items()]
    formats = [f"--to={name.rpartition('.')[2]}" for name in names]
    ways = {way: tmp_path / way for way in ("convert", "api", "batch", "watch")}
    for folder in ways.values():
        folder.mkdir()
    also = [f"--also={ways['convert'] / name}" for name in names[1:]]
    run("convert", source, ways["convert"] / names[0], *also, *flags)
    also = [ways["api"] / name for name in names[1:]]
    ppplugin.convert(source, ways["api"] / names[0], also=also, **keywords)
    run("batch", inbox, "--out", ways["batch"], *formats, *flags)
    run("watch", inbox, ways["watch"], "--once", "--settle=0.1", *formats, *flags)
    for name in names:
        assert len({(folder / name).read_bytes() for folder in ways.values()}) == 1, name


def keywords_of(*groups):
    return {each.keyword for each in registry.all_settings() if each.group in groups}


def test_the_functions_take_the_declared_settings():
    def taken(function):
        return set(parameters(function)["named"]) - set(inspect.signature(function).parameters)

    assert taken(ppplugin.read) == taken(ppplugin.read_all) == keywords_of(READING) - {"format"}
    assert taken(ppplugin.convert) == keywords_of(*PLANNING) - {"format"}
    assert taken(ppplugin.load) == keywords_of(*PLANNING, ORDERS) - {"format"}


def test_every_setting_is_a_flag_and_stands_in_the_manual():
    flags = {flag for each in surface()["commands"].values() for flag in each["flags"]}
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))
    for setting in registry.all_settings():
        assert f"--{setting.key}" in flags
        assert f"--{setting.key}" in manual


def test_drawing_a_sheet_loads_no_engine(tmp_path):
    ppplugin.convert(SAMPLES / "bracket.json", tmp_path / "routing.json")
    script = (
        "import sys, ppplugin as p; _, a, b, c = sys.argv; p.write(p.check(p.read(a), b), c);"
        " print(*[name for name in sys.modules if '.engines' in name])"
    )
    files = [SAMPLES / "bracket.json", tmp_path / "routing.json", tmp_path / "sheet.html"]
    done = subprocess.run([sys.executable, "-c", script, *files], capture_output=True, check=True)
    assert done.stdout.strip() == b"" and files[2].exists()
