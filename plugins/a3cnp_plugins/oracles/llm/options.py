"""The options of the `llm` oracle. No message here repeats a value that could be a key."""

import math
import os
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

import attrs

from a3cnp import InputError
from a3cnp.roles import between, option

_TOKENS_PER_PRICE = 1_000_000
_PRINTABLE_ASCII = re.compile(r"[!-~]+")


@attrs.frozen(kw_only=True)
class Price:
    input: float = attrs.field(
        validator=between(0, math.inf, "[)"), metadata=option("For a million tokens sent.")
    )
    output: float = attrs.field(
        validator=between(0, math.inf, "[)"), metadata=option("For a million tokens written.")
    )

    def of(self, sent: float, written: float) -> float:
        return (sent * self.input + written * self.output) / _TOKENS_PER_PRICE


def _server_address(_: object, field: "attrs.Attribute[str]", value: str) -> None:
    if set(value) & set("@?#"):
        raise ValueError(
            f"{field.name} must hold no user, password or query. Put a key in an environment "
            "variable, and name that as api_key_env."
        )
    try:
        url = urlsplit(value)
        sound = url.scheme in ("http", "https") and url.hostname and url.port != 0
    except ValueError:
        sound = False
    if not sound or " " in value or not value.isprintable():
        raise ValueError(f'{field.name} must look like "http://localhost:11434/v1".')


def _variable_name(_: object, field: "attrs.Attribute[Any]", value: str | None) -> None:
    if value is not None and not value.isidentifier():
        raise ValueError(
            f'{field.name} must name an environment variable, such as "OPENAI_API_KEY". '
            "The key itself never goes in a configuration."
        )


@attrs.frozen(kw_only=True)
class Options:
    base_url: str = attrs.field(
        validator=_server_address,
        metadata=option("The server's address, which usually ends in /v1.", may_change=True),
    )
    model: str | tuple[str, ...] = attrs.field(
        metadata=option("A model's name, or a list. Each model is one judge.", may_change=True)
    )
    api_key_env: str | None = attrs.field(
        default=None,
        validator=_variable_name,
        metadata=option("The environment variable that holds the key.", may_change=True),
    )
    question: str = attrs.field(
        default="Are these two the same?",
        metadata=option("The question about every pair.", may_change=True),
    )
    instructions: str = attrs.field(
        default="", metadata=option("What counts as the same, in plain text.", may_change=True)
    )
    hide: tuple[str, ...] = attrs.field(
        default=(), metadata=option("Columns of the records that are never sent.", may_change=True)
    )
    in_flight: int = attrs.field(
        default=4,
        validator=between(1, 1000),  # The client keeps at most 1,000 connections.
        metadata=option("Requests at a time.", may_change=True),
    )
    price: Mapping[str, Price] | Price | None = attrs.field(
        default=None,
        metadata=option(
            "{ input, output } for a million tokens, or one such table for each model.",
            may_change=True,
        ),
    )
    max_cost: float | None = attrs.field(
        default=None,
        validator=between(0, math.inf),
        metadata=option("The most that all runs in the folder may cost.", may_change=True),
    )
    timeout_seconds: float = attrs.field(
        default=120.0,
        validator=between(0, math.inf, "()"),
        metadata=option("How long to wait for a reply before asking again.", may_change=True),
    )

    def __attrs_post_init__(self) -> None:
        if not self.models or not all(name.strip() for name in self.models):
            raise ValueError("model must name a model, or several.")
        if len({name.strip().casefold() for name in self.models}) < len(self.models):
            raise ValueError(
                "model names one model twice. A model repeats its mistakes, so it is one judge."
            )
        if isinstance(self.price, Mapping):
            for name in self.models:
                if name not in self.price:
                    raise ValueError(f'price has no input and output for the model "{name}".')
        if self.max_cost is not None and self.price is None:
            raise ValueError(
                "max_cost needs a price, such as price = { input = 0.15, output = 0.6 }."
            )

    @property
    def models(self) -> tuple[str, ...]:
        return (self.model,) if isinstance(self.model, str) else self.model

    def price_of(self, model: str) -> Price:
        if isinstance(self.price, Mapping):
            return self.price[model]
        return self.price or Price(input=0, output=0)

    def key(self) -> str | None:
        """The key, from the named variable and from nowhere else."""
        if self.api_key_env is None:
            return None
        key = os.environ.get(self.api_key_env, "").strip()
        # Some keys would pass for a variable's name, but hardly for one in capitals.
        name = self.api_key_env if self.api_key_env.isupper() else "that oracle.api_key_env names"
        if not key:
            raise InputError(
                f"The environment variable {name} is not set, or empty. Set it to your key, or "
                "leave oracle.api_key_env out if the server needs none."
            )
        if not _PRINTABLE_ASCII.fullmatch(key):
            raise InputError(
                f"The environment variable {name} holds a space or another character that no key "
                "has. Copy the key again."
            )
        return key
