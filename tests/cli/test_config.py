import json
from pathlib import Path
from typing import Literal

import pytest

from ppplugin import InvalidInputError
from ppplugin.cli.config import read_config
from tests.service.helpers import part, shop, value
from tests.support import run

KINDS = {
    "shop": Path,
    "seed": int,
    "time-limit": float,
    "to": list[str],
    "engine": Literal["auto", "milp"],
}
TABLES = {"watch": KINDS, "batch": {"seed": int}}


def read(tmp_path, text, command="watch", encoding="utf-8"):
    (tmp_path / "ppplugin.toml").write_text(text, encoding=encoding)
    return read_config(tmp_path / "ppplugin.toml", TABLES, command)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_commands_table_wins_and_paths_count_from_the_file(tmp_path, encoding):
    text = "seed = 1\nshop = 'ü.json'\ntime-limit = 2\n"
    text += "[watch]\nseed = 2\nto = 'xml'\n[batch]\nseed = 3\n"
    expected = {"seed": 2, "shop": tmp_path / "ü.json", "time-limit": 2.0, "to": ["xml"]}
    assert read(tmp_path, text, encoding=encoding) == expected
    assert read(tmp_path, text, "solve", encoding)["seed"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_limit = 1", "time_limit: there is no such setting (did you mean 'time-limit'?)"),
        ("[batch]\nsead = 1", "batch.sead: there is no such setting (did you mean 'seed'?)"),
        ("[batch]\nto = 'xml'", "batch.to: there is no such setting; there are seed"),
        ("[wach]", "no such table (did you mean 'watch'?)"),
        ("seed = true", "seed: this takes a whole number"),
        ("time-limit = '5'", "this takes a number"),
        ("time-limit = " + "9" * 400, "this takes a number"),
        ("to = [1]", "this takes a list"),
        ("engine = 'fast'", "one of 'auto', 'milp', not 'fast'"),
        ("seed =", "not valid TOML"),
        (r'shop = "C:\shop.json"', "single quotes"),
        (r'shop = "C:\new\tools.json"', "single quotes"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InvalidInputError, match=r"ppplugin\.toml") as caught:
        read(tmp_path, text)
    assert message in str(caught.value)


def test_a_code_page_that_cannot_be_told_is_refused(tmp_path):
    with pytest.raises(InvalidInputError, match=r"line 2: this is not UTF-8; save it as UTF-8$"):
        read(tmp_path, "seed = 1\nshop = 'станки.json'", encoding="cp1251")


def test_every_command_reads_it_and_flags_win(tmp_path, inbox, outbox):
    (inbox / "a.json").write_bytes(part(1))
    (tmp_path / "one.json").write_bytes(shop(1))
    (tmp_path / "two.json").write_bytes(shop(2))
    config = tmp_path / "ppplugin.toml"
    config.write_text("shop = 'one.json'\n[watch]\nsettle = 0.05\nlog-format = 'json'\n")

    found = run("convert", "in/a.json", "-", cwd=tmp_path)
    assert json.loads(found.stdout)["result"]["value"] == 4
    assert "ppplugin.toml" in found.stderr
    overruled = run("convert", "in/a.json", "-", "--shop", "two.json", cwd=tmp_path)
    assert json.loads(overruled.stdout)["result"]["value"] == 5
    run("batch", "a.json", "--out", outbox, "--config", config, cwd=inbox)
    assert value(outbox / "a.json.routing.json") == 4
    watched = run("watch", inbox, outbox, "--once", cwd=tmp_path)
    started, done, stopped = map(json.loads, watched.stdout.splitlines())
    assert (started["event"], done["event"], stopped["event"]) == ("started", "done", "stopped")
    assert (done["kept"], done["parts"][0]["value"]) == ("done/a.json", 4)
