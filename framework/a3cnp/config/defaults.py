"""Keeps the defaults that a session began with, so that a later release cannot alter it.

A session stores every setting in force, and which of them the user left to their defaults. On
resuming, a setting that was a default and still is gets its stored value. The defaults of a
strategy lapse with its preset, and those of a plugin when another takes its role.
"""

from collections.abc import Mapping
from typing import Any

import attrs

from a3cnp.config import source
from a3cnp.config.settings import Config, parse
from a3cnp.config.strategy import DEFAULT_PRESET


def in_force(config: Config) -> dict[str, Any]:
    """The settings by dotted key, as "values", and the keys that are "unwritten"."""
    values = _values(config)
    return {
        "values": values,
        "unwritten": [it for it in values if not _is_written(config.written, it)],
    }


def with_defaults(config: Config, stored: Mapping[str, Any]) -> Config:
    """`config`, with the defaults that an earlier `in_force` had."""
    then, written = stored.get("values", {}), config.written
    keys = [key for key in stored.get("unwritten", ()) if not _is_written(written, key)]
    # A plugin's name comes first, since it decides which options there are.
    for names in (True, False):
        now = _values(config)
        changed = [
            (key, then[key])
            for key in keys
            if key.endswith(".name") == names and now.get(key, then[key]) != then[key]
            if all(now.get(owner) == then.get(owner) for owner in _owners(key))
        ]
        if changed:
            again = parse(source.assigned(config.written, changed), config.path, config.registry)
            config = attrs.evolve(again, oracle=again.oracle or config.oracle)
    return attrs.evolve(config, written=written)


def _owners(key: str) -> set[str]:
    """The settings that decide a key's default."""
    plugin = key.rpartition(".")[0] + ".name"
    return ({plugin, "strategy.preset"} if key.startswith("strategy.") else {plugin}) - {key}


def _values(config: Config) -> dict[str, Any]:
    strategy = config.written.get("strategy", {})
    preset = strategy if isinstance(strategy, str) else strategy.get("preset")
    values: dict[str, Any] = {
        "delta": config.delta,
        "seed": config.seed,
        "strategy.preset": preset or DEFAULT_PRESET,
        "strategy.check_every": config.strategy.check_every,
    }
    plugins = {f"strategy.{role}": chosen for role, chosen in config.strategy.chosen.items()}
    if config.oracle and "oracle" in config.written:
        plugins["oracle"] = config.oracle
    for prefix, chosen in plugins.items():
        values[f"{prefix}.name"] = chosen.name
        for field in attrs.fields(type(chosen.plugin)):
            key = f"{prefix}.{field.alias}"
            # What the user wrote for an oracle may be a secret, such as an address with a password.
            if field.init and not _is_written(config.written, key):
                value = getattr(chosen.plugin, field.name)
                if isinstance(value, bool | int | float | str | None):
                    values[key] = value
    return values


def _is_written(table: Any, key: str) -> bool:
    for part in key.split("."):
        if isinstance(table, str):
            # A bare word names a preset or a plugin, and leaves all else to the defaults.
            return part in ("name", "preset")
        if not isinstance(table, Mapping):
            return True
        if part not in table:
            return False
        table = table[part]
    return True
