"""Numbers and times as text. Times are converted exactly, so that they read back the same."""

import re
from fractions import Fraction

from ppplugin import limits
from ppplugin.formats.quantities import QuantityError, readings, seconds_in, unit_named
from ppplugin.model.network import UNITS_PER_HOUR, TimeUnit
from ppplugin.questions import as_flag, question

_XSD = re.compile(r"P([0-9]+Y)?([0-9]+M)?([0-9]+D)?(T([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]+)?S)?)?")


def parse_number(text: str, decimal: str | None) -> float:
    """Parse a number that is not negative. A single point is always a decimal point, as in XML."""
    return _in_range(_fraction(text, decimal), text)


def parse_time(text: str, unit: str, default: TimeUnit | None, decimal: str | None) -> float:
    """Return a duration, or a number with its unit, in the `default` unit or else in minutes."""
    suffix = re.fullmatch(r"([\d.,]+(?:[eE][-+]?\d+)?) ?([a-zA-Z]+\.?)", text)
    seconds = seconds_in(text, lambda digits: _fraction(digits, decimal))
    if seconds is None or suffix:
        _check_units(text, unit, suffix[2] if suffix else "")
    if seconds is None:
        digits, unit = suffix.groups() if suffix else (text, unit)
        amount = _fraction(digits, decimal, "time; write a duration such as PT1M30S")
        if (own := unit_named(unit) or default) is None:
            units = ((as_flag("--time-unit", each), "") for each in UNITS_PER_HOUR)
            raise QuantityError(question(f"the time {text} has no unit", *units, mend="add one"))
        seconds = amount * 3600 / UNITS_PER_HOUR[own]
    return _in_range(seconds * UNITS_PER_HOUR[default or "min"] / 3600, text)


def _check_units(text: str, beside: str, within: str) -> None:
    """Refuse an unknown unit beside a time or within it, and two that disagree."""
    words = list(filter(None, (beside, within)))
    for word in words:
        if not unit_named(word):
            raise QuantityError(f"{word[:30]!r} is no unit of time; write s, min or h")
    if len(set(map(unit_named, words))) > 1:
        raise QuantityError(f"{text!r} has the unit {beside!r} as well; keep one")


def number_text(value: float) -> str:
    """Return the shortest text that reads back as this number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def duration_text(time: float, unit: TimeUnit) -> str:
    """Write a time as an `xsd:duration`, to the nanosecond."""
    nanoseconds = round(Fraction(number_text(time)) * 3600 * 10**9 / UNITS_PER_HOUR[unit])
    minutes, rest = divmod(nanoseconds, 60 * 10**9)
    seconds = f"{rest // 10**9}.{rest % 10**9:09}".rstrip("0").rstrip(".")
    parts = zip((str(minutes // 60), str(minutes % 60), seconds), "HMS", strict=True)
    return "PT" + ("".join(number + letter for number, letter in parts if number != "0") or "0S")


def stated_by(duration: str, unit: TimeUnit) -> float | None:
    """Return the time that a valid `xsd:duration` states, or None for any other text."""
    try:
        return parse_time(duration, "", unit, None) if _XSD.fullmatch(duration) else None
    except QuantityError:
        return None


def _fraction(
    text: str, decimal: str | None, wanted: str = "number; write one such as 12 or 7.5"
) -> Fraction:
    found = readings(text)
    if text.startswith("-"):
        raise QuantityError(f"{text[:30]!r} is negative; give 0 or more")
    if not found:
        raise QuantityError(f"{text[:30]!r} is no {wanted}")
    if len(found) == 1 or "," not in text:
        return Fraction(next(iter(found.values())))
    if decimal is None:
        problem = f"in {text!r} the comma may mark decimals or thousands"
        marks = ((as_flag("--decimal", mark), f"for {found[mark]}") for mark in ".,")
        raise QuantityError(question(problem, *marks, mend="write it with a point"))
    return Fraction(found[decimal])


def _in_range(value: Fraction, text: str) -> float:
    if value > limits.NUMBER:
        raise QuantityError(f"{text!r} is out of range; give a number from 0 to {limits.NUMBER:g}")
    return float(value)
