"""Keeps a problem's numbers where a solver's tolerances cannot blur them."""

from dataclasses import replace

from ppplugin.engines.problem import Problem

_LARGEST = 1e7


def rescaled(problem: Problem, known_value: float) -> tuple[Problem, float]:
    """Multiply the problem's values by a factor, and return that problem and the factor.

    The factor makes the values whole numbers where it can. A single value that is dearer than a
    whole known route is capped, which changes no optimum and only lowers bounds.
    """
    whole = problem.granularity and known_value / problem.granularity <= _LARGEST
    factor = 1 / problem.granularity if whole else _LARGEST / 10 / (known_value or 1.0)
    cap = 2 * known_value or problem.granularity or 1.0

    def scale(value: float) -> float:
        scaled = min(value, cap) * factor
        return float(round(scaled)) if whole else scaled

    return replace(
        problem,
        modes=[[mode._replace(value=scale(mode.value)) for mode in each] for each in problem.modes],
        transfer=[[scale(value) for value in row] for row in problem.transfer],
        tool_change=[scale(value) for value in problem.tool_change],
        setup_change=[scale(value) for value in problem.setup_change],
        first_step=[scale(value) for value in problem.first_step],
    ), factor


def safe_bound(bound: float) -> float:
    """Lower a solver's bound by what its tolerances may have added."""
    return bound - 1e-7 * abs(bound) - 1e-3
