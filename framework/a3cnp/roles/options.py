"""Declaring a plugin's options."""

from collections.abc import Callable
from typing import Any, TypeAlias

import attrs

Validator: TypeAlias = Callable[[Any, "attrs.Attribute[Any]", Any], None]


def option(help: str, *, may_change: bool = False) -> dict[str, Any]:
    """Metadata for an attrs field: `attrs.field(default=1.0, metadata=option("The scale."))`.

    `may_change` marks an option that has no bearing on what the answers mean, such as an oracle's
    port, or that a rule's guarantee does not need to be fixed before them.
    """
    return {"help": help, "may_change": may_change}


def between(low: float, high: float, ends: str = "[]") -> Validator:
    """A validator for a number in an interval; `ends="(]"` leaves out `low`.

    None and text pass, so it also serves options such as `float | None`.
    """

    def check(_: object, field: "attrs.Attribute[Any]", value: object) -> None:
        if not isinstance(value, int | float):
            return
        above = value > low if ends[0] == "(" else value >= low
        below = value < high if ends[1] == ")" else value <= high
        if not (above and below):
            wanted = f"{'above' if ends[0] == '(' else 'at least'} {low:,.12g}"
            if high != float("inf"):
                wanted += f" and {'below' if ends[1] == ')' else 'at most'} {high:,.12g}"
            raise ValueError(f"{field.name} must be {wanted}, not {value}.")

    return check
