"""The guards and the life of a server that the test starts."""

import contextlib
import http.client
import os
import re
import signal
import socket
import sys
import time
import tomllib
from urllib.parse import urlsplit

import psutil
import pytest
import requests

from ppplugin import limits
from ppplugin.web.tabs import GRACE_SECONDS, SILENCE_SECONDS, Tabs
from tests.support import SAMPLES, run
from tests.web.support import served

TABLE = b"id,machine,time\na,SECRET-SAW,2\n"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "part.csv").write_bytes(TABLE)
    (folder / "other.csv").write_bytes(b"machine,hours\nNOT-NAMED,8\n")
    (folder / "temp").mkdir()
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder / "temp"))
    with served("part.csv", cwd=folder, env=environment) as program:
        program.folder = folder
        yield program


def ask(program, path="", method="GET", headers=None, whole_path=None, **more):
    """Send a request as the page does, unless the headers say otherwise."""
    parts = urlsplit(program.address)
    own = {"Origin": f"http://{parts.netloc}"} if method == "POST" else {}
    address = f"http://{parts.netloc}{whole_path or parts.path + path}"
    with requests.Session() as session:
        session.trust_env = False
        headers = own | (headers or {})
        return session.request(method, address, headers=headers, allow_redirects=False, **more)


def wait_for(program, text, path=""):
    while text not in ask(program, path).text:
        assert program.poll() is None
        time.sleep(0.05)


def test_the_address_holds_a_secret_and_leads_to_the_page(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", server.address)
    wait_for(server, "SECRET-SAW")
    without_slash = ask(server, whole_path=urlsplit(server.address).path[:-1])
    assert without_slash.headers["Location"] == urlsplit(server.address).path


@pytest.mark.skipif(sys.platform == "win32", reason="Wine lists no sockets")
def test_it_listens_on_loopback_only(server):
    listening = [e for e in psutil.Process(server.pid).net_connections() if e.status == "LISTEN"]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]


@pytest.mark.parametrize("path", ["/", "/parts", "//", "/static/page.js", f"/{'x' * 32}/", "/é/"])
def test_nothing_is_served_without_the_secret(server, path):
    answer = ask(server, whole_path=path)
    assert answer.status_code == 403 and "Location" not in answer.headers
    assert urlsplit(server.address).path[1:-1] not in answer.text


@pytest.mark.parametrize("host", ["site.example:{}", "127.0.0.1.site.example:{}", "127.0.0.1", ""])
def test_another_host_is_refused_even_with_the_secret(server, host):
    port = urlsplit(server.address).port
    assert ask(server, headers={"Host": host.format(port)}).status_code == 403
    assert ask(server, headers={"Host": f"localhost:{port}"}).status_code == 200


@pytest.mark.parametrize("origin", ["http://site.example", "null", "http://127.0.0.1:1", None])
def test_only_the_page_itself_can_change_anything(server, origin):
    for action in ("decide", "quit", "drop", "file", "sample", "stop", "leave"):
        answer = ask(server, action, "POST", {"Origin": origin}, data={"set": "lot-size=7"})
        assert answer.status_code == 403
    assert ask(server, headers={"Origin": origin}).status_code == (403 if origin else 200)
    assert ask(server, "quit").status_code == 405
    assert "lot-size" not in ask(server, "download/ppplugin.toml").text


@pytest.mark.parametrize("key", ["shop", "orders", "schema", "rules", "config", "log-file"])
def test_no_request_can_set_a_path(server, key):
    other = server.folder / "other.csv"
    for data in ({"set": f"{key}={other}"}, {"start": f"{key}=", "end": other}):
        answer = ask(server, "decide", "POST", data=data)
        assert answer.status_code == 400 and "cannot set" in answer.text


def test_no_address_or_sample_leads_to_a_file(server):
    assert ask(server, "sample", "POST", data={"sample": "../pyproject.toml"}).status_code == 400
    for path in ("other.csv", "static/%2e%2e/app.py", "static/..%5capp.py", "download/part.csv"):
        assert ask(server, path).status_code == 404


def test_the_browser_is_told_to_run_and_keep_nothing_else(server):
    headers = ask(server).headers
    policy = headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self';" in policy and "frame-ancestors 'none'" in policy
    assert (headers["Cache-Control"], headers["Referrer-Policy"]) == ("no-store", "same-origin")


def test_a_drop_past_the_limit_is_refused_before_it_is_sent(server):
    parts = urlsplit(server.address)
    with contextlib.closing(http.client.HTTPConnection(parts.netloc, timeout=60)) as connection:
        headers = {"Origin": f"http://{parts.netloc}", "Content-Length": 2 * limits.FILE_BYTES}
        connection.request("POST", f"{parts.path}drop", headers=headers)
        assert connection.getresponse().status == 413


def test_too_many_files_are_refused(server):
    files = [("files", (f"{n}.csv", TABLE)) for n in range(limits.FILES_DROPPED + 2)]
    answer = ask(server, "drop", "POST", files=files)
    assert answer.status_code == 413 and "1,000 files" in answer.text


def test_a_dropped_name_is_only_a_label_and_nothing_is_stored(server):
    before = sorted(server.folder.rglob("*"))
    files = {
        "files": (
            (server.folder / "other.csv").as_posix(),
            b"machine,hours\nDROPPED,8\n" + b" " * 900_000,
        )
    }
    assert ask(server, "drop", "POST", files=files, data={"kind": "shop"}).status_code == 204
    wait_for(server, "DROPPED")
    assert "NOT-NAMED" not in ask(server).text
    assert '"other.csv"' in ask(server, "download/ppplugin.toml").text
    assert sorted(server.folder.rglob("*")) == before
    assert (server.folder / "other.csv").read_bytes() == b"machine,hours\nNOT-NAMED,8\n"


@pytest.mark.skipif(sys.platform == "win32", reason="the test's browser is a shell script")
def test_the_browser_gets_an_address_that_works_once(tmp_path):
    (browser := tmp_path / "browser").write_text('#!/bin/sh\necho "$1" > a && mv a address\n')
    browser.chmod(0o755)
    with served(browser=True, cwd=tmp_path, env=os.environ | {"BROWSER": str(browser)}) as program:
        while not (tmp_path / "address").exists():
            time.sleep(0.05)
        path = urlsplit((tmp_path / "address").read_text().strip()).path
        assert ask(program, whole_path=path).headers["Location"] == urlsplit(program.address).path
        assert ask(program, whole_path=path).status_code == 403


@pytest.mark.skipif(sys.platform == "win32", reason="only a console can send Ctrl-C")
def test_ctrl_c_ends_it_quietly(tmp_path):
    with served(SAMPLES / "bracket.xml", cwd=tmp_path) as program:
        wait_for(program, "1 part read")
        program.send_signal(signal.SIGINT)
        assert program.wait(60) == 0


def test_its_button_ends_it(tmp_path):
    with served(cwd=tmp_path) as program:
        assert ask(program, "quit", "POST").status_code == 204
        assert program.wait(60) == 0


def test_it_ends_some_time_after_its_last_tab_closes():
    tabs = Tabs()
    for each in "ab":
        tabs.hear(each)
    tabs.close("a")
    assert tabs.outlast(10 * GRACE_SECONDS)
    tabs.close("b")
    tabs.hear("b")
    assert tabs.outlast(GRACE_SECONDS - 1) and not tabs.outlast(1)


def test_it_ends_if_its_browser_falls_silent():
    tabs = Tabs()
    assert tabs.outlast(SILENCE_SECONDS - 1)
    tabs.hear("a")
    assert tabs.outlast(SILENCE_SECONDS - 1) and not tabs.outlast(1)


def test_the_settings_file_and_the_flags_are_its_start(tmp_path):
    shop = SAMPLES / "week-work-centres.csv"
    (tmp_path / "ppplugin.toml").write_text(f"shop = '{shop}'\nhours = [30, 'SAW=7.5']\nseed = 3\n")
    with served(shop, "--strict", "--pin=Turn=LATHE", "--time-limit=2.5", cwd=tmp_path) as program:
        text = ask(program, "download/ppplugin.toml").text
    assert tomllib.loads(text) == {
        "shop": [str(shop)],
        "strict": True,
        "time-limit": 2.5,
        "seed": 3,
        "pin": ["Turn=LATHE"],
        "hours": ["30", "SAW=7.5"],
    }


def test_what_keeps_it_from_starting_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("open", "--no-browser", "--port", taken.getsockname()[1], cwd=tmp_path)
    assert (done.returncode, done.stdout) == (5, b"") and "leave --port out" in done.stderr
    done = run("open", "--no-browser", "absent.csv", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (5, b"") and "absent.csv" in done.stderr


def test_no_other_command_loads_the_web_framework(tmp_path):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    for arguments in (["--help"], ["convert", SAMPLES / "bracket.xml", tmp_path / "sheet.html"]):
        imported = run(*arguments, env=environment).stderr
        assert "typer" in imported and not re.search("flask|waitress|werkzeug", imported)
