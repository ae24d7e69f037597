"""Starts the page of the installed ppplugin, and takes a sample through to its routing sheet."""

import subprocess
import sys
import time
from urllib.request import ProxyHandler, Request, build_opener

command = [sys.executable, "-P", "-m", "ppplugin", "open", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
    address = program.stdout.readline().strip()
    origin = {"Origin": address.rsplit("/", 2)[0]}

    def ask(path, data=None):
        with build_opener(ProxyHandler({})).open(Request(address + path, data, origin)) as answer:
            return answer.read()

    try:
        ask("static/page.js")
        ask("sample", b"sample=shaft")
        until = time.monotonic() + 120
        while b"proven optimal" not in ask("parts"):
            assert time.monotonic() < until, "the page shows no route"
            time.sleep(0.2)
        ask("download/routing.xlsx?part=DS-40")
    finally:
        program.terminate()
