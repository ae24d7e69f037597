"""Starts the page as a user would, or calls its application directly."""

import contextlib
import io
import subprocess
import sys
from pathlib import Path

from lxml import html

from ppplugin.web.app import build_app
from ppplugin.web.state import State
from ppplugin.web.tabs import Tabs
from ppplugin.web.workspace import Workspace

COMMAND = [sys.executable, "-m", "ppplugin", "open"]


@contextlib.contextmanager
def served(*arguments, browser=False, **keywords):
    """Yield the running program. Its `address` is the first line that it printed."""
    flags = [] if browser else ["--no-browser"]
    command = [*COMMAND, *flags, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, **keywords) as program:
        try:
            program.address = program.stdout.readline().decode().strip()
            assert program.address, program.stderr.read()
            yield program
        finally:
            program.kill()
        assert b"Traceback" not in program.stderr.read()


class Page:
    """The application without a server or a browser."""

    def __init__(self):
        self.workspace = Workspace(State())
        app = build_app(self.workspace, Tabs())
        app.testing = True
        self.client = app.test_client()

    def drop(self, *files, kind=""):
        """Each file is a path, or a name with its bytes."""
        named = [
            (each.name, each.read_bytes()) if isinstance(each, Path) else each for each in files
        ]
        sent = [(io.BytesIO(data), name) for name, data in named]
        return self.client.post("/drop", data={"kind": kind, "files": sent})

    def decide(self, *decisions):
        return self.client.post("/decide", data={"set": list(decisions)})

    def view(self, address="/"):
        """Return a view once no work is left for it."""
        while True:
            stamp = self.workspace.stamp
            answer = self.client.get(address, follow_redirects=True)
            assert answer.status_code == 200, answer.text
            if stamp == self.workspace.stamp and not self.workspace.running():
                return html.fromstring(answer.text)

    def texts(self, xpath, address="/"):
        return [" ".join(each.text_content().split()) for each in self.view(address).xpath(xpath)]

    def faults(self, address="/"):
        return self.texts("//div[@class='remark fault']/p", address)

    @property
    def decisions(self):
        return [str(each) for each in self.workspace.state.decisions]

    @property
    def kinds(self):
        return {each.name: each.kind for each in self.workspace.state.files}
