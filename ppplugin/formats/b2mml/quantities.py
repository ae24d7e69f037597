"""Numbers and times as text. Times are converted exactly, so that they read back the same."""

import re
from fractions import Fraction

from ppplugin import limits
from ppplugin.model.network import UNITS_PER_HOUR, TimeUnit

_LONGEST = 60
UNITS: dict[str, TimeUnit] = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("h", "hr", "hrs", "hur", "hour", "hours"), "h"),
}
_PLAIN = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}([,. '\u00a0\u202f])[0-9]{3}(\1[0-9]{3})*(?P<end>(?!\1)[.,][0-9]+)?"
)
_ISO = re.compile(
    "P(?=.)(?:{0}Y)?(?:{0}M)?(?:{0}W)?(?:{0}D)?(?:T(?=.)(?:{0}H)?(?:{0}M)?(?:{0}S)?)?".format(
        r"([0-9]+(?:[.,][0-9]+)?)"
    ),
    re.IGNORECASE,
)
_ISO_SECONDS = (604_800, 86_400, 3600, 60, 1)
_CLOCK = re.compile(r"(?:([0-9]+)\.)?([0-9]+):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)")
_XSD = re.compile(r"P([0-9]+Y)?([0-9]+M)?([0-9]+D)?(T([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]+)?S)?)?")


class QuantityError(ValueError):
    """A text is no number or time. The message ends with the cure."""


def time_unit(text: str) -> TimeUnit:
    """The unit that a `UnitOfMeasure` names."""
    unit = UNITS.get(text.casefold().removesuffix("."))
    if unit is None:
        raise QuantityError(f"{text[:30]!r} is no unit of time; write s, min or h")
    return unit


def parse_number(text: str, decimal: str | None) -> float:
    """A number that is not negative. A single point is always a decimal point, as in XML."""
    return _in_range(_fraction(text, decimal), text)


def parse_time(text: str, unit: str, default: TimeUnit | None, decimal: str | None) -> float:
    """A duration, or a number with its unit, in the `default` unit (minutes, if there is none)."""
    seconds = _duration(text)
    if seconds is None:
        number, suffix = text, ""
        if found := re.fullmatch(r"(.{0,60}[0-9]) ?([a-zA-Z]+\.?)", text):
            number, suffix = found.groups()
        amount = _fraction(number, decimal, "time; write a duration such as PT1M30S")
        stated = {time_unit(each) for each in (unit, suffix) if each}
        if len(stated) > 1:
            raise QuantityError(f"{text!r} has the unit {unit!r} as well; keep one")
        if (own := stated.pop() if stated else default) is None:
            raise QuantityError(f"the time {text} has no unit; add one, or pass --time-unit")
        seconds = amount * 3600 / UNITS_PER_HOUR[own]
    return _in_range(seconds * UNITS_PER_HOUR[default or "min"] / 3600, text)


def number_text(value: float) -> str:
    """The shortest text that reads back as this number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def duration_text(time: float, unit: TimeUnit) -> str:
    """An `xsd:duration`, to the nanosecond."""
    nanoseconds = round(Fraction(number_text(time)) * 3600 * 10**9 / UNITS_PER_HOUR[unit])
    minutes, rest = divmod(nanoseconds, 60 * 10**9)
    seconds = f"{rest // 10**9}.{rest % 10**9:09}".rstrip("0").rstrip(".")
    parts = zip((str(minutes // 60), str(minutes % 60), seconds), "HMS", strict=True)
    return "PT" + ("".join(number + letter for number, letter in parts if number != "0") or "0S")


def states(duration: str, time: float, unit: TimeUnit) -> bool:
    """Whether the text is a valid `xsd:duration` of exactly this time."""
    try:
        return bool(_XSD.fullmatch(duration)) and parse_time(duration, "", unit, None) == time
    except QuantityError:
        return False


def _duration(text: str) -> Fraction | None:
    if len(text) > _LONGEST:
        return None
    if found := _ISO.fullmatch(text) or _CLOCK.fullmatch(text):
        amounts = [Fraction((each or "0").replace(",", ".")) for each in found.groups()]
        if any(amounts[:-5]):
            cure = "write days, hours, minutes or seconds (five minutes are PT5M)"
            raise QuantityError(f"{text!r} counts months or years, which vary in length; {cure}")
        pairs = zip(amounts[::-1], _ISO_SECONDS[::-1], strict=False)
        return sum((amount * seconds for amount, seconds in pairs), Fraction())
    return None


def _fraction(
    text: str, decimal: str | None, wanted: str = "number; write one such as 12 or 7.5"
) -> Fraction:
    plain = text
    grouped = None if _PLAIN.fullmatch(text) else _GROUPED.fullmatch(text)
    if grouped and grouped[1] == "," and not grouped[2] and not grouped["end"]:
        if decimal is None:
            problem = f"in {text!r} the comma may mark decimals or thousands"
            raise QuantityError(f"{problem}; write it with a point, or pass --decimal")
        plain = text.replace(",", "." if decimal == "," else "")
    elif grouped:
        plain = text.replace(grouped[1], "")
    plain = plain.replace(",", ".")
    if text.startswith("-"):
        raise QuantityError(f"{text[:30]!r} is negative; give 0 or more")
    if len(plain) > _LONGEST or not _PLAIN.fullmatch(plain):
        raise QuantityError(f"{text[:30]!r} is no {wanted}")
    return Fraction(plain)


def _in_range(value: Fraction, text: str) -> float:
    if value > limits.NUMBER:
        raise QuantityError(f"{text!r} is out of range; give a number from 0 to {limits.NUMBER:g}")
    return float(value)
