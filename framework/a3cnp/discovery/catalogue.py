"""What is installed, described from the plugins' own classes."""

import inspect
from typing import Any

import attrs

from a3cnp.discovery.options import describe, fields, unbuild
from a3cnp.discovery.registry import HOOKS, Offer, Registry


def catalogue(registry: Registry) -> dict[str, dict[str, dict[str, Any]]]:
    """Each role's plugins by name, each with its package, summary and options."""
    return {
        role: {name: _entry(registry.find(role, name)) for name in registry.names(role)}
        for role in HOOKS
    }


def _entry(offer: Offer) -> dict[str, Any]:
    if isinstance(offer.value, type):
        summary = " ".join((inspect.getdoc(offer.value) or "").split("\n\n")[0].split())
        options = {name: _option(*field) for name, field in fields(offer.value).items()}
    else:
        summary = ", ".join(f"{role} = {plugin}" for role, plugin in offer.value.items())
        options = {}
    return {"package": offer.package, "summary": summary, "options": options}


def _option(field: "attrs.Attribute[Any]", kind: Any) -> dict[str, Any]:
    required = field.default is attrs.NOTHING
    computed = hasattr(field.default, "factory") or field.default in (float("inf"), float("-inf"))
    return {
        "type": describe(kind),
        "required": required,
        "default": None if required or computed else unbuild(field.default),
        "help": field.metadata.get("help", ""),
    }
