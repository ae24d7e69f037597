"""From a FreeCAD document to one network that holds its jobs."""

import re
from collections import Counter
from pathlib import Path, PurePath
from typing import Any

from ppplugin.cam.job import Job
from ppplugin.cam.plan import cam_network, make_plan
from ppplugin.cam.rules import Rules, parse_rules
from ppplugin.errors import UsageError, did_you_mean
from ppplugin.formats.freecad.objects import Item, Objects
from ppplugin.formats.freecad.operations import is_active, layers, read_inactive, read_operation
from ppplugin.formats.freecad.posting import as_posted
from ppplugin.formats.freecad.stock import read_stock
from ppplugin.io import files
from ppplugin.io.document import Document
from ppplugin.io.toml import parse_toml
from ppplugin.model.network import Network, Part
from ppplugin.model.source import Source
from ppplugin.settings import ReadSettings, SideFiles

MOST_OPERATIONS = 500
MOST_TOOLPATH_BYTES = 64 * 2**20


def read(document: Document, settings: ReadSettings) -> list[Network]:
    """Read all the jobs as one part, or only the job that `settings.part` names."""
    objects = Objects(document)
    _check_lists(objects)
    jobs = known = [_job(objects, job, group) for job, group in objects.jobs()]
    if not jobs:
        raise document.error("the document holds no CAM job; create one in FreeCAD first")
    rules = Rules()
    if file := settings.side_file("rules"):
        rules = parse_rules(file.name, _rules_in(file), jobs)
    part, jobs = _chosen(document, jobs, settings.part)
    jobs = [job for job in jobs if job.operations]
    if not jobs:
        raise document.error("no operation is active; add or activate one in FreeCAD")
    source = Source(document.name, "fcstd", document.data)
    plan = make_plan(jobs, rules, [job for job in known if job not in jobs])
    return [cam_network(part, plan, settings.shop, source)]


def _chosen(document: Document, jobs: list[Job], named: str | None) -> tuple[Part, list[Job]]:
    """Return the part and its jobs: the one job that is named, or else the whole document."""
    title = _title(document) or jobs[0].name
    if named is None or (named == title and all(job.id != named for job in jobs)):
        return Part(title), jobs
    return Part(named), [_pick(document, jobs, named)]


def load_rules(path: Path, encoding: str | None) -> SideFiles:
    """Load the rules file. Its rules are checked later, against a job."""
    _rules_in(file := files.load(path, encoding))
    return {str(path): file}


def _rules_in(file: Document) -> dict[str, Any]:
    if not file.text().strip():
        raise file.error("the file is empty; add rules, or drop --rules")
    return parse_toml(file, 'a rule looks like order = [["Rough", "Finish"]]')


def _title(document: Document) -> str:
    stem = PurePath(document.name).stem
    return re.sub(r"[\x00-\x1f\ud800-\udfff]", "_", stem).strip()


def _check_lists(objects: Objects) -> None:
    """Refuse, before any toolpath is unpacked, lists that are too long or that make no sense."""
    error = objects.document.error
    listed = Counter(name for _, group in objects.jobs() for name in group.links("Group"))
    cure = "move some operations to another document"
    if listed.total() > MOST_OPERATIONS:
        raise error(
            f"{listed.total():,} operations are past the limit of {MOST_OPERATIONS}; {cure}"
        )
    for name, times in listed.items():
        if name not in objects.items:
            raise error("a job lists this operation, but it is missing; save the file again", name)
        if times > 1:
            raise error("the operation is listed twice; make a copy of it in FreeCAD instead", name)
    sizes = {member.filename: member.file_size for member in objects.archive.infolist()}
    size = sum(sizes.get(objects.items[name].text("Path", "file"), 0) for name in listed)
    if size > MOST_TOOLPATH_BYTES:
        raise error(f"its toolpaths are past the limit of {MOST_TOOLPATH_BYTES >> 20} MiB; {cure}")


def _job(objects: Objects, job: Item, group: Item) -> Job:
    stacks = [layers(objects, objects.items[name]) for name in group.links("Group")]
    active = [stack for stack in stacks if is_active(stack)]
    read = Job(
        job.name,
        job.label,
        read_stock(objects, job, [stack[-1] for stack in active]),
        tuple(read_operation(objects, job, stack) for stack in active),
        tuple(read_inactive(objects, stack) for stack in stacks if not is_active(stack)),
        _models(objects, job),
    )
    ends_inactive = bool(stacks) and stacks[-1][0].text("Active") == "false"
    return as_posted(read, job, objects.saved_by, ends_inactive)


def _models(objects: Objects, job: Item) -> frozenset[str]:
    """Return the names of the solids that a job machines. The job holds clones of them."""
    if not (model := objects.linked(job, "Model")):
        return frozenset()
    clones = filter(None, map(objects.items.get, model.links("Group")))
    return frozenset(name for clone in clones for name in clone.links("Objects") or [clone.name])


def _pick(document: Document, jobs: list[Job], name: str) -> Job:
    found = [job for job in jobs if job.id == name] or [job for job in jobs if job.name == name]
    if len(found) != 1:
        known = ", ".join(f"{job.name} ({job.id})" for job in jobs)
        hint = "" if found else did_you_mean(name, (job.name for job in jobs))
        raise UsageError(f"{document.name}: {name!r} names no single job{hint}; it holds {known}")
    return found[0]
