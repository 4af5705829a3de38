"""A `[strategy]` table, resolved to plugins that are known to work together."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Generic, TypeVar

import attrs

from a3cnp import roles
from a3cnp.discovery.options import build, unbuild
from a3cnp.discovery.registry import Registry
from a3cnp.errors import InputError, log

DEFAULT_PRESET = "certified"
DEFAULT_BELIEFS = "bayes"
DEFAULT_CHECK_EVERY = 0.005
"""A rule that looks whenever the answers have grown by this share stops at most that much late."""
_LEADING = ("projection", "sampler", "stopping")
_SUPPORTING = ("allocator", "threshold")
"""Roles that a strategy has only if a leading plugin `uses` them."""
ROLES = (*_LEADING, *_SUPPORTING, "beliefs")
_METHODS = {
    "similarity": ("index",),
    "sampler": ("start",),
    "stopping": ("start",),
    "oracle": ("open", "answer"),
}
"""A plugin needs one of its role's. Those of the other roles are called as functions."""

T_co = TypeVar("T_co", covariant=True)


@attrs.frozen
class Chosen(Generic[T_co]):
    """A plugin with its options set, and the name that it goes by."""

    name: str
    plugin: T_co

    def trait(self, name: str, default: Any = None) -> Any:
        return getattr(self.plugin, name, default)

    def table(self) -> dict[str, Any]:
        return {"name": self.name, **unbuild(self.plugin)}


@attrs.frozen(kw_only=True)
class StrategyTable:
    """The table as written. A role takes a name, a table with options, or a plugin object."""

    preset: str | None = None
    projection: Any = None
    sampler: Any = None
    stopping: Any = None
    allocator: Any = None
    threshold: Any = None
    beliefs: Any = None
    check_every: float | None = attrs.field(default=None, validator=roles.between(0, 1))


@attrs.frozen(kw_only=True)
class Strategy:
    projection: Chosen[roles.Projection]
    stopping: Chosen[roles.StoppingRule]
    sampler: Chosen[roles.Sampler] | None = None
    """None in a replay, which asks nothing."""
    allocator: Chosen[roles.Allocator] | None = None
    threshold: Chosen[roles.Threshold] | None = None
    beliefs: Chosen[roles.Beliefs]
    check_every: float

    @property
    def chosen(self) -> dict[str, Chosen[Any]]:
        return {role: getattr(self, role) for role in ROLES if getattr(self, role)}

    @property
    def unproven(self) -> str | None:
        """The rule or the threshold, in words, if it declares no guarantee."""
        for noun, part in (("stopping rule", self.stopping), ("threshold", self.threshold)):
            if part and not part.trait("proven"):
                return f'the {noun} "{part.name}"'
        return None

    @property
    def takes_candidates(self) -> bool:
        return any(
            part and part.trait("takes_candidates") for part in (self.sampler, self.stopping)
        )

    def wants_candidates(self, item_count: int) -> int:
        """How many candidates for each item to find if the user names none."""
        wishes = (part.trait("wants_candidates", 0) for part in self.chosen.values())
        return max(int(wish(item_count) if callable(wish) else wish) for wish in wishes)

    def table(self) -> dict[str, Any]:
        """The `[strategy]` table that says all of this, with nothing left to a preset."""
        tables = {role: chosen.table() for role, chosen in self.chosen.items()}
        return {**tables, "check_every": self.check_every}

    def check_size(self, item_count: int) -> None:
        for role, chosen in self.chosen.items():
            if item_count > (most := chosen.trait("max_items") or item_count):
                raise InputError(
                    f'strategy.{role}: "{chosen.name}" takes at most {most:,} items, and there are '
                    f'{item_count:,}. The presets "certified" and "best-effort" take any number.'
                )


def resolve(
    table: Mapping[str, Any] | str,
    registry: Registry,
    base: Path,
    *,
    asks: bool = True,
    default: Mapping[str, Any] | None = None,
) -> Strategy:
    """The table laid over the preset that it names, or else over `default`.

    A strategy that never `asks` gets no sampler.
    """
    table = {"preset": table} if isinstance(table, str) else table
    written = build(StrategyTable, table, "strategy", base)
    if written.preset is not None or default is None:
        name = DEFAULT_PRESET if written.preset is None else written.preset
        default = _find(registry, "preset", name, "strategy.preset")
    preset = build(StrategyTable, default, "preset", base)

    def pick(role: str, fallback: str | None = None) -> Chosen[Any]:
        usual = getattr(preset, role) or fallback
        if usual is None and role in _LEADING:
            usual = registry.find("preset", DEFAULT_PRESET).value[role]
        where = f"strategy.{role}"
        return fit_for(
            role, choose(role, getattr(written, role), registry, where, base, usual), where
        )

    chosen = {role: pick(role) for role in _LEADING if asks or role != "sampler"}
    uses = {role: name for it in chosen.values() for role, name in it.trait("uses", {}).items()}
    chosen["beliefs"] = pick("beliefs", uses.get("beliefs", DEFAULT_BELIEFS))
    for role in _SUPPORTING:
        if role in uses:
            chosen[role] = pick(role, uses[role])
        elif getattr(written, role) is not None and (asks or role == "threshold"):
            pick(role)
            log.warning("strategy.%s has no effect: no plugin of this strategy reads it.", role)

    _check_beliefs(chosen)
    if asks:
        _check_doubts(chosen["sampler"], chosen["stopping"], registry)
    paces = (written.check_every, preset.check_every, DEFAULT_CHECK_EVERY)
    return Strategy(**chosen, check_every=next(pace for pace in paces if pace is not None))


def choose(
    role: str, spec: Any, registry: Registry, where: str, base: Path, default: Any = None
) -> Chosen[Any]:
    """The plugin that `spec` names. One that only sets options keeps the `default` plugin."""
    if attrs.has(type(spec)):
        names = registry.names(role, lambda cls: cls is type(spec))
        return Chosen(names[0] if names else type(spec).__qualname__, spec)
    options, inherited = _as_table(spec, where), _as_table(default, where)
    if options.get("name", inherited.get("name")) == inherited.get("name"):
        options = inherited | options
    name = options.pop("name", None)
    if not isinstance(name, str):
        raise InputError(f"{where} needs a name. Use one of: {', '.join(registry.names(role))}.")
    return Chosen(name, build(_find(registry, role, name, where), options, where, base))


def fit_for(role: str, chosen: Chosen[Any], where: str) -> Chosen[Any]:
    """`chosen`, provided that it has the method by which the framework calls its role."""
    methods = _METHODS.get(role, ("__call__",))
    if not any(callable(chosen.trait(name)) for name in methods):
        raise InputError(
            f'{where}: "{chosen.name}" has no method {" or ".join(methods)}, which this role '
            "needs. Add it, or see whether the plugin is meant for another role."
        )
    return chosen


def _as_table(spec: Any, where: str) -> dict[str, Any]:
    if isinstance(spec, str):
        return {"name": spec}
    if spec is None or isinstance(spec, Mapping):
        return dict(spec or {})
    advice = ""
    if isinstance(spec, type):
        advice = f" For a plugin's class, pass an instance: {spec.__name__}()."
    elif not isinstance(spec, int | float | list):
        advice = " A plugin object must be of a class with the decorator @attrs.frozen."
    raise InputError(
        f"{where} must be a plugin's name or a table with its options, not {spec!r}.{advice}"
    )


def _find(registry: Registry, role: str, name: str, where: str) -> Any:
    try:
        return registry.find(role, name).value
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _check_beliefs(chosen: Mapping[str, Chosen[Any]]) -> None:
    """A plugin that `uses` certain beliefs may read more of them than the role promises."""
    for role, part in chosen.items():
        if (wanted := part.trait("uses", {}).get("beliefs")) and wanted != chosen["beliefs"].name:
            raise InputError(
                f'strategy.{role}: "{part.name}" works only with the beliefs "{wanted}", not with '
                f'"{chosen["beliefs"].name}". Change one of the two.'
            )


def _check_doubts(sampler: Chosen[Any], rule: Chosen[Any], registry: Registry) -> None:
    missing = set(sampler.trait("reads", ())) - set(rule.trait("doubts", ()))
    if missing:
        doubt = min(missing)
        rules = registry.names("stopping", lambda cls: doubt in _declared_doubts(cls))
        raise InputError(
            f'strategy: the sampler "{sampler.name}" reads the {doubt} of a verdict, which the '
            f'stopping rule "{rule.name}" does not give. Choose another sampler, or one of these '
            f"rules: {', '.join(rules) or 'none is installed'}."
        )


def _declared_doubts(rule: type) -> Collection[str]:
    doubts = getattr(rule, "doubts", ())
    return doubts if isinstance(doubts, Collection) else ()
