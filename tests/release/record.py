"""Records what a release offers and writes, for test_releases.py to hold later ones to.

From a checkout of that release: python PATH/TO/record.py PATH/TO/tests/release/COMMIT.zip
"""

import dataclasses
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import typing
from pathlib import Path

SETTINGS = """shop = 'shipped/shop.json'
time-limit = 30

[convert]
objective = "cost"

[batch]
to = ["json", "xlsx"]

[watch]
to = ["same", "html"]
settle = 0.1
log-format = "json"
"""
RATES = {"shop": "shipped/drive-shaft-rates.json"}


def parameters(function):
    """The names that can be given by position, in order, and all that can be given by name."""
    every = inspect.signature(function).parameters.values()
    named = [each.name for each in every if each.kind != each.VAR_KEYWORD]
    for each in every:
        if each.kind == each.VAR_KEYWORD:
            named += [k for t in typing.get_args(each.annotation) for k in t.__annotations__]
    return {
        "positional": [each.name for each in every if each.kind == each.POSITIONAL_OR_KEYWORD],
        "named": sorted(named),
        "required": [e.name for e in every if e.default is e.empty and e.kind != e.VAR_KEYWORD],
    }


def surface():
    import typer

    import ppplugin.formats
    from ppplugin.cli.app import build_app

    found = {"names": {}, "commands": {}}
    for module in (ppplugin, ppplugin.formats):
        for name in module.__all__:
            thing = getattr(module, name)
            entry = found["names"][f"{module.__name__}.{name}"] = {}
            if inspect.isfunction(thing) or inspect.isfunction(thing.__init__):
                entry |= parameters(thing)
            if inspect.isclass(thing):
                entry["attributes"] = [each for each in vars(thing) if each[0] != "_"]
    for name, command in typer.main.get_command(build_app([])).commands.items():
        shown = {each: each.get_help_record(typer.Context(command)) for each in command.params}
        flags = {
            flag: re.findall(r"[^][<>| ]+", shown[each][0].split()[-1]) * ("|" in shown[each][0])
            for each in command.params
            for flag in each.opts
            if flag.startswith("-")
        }
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        found["commands"][name] = {"flags": flags, "arguments": len(arguments)}
    return found


def plain(value):
    """A model as JSON values, without where it came from."""
    if dataclasses.is_dataclass(value):
        own = (each.name for each in dataclasses.fields(value) if each.name != "source")
        return {name: plain(getattr(value, name)) for name in own}
    if isinstance(value, typing.Mapping):
        return {key: plain(each) for key, each in value.items()}
    return [plain(each) for each in value] if isinstance(value, list | tuple) else value


def stored(checkout):
    """Fill the current folder with files, and return the values that the release reads in them."""
    import ppplugin

    shutil.copytree(checkout / "samples", "shipped", ignore=shutil.ignore_patterns("*.md"))
    Path("written").mkdir()
    Path("ppplugin.toml").write_text(SETTINGS)
    run = [sys.executable, "-m", "ppplugin"]
    subprocess.run([*run, "template", "written/template.xlsx"], check=True)
    routings = {}
    for source in ("bracket.json", "gearbox-cover.xlsx", "pump-housing.b2mml.xml"):
        network, stem = ppplugin.read(f"shipped/{source}"), f"written/{source.partition('.')[0]}"
        routing = ppplugin.solve(network)
        ppplugin.write(routing, f"{stem}.b2mml")
        for form in ("json", "xml"):
            ppplugin.write(network, f"{stem}.{form}", format=form)
        for form in ("json", "xml", "csv", "tsv", "xlsx"):
            ppplugin.write(routing, f"{stem}-routing.{form}", format=form)
            routings[f"{stem}-routing.{form}"] = [f"shipped/{source}", routing.result.value]
    ppplugin.convert("shipped/cam-plate.FCStd", "written/cam-plate.FCStd")
    files = [e.as_posix() for folder in ("shipped", "written") for e in Path(folder).iterdir()]
    others = ("shop", "rates", "rules", "routing", "in-use")
    reads = [(each, {}) for each in sorted(files) if not any(word in each for word in others)]
    shops = [each for each in sorted(files) if "shop" in each]
    reads += [("shipped/gearbox-cover.csv", {"shop": each}) for each in shops]
    reads.append(("shipped/drive-shaft.csv", RATES))
    reads.append(("shipped/cam-plate.FCStd", {"rules": "shipped/cam-rules.toml"}))
    networks = []
    for name, keywords in reads:
        parts = ppplugin.read_all(name, **keywords)
        values = [ppplugin.solve(each).result.value for each in parts]
        networks.append([name, keywords, plain(parts), values])

    for folder in ("parts", "inbox"):
        Path(folder).mkdir()
        shutil.copy("shipped/bracket.json", folder)
    subprocess.run([*run, "batch", "parts", "--out", "routings"], check=True)
    subprocess.run([*run, "watch", "inbox", "outbox", "--once"], check=True)
    shutil.copy("shipped/cover.json", "inbox/.ppplugin/working")  # As a kill leaves it.
    for lock in Path().rglob("*lock*"):
        lock.write_bytes(b"")  # It names the machine.
    return {"networks": networks, "routings": routings, "studies": studies()}


def studies():
    """The `lots` and `tradeoff` documents of a sample."""
    import ppplugin

    documents = {}
    for find in (ppplugin.lots, ppplugin.tradeoff):
        target = Path(f"{find.__name__}.json")
        ppplugin.write(find("shipped/drive-shaft.csv", **RATES), target)
        documents[find.__name__] = json.loads(target.read_text())
    return documents


if __name__ == "__main__":
    checkout, target = Path.cwd(), Path(sys.argv[1]).resolve()
    sys.path.insert(0, os.environ.setdefault("PYTHONPATH", str(checkout)))
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("record.json").write_text(json.dumps({**surface(), **stored(checkout)}))
        shutil.make_archive(str(target.with_suffix("")), "zip")
        os.chdir(checkout)
