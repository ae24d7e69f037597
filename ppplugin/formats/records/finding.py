"""Finds the records that are operations, or shows the user what to choose from."""

import json
import re
from collections.abc import Sequence

from ppplugin.errors import InvalidInputError
from ppplugin.formats.no_guessing import question
from ppplugin.formats.records.layout import ALTERNATIVE, MACHINE, WORK, Layout, Layouts, is_part
from ppplugin.formats.records.outline import Kind, Outline
from ppplugin.formats.records.tree import Node, Tree
from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.words import terms_of

_MEASURED = {"time", "cost", "output"}
_IDS = {"operation", "sequence"}
_SHOWN = 3
_MOST_CANDIDATES = 200


def guess(tree: Tree, outline: Outline, layouts: Layouts, log: Log) -> list[Layout]:
    """The kinds of record that hold the operations. Several stand side by side in one list."""
    every = layouts.every(outline)
    timed = [e.kind for e in every if layouts.roles(e.own, *e.nested.values()) & _MEASURED]
    if len(timed) > _MOST_CANDIDATES:
        raise refusal(tree, outline, layouts, "too many kinds of record hold a time to guess among")
    fitting = [each for each in map(layouts.of, timed) if is_complete(each, layouts)]
    if not fitting:
        what = "this is not a network in ppplugin's own format"
        if tree.is_xml:
            what = f"<{tree.root.name[:60]}> is in no known format"
        why = f"{what}, and no records with a machine and a time were found in it"
        raise refusal(tree, outline, layouts, why)
    best = max(fitting, key=lambda each: (_merit(each, layouts), len(list(each.kind.ancestors()))))
    chosen = [
        layouts.of(e.kind) for e in every if e.kind is best.kind or _is_beside(e, best, layouts)
    ]
    kinds = {each.kind for each in chosen}
    outer = set(best.kind.ancestors())
    holders = {a for kind in kinds for node in kind.nodes for a in node.ancestors()}
    for other in fitting:
        kind = other.kind
        if kind in outer:
            # An operation without steps, beside others that have some.
            is_lost = layouts.roles(other.own) & _MEASURED and not holders.issuperset(kind.nodes)
        elif kinds.isdisjoint([kind, *kind.ancestors()]):
            is_lost = _merit(other, layouts) > 0
        else:
            is_lost = kind not in kinds and kind.name == best.kind.name
        if is_lost:
            doubt = f"both {best.kind.path} and {kind.path} hold operations"
            answers = (
                (f'--rows "{each.path}"', "to read only these") for each in (best.kind, kind)
            )
            raise log.error(tree.line(kind.nodes[0]), question(doubt, *answers))
    for other in every:
        is_apart = other.kind not in outer and kinds.isdisjoint(
            [other.kind, *other.kind.ancestors()]
        )
        if is_apart and layouts.roles(other.own) & {*_MEASURED, "setup time", "hourly rate"}:
            problem = f"the times and costs in {other.kind.path} are not read"
            log.note(
                tree.line(other.kind.nodes[0]), f"{problem}; give those of machines with --shop"
            )
    return chosen


def operations_among(nodes: Sequence[Node], outline: Outline, layouts: Layouts) -> list[Node]:
    """The operations that `--rows` means: these records, or those whose alternatives they are."""
    kind = outline.kinds[nodes[0]]
    own = layouts.of(kind).own
    is_step = layouts.roles(own) & _IDS or kind.meanings & {"operation", "step"}
    for outer in () if layouts.given_roles(own) & _IDS else kind.ancestors():
        is_named = outer.meanings & {"operation", "step"} and not outer.is_wrapper
        if layouts.has_id(outer) or (is_named and (not is_step or kind.meanings & ALTERNATIVE)):
            if kind in layouts.of(outer).nested or not kind.repeated:
                found = (a for each in nodes for a in each.ancestors() if outline.kinds[a] is outer)
                return list(dict.fromkeys(found))
            break
    return list(nodes)


def is_complete(layout: Layout, layouts: Layouts) -> bool:
    """Whether the records have what an operation table needs."""
    single = {k: own for k, own in layout.own.items() if not _is_listed(k, layout.kind)}
    inner = layouts.roles(single, *layout.nested.values())
    every = inner | layouts.roles(layout.own, *layout.around.values())
    return bool(inner & _MEASURED and every & MACHINE)


def _is_listed(kind: Kind, holder: Kind) -> bool:
    """Whether the field belongs to the entries of a list within the holder."""
    between = [each for each in kind.ancestors() if holder in each.ancestors()]
    return any(each.repeated for each in between)


def _merit(layout: Layout, layouts: Layouts) -> int:
    kind = layout.kind
    is_work = bool(kind.meanings & WORK) and not is_part(kind)
    is_resource = kind.meanings & {*ALTERNATIVE, "machine", "centre", "tool", "total"}
    titles = (each for own in layout.own.values() for each in own if terms_of(each).key != "id")
    is_numbered = any(layouts.role(each) in ("operation", "sequence", "after") for each in titles)
    within = not is_work and kind.parent is not None and bool(kind.parent.meanings & ALTERNATIVE)
    merit = (
        3 * kind.repeated
        + is_work * (2 if kind.meanings == {"process"} else 3)
        + 2 * is_numbered
        - 2 * is_part(kind)
    )
    return merit - 4 * bool(within or (is_resource and not (is_work and is_numbered)))


def _is_beside(other: Layout, best: Layout, layouts: Layouts) -> bool:
    """Whether these are operations under another name, as `Milling` is beside `Turning`."""
    if other.kind.parent is not best.kind.parent or "total" in other.kind.meanings:
        return False
    own, its = (layouts.roles(e.own, *e.nested.values()) - {None} for e in (best, other))
    is_work = other.kind.meanings & WORK and not is_part(other.kind)
    is_like = 2 * len(own & its) > len(own) and not other.kind.meanings & {"machine", "centre"}
    return bool(its & {*MACHINE, *_MEASURED} and (is_work or is_like))


def refusal(
    tree: Tree, outline: Outline, layouts: Layouts, why: str, first: Kind | None = None
) -> InvalidInputError:
    """Shows the likeliest records with their fields, and drafts the settings for the first."""
    ranked = sorted(
        layouts.every(outline),
        key=lambda e: (e.kind is not first, -_merit(e, layouts), -len(e.kind.nodes)),
    )
    shown = [(each, fields) for each in ranked[: 5 * _SHOWN] if (fields := _samples(each.kind))]
    if not shown:
        return tree.document.error(f"{why}; export the operations with their machines and times")
    lines = [f"{why}. These records may be the operations:"]
    for layout, fields in shown[:_SHOWN]:
        listed = ", ".join(f"{path} = {value[:30]!r}" for path, (_, value) in fields.items())
        lines.append(f"  {layout.kind.path} ({len(layout.kind.nodes)}): {listed}")
    columns = ", ".join(json.dumps(each, ensure_ascii=False) for each in _draft(*shown[0], layouts))
    lines += [
        "Say where things are with --rows and --column, or correct this draft for ppplugin.toml:",
        f"  rows = {json.dumps(shown[0][0].kind.path, ensure_ascii=False)}",
        f"  column = [{columns}]",
    ]
    return tree.document.error("\n".join(lines))


def _samples(kind: Kind) -> dict[str, tuple[Kind, str]]:
    """The first value of each field, by its path from the record."""
    samples = {}
    for each in [each for each in kind.walk(4) if each.filled and each is not kind][:30]:
        node = next(node for node in each.nodes if node.value.strip())
        steps = [e.nodes[0] for e in (each, *each.ancestors()) if kind in e.ancestors()][::-1]
        names = ("@" * (step.form == "attribute") + step.name for step in steps if step.name)
        separator = "/" if kind.nodes[0].form == "element" else "."
        if path := separator.join(names):
            samples[path] = each, node.value
    return samples


def _draft(layout: Layout, fields: dict[str, tuple[Kind, str]], layouts: Layouts) -> list[str]:
    """For each role that no name gives, a field whose values would suit it."""
    levels = (layout.own, *layout.nested.values())
    known = {k: layouts.role(own[0]) for level in levels for k, own in level.items()}
    known |= {k: role for k, _ in fields.values() if (role := layouts.role(k.label)) == "time"}
    draft = []
    for role in ("operation", "time", "machine"):
        named = [path for path, (kind, _) in fields.items() if known.get(kind) == role]
        free = [
            path
            for path, (kind, value) in fields.items()
            if known.get(kind) in (None, "time unit")
            and (role == "operation" or bool(re.match(r"\d|PT", value)) == (role == "time"))
        ]
        # The machine is likeliest to stand right beside the time.
        timed = [kind.parent for kind, its_role in known.items() if its_role == "time"]
        free.sort(key=lambda each: role == "machine" and fields[each][0].parent not in timed)
        path = (named or free or ["PATH"])[0]
        known |= {fields[path][0]: role} if path in fields else {}
        draft.append(f"{role}={path}")
    return draft
