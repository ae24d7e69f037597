"""A routing's figures in plain words, for the terminal, the logs and the sheets."""

import math

from ppplugin.model.routing import Result, Routing


def number(value: float) -> str:
    """Up to four decimals, with no trailing zeros."""
    return f"{value:.4f}".rstrip("0").rstrip(".")


def count(how_many: int, noun: str) -> str:
    """`1 step`, `2 steps`."""
    return f"{how_many} {noun}{'' if how_many == 1 else 's'}"


def percent_up(share: float) -> str:
    """A gap to one decimal, rounded up so that "at most" stays true."""
    return f"{max(math.ceil(round(share * 1000, 6)), share > 0) / 10:.1f}%"


def status_words(result: Result) -> str:
    """`proven optimal`, or how far from it the route may be."""
    if result.status == "optimal":
        return "proven optimal"
    if result.gap is None:
        return "legal, but not proven optimal"
    return f"at most {percent_up(result.gap)} above the optimum"


def value_words(routing: Routing) -> str:
    """`time 5.5 min`, or `cost 12`."""
    unit = f" {routing.network.time_unit}" if routing.result.objective == "time" else ""
    return f"{routing.result.objective} {number(routing.result.value)}{unit}"
