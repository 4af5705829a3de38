"""What holds for plugins of every role."""

import difflib
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from a3cnp.discovery.options import build, unbuild
from a3cnp.errors import InputError
from a3cnp.testing.subject import Subject, require

_DOUBTS = {"rival", "groups", "estimate", "memo"}
_USED = {"allocator", "threshold", "beliefs"}
_MISSPELT = 0.82
"""A name this similar to a trait's is a slip for it: a letter or two off, and no other word."""
_FLAGS = (
    *("takes_candidates", "proven", "reads_repeats", "places_by_model", "needs_clustering"),
    *("guards_against_misreading", "needs_folder", "verdict_in_background"),
)
_TRAITS: dict[str, tuple[Callable[[Any], bool], str]] = {
    **dict.fromkeys(_FLAGS, (lambda value: isinstance(value, bool), "True or False")),
    "max_items": (lambda value: isinstance(value, int) and value >= 2, "a whole number from 2"),
    "wants_candidates": (
        lambda value: callable(value) or isinstance(value, int),
        "a whole number, or a method",
    ),
    "doubts": (lambda value: set(value) <= _DOUBTS, f"a tuple of some of {sorted(_DOUBTS)}"),
    "reads": (lambda value: set(value) <= _DOUBTS, f"a tuple of some of {sorted(_DOUBTS)}"),
    "uses": (
        lambda value: isinstance(value, Mapping) and set(value) <= _USED,
        'a mapping from "allocator", "threshold" or "beliefs" to a plugin\'s name',
    ),
}


def is_frozen(subject: Subject) -> None:
    """The plugin is a frozen attrs class, so that no session leaves state in it for the next."""
    try:
        attrs.evolve(subject.plugin).state = None
    except attrs.exceptions.FrozenInstanceError:
        return
    except AttributeError:
        pass
    raise AssertionError("The plugin can be changed. Decorate it with @attrs.frozen.")


def options_can_be_written_down(subject: Subject) -> None:
    """Its options survive a configuration file and a journal."""
    plugin = subject.plugin
    try:
        again = build(type(plugin), _without_unset(unbuild(plugin)), subject.role, Path())
    except InputError as error:
        raise AssertionError(f"Its options cannot be written in TOML: {error}") from None
    for field in attrs.fields(type(plugin)):
        require(
            not field.init or getattr(again, field.name) == getattr(plugin, field.name),
            f"The option {field.alias} changes on its way through TOML. Give it a plain type.",
        )


def traits_are_well_formed(subject: Subject) -> None:
    """Its traits have values that the framework understands, and none is misspelt."""
    plugin = subject.plugin
    options = attrs.fields_dict(type(plugin))
    for name, (holds, wanted) in _TRAITS.items():
        require(name not in options, f"{name} is an option that users could set. Use a ClassVar.")
        if (value := getattr(plugin, name, None)) is not None:
            require(holds(value), f"{name} must be {wanted}, not {value!r}.")
    for name, value in inspect.getmembers(plugin):
        if name not in (*_TRAITS, *options) and not name.startswith("_") and not callable(value):
            for near in difflib.get_close_matches(name, _TRAITS, n=1, cutoff=_MISSPELT):
                raise AssertionError(f'{name} is not a trait. Did you mean "{near}"?')


def _without_unset(table: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _without_unset(value) if isinstance(value, dict) else value
        for key, value in table.items()
        if value is not None
    }


CHECKS = [is_frozen, options_can_be_written_down, traits_are_well_formed]
