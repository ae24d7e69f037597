"""The sheet in a real browser, on screen and on paper."""

import functools
import json
import re
import shutil
import subprocess
from itertools import combinations
from pathlib import Path
from urllib.parse import unquote

import pytest
from lxml import html

import ppplugin
from ppplugin.sheet.load_page import load_page
from ppplugin.sheet.page import routing_page
from ppplugin.sheet.study_page import study_page
from tests.cli.test_load import week
from tests.engines.networks import random_network, with_lots
from tests.engines.studies import interrupted, lathes
from tests.sheet import parts
from tests.support import CHROMIUM, benchmark

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the PATH")

ROUTINGS = {
    "sample": lambda: ppplugin.solve(parts.sample()),
    "kim-17": lambda: ppplugin.solve(ppplugin.read(benchmark("kim-17"))),
    "fpp-20": lambda: parts.published("fpp-20"),
    "fpp-24": lambda: parts.published("fpp-24"),
    "sop-rbg109a": lambda: parts.published("sop-rbg109a"),
    "awkward": parts.awkward,
    "hundred": parts.hundred,
    "star": parts.star,
}
STUDIES = {
    "one range": lambda: ppplugin.lots(parts.sample(), sizes=[1, 10, 100]),
    "ten ranges": lambda: ppplugin.lots(lathes(10), up_to=10**6, sizes=[1, 1000, 10**6]),
    "crowded ranges": lambda: ppplugin.lots(lathes(30), up_to=10**9),
    "single sizes": lambda: ppplugin.lots(with_lots(random_network(3), 3)),
    "awkward ranges": lambda: ppplugin.lots(parts.awkward().network),
    "one point": lambda: ppplugin.tradeoff(lathes(1)),
    "ten points": lambda: ppplugin.tradeoff(lathes(10)),
    "crowded points": lambda: ppplugin.tradeoff(lathes(30)),
    "unproven points": lambda: interrupted(ppplugin.tradeoff, lathes(10), solves=6),
}
LOADS = {
    "week": lambda: week(),
    "week without a lathe": lambda: week(exclude_machines=["CNC-LATHE"]),
    "sixty machines": parts.crowded_plan,
}
# The widest of the usual fonts; and the width inside A4's margins.
WIDE_FONT = "html, svg { font-family: 'DejaVu Sans' }"
AS_PRINTED = f"<style>{WIDE_FONT} main {{ width: 186mm }}</style>"
PAPER_POINTS = {"A4": 595, "letter": 612}
MARGIN_POINTS = 33


@functools.cache
def page(name):
    if name in LOADS:
        return load_page(LOADS[name]())
    return study_page(STUDIES[name]()) if name in STUDIES else routing_page(ROUTINGS[name]())


def chromium(folder, text, *flags):
    (folder / "sheet.html").write_text(text, encoding="utf-8")
    command = [CHROMIUM, "--headless", "--no-sandbox", "--disable-background-networking"]
    command += [f"--user-data-dir={folder / 'profile'}", *flags, (folder / "sheet.html").as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=300).stdout.decode()


def faults(folder, text):
    script = Path(__file__).with_name("measure.js").read_text()
    text = re.sub(r'<meta http-equiv="Content-Security-Policy".*', "", text)
    text = text.replace("</body>", f"<script>{script}</script></body>")
    dump = chromium(folder, text, "--window-size=1200,900", "--dump-dom")
    report = json.loads(unquote(re.search(r"<body>REPORT:(.*?):", dump)[1]))
    assert report["texts"] > 30
    return report["faults"]


@pytest.mark.parametrize(
    "name",
    ["sample", "kim-17", "fpp-20", "awkward", "one range", "ten ranges", "ten points", *LOADS],
)
def test_no_text_overlaps_or_is_cut_on_screen(name, tmp_path):
    assert faults(tmp_path, page(name)) == []


@pytest.mark.parametrize("name", [*ROUTINGS, *STUDIES, *LOADS])
def test_no_text_overlaps_or_is_cut_at_the_width_of_paper(name, tmp_path):
    text = page(name).replace("@media print", "@media all")
    assert faults(tmp_path, text.replace("</head>", f"{AS_PRINTED}</head>")) == []


def test_the_charts_number_each_of_their_routes():
    for name, routes in {
        "one range": 1,
        "ten ranges": 10,
        "one point": 1,
        "ten points": 10,
    }.items():
        numbers = html.fromstring(page(name)).xpath("//g[@class='marker']/text/text()")
        assert numbers == [str(each) for each in range(1, routes + 1)]


def test_the_measurement_sees_a_spoilt_page(tmp_path):
    spoilt = "<style>.box .id { font-size: 40px } .note { font-size: 5px !important }</style>"
    found = " ".join(faults(tmp_path, page("sample").replace("</head>", f"{spoilt}</head>")))
    assert "cut:" in found and "overlap:" in found and "px:" in found


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on the PATH")
@pytest.mark.parametrize(
    ("name", "paper"),
    [
        ("sample", "A4"),
        ("kim-17", "letter"),
        ("fpp-20", "A4"),
        ("fpp-20", "letter"),
        ("one range", "letter"),
        ("ten ranges", "A4"),
        ("ten points", "A4"),
        ("sixty machines", "A4"),
    ],
)
def test_printed_pages(name, paper, tmp_path):
    pdf = tmp_path / "sheet.pdf"
    text = page(name).replace(
        "</head>", f"<style>{WIDE_FONT} @page {{ size: {paper} }}</style></head>"
    )
    chromium(tmp_path, text, f"--print-to-pdf={pdf}", "--no-pdf-header-footer")
    boxes = subprocess.run(["pdftotext", "-bbox", pdf, "-"], capture_output=True, check=True)
    for sheet in html.fromstring(boxes.stdout).iter("page"):
        assert float(sheet.get("width")) == pytest.approx(PAPER_POINTS[paper], abs=1)
        words = [ink(word) for word in sheet.iter("word")]
        assert min(word[0] for word in words) >= MARGIN_POINTS
        assert max(word[2] for word in words) <= PAPER_POINTS[paper] - MARGIN_POINTS
        assert [(a, b) for a, b in combinations(words, 2) if overlap(a, b)] == []

    lines = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, check=True)
    sheets = [each.replace(" ", "") for each in lines.stdout.decode().split("\f")[:-1]]
    assert all(f"Page{at}of{len(sheets)}" in each for at, each in enumerate(sheets, 1))
    for step in ROUTINGS[name]().steps if name in ROUTINGS else ():
        start = f"{step.sequence}{step.name or step.operation}".replace(" ", "")
        holding = [each for each in sheets if re.search(f"^{re.escape(start[:12])}", each, re.M)]
        assert holding and "StepOperation" in holding[0], start


def ink(word):
    left, top, right, bottom = (float(word.get(key)) for key in ("xmin", "ymin", "xmax", "ymax"))
    leading = (bottom - top) * 0.2
    return left, top + leading, right, bottom - leading, word.text


def overlap(a, b):
    return min(a[2], b[2]) - max(a[0], b[0]) > 1 and min(a[3], b[3]) > max(a[1], b[1])
