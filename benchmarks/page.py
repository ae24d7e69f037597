"""Times a change on the page, from the planner's click until the browser has drawn the new sheet.

python benchmarks/page.py [--operations 20] [--parts 5] [--plant 1000]

It needs the extra `test`, and Chromium on the PATH.
"""

import argparse
import contextlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from large_exports import write_csv
from lots import with_set_ups
from playwright.sync_api import Browser, Page, sync_playwright

import ppplugin

# Changes one control as a planner would, and counts until the frame that shows the new result.
TIMED_CHANGE = """async ([id, value]) => {
    const [control, old] = [document.getElementById(id), document.querySelector(".sheet")];
    const began = performance.now();
    if (value === null) control.click();
    else {
        control.value = value;
        control.form.requestSubmit();
    }
    const isShown = () => ![old, null].includes(document.querySelector(".sheet"));
    const isRefused = () => document.querySelector(".remark.fault");
    do await new Promise(requestAnimationFrame); while (!isShown() && !isRefused());
    await new Promise(requestAnimationFrame);
    return isShown() ? (performance.now() - began) / 1000 : null;
}"""


@contextlib.contextmanager
def opened(browser: Browser, path: Path) -> Iterator[Page]:
    """Start the program on a file, and yield its page."""
    command = [sys.executable, "-m", "ppplugin", "open", "--no-browser", path.name]
    with subprocess.Popen(
        command, cwd=path.parent, text=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as program:
        assert program.stdout is not None
        try:
            with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
                page.set_default_timeout(600_000)
                page.goto(program.stdout.readline())
                yield page
        finally:
            program.terminate()


def changes(page: Page) -> list[float]:
    """Return the seconds of each change that leaves the shown part a route."""
    page.locator(".sheet").wait_for()
    other_objective = page.locator("[id^=least-]:not(:checked)").get_attribute("id")
    steps: list[Sequence[str | None]] = [("lot-size", size) for size in ("5", "50", "500")]
    steps += [("out-1", None), ("out-1", None), ("out-2", None), ("out-2", None)]
    if page.locator("#pin").count():
        steps.append(("pin", page.locator("#pin option").last.get_attribute("value")))
    if not page.locator("aside a").count():  # In a file of many parts, this reads them all again.
        steps.append((other_objective, None))
    seconds = []
    for step in steps:
        seconds.append(page.evaluate(TIMED_CHANGE, step))
        page.locator("body:not(.busy)").wait_for()
    return [each for each in seconds if each is not None]


def summary(seconds: Sequence[float]) -> str:
    """Return the number, the median and the longest of some changes."""
    within = sum(each <= 0.5 for each in seconds)
    figures = f"median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s"
    return f"{len(seconds)} changes, {within} within 0.5 s; {figures}"


def time_parts(browser: Browser, folder: Path, operations: int, parts: int) -> None:
    """Time the changes on made-up parts, each in a file of its own."""
    for kind in ("tools", "grid"):
        seconds = []
        for seed in range(parts):
            ppplugin.write(with_set_ups(operations, kind, seed), folder / "part.json")
            with opened(browser, folder / "part.json") as page:
                page.locator("#onward").click()
                seconds += changes(page)
        print(f"{kind}, {operations} operations: {summary(seconds)}")


def time_plant(browser: Browser, folder: Path, parts: int) -> None:
    """Time a table of many parts: its reading, its list, and the changes on one part."""
    write_csv(folder / "plant.csv", range(parts))
    began = time.perf_counter()
    with opened(browser, folder / "plant.csv") as page:
        page.locator("#onward").click()
        read = time.perf_counter() - began
        page.locator(".spinner").first.wait_for(state="detached")
        solved = time.perf_counter() - began - read
        page.locator(".parts a").first.click()
        whole = f"read in {read:.0f} s, solved in {solved:.0f} s"
        print(f"{parts:,} parts: {whole}; {summary(changes(page))}")


def main() -> None:
    """Print a line for each kind of part, and one for the plant."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=20)
    parser.add_argument("--parts", type=int, default=5)
    parser.add_argument("--plant", type=int, default=1000)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        flags = ["--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        time_parts(browser, Path(folder), given.operations, given.parts)
        time_plant(browser, Path(folder), given.plant)


if __name__ == "__main__":
    main()
