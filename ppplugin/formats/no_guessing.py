"""The rule of every reader: never free an order, drop a row or merge parts on a guess.

A reader keeps what the file has. Where the file can mean two things it asks: it refuses, names the
doubt, and prints the flags that settle it (see `questions`). These are the parts of that rule that
any format needs.
"""

import re
from collections.abc import Sequence

from ppplugin.model.network import Option
from ppplugin.questions import Question, as_flag
from ppplugin.settings import Order

_NUMBERED = re.compile(r"(\D*?)(\d{1,15}(?:[.,]\d{1,9})?)")


def order_binds(states_order: bool, asked: Order | None) -> bool:
    """Return whether a part keeps its listed order. By default it does if it states no other."""
    return not states_order if asked is None else asked == "listed"


def order_note(numbered: bool, how_to_state: str) -> str:
    """Make the warning for a part whose order was kept although nobody asked for that."""
    kept = "the order of their numbers" if numbered else "the order in which they are listed"
    doubt = f"no order is stated, so the operations keep {kept}; to let them move, {how_to_state}"
    free, listed = as_flag("--order", "free"), as_flag("--order", "listed")
    text = f"{doubt} or pass {free} ({listed} keeps it without this warning)"
    return Question(text, doubt, [(listed, "if that is right"), (free, "if any order will do")])


def step_numbers(ids: Sequence[str]) -> list[float] | None:
    """Return the numbers in `10`, `20` or `OP10`, `OP20`, or None unless all are numbered alike."""
    found = [match for each in ids if (match := _NUMBERED.fullmatch(each))]
    if len(found) < len(ids) or len({each[1].casefold() for each in found}) > 1:
        return None
    return [float(each[2].replace(",", ".")) for each in found]


def ordering_numbers(ids: Sequence[str]) -> list[float] | None:
    """Return the step numbers if they settle an order.

    1.9 comes before 1.10 in some plans and after it in others, so such numbers settle nothing.
    """
    return None if any(re.search(r"\d\.\d+0$", each) for each in ids) else step_numbers(ids)


def counts_steps(numbers: Sequence[float]) -> bool:
    """Return whether the numbers, once sorted, run like 1, 2, 3 or like 10, 20, 40."""
    ordered = sorted(numbers)
    if len(ordered) < 2 or len(set(ordered)) < len(ordered):
        return False
    by_ones = ordered[0] in (0, 1) and ordered[-1] - ordered[0] == len(ordered) - 1
    in_tens = any(
        ordered[:2] == [step, 2 * step] and not any(each % (step / 2) for each in ordered)
        for step in (10, 100, 1000)
    )
    return in_tens or (by_ones and all(float(each).is_integer() for each in ordered))


def way_of(option: Option) -> tuple[str, frozenset[str], frozenset[str]]:
    """Return what tells alternatives apart.

    Two rows that agree in it are the same work done twice.
    """
    return option.machine, frozenset(option.tools), frozenset(option.setups)
