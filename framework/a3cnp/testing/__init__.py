"""Contract tests for plugin authors. This line in a test module is a whole suite:

test_log_log = a3cnp.testing.contract_tests("threshold", LogLog(scale=2.0))
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from a3cnp.errors import InputError, suggest
from a3cnp.testing import (
    beliefs,
    error_rate,
    every_role,
    oracles,
    pure_roles,
    rules,
    samplers,
    similarities,
)
from a3cnp.testing.subject import Subject

__all__ = ["checks", "contract_tests"]

_CHECKS: dict[str, Sequence[Callable[[Subject], None]]] = {
    "beliefs": beliefs.CHECKS,
    "similarity": similarities.CHECKS,
    "projection": pure_roles.PROJECTION_CHECKS,
    "allocator": pure_roles.ALLOCATOR_CHECKS,
    "threshold": [*pure_roles.THRESHOLD_CHECKS, error_rate.errs_within_delta],
    "sampler": samplers.CHECKS,
    "stopping": [*rules.CHECKS, error_rate.errs_within_delta],
    "oracle": oracles.CHECKS,
}


def checks(
    role: str,
    plugin: object,
    *,
    strategy: Mapping[str, Any] | None = None,
    items: Mapping[str, Any] | None = None,
) -> dict[str, Callable[[], None]]:
    """A plugin's checks by name. Each raises if the plugin breaks its role's contract.

    `role` is the plugin's key in a configuration, such as "sampler". `plugin` is an instance, a
    class, or an installed plugin's name or table. `strategy` is a `[strategy]` table with the
    plugins to run it with; by default those of a preset that suits it. `items` is an `[items]`
    table, for an oracle that has none. A check that does not apply raises `unittest.SkipTest`.
    """
    if role not in _CHECKS:
        raise InputError(f'"{role}" is not a role. {suggest(role, _CHECKS)}')
    subject = Subject(role, plugin, strategy, items or {})
    return {
        check.__name__: partial(check, subject) for check in [*every_role.CHECKS, *_CHECKS[role]]
    }


def contract_tests(
    role: str,
    plugin: object,
    *,
    strategy: Mapping[str, Any] | None = None,
    items: Mapping[str, Any] | None = None,
    skip: Collection[str] = (),
) -> Callable[..., None]:
    """`checks` as a pytest test with a case for each, but for those named in `skip`."""
    import pytest

    found = checks(role, plugin, strategy=strategy, items=items)
    for name in skip:
        if name not in found:
            raise InputError(f'skip: "{name}" is not a check of this role. {suggest(name, found)}')

    @pytest.mark.parametrize("check", [name for name in found if name not in skip])
    def test(check: str) -> None:
        found[check]()

    return test
