"""A problem as arrays.

A route is an array of mode numbers with the depot, a mode of no operation, at both ends. Tools and
setups are numbered per machine, so that a change of machine changes both.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ppplugin.engines.compiled.jit import inline
from ppplugin.engines.problem import Mode, Problem

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Words: TypeAlias = NDArray[np.uint64]
Flags: TypeAlias = NDArray[np.uint8]

# The columns of `Tables.mode`. A state is one machine, tool and setup.
OPERATION, MACHINE, TOOL, SETUP, STATE, NEXT_MACHINE = range(6)


class Tables(NamedTuple):
    """Operations, modes and changeovers.

    An operation's modes are `first_mode[j]` up to `first_mode[j + 1]`, by machine and then cheapest
    first; NEXT_MACHINE skips to its next machine. `before` and `after` hold rows of bits.

    The depot is on a machine of its own, the last. Going from it to a mode and from a mode back to
    it costs the route's first changeover and the constant `depot_value`.
    """

    size: int
    depot: int
    first_mode: Ints
    mode: Ints
    value: Floats
    least: Floats
    transfer: Floats
    tool_change: Floats
    setup_change: Floats
    first_step: Floats
    waived: Floats
    depot_value: float
    before: Words
    after: Words


class Links(NamedTuple):
    """Links and choices.

    Link l holds `items[first_item[l]:first_item[l + 1]]`: operations, and choices as their number
    plus the count of operations. Choice c has the links `span[c, 0]` up to `span[c, 1]`, and those
    nested in them follow up to `span[c, 2]`.
    """

    of_operation: Ints
    choice: Ints
    parent: Ints
    span: Ints
    least: Floats
    first_item: Ints
    items: Ints


def ints(values: Iterable[int] | Iterable[Sequence[int]]) -> Ints:
    """Make an array of 64-bit integers."""
    return np.array(list(values), dtype=np.int64)


def bit_rows(masks: Sequence[int], size: int) -> Words:
    """Turn masks of up to `size` bits into rows of 64-bit words."""
    words = size // 64 + 1
    data = b"".join(mask.to_bytes(8 * words, "little") for mask in masks)
    return np.frombuffer(data, dtype="<u8").astype(np.uint64).reshape(len(masks), words)


def mode_list(problem: Problem) -> list[Mode]:
    """List the modes in the order of their numbers."""
    return [m for each in problem.modes for m in sorted(each, key=lambda m: (m.machine, m.value))]


def build_tables(problem: Problem) -> Tables:
    """Put the problem's operations, modes and changeovers into arrays."""
    size, machines = len(problem.operations), len(problem.machines)
    modes = [*mode_list(problem), Mode(size, machines, 0, 0, 0.0)]
    tools: dict[object, int] = {}
    setups: dict[object, int] = {}
    states: dict[object, int] = {}
    group_end = {mode[:2]: index + 1 for index, mode in enumerate(modes)}
    rows = ints(
        (
            mode.operation,
            mode.machine,
            tools.setdefault((mode.machine, mode.tool), len(tools)),
            setups.setdefault((mode.machine, mode.setup), len(setups)),
            states.setdefault(mode[1:4], len(states)),
            group_end[mode[:2]],
        )
        for mode in modes
    )
    transfer = np.zeros((machines + 1, machines + 1))
    transfer[:machines, :machines] = problem.transfer
    waived = np.array(problem.waived)
    transfer[machines, :machines] = waived.max() - waived
    tool_change = np.array([*problem.tool_change, max(problem.tool_change)])
    setup_change = np.array([*problem.setup_change, max(problem.setup_change)])
    before = bit_rows([*problem.before, 0], size)
    square = np.unpackbits(before.view(np.uint8), axis=1, count=size + 1, bitorder="little")
    after = np.zeros_like(before)
    after.view(np.uint8)[:, : size // 8 + 1] = np.packbits(square.T, axis=1, bitorder="little")
    return Tables(
        size=size,
        depot=len(modes) - 1,
        first_mode=ints(accumulate([0, *map(len, problem.modes), 1])),
        mode=rows,
        value=np.array([mode.value for mode in modes]),
        least=np.array(problem.least),
        transfer=transfer,
        tool_change=tool_change,
        setup_change=setup_change,
        first_step=np.array(problem.first_step),
        waived=waived,
        depot_value=float(waived.max() + (tool_change[-1] + setup_change[-1])),
        before=before,
        after=after,
    )


def build_links(problem: Problem) -> Links:
    """Put the problem's links and choices into arrays."""
    size = len(problem.operations)
    items = [[*link.operations, *(size + c for c in link.choices)] for link in problem.links]
    ends = [choice.links[-1] + 1 for choice in problem.choices]
    for index in reversed(range(len(ends))):
        outer = problem.links[problem.choices[index].parent].choice
        if outer >= 0:
            ends[outer] = max(ends[outer], ends[index])
    spans = [(c.links[0], c.links[-1] + 1, ends[i]) for i, c in enumerate(problem.choices)]
    return Links(
        of_operation=ints([*problem.link_of, 0]),
        choice=ints(link.choice for link in problem.links),
        parent=ints(choice.parent for choice in problem.choices),
        span=ints(spans).reshape(-1, 3),
        least=np.array([problem.least_in_choice(c) for c in range(len(ends))], dtype=np.float64),
        first_item=ints(accumulate([0, *map(len, items)])),
        items=ints(item for each in items for item in each),
    )


@inline
def change(tables: Tables, last: int, following: int) -> float:
    """Return the changeover between two modes."""
    mode = tables.mode
    a, b = np.uint32(last), np.uint32(following)
    machine = np.uint32(mode[b, MACHINE])
    value: float = tables.transfer[np.uint32(mode[a, MACHINE]), machine]
    value += tables.tool_change[machine] * bool(mode[a, TOOL] != mode[b, TOOL])
    value += tables.setup_change[machine] * bool(mode[a, SETUP] != mode[b, SETUP])
    return float(value)


@inline
def has_bit(row: Words, bit: int) -> bool:
    """Return whether a bit is set in a row of bits."""
    place = np.uint64(bit)
    return bool(row[place >> np.uint64(6)] >> (place & np.uint64(63)) & np.uint64(1))


@inline
def hash_row(row: Words, slots: int) -> int:
    """Choose the slot for a row of bits, in a hash table whose size is a power of two."""
    mixed = np.uint64(0)
    for word in range(len(row)):
        mixed = (mixed ^ row[word]) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    mixed *= np.uint64(0xBF58476D1CE4E5B9)
    return int(np.int64(mixed >> np.uint64(33))) & (slots - 1)


@inline
def meet(first: Words, second: Words) -> bool:
    """Return whether two rows have a bit in common. The second may be the shorter."""
    common = np.uint64(0)
    for word in range(len(second)):
        common |= first[word] & second[word]
    return bool(common)
