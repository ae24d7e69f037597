"""Numbers and times as people write them. Each format settles a doubt in its own way."""

import re
from collections.abc import Callable
from fractions import Fraction

from ppplugin.model.network import UNITS_PER_HOUR, TimeUnit

_UNIT_WORDS: dict[TimeUnit, str] = {
    "s": "s sec secs second seconds sek sekunde sekunden 秒",
    "min": "min mins minute minutes minuten 分 分钟",
    "h": "h hr hrs hur hour hours std stunde stunden 小时",
}
UNITS: dict[str, TimeUnit] = {w: unit for unit, words in _UNIT_WORDS.items() for w in words.split()}

_LONGEST = 100
_AMOUNT = (
    r"([\d.,]+) ?(" + "|".join(sorted([*UNITS, "m"], key=len, reverse=True)) + r")\.?(?:, | )?"
)
_ISO = "p(?=.)(?:{0}y)?(?:{0}m)?(?:{0}w)?(?:{0}d)?(?:t(?=.)(?:{0}h)?(?:{0}m)?(?:{0}s)?)?".format(
    r"([0-9]+(?:[.,][0-9]+)?)"
)
_ISO_SECONDS = (604_800, 86_400, 3600, 60, 1)
_CLOCK = r"(?:([0-9]+)\.)?([0-9]+):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)"
_FIGURE = re.compile(
    r"\d*[.,]?\d+ ?(s|sec|min|h|hrs?)?|\d{1,3}([.,]\d{3})+[.,]\d+|\d+:\d\d(:\d\d)?"
    r"|PT([\d.]+[HMS])+",
    re.IGNORECASE,
)
_BASIS_WORDS = {
    "piece": "piece pieces pc pcs part unit each ea item variable stück stk 件",
    "lot": "lot order job fixed fix once los auftrag 批",
    "batch": "batch cycle charge zyklus",
}
_BASES = {word: basis for basis, words in _BASIS_WORDS.items() for word in words.casefold().split()}


class QuantityError(ValueError):
    """A text is no number or time. The message ends with the cure."""


def unit_named(text: str) -> TimeUnit | None:
    """Return the unit of time that a word names, or None."""
    return UNITS.get(text.casefold().removesuffix("."))


def time_basis(text: str) -> str | None:
    """Return `piece`, `lot` or `batch` for words such as `per_lot` that say what a time is for."""
    return _BASES.get(re.sub(r"^(per|pro|je|每)?[\W_]*", "", text.casefold()))


def is_figure(text: str) -> bool:
    """Return whether a text looks like a number or a time."""
    return len(text) <= _LONGEST and _FIGURE.fullmatch(text) is not None


def is_whole(text: str) -> bool:
    """Return whether a text is a whole number, such as `5` or `5.0`."""
    return re.fullmatch(r"\d{1,18}([.,]0+)?", text) is not None


def sum_of_stated(*times: float | None) -> float | None:
    """Return the sum of the times that are stated, or None if none is."""
    return None if all(each is None for each in times) else sum(filter(None, times))


def convert_time(value: float, unit: TimeUnit, to: TimeUnit) -> float:
    """Convert a time to another unit, and round away the noise of binary fractions."""
    if unit == to:
        return value
    return float(f"{value * UNITS_PER_HOUR[to] / UNITS_PER_HOUR[unit]:.13g}")


def readings(text: str) -> dict[str, str]:
    """Return a number in plain digits, for each decimal mark with which it can be read."""
    if len(text) > _LONGEST:
        return {}
    return {
        mark: separator.sub("", text).replace(",", ".")
        for mark, (number, separator) in _NUMBER_PATTERNS.items()
        if number.fullmatch(text)
    }


def _number_patterns(mark: str, thousands: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """Return the patterns of a number with this decimal mark, and of what parts its thousands."""
    gap = f"[{thousands} '’\u00a0\u202f]"
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{gap}\d{{3}})+"
    number = rf"[-+]?(?=[{mark}]?\d)(?:{whole})(?:[{mark}]\d*)?(?:[eE][-+]?\d{{1,3}})?"
    return re.compile(number), re.compile(gap)


_NUMBER_PATTERNS = {".": _number_patterns(".", ","), ",": _number_patterns(",", ".")}


def seconds_in(text: str, number: Callable[[str], float | Fraction]) -> Fraction | None:
    """Convert `PT1M30S`, `0:01:30` or `1 min 30 s` to seconds. Returns None if it names no unit."""
    folded = text.casefold() if len(text) <= _LONGEST else ""
    if found := re.fullmatch(_ISO, folded) or re.fullmatch(_CLOCK, folded):
        amounts = [Fraction((each or "0").replace(",", ".")) for each in found.groups()]
        if any(amounts[:-5]):
            cure = "write days, hours, minutes or seconds (five minutes are PT5M)"
            raise QuantityError(f"{text!r} counts months or years, which vary in length; {cure}")
        return sum(map(Fraction.__mul__, amounts[::-1], _ISO_SECONDS[::-1]), Fraction())
    if re.fullmatch(f"(?:{_AMOUNT})+", folded):
        written = [(number(d), UNITS.get(word, "min")) for d, word in re.findall(_AMOUNT, folded)]
        return sum((Fraction(n) * 3600 / UNITS_PER_HOUR[unit] for n, unit in written), Fraction())
    return None
