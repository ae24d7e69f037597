"""One file's work, from its contents to the contents of its outputs. No path is involved."""

import functools
import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from ppplugin.errors import InvalidInputError, PppluginError
from ppplugin.formats import registry
from ppplugin.io import files
from ppplugin.io.document import Document
from ppplugin.model.network import Network
from ppplugin.model.routing import Result
from ppplugin.pipeline.conversion import Conversion, Outputs, plan, unknown_machines
from ppplugin.pipeline.part_names import part_file_stems
from ppplugin.pipeline.request import Request
from ppplugin.service import names
from ppplugin.service.job_settings import SAME_FORMAT, JobSettings


@dataclass(frozen=True)
class Failure:
    """Why a file or a part has no routing, and the exit code that `convert` would give."""

    message: str
    exit_code: int = 1


@dataclass(frozen=True, kw_only=True)
class PartOutcome:
    """A part's result or failure. `part` is None where the file as a whole failed.

    `outputs` are the files to write, by their paths from the output folder. `unknown_machines` are
    those that were to be excluded, and that this part does not know.
    """

    part: str | None = None
    result: Result | None = None
    unit: str | None = None
    steps: int | None = None
    outputs: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = ()
    unknown_machines: tuple[str, ...] = ()
    failure: Failure | None = None


@dataclass(frozen=True)
class Outcome:
    """What became of a file."""

    parts: tuple[PartOutcome, ...]

    @classmethod
    def failed(cls, failure: Failure) -> "Outcome":
        """Make the outcome of a file that failed as a whole."""
        return cls((PartOutcome(failure=failure),))

    @property
    def failures(self) -> list[Failure]:
        """Every failure in the file."""
        return [each.failure for each in self.parts if each.failure]

    @property
    def outputs(self) -> dict[str, bytes]:
        """Every part's outputs."""
        return {name: data for each in self.parts for name, data in each.outputs.items()}


@dataclass(frozen=True)
class Task:
    """A file and its settings. `name` has forward slashes, and gives the outputs their names.

    A `trial` only reads a valid file; one that fails has the whole outcome. `refusal` is set where
    the file was too large to load.
    """

    name: str
    data: bytes = field(repr=False)
    job: JobSettings
    trial: bool = False
    refusal: Failure | None = None

    @property
    def key(self) -> str:
        """Tasks with the same key have the same routes."""
        head = self.job.fingerprint + ascii((self.name, self.refusal)).encode()
        return hashlib.sha256(head + self.data).hexdigest()


def load_task(path: Path, name: str, job: JobSettings) -> Task:
    """Load the task for a file. `UnavailableError` means that it cannot be read just now."""
    try:
        return Task(name, files.load(path.absolute()).data, job)
    except InvalidInputError as error:
        return Task(name, b"", job, refusal=_failure(name, InvalidInputError(name, error.faults)))


def task_steps(task: Task) -> Iterator[Outcome | None]:
    """Read, solve and render. It yields None before each part, and then the outcome."""
    if task.refusal:
        yield Outcome((PartOutcome(failure=task.refusal),))
        return
    label = os.fsencode(PurePosixPath(task.name).name).decode(errors="replace")
    reading, solving = task.job.reading, task.job.solving
    request = Request(
        Document(label, task.data, reading.encoding), reading, solving, unattended=True
    )
    conversions, parts = [], []
    try:
        conversions = plan(request, functools.partial(_outputs, task))
    except Exception as error:
        parts.append(PartOutcome(failure=_failure(label, error)))
    if not task.trial or any(each.faults for each in conversions):
        for conversion in conversions:
            yield None
            part = _convert(conversion, is_one_of_several=len(conversions) > 1)
            parts.append(_with_unknown_machines(part, conversion.network, solving.exclude_machines))
    yield Outcome(tuple(parts))


def _with_unknown_machines(
    part: PartOutcome, network: Network, excluded: Sequence[str]
) -> PartOutcome:
    """Add a warning for each excluded machine that the part does not have."""
    unknown = tuple(unknown_machines(network, excluded))
    notes = (*part.notes, *(f"it has no machine {each!r} to exclude" for each in unknown))
    return replace(part, notes=notes, unknown_machines=unknown)


def _outputs(task: Task, networks: Sequence[Network]) -> list[Outputs]:
    chosen = (
        registry.own_format(networks[0])
        if name == SAME_FORMAT
        else registry.for_network(registry.by_name(name), networks[0])
        for name in task.job.formats
    )
    formats = list({each.name: each for each in chosen}.values())
    endings = dict(zip(names.extensions(formats), formats, strict=True))
    ids = [each.part.id for each in networks]
    stems: Sequence[str | None] = part_file_stems(ids) if len(ids) > 1 else [None]
    paths = (names.output_stem(task.name, stem) for stem in stems)
    return [{path + ending: format for ending, format in endings.items()} for path in paths]


def _convert(conversion: Conversion, is_one_of_several: bool) -> PartOutcome:
    network = conversion.network
    try:
        routing, documents, _ = conversion.run()
    except Exception as error:
        failure = _failure(network.label, error)
        if is_one_of_several:
            problem = failure.message.removeprefix(f"{network.label}: ")
            failure = replace(
                failure, message=f"{network.label}: part {network.part.id}: {problem}"
            )
        return PartOutcome(part=network.part.id, failure=failure)
    return PartOutcome(
        part=network.part.id,
        result=routing.result,
        unit=network.time_unit if routing.result.objective == "time" else None,
        steps=len(routing.steps),
        outputs=documents,
        notes=routing.notes,
    )


def _failure(label: str, error: Exception) -> Failure:
    if isinstance(error, PppluginError):
        return Failure(str(error), error.exit_code)
    return Failure(
        f"{label}: a fault in ppplugin ({type(error).__name__}: {error});"
        " please report this, with the input"
    )
