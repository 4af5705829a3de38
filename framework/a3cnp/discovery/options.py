"""Builds an attrs class from a table, strictly, and turns one back into a table."""

import math
import numbers
import os
import re
import sys
import types
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar, Union

import attrs

from a3cnp.errors import InputError, suggest

T = TypeVar("T")

_NOUNS: dict[object, str] = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
}


class _Mismatch(Exception):
    """A value is not of the type that was tried."""


def fields(cls: type) -> dict[str, tuple["attrs.Attribute[Any]", Any]]:
    """A class's options by name, each with its type."""
    hints = typing.get_type_hints(cls)
    return {f.alias: (f, hints.get(f.name, Any)) for f in attrs.fields(cls) if f.init}


def build(cls: type[T], table: Mapping[str, Any], where: str, base: Path) -> T:
    """`where` is the table's dotted key, for messages. Relative paths start from `base`."""
    prefix = f"{where}." if where else ""
    known = fields(cls)
    values = {}
    for key, value in table.items():
        if key not in known:
            raise InputError(f'"{prefix}{key}" is not a known key. {suggest(str(key), known)}')
        kind = known[key][1]
        try:
            values[key] = _convert(value, kind, prefix + key, base)
        except _Mismatch:
            shown = f'"{value}"' if isinstance(value, str) else repr(value)
            raise InputError(f"{prefix}{key} must be {describe(kind)}, not {shown}.") from None
    for key, (field, kind) in known.items():
        if field.default is attrs.NOTHING and key not in values:
            raise InputError(f"{prefix}{key} is missing. Give it as {describe(kind)}.")
    try:
        return cls(**values)
    except (ValueError, TypeError) as error:
        message = str(error.args[0] if error.args else error)
        names_its_key = message.split(" ")[0] in known
        raise InputError(
            prefix + message if names_its_key or not where else f"{where}: {message}"
        ) from None


def describe(kind: Any) -> str:
    """A type in a user's words."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (Union, types.UnionType):
        return " or ".join(describe(each) for each in arguments if each is not type(None))
    if origin is Literal:
        return " or ".join(f'"{each}"' for each in arguments)
    if origin in (tuple, list):
        return f"a list, each entry {describe(arguments[0])}"
    if origin in (dict, Mapping) or attrs.has(kind):
        return "a table"
    return _NOUNS.get(kind, "any value")


def unbuild(value: Any) -> Any:
    """The JSON value from which `build` would make `value` again."""
    if attrs.has(type(value)):
        return {
            f.alias: unbuild(getattr(value, f.name)) for f in attrs.fields(type(value)) if f.init
        }
    if isinstance(value, Mapping):
        return {str(key): unbuild(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [unbuild(each) for each in value]
    if value is None or isinstance(value, bool | int | float | str):
        return value
    # A function's or an object's own text holds its address, which differs from run to run.
    return str(value) if isinstance(value, Path) else type(value).__qualname__


def plain(value: Any) -> Any:
    """A range or an array as a list, and a number of numpy's as Python's own."""
    if isinstance(value, range):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _convert(value: Any, kind: Any, where: str, base: Path) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (Union, types.UnionType):
        # Text that may be a name or a path is a path if there is something there.
        if {str, Path} <= set(arguments) and isinstance(value, str):
            return base / value if value and os.path.exists(base / value) else value  # noqa: PTH110
        for each in arguments:
            try:
                return _convert(value, each, where, base)
            except _Mismatch:
                continue
    elif origin is Literal:
        if any(value == each and type(value) is type(each) for each in arguments):
            return value
    elif origin in (tuple, list):
        if isinstance(entries := plain(value), list | tuple):
            return origin(_convert(each, arguments[0], where, base) for each in entries)
    elif origin in (dict, Mapping):
        if isinstance(value, Mapping):
            return {k: _convert(v, arguments[1], f"{where}.{k}", base) for k, v in value.items()}
    elif attrs.has(kind) and isinstance(value, Mapping):
        return build(kind, value, where, base)
    else:
        return _scalar(value, kind, base)
    raise _Mismatch


def _scalar(value: Any, kind: Any, base: Path) -> Any:
    if kind in (int, float):
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise _Mismatch
        if (isinstance(value, int) and abs(value) > sys.float_info.max) or math.isnan(value):
            raise _Mismatch
        # A budget of 1e6 is a whole number; one of 3.9 is not.
        if kind is int and float(value) % 1 != 0:
            raise _Mismatch
        return kind(value)
    if kind is Path and isinstance(value, str | os.PathLike):
        if re.search(r"[\x00-\x1f]", str(value)):
            raise InputError(
                f"The path {str(value)!r} holds a control character, which a backslash in double "
                "quotes makes. Write / for each backslash, or use 'single quotes'."
            )
        return base / Path(value).expanduser()
    if kind is Any or not isinstance(kind, type) or isinstance(value, kind):
        return value
    raise _Mismatch
