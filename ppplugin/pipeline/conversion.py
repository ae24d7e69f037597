"""From a request to the bytes of its outputs, part by part. Nothing here touches a disk."""

import time
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ppplugin.errors import Fault, InvalidInputError, UsageError, refuse_warnings
from ppplugin.formats.base import Format, HandedBack
from ppplugin.model.gains import is_as_listed
from ppplugin.model.graph import node_ids
from ppplugin.model.listed_route import ready_to_solve
from ppplugin.model.network import Network
from ppplugin.model.progress import Interrupted, ProgressCallback
from ppplugin.model.routing import Routing
from ppplugin.model.shop import machines_used
from ppplugin.pipeline.reading import only_network, parts_from, routing_from
from ppplugin.pipeline.request import Request
from ppplugin.settings import SolveSettings

if TYPE_CHECKING:
    from ppplugin.engines.dp.plain import ProgrammeFor

# A part's outputs: the name of each, with its format.
Outputs: TypeAlias = Mapping[str, Format]
# Gives the outputs of each part of a file.
Naming: TypeAlias = Callable[[Sequence[Network]], Sequence[Outputs]]


class Converted(NamedTuple):
    """A routing and its documents. If Ctrl-C cut the search short, it is the best until then."""

    routing: Routing
    documents: dict[str, bytes]
    interrupted: bool


@dataclass(frozen=True)
class Conversion:
    """One part, read and checked. `reading_seconds` count against its time limit.

    One of several parts may have `faults`, which `run` raises.
    """

    network: Network
    solving: SolveSettings
    writers: Mapping[str, Callable[[Routing], bytes]]
    baseline: Routing | None
    strict: bool
    reading_seconds: float
    faults: Sequence[Fault] = ()

    def run(
        self, progress: ProgressCallback | None = None, programme_for: "ProgrammeFor | None" = None
    ) -> Converted:
        """Solve and render. `programme_for` may make the solve faster, but changes no result."""
        from ppplugin.engines.solving import solve_network

        if self.faults:
            raise InvalidInputError(self.network.label, self.faults)
        started = time.monotonic() - self.reading_seconds
        try:
            routing = solve_network(self.network, self.solving, progress, started, programme_for)
            interrupted = False
        except Interrupted as interrupt:
            routing, interrupted = interrupt.routing, True
        if is_as_listed(routing):
            routing = replace(routing, baseline=None)
        if self.baseline is not None:
            notes = [f"in the baseline: {note}" for note in self.baseline.notes]
            routing = replace(routing, baseline=self.baseline, notes=(*routing.notes, *notes))
        if self.strict:
            refuse_warnings(self.network.label, routing.notes)
        documents = {name: write(routing) for name, write in self.writers.items()}
        notes = handed_back_notes(documents.values(), self.network.label, self.strict)
        return Converted(replace(routing, notes=(*routing.notes, *notes)), documents, interrupted)


def handed_back_notes(documents: Iterable[bytes], label: str, strict: bool) -> list[str]:
    """Return the warnings and the new step numbers of files that are handed back.

    Raises if `strict` refuses the warnings. New numbers are no reason to refuse.
    """
    handed_back = [each for each in documents if isinstance(each, HandedBack)]
    if strict:
        refuse_warnings(label, [note for each in handed_back for note in each.warnings])
    return list(
        dict.fromkeys(n for each in handed_back for n in (*each.renumbered, *each.warnings))
    )


def plan(request: Request, naming: Naming) -> list[Conversion]:
    """Read the input, and refuse whatever can be refused before solving."""
    began, reading = time.monotonic(), request.reading
    parts = parts_from(request.document, reading)
    networks = [network if faults else ready_to_solve(network) for network, faults in parts]
    seconds = (time.monotonic() - began) / len(networks)
    writers = [
        {name: format.writer(network, name) for name, format in outputs.items() if not faults}
        for network, (_, faults), outputs in zip(networks, parts, naming(networks), strict=True)
    ]
    if request.baseline and networks[1:]:
        raise UsageError(f"{networks[0].label}: --baseline is for one part; pick it with --part ID")
    baseline = routing_from(request.baseline, networks[0], reading) if request.baseline else None
    solving_each = settings_of_parts(request.solving, networks, request.unattended)
    return [
        Conversion(network, solving, own, baseline, reading.strict, seconds, faults)
        for network, (_, faults), solving, own in zip(
            networks, parts, solving_each, writers, strict=True
        )
    ]


def plan_one(request: Request) -> Conversion:
    """Plan the file's one part, for a caller that wants no output."""
    return plan(request, lambda networks: [{} for _ in [only_network(networks)]])[0]


def unknown_machines(network: Network, excluded: Sequence[str]) -> list[str]:
    """List the excluded machines that a network does not have.

    One that differs only in letter case is not listed, so that the solve refuses it by name.
    """
    known = {each.casefold() for each in _machines(network)}
    return [each for each in excluded if each.casefold() not in known]


def settings_of_parts(
    solving: SolveSettings, networks: Sequence[Network], unattended: bool = False
) -> list[SolveSettings]:
    """Return the settings for each part of a file."""
    in_file = ids_in(networks)
    return [settings_of_part(solving, each, in_file, unattended) for each in networks]


def settings_of_part(
    solving: SolveSettings, network: Network, in_file: Container[str], unattended: bool
) -> SolveSettings:
    """Return the settings for one part, less the restrictions that only other parts know.

    `in_file` holds the ids of all parts of its file. An id that no part has stays, and is refused.
    """
    down = solving.exclude_machines
    named = (*down, *solving.require, *solving.forbid, *solving.pin, *solving.take)
    if not named:
        return solving.for_part(network)
    own = ids_in([network])
    foreign = {each for each in named if each in in_file and each not in own}
    unknown = unknown_machines(network, down) if unattended else foreign
    return _without(solving, machines=unknown, nodes=foreign).for_part(network)


def _without(
    solving: SolveSettings, machines: Container[str], nodes: Container[str]
) -> SolveSettings:
    """Return the settings without the restrictions on these machines and nodes."""
    return replace(
        solving,
        exclude_machines=[each for each in solving.exclude_machines if each not in machines],
        require=[each for each in solving.require if each not in nodes],
        forbid=[each for each in solving.forbid if each not in nodes],
        pin={key: value for key, value in solving.pin.items() if key not in nodes},
        take={key: value for key, value in solving.take.items() if key not in nodes},
    )


def ids_in(networks: Iterable[Network]) -> set[str]:
    """Return the ids of these parts' nodes and machines, which a restriction may name."""
    return {name for each in networks for name in (*node_ids(each), *_machines(each))}


def _machines(network: Network) -> list[str]:
    return [*machines_used(network), *(machine.id for machine in network.machines)]
