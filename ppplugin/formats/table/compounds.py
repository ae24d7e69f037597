"""The role that a header's words give to a column of an operation table."""

from collections.abc import Set

from ppplugin.formats.table.words import Terms

# A role, and the rank of this name for it. Of two columns for one role, the lower rank wins.
Named = tuple[str, int]

_IDS = {"id", "number"}
_WORK = {"operation", "process", "step"}
_MACHINES = {"machine", "centre", "place"}
_OWNERS = ("part", "job", "routing", "order", "material")


def role_of(terms: Terms) -> Named | None:
    """The role and its rank, or None if the words make up no role."""
    words = set(terms.meanings)
    if "aside" in words or not (words or terms.unit or terms.per):
        return None
    if words & {"cost", "rate", "hourly"}:
        return _money(words, terms)
    if terms.per in ("s", "min", "h"):
        return ("output", 1) if words <= {"piece", "unit", "part", "run", "capacity"} else None
    if _is_unit(words, terms):
        return ("setup time unit", 1) if "setup" in words else ("time unit", 1)
    if "time" in words or terms.unit or (terms.per and words & {"run", "setup"}):
        return _time(words, terms)
    return _amount(words, terms) or _resource(words) or _place_in_order(words) or _owner(words)


def _money(words: Set[str], terms: Terms) -> Named | None:
    rest = words - {"cost", "rate", "hourly"}
    if (terms.per == "h" or terms.unit == "h" or "hourly" in words) and rest <= _MACHINES:
        return "hourly rate", 1
    if terms.per in ("s", "min", "h") or terms.unit or "cost" not in words:
        return (
            ("output", 1)
            if terms.per in ("s", "min", "h")
            and rest <= {"run", "unit", "piece"}
            and "cost" not in words
            else None
        )
    if "setup" in words:
        return (
            ("setup cost", 1) if rest <= {"setup", "operation"} and terms.per != "piece" else None
        )
    fits = rest <= {*_WORK, "run", "piece", "unit"} and terms.per in (None, "piece")
    return ("cost", 2) if fits else None


def _is_unit(words: Set[str], terms: Terms) -> bool:
    """`Time Unit` and `UoM` hold units. `Unit Time` does not, which only its cells can show."""
    fits = words <= {"unit", "time", "run", "setup", "machine", "process", "operation", "id"}
    return fits and "unit" in words and not (terms.unit or terms.per)


def _time(words: Set[str], terms: Terms) -> Named | None:
    rest = words - {"time", "base", *_WORK}
    if "wait" in words:
        return "waiting", 1
    if rest == {"fixed"}:
        return "fixed time", 1
    for role, word in (("setup time", "setup"), ("cleanup time", "cleanup")):
        if word in rest and rest <= {word, *_MACHINES, "labour", "lot", "batch", "fixed"}:
            return role, 1 + ("machine" in rest) + 2 * ("labour" in rest)
    if "other" in rest and rest <= {"other", "run", *_MACHINES}:
        return "other time", 1
    if not rest <= {
        "run",
        "piece",
        "unit",
        "part",
        "manual",
        "labour",
        "total",
        "lot",
        "batch",
        *_MACHINES,
    }:
        return None
    if "manual" in rest:
        # Odoo's `Manual Duration` is the one that a planner has typed.
        return "time", 1 if rest == {"manual", "run"} else 3
    lower = ("total" in rest, "labour" in rest, bool(rest & _MACHINES))
    return "time", next(
        (6 - at for at, found in enumerate(lower) if found), 1 + (not (terms.per or rest))
    )


def _amount(words: Set[str], terms: Terms) -> Named | None:
    if terms.per in ("run", "lot") and words <= {"piece", "unit", "part", "quantity"}:
        return ("capacity", 1) if terms.per == "run" else ("batch size", 1)
    if "capacity" in words and words <= {"capacity", "batch", "number", *_MACHINES}:
        return None if terms.per else ("capacity", 2)
    if "quantity" not in words or terms.per:
        return None
    rest = words - {"quantity", "piece"}
    for role, rank, named in (
        ("base quantity", 1, {"base"}),
        ("lot size", 1, {"lot"}),
        ("batch size", 1, {"batch"}),
    ):
        if rest - {"run", "order"} == named:
            return role, rank
    return ("lot size", 2) if rest <= {"order", "job", "run", "part"} else None


def _resource(words: Set[str]) -> Named | None:
    rest = words - _IDS - {"name"}
    lower = "name" in words
    if (
        rest & _MACHINES
        and rest <= {*_MACHINES, "kind", "eligible", "other", "run"}
        and rest != {"place"}
    ):
        if "other" in rest:
            return "other machines", 1
        if "eligible" in rest:
            return "eligible machines", 1 + lower
        return "machine", 4 if "kind" in rest else 2 * lower + ("machine" not in rest)
    if rest & {"centre", "machine"} and words <= {*_MACHINES, "description"}:
        return "machine", 5
    if rest == {"area"}:
        return "machine", 6 + lower
    if "tool" in rest and rest <= {"tool", "eligible"}:
        return "tools", 1 + lower
    if rest in ({"setup"}, {"fixture"}, {"setup", "kind"}):
        return "setups", 2 + lower
    return None


def _place_in_order(words: Set[str]) -> Named | None:
    for role in ("after", "before"):
        if role in words and words <= {
            role,
            "sequence",
            "numbered",
            "name",
            "eligible",
            *_WORK,
            *_IDS,
        }:
            return role, 0
    owners = {"routing", "job"} if words & {*_WORK, "sequence"} else set()
    rest = words - _IDS - owners
    if rest & {"sequence", "order", "counter"} and rest <= {"sequence", "order", "counter", *_WORK}:
        if rest != {"order"}:
            return "sequence", 2 if rest == {"counter"} else 0
        return None
    if rest and rest <= _WORK:
        if "step" in rest:
            return "sequence", 1
        return "operation", 0 if words & _IDS else 1 if "operation" in rest else 2
    if words in ({"line", "number"}, {"number"}):
        return "sequence", 2
    if rest - _WORK in ({"name"}, {"kind"}) and rest & _WORK:
        return "name", 1 if "name" in rest else 2
    if "description" in rest and rest <= {"description", *_WORK}:
        return "description", 1
    return ("active", 1) if words == {"active"} else None


def _owner(words: Set[str]) -> Named | None:
    rest = words - _IDS - {"run"}
    if "revision" in rest and rest <= {"revision", *_OWNERS}:
        return "revision", 1
    if "kind" in rest and rest - {"kind"} in ({"part"}, {"job"}):
        return "part", len(_OWNERS)
    ranks = [rank for rank, owner in enumerate(_OWNERS, 1) if owner in rest]
    if not ranks or not rest <= {*_OWNERS, "name", "description"} or words == {"order"}:
        return None
    if rest & {"name", "description"}:
        return "part name", ranks[0] + 5 * ("description" in rest)
    return "part", ranks[0]
