"""One file's work, from its contents to the contents of its outputs. No path is involved."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from ppplugin.conversion import Conversion, share_settings
from ppplugin.errors import InvalidInputError, PppluginError
from ppplugin.formats import files, registry
from ppplugin.formats.base import Format
from ppplugin.formats.document import Document
from ppplugin.formats.reading import networks_from
from ppplugin.formats.writing import routing_bytes
from ppplugin.jobs import names
from ppplugin.jobs.recipe import SAME_FORMAT, Recipe
from ppplugin.model.network import Network
from ppplugin.model.routing import Result
from ppplugin.part_names import part_file_stems
from ppplugin.settings import SolveSettings
from ppplugin.solving import solve_network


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
        """The outcome of a file that failed as a whole."""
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
    """A file and its recipe. `name` has forward slashes, and gives the outputs their names.

    A `trial` only reads the file. `refusal` is set where the file was too large to load.
    """

    name: str
    data: bytes = field(repr=False)
    recipe: Recipe
    trial: bool = False
    refusal: Failure | None = None

    @property
    def key(self) -> str:
        """Tasks with the same key have the same routes."""
        head = self.recipe.fingerprint + ascii((self.name, self.refusal)).encode()
        return hashlib.sha256(head + self.data).hexdigest()


def load_task(path: Path, name: str, recipe: Recipe) -> Task:
    """The task for a file. `UnavailableError` means that it cannot be read just now."""
    try:
        return Task(name, files.load(path.absolute()).data, recipe)
    except InvalidInputError as error:
        return Task(
            name, b"", recipe, refusal=_failure(name, InvalidInputError(name, error.faults))
        )


def run_task(task: Task, next_part: Callable[[], None] = lambda: None) -> Outcome:
    """Read, solve and render. It raises only where the fault is the machine's, not the file's."""
    if task.refusal:
        return Outcome.failed(task.refusal)
    label = os.fsencode(PurePosixPath(task.name).name).decode(errors="replace")
    with task.recipe.unpacked() as (reading, folders):
        try:
            networks = networks_from(Document(label, task.data, reading.encoding), reading)
        except Exception as error:
            failure = _failure(label, error)
            for temporary, real in folders.items():
                failure = replace(failure, message=failure.message.replace(temporary, real))
            return Outcome.failed(failure)
    return Outcome(() if task.trial else tuple(_solve_parts(task, networks, next_part)))


def _solve_parts(
    task: Task, networks: Sequence[Network], next_part: Callable[[], None]
) -> Iterator[PartOutcome]:
    ids = [each.part.id for each in networks]
    stems: Sequence[str | None] = part_file_stems(ids) if len(ids) > 1 else [None]
    wanted = task.recipe.solving
    shares = share_settings([Conversion(each, {}) for each in networks], wanted)
    for network, stem, solving in zip(networks, stems, shares, strict=True):
        next_part()
        unknown = _unknown_machines(network, wanted.exclude_machines)
        excluded = [each for each in wanted.exclude_machines if each not in unknown]
        part = _solve_part(task, network, replace(solving, exclude_machines=excluded), stem)
        notes = (*part.notes, *(f"it has no machine {each!r} to exclude" for each in unknown))
        yield replace(part, notes=notes, unknown_machines=unknown)


def _solve_part(
    task: Task, network: Network, solving: SolveSettings, stem: str | None
) -> PartOutcome:
    """`stem` names the part's files, where the input holds several parts."""
    path = names.output_stem(task.name, stem)
    try:
        routing = solve_network(network, solving)
        formats = _formats(network, task.recipe.formats)
        outputs = {
            path + extension: routing_bytes(routing, each)
            for each, extension in zip(formats, names.extensions(formats), strict=True)
        }
    except Exception as error:
        failure = _failure(network.label, error)
        if stem is not None:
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
        outputs=outputs,
        notes=routing.notes,
    )


def _unknown_machines(network: Network, excluded: Sequence[str]) -> tuple[str, ...]:
    """A machine that is down is no matter to a part that never uses it.

    One that differs only in letter case is not listed, so that the solve refuses it by name.
    """
    known = {each.id.casefold() for each in network.machines}
    known |= {option.machine.casefold() for each in network.operations for option in each.options}
    return tuple(each for each in excluded if each.casefold() not in known)


def _formats(network: Network, wanted: Sequence[str]) -> list[Format]:
    own = network.source.format if network.source else "json"
    own = own if registry.by_name(own).write else "json"
    chosen = dict.fromkeys(own if name == SAME_FORMAT else name for name in wanted)
    return [registry.by_name(name) for name in chosen]


def _failure(label: str, error: Exception) -> Failure:
    if isinstance(error, PppluginError):
        return Failure(str(error), error.exit_code)
    return Failure(
        f"{label}: a fault in ppplugin ({type(error).__name__}: {error});"
        " please report this, with the input"
    )
