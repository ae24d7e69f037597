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
    """Make the error for an argument of the wrong kind."""
    return UsageError(_wrong_words(name, wanted, given))


def _wrong_words(name: str, wanted: str, given: object) -> str:
    plain = given is None or isinstance(given, str | bytes | Real | os.PathLike)
    shown = f"{given!r:.60}" if plain else f"an object of the type {type(given).__name__}"
    return f"{name} is {wanted}, not {shown}"


def path(given: object, name: str, wanted: str = "a file's name") -> PathLike:
    """Accept a file's name, as text or as a path."""
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(text, str) or not text or "\0" in text:
        raise wrong(name, wanted, given)
    return text


def paths(given: object, name: str) -> list[PathLike]:
    """Accept one file's name, several, or None, and return a list."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes | os.PathLike):
        return [path(each, f"each of {name}") for each in given]
    return [] if given is None or given == "" else [path(given, name)]


def networks_or_paths(given: object, name: str, wanted: str) -> list[Network | PathLike]:
    """Accept one network or file's name, or several, and return a list."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | os.PathLike)
    items = list(typing.cast(Iterable[object], given)) if is_list else [given]
    if not items:
        raise UsageError(f"{name} is empty; pass {wanted}, or a list of them")
    return [each if isinstance(each, Network) else path(each, name, wanted) for each in items]


def format_name(given: object, name: str) -> str | None:
    """Accept a format's name, or None."""
    if given is None or isinstance(given, str):
        return given
    raise wrong(name, "a format's name, such as 'json'", given)


def callback(given: ProgressCallback | None) -> ProgressCallback | None:
    """Accept a function for `progress`. None and False mean no function."""
    if given is None or given is False or callable(given):  # type: ignore[comparison-overlap]
        return given or None
    raise wrong("progress", "a function that takes a Progress", given)


def _misfits(value: Any, kind: Any, place: str) -> Iterator[str]:
    """Say where a model holds something other than its fields' annotations allow."""
    if typing.get_origin(kind) in (UnionType, typing.Union):
        if value is not None:
            yield from _misfits(value, typing.get_args(kind)[0], place)
    elif wanted := _wanted_instead(value, kind):
        yield _wrong_words(place, wanted, value)
    else:
        for member in _members(value, kind, place):
            yield from _misfits(*member)


def _wanted_instead(value: Any, kind: Any) -> str | None:
    """Name what the annotation asks for, if the value itself is not that."""
    origin = typing.get_origin(kind) or kind
    is_list = isinstance(value, tuple | list)
    if origin is tuple:
        fits, wanted = is_list and len(value) == len(typing.get_args(kind)), "a pair of ids"
    elif origin is Sequence:
        fits, wanted = is_list, "a list"
    elif origin is Mapping:
        fits, wanted = isinstance(value, Mapping), "a dictionary"
    elif origin in (int, float):
        fits, wanted = isinstance(value, Real), "a number"
    elif origin in (str, typing.Literal):
        fits, wanted = isinstance(value, str), "text in quotes"
    else:
        fits, wanted = isinstance(value, kind), f"a ppplugin.{kind.__name__}"
    return None if fits else wanted


def _members(value: Any, kind: Any, place: str) -> Iterator[tuple[Any, Any, str]]:
    """Yield what a list, a dictionary or a model holds, each with its annotation and place."""
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if origin in (tuple, Sequence):
        for index, each in enumerate(value):
            yield each, inner[0], f"{place}[{index}]"
    elif origin is Mapping:
        for key, each in value.items():
            yield key, inner[0], f"a key of {place}"
            yield each, inner[1], f"{place}[{key!r}]"
    elif is_dataclass(value):
        for name in (each.name for each in fields(value) if each.name != "source"):
            yield getattr(value, name), _annotations(kind)[name], f"{place}.{name}"


_annotations = functools.cache(typing.get_type_hints)
