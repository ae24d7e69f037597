"""A FreeCAD post-processor that reorders a job with ppplugin, then runs your usual post.

It runs in FreeCAD's own Python (3.8 or later), so it calls the ppplugin program, on a temporary
copy of the document. The open document is never changed. `ppplugin install-post` installs it.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import tempfile
from collections import Counter
from importlib import import_module
from typing import Any

PROGRAM = ["ppplugin"]
TIMEOUT_SECONDS = 300

TOOLTIP = """Reorders the job's operations for fewer tool changes, then runs your usual post.
Holder and fixture collisions are not modelled: simulate the result."""
TOOLTIP_ARGS = """--post NAME       your usual post, such as linuxcnc (required)
--rules FILE      your own order rules
--shop FILE       a shop file, with the time of a tool change
--report FILE     write what is saved, and what holds the order, to this .txt file
--ppplugin FILE   the ppplugin program, if it has moved
Every other argument goes to your usual post."""

_VALUE = r"""(?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|\S)+"""
_ARGUMENT = re.compile(rf"--(post|rules|shop|report|ppplugin)(?:=|\s+)(?!--)({_VALUE})|{_VALUE}")


class Ppplugin:
    """The post as FreeCAD 1.0 and later call it. After 1.1, `job` may list the operations."""

    tooltip = TOOLTIP
    tooltipArgs = TOOLTIP_ARGS
    units = None

    def __init__(self, job: Any) -> None:
        self._chosen = job if isinstance(job, dict) else {}
        self._job = job["job"] if isinstance(job, dict) else job

    def export(self) -> Any:
        """The usual post's sections of G-code."""
        options, rest = split_arguments(self._job.PostProcessorArgs)
        job = _View(self._job, PostProcessorArgs=rest)
        ticked = list(self._chosen.get("operations") or ())

        def usual(operations: list[Any]) -> Any:
            view = _in_order(job, operations)
            if not ticked:
                return _post_object(view, options["post"])
            names = {each.Name for each in ticked}
            listed = [each for each in operations if each.Name in names]
            return _post_object(
                {**self._chosen, "job": view, "operations": listed}, options["post"]
            )

        post = usual(ticked or list(job.Operations.Group))
        try:
            if ticked:
                _check_whole(ticked, job, "only some operations are selected")
            reordered = usual(_new_order(self._job, options))
            old, new = ([items for _, items in e._buildPostList()] for e in (post, reordered))
            _check_same(old, new, job)
            post = reordered
        except Exception as error:
            _warn(error)
        return post.export()


def export(objects: Any, filename: str, arguments: str = "") -> Any:
    """The post as FreeCAD 0.20 and 0.21 call it. Returns the G-code."""
    options, rest = split_arguments(arguments)
    objects = list(objects)
    script = _post_script(options["post"])
    try:
        objects = _reordered(objects, options)
    except Exception as error:
        _warn(error)
    return script.export(objects, filename, rest)


def split_arguments(arguments: str) -> tuple[dict[str, str], str]:
    """Our own options, and the rest exactly as it was typed. A backslash is part of a path."""
    options = {}

    def take(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        options[match[1]] = re.sub(r"""^(["'])(.*)\1$""", r"\2", match[2])
        return ""

    rest = _ARGUMENT.sub(take, arguments).strip()
    if options.get("post", "ppplugin") == "ppplugin":
        raise ValueError("ppplugin: name your usual post in the job's arguments: --post linuxcnc")
    return options, rest


class _View:
    """A FreeCAD object with some attributes replaced."""

    def __init__(self, original: Any, **replaced: Any) -> None:
        self.__dict__.update(replaced, _original=original)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._original, name)


def _in_order(job: Any, operations: list[Any]) -> _View:
    return _View(job, Operations=_View(job.Operations, Group=operations))


def _new_order(job: Any, options: dict[str, str]) -> list[Any]:
    """The job's operations in ppplugin's order. Inactive ones keep their places."""
    operations = list(job.Operations.Group)
    names = [step["operation"] for step in _solve(job, options)["steps"]]
    by_name = {each.Name: each for each in operations}
    if len(set(names)) != len(names) or not by_name.keys() >= set(names):
        raise ValueError("its answer does not fit the job")
    planned = iter(names)
    return [by_name[next(planned)] if each.Name in names else each for each in operations]


def _check_whole(listed: list[Any], job: Any, problem: str) -> None:
    """Raise unless the list holds all that the job cuts, in the job's own order."""
    names = [each.Name for each in listed]
    own = [
        each.Name
        for each in job.Operations.Group
        if each.Name in names or (_is_active(each) and _util().toolControllerForOp(each))
    ]
    if names != own:
        raise ValueError(problem)


def _check_same(old: list[list[Any]], new: list[list[Any]], job: Any) -> None:
    """Raise unless both orders would post the same operations, each with the same tool.

    The usual post writes its G-code from these lists, one for each file. To run it twice and
    compare the text would open its editor twice, and would need to know its dialect.
    """
    before, after = _work(old, job), _work(new, job)
    if before != after:
        changed = sorted({label for _, label, _, _ in (before - after) + (after - before)})
        raise ValueError(f"the new order would lose {', '.join(changed)}, or its tool change")


def _work(sections: list[list[Any]], job: Any) -> Counter[tuple[str, str, Any, Any]]:
    """How often each operation runs, on which fixture, and with what in the spindle."""
    active = {each.Name for each in job.Operations.Group if _is_active(each)}
    work: Counter[tuple[str, str, Any, Any]] = Counter()
    for items in sections:
        fixture = loaded = None
        for each in items:
            if each.Name in active:
                cuts = _util().toolControllerForOp(each) is not None
                work[each.Name, each.Label, fixture, loaded if cuts else None] += 1
            elif hasattr(each, "ToolNumber"):
                loaded = each.ToolNumber, each.SpindleSpeed, each.SpindleDir, _bit(each.Tool)
            elif not hasattr(each, "Document"):
                fixture = next((command.Name for command in each.Path.Commands), None)
    return work


def _bit(tool: Any) -> tuple[Any, ...]:
    """Its shape and sizes. FreeCAD copies a bit for each controller, so its name says nothing."""
    values = {key: getattr(tool, key) for key in getattr(tool, "PropertiesList", ())}
    sizes = {
        key: round(value.Value, 6)
        for key, value in values.items()
        if hasattr(value, "Unit") and value.Unit.Type in ("Length", "Angle")
    }
    return values.get("ShapeName"), values.get("ShapeType"), *sorted(sizes.items())


def _is_active(operation: Any) -> bool:
    return _util().opProperty(operation, "Active") is not False


def _solve(job: Any, options: dict[str, str]) -> Any:
    program = [options["ppplugin"]] if "ppplugin" in options else PROGRAM
    flags = ["--to=json", "--json-errors", f"--part={job.Name}"]
    for option, flag in (("rules", "rules"), ("shop", "shop"), ("report", "also")):
        flags += [f"--{flag}={options[option]}"] if option in options else []
    # FreeCAD points these at its own Python, which would break the one that ppplugin runs in.
    foreign = {"PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH" if "APPIMAGE" in os.environ else ""}
    environment = {key: value for key, value in os.environ.items() if key not in foreign}
    with tempfile.TemporaryDirectory() as folder:
        copy = os.path.join(folder, "job.FCStd")
        job.Document.saveCopy(copy)
        done = subprocess.run(
            [*program, "convert", copy, "-", *flags],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            cwd=os.path.dirname(job.Document.FileName) or None,
            env={**environment, "PYTHONIOENCODING": "utf-8"},
            timeout=TIMEOUT_SECONDS,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    said = done.stderr.decode(errors="replace").strip()
    if done.returncode:
        last = said.rpartition("\n")[2] or f"it ended with code {done.returncode}"
        raise RuntimeError(json.loads(last)["message"] if last.startswith("{") else last)
    routing = json.loads(done.stdout)
    for line in said.replace(f"{copy}: ", "").splitlines():
        tell = _console().PrintWarning if line.startswith("warning") else _console().PrintMessage
        tell(f"ppplugin: {line}\n")
    return routing


def _reordered(objects: list[Any], options: dict[str, str]) -> list[Any]:
    """The list of fixtures, tool controllers and operations, in the new order."""
    job = _job_of(objects)
    if job.SplitOutput and job.OrderOutputBy != "Fixture":
        raise ValueError("the output is split by tool or by operation; convert the file instead")
    old = _sections(job)
    operations = _new_order(job, options)
    if operations == list(job.Operations.Group):
        return objects
    signatures = [_signature(each) for each in old]
    if _signature(objects) in signatures:
        new, place = _sections(_in_order(job, operations)), signatures.index(_signature(objects))
    else:
        old, new, place = [objects], [_rebuilt(objects, job, operations)], 0
    _check_same(old, new, job)
    return new[place]


def _rebuilt(objects: list[Any], job: Any, operations: list[Any]) -> list[Any]:
    """The same for a list that a script has put together: the whole job, on one fixture."""
    own = [each.Name for each in job.Operations.Group]
    items = [each for each in objects if not hasattr(each, "ToolNumber")]
    start = next(index for index, each in enumerate(items) if each.Name in own)
    _check_whole(items[start:], job, "the list to post is not the whole job in its own order")
    listed = {each.Name for each in items[start:]}
    rebuilt, loaded = items[:start], None
    for each in (each for each in operations if each.Name in listed and _is_active(each)):
        controller = _util().toolControllerForOp(each)
        if controller not in (None, loaded):
            rebuilt.append(controller)
            loaded = controller
        rebuilt.append(each)
    return rebuilt


def _job_of(objects: list[Any]) -> Any:
    for each in objects:
        for job in getattr(getattr(each, "Document", None), "Objects", ()):
            if each in getattr(getattr(job, "Operations", None), "Group", ()):
                return job
    raise ValueError("the list to post holds no operation of a job")


def _signature(objects: list[Any]) -> list[str]:
    """Fixtures are made anew for each list, and differ only in their G-code."""
    return [each.Name if hasattr(each, "Document") else each.Path.toGCode() for each in objects]


def _sections(job: Any) -> list[list[Any]]:
    """The lists that FreeCAD 0.20 or 0.21 would post for this job, one for each file."""
    command = _module("Path.Post.Command", "PathScripts.PathPost")
    if hasattr(command, "buildPostList"):
        return [objects for _, objects in command.buildPostList(job)]
    build = getattr(command.CommandPathPost(), "buildPostList", None)
    return list(build(job)) if build else []


def _post_script(name: str) -> Any:
    base = _processors(name).PostProcessor
    return base.load(name) if hasattr(base, "load") else _post_object(None, name).script_module


def _post_object(job: Any, name: str) -> Any:
    return _processors(name).PostProcessorFactory.get_post_processor(job, name)


def _processors(name: str) -> Any:
    module = _module("Path.Post.Processor", "PathScripts.PathPostProcessor")
    if not module.PostProcessor.exists(name):
        raise ValueError(f"ppplugin: FreeCAD has no post named {name!r}; correct --post")
    return module


def _util() -> Any:
    return _module("Path.Base.Util", "PathScripts.PathUtil")


def _module(since_0_21: str, in_0_20: str) -> Any:
    try:
        return import_module(since_0_21)
    except ImportError:
        return import_module(in_0_20)


def _console() -> Any:
    return import_module("FreeCAD").Console


def _warn(reason: object) -> None:
    if isinstance(reason, FileNotFoundError):
        reason = f"ppplugin was not found ({reason}); run `ppplugin install-post` again"
    _console().PrintWarning(f"ppplugin: posting the original order: {reason}\n")
