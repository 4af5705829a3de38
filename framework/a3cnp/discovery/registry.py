"""Finds the installed plugins, and gives them by role and name."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

import attrs
import pluggy

from a3cnp.discovery import hooks
from a3cnp.errors import InputError, log, suggest

HOOKS = {
    "similarity": "a3cnp_similarities",
    "beliefs": "a3cnp_beliefs",
    "projection": "a3cnp_projections",
    "allocator": "a3cnp_allocators",
    "sampler": "a3cnp_samplers",
    "stopping": "a3cnp_stopping_rules",
    "threshold": "a3cnp_thresholds",
    "oracle": "a3cnp_oracles",
    "preset": "a3cnp_presets",
}
"""Each role, by its key in a configuration, and the hook that announces its plugins."""


class Offer(NamedTuple):
    """A plugin's class, or a preset's table, and the package that it came from."""

    value: Any
    package: str


class Registry:
    """The installed plugins, and any `extra` objects with hooks. A broken one costs a warning."""

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self._manager = pluggy.PluginManager("a3cnp")
        self._manager.add_hookspecs(hooks)
        self._packages: dict[str, str] = {}
        self._extra = list(extra)
        for package, module in [*_installed(), *((type(it).__name__, it) for it in self._extra)]:
            self._register(package, module)
        self._offers = {role: self._collect(role) for role in HOOKS}

    def __reduce__(self) -> tuple[Any, ...]:
        """Modules cannot be pickled, so a copy finds the installed plugins again."""
        return Registry, (self._extra,)

    def names(self, role: str, wanted: Callable[[Any], bool] = lambda _: True) -> list[str]:
        return sorted(
            name for name, [offer, *_] in self._offers[role].items() if wanted(offer.value)
        )

    def find(self, role: str, name: str) -> Offer:
        offers = self._offers[role].get(name)
        noun = "stopping rule" if role == "stopping" else role
        if not offers:
            raise InputError(f'There is no {noun} "{name}". {suggest(name, self.names(role))}')
        if len(offers) > 1:
            packages = " and ".join(offer.package for offer in offers)
            raise InputError(f'{packages} both offer the {noun} "{name}". Uninstall one of them.')
        return offers[0]

    def observers(self, hook: str) -> list[Callable[..., None]]:
        """A function for each of a hook's observers. One that raises is not called again."""
        return [self._guarded(impl) for impl in getattr(self._manager.hook, hook).get_hookimpls()]

    def _register(self, package: str, module: object) -> None:
        name = f"{package}-{len(self._packages)}"
        self._packages[name] = package
        try:
            self._manager.register(module, name)
        except (pluggy.PluginValidationError, ValueError) as error:
            self._manager.unregister(name=name)
            _broken(package, str(error))
            return
        callers = self._manager.get_hookcallers(module) or []
        for hook in sorted(set(dir(module)) - {caller.name for caller in callers}):
            if hook.startswith("a3cnp_") and hasattr(hooks, hook):
                _broken(package, f"{hook} lacks the decorator @a3cnp.hookimpl.")
        for caller in callers:
            if not caller.has_spec():
                known = [hook for hook in vars(hooks) if hook.startswith("a3cnp_")]
                _broken(package, f"there is no hook {caller.name}. {suggest(caller.name, known)}")

    def _collect(self, role: str) -> dict[str, list[Offer]]:
        offers: dict[str, list[Offer]] = {}
        for impl in getattr(self._manager.hook, HOOKS[role]).get_hookimpls():
            package = self._packages[impl.plugin_name]
            try:
                announced = dict(impl.function() or {})
            except Exception as error:
                _broken(package, f"{HOOKS[role]} failed with {error!r}")
                continue
            for name, value in announced.items():
                if role == "preset" and not isinstance(value, Mapping):
                    _broken(package, f'the preset "{name}" is not a table')
                elif role != "preset" and not (isinstance(value, type) and attrs.has(value)):
                    _broken(package, f'{HOOKS[role]} gives "{name}", which is not an attrs class')
                else:
                    offers.setdefault(str(name), []).append(Offer(value, package))
        return offers

    def _guarded(self, impl: pluggy.HookImpl) -> Callable[..., None]:
        working = True

        def call(**arguments: object) -> None:
            nonlocal working
            try:
                if working:
                    impl.function(*[arguments[name] for name in impl.argnames])
            except Exception as error:
                working = False
                _broken(self._packages[impl.plugin_name], f"an observer failed with {error!r}")

        return call


@cache
def _installed() -> list[tuple[str, object]]:
    """Each entry point's package and module, loaded one by one so that a failure stays its own."""
    modules = []
    for point in sorted(metadata.entry_points(group="a3cnp"), key=lambda point: point.value):
        package = point.dist.name if point.dist else point.name
        try:
            modules.append((package, point.load()))
        except (Exception, SystemExit) as error:
            _broken(package, f"{point.value} failed to load with {error!r}")
    return modules


def _broken(package: str, reason: str) -> None:
    log.warning("A plugin of %s is left out: %s", package, reason)
