"""The manual's examples run and print what it shows, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

import ppplugin
from ppplugin import InvalidInputError
from ppplugin.pipeline.shops import shop_from
from ppplugin.settings import ReadSettings
from tests.formats.native.documents import document, read
from tests.support import ROOT, SAMPLES, run
from tests.web.support import Page, served


def blocks_in_order(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)


def blocks(page):
    return dict(blocks_in_order(page))


def words_by_line(text):
    return [line.split() for line in text.splitlines()]


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    return tmp_path


@pytest.mark.parametrize(
    "page",
    [
        "../README.md",
        "../samples/README.md",
        "tutorial.md",
        "tutorial-export.md",
        "tutorial-load.md",
        "b2mml.md",
        "command-line.md",
        "compare-and-steer.md",
        "exports.md",
        "ipps.md",
        "routing-sheet.md",
        "shop-file.md",
        "spreadsheet-output.md",
        "tables.md",
        "developers/milp.md",
    ],
)
def test_the_commands_run_and_print_the_lines_shown(page, clone):
    printed = previous = None
    for kind, text in blocks_in_order(page):
        if kind == "toml" and page.startswith("tutorial"):
            (clone / "ppplugin.toml").write_text(text, encoding="utf-8")
        elif kind == "sh":
            for command in re.findall(r"(?:^|/bin/)ppplugin (.*)", text, re.MULTILINE):
                name, *arguments = shlex.split(command, comments=True)
                if name == "open":
                    with served(*arguments, cwd=clone):
                        continue
                done = run(name, *arguments, cwd=clone)
                assert done.returncode == 0, done.stderr
                printed = words_by_line(done.stdout.decode() + done.stderr)
        elif kind == "text" and previous == "sh":
            assert [line for line in words_by_line(text) if line not in printed] == []
        previous = kind
    assert printed is not None


def test_the_tutorial_shows_the_templates_rows(tmp_path):
    assert run("template", tmp_path / "part.csv").returncode == 0
    lines = (tmp_path / "part.csv").read_text(encoding="utf-8-sig").splitlines()
    rows = [line.split(",") for line in lines[lines.index("") + 1 :]]
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    shown = [re.split(r" *\| *", row) for row in re.findall(r"^\| (.*?) ?\|$", page, re.MULTILINE)]
    assert shown == [[row[0], *row[2:6]] for row in rows]


def test_the_tutorial_shows_the_pages_figures(tmp_path):
    run("template", tmp_path / "part.xlsx")
    page, shown = Page(), []
    page.drop(tmp_path / "part.xlsx")
    for decisions in ([], ["lot-size-of=SH-40=50"], ["exclude-machine=CNC"]):
        page.decide(*decisions)
        shown += page.texts("//p[@class='value']", "/parts")
    assert shown == re.findall(r"\*\*(.*?)\*\*", (ROOT / "docs/tutorial.md").read_text("utf-8"))


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("python.md", b"optimal 46.5"),
        ("lots-and-tradeoffs.md", b"11 500"),
        ("load-plan.md", b"optimal 0.0"),
    ],
)
def test_the_python_examples_run(page, printed, clone):
    script = "\n".join(text for kind, text in blocks_in_order(page) if kind == "python")
    done = subprocess.run([sys.executable, "-c", script], cwd=clone, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert printed in done.stdout


def test_every_link_leads_somewhere():
    folders = ("docs", "samples", "integrations", "benchmarks")
    for page in [*ROOT.glob("*.md"), *(p for f in folders for p in (ROOT / f).rglob("*.md"))]:
        for target, anchor in re.findall(
            r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")
        ):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
                assert anchor in anchors, f"{page.name}: {target}#{anchor}"


def test_the_two_example_networks_are_one():
    examples = blocks("documents.md")
    assert read(examples["json"]) == read(examples["xml"])
    assert ppplugin.solve(read(examples["xml"])).result.value == 5.5


def test_the_two_example_shops_are_one():
    examples = blocks("shop-file.md")
    first, second = (shop_from(document(examples[f]), ReadSettings()) for f in ("json", "xml"))
    assert first == second


def test_the_example_faults_are_what_ppplugin_says():
    examples = blocks("documents.md")
    text = examples["json"].replace('"time": 2', '"tiem": 2').replace('"ream"],', '"reem"],')
    with pytest.raises(InvalidInputError) as raised:
        read(text)
    assert str(raised.value).splitlines()[1:] == examples["text"].splitlines()[1:]
