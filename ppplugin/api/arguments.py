"""Takes a script's arguments as they were plainly meant, or raises `UsageError`."""

import functools
import inspect
import os
import typing
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from numbers import Real
from types import UnionType
from typing import Any, ParamSpec, TypeVar

from ppplugin.errors import PppluginError, UsageError, did_you_mean
from ppplugin.io.files import PathLike
from ppplugin.model.network import Network
from ppplugin.model.progress import ProgressCallback
from ppplugin.model.shop import Shop

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


def public(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Make a call that does not fit, or a model with the wrong things in it, a `UsageError`."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            unknown = [each for each in keywords if each not in signature.parameters]
            hint = did_you_mean(unknown[0], signature.parameters) if unknown else ""
            raise UsageError(f"{function.__name__}(): {error}{hint}") from None
        try:
            return function(*arguments, **keywords)
        except PppluginError:
            raise
        except Exception as error:
            # Looked for only now, so that a well-built model is not walked on every call.
            given = (*arguments, *keywords.values())
            listed = (item for each in given if isinstance(each, list | tuple) for item in each)
            for model in (*given, *listed):
                if isinstance(model, Network | Shop):
                    for misfit in _misfits(model, type(model), type(model).__name__):
                        raise UsageError(misfit) from error
            raise

    return call


def wrong(name: str, wanted: str, given: object) -> UsageError:
    """The error for an argument of the wrong kind."""
    return UsageError(_wrong_words(name, wanted, given))


def _wrong_words(name: str, wanted: str, given: object) -> str:
    plain = given is None or isinstance(given, str | bytes | Real | os.PathLike)
    shown = f"{given!r:.60}" if plain else f"an object of the type {type(given).__name__}"
    return f"{name} is {wanted}, not {shown}"


def path(given: object, name: str, wanted: str = "a file's name") -> PathLike:
    """A file's name, as text or as a path."""
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(text, str) or not text or "\0" in text:
        raise wrong(name, wanted, given)
    return text


def paths(given: object, name: str) -> list[PathLike]:
    """One file's name, several, or None."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes | os.PathLike):
        return [path(each, f"each of {name}") for each in given]
    return [] if given is None or given == "" else [path(given, name)]


def networks_or_paths(given: object, name: str, wanted: str) -> list[Network | PathLike]:
    """One network or file's name, or several."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | os.PathLike)
    items = list(typing.cast(Iterable[object], given)) if is_list else [given]
    if not items:
        raise UsageError(f"{name} is empty; pass {wanted}, or a list of them")
    return [each if isinstance(each, Network) else path(each, name, wanted) for each in items]


def format_name(given: object, name: str) -> str | None:
    """A format's name, or None."""
    if given is None or isinstance(given, str):
        return given
    raise wrong(name, "a format's name, such as 'json'", given)


def callback(given: ProgressCallback | None) -> ProgressCallback | None:
    """The argument `progress`."""
    if given is None or given is False or callable(given):  # type: ignore[comparison-overlap]
        return given or None
    raise wrong("progress", "a function that takes a Progress", given)


def _misfits(value: Any, kind: Any, place: str) -> Iterator[str]:
    """Where a model holds something other than its fields' annotations allow."""
    origin, inner = typing.get_origin(kind) or kind, typing.get_args(kind)
    if origin in (UnionType, typing.Union):
        yield from () if value is None else _misfits(value, inner[0], place)
    elif origin in (tuple, Sequence):
        if not isinstance(value, tuple | list) or (origin is tuple and len(value) != len(inner)):
            yield _wrong_words(place, "a pair of ids" if origin is tuple else "a list", value)
        else:
            for index, each in enumerate(value):
                yield from _misfits(each, inner[0], f"{place}[{index}]")
    elif origin is Mapping:
        for key, each in value.items():
            yield from _misfits(key, inner[0], f"a key of {place}")
            yield from _misfits(each, inner[1], f"{place}[{key!r}]")
    elif origin in (int, float):
        yield from () if isinstance(value, Real) else [_wrong_words(place, "a number", value)]
    elif origin in (str, typing.Literal):
        yield from () if isinstance(value, str) else [_wrong_words(place, "text in quotes", value)]
    elif not isinstance(value, kind):
        yield _wrong_words(place, f"a ppplugin.{kind.__name__}", value)
    elif is_dataclass(value):
        for name in (each.name for each in fields(value) if each.name != "source"):
            yield from _misfits(getattr(value, name), _annotations(kind)[name], f"{place}.{name}")


_annotations = functools.cache(typing.get_type_hints)
