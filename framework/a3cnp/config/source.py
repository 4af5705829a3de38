"""A configuration as plain tables: read from TOML, and changed by `--set`."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from a3cnp.errors import InputError

Table: TypeAlias = dict[str, Any]


def read(path: Path) -> Table:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    try:
        marked_utf16 = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
        return tomllib.loads(raw.decode("utf-16" if marked_utf16 else "utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        # In double quotes a backslash starts an escape, as in "C:\Users".
        escape = re.search("hex value|Unescaped '|scalar value", str(error))
        advice = " In a path, write / for each backslash, or use 'single quotes'." if escape else ""
        raise InputError(f"{path} is not valid TOML: {error}.{advice}") from None


def parse_setting(setting: str) -> tuple[str, Any]:
    """The dotted key and the value of `KEY=VALUE`. A value that is not TOML is a bare word."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not re.fullmatch(r"[\w-]+(\.[\w-]+)*", key):
        raise InputError(f'--set takes KEY=VALUE, as in --set delta=0.05, not "{setting}".')
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        # TOML has no numbers such as .05, but people write them.
        return key, float(text) if re.fullmatch(r"\.\d+", text) else text


def assigned(table: Mapping[str, Any], settings: Iterable[tuple[str, Any]]) -> Table:
    """A copy of `table` with each dotted key set, in turn."""
    result = dict(table)
    for key, value in settings:
        *parents, last = key.split(".")
        inner = result
        for depth, parent in enumerate(parents, start=1):
            found = inner.get(parent, {})
            if isinstance(found, str):
                # A bare name stands for a table with that name, and keeps it.
                found = {_bare_key(parents[:depth]): found}
            if not isinstance(found, Mapping):
                raise InputError(f"{key} cannot be set: {'.'.join(parents[:depth])} is no table.")
            inner[parent] = dict(found)
            inner = inner[parent]
        inner[last] = value
    return result


def _bare_key(parents: list[str]) -> str:
    return {"strategy": "preset", "candidates": "file"}.get(parents[-1], "name")
