from itertools import product

import pytest

import a3cnp
from a3cnp.discovery.registry import Registry
from tests.support import simulation

BASELINES = {"entropy", "maxexp", "pivots", "every-pair"}
"""They end without testing that they are right. Their own tests have their combinations."""


def built_in(role):
    registry = Registry()
    names = [name for name in registry.names(role) if name not in BASELINES]
    return [name for name in names if registry.find(role, name).package == "a3cnp"]


@pytest.mark.parametrize(
    ("sampler", "rule"), list(product(*map(built_in, ["sampler", "stopping"])))
)
def test_any_sampler_and_rule_find_the_truth_or_are_refused_with_the_reason(sampler, rule):
    strategy = {"projection": "hamming", "sampler": sampler, "stopping": rule}
    try:
        result = a3cnp.run(simulation([2, 2, 1], 0.9, 0.1, strategy))
    except a3cnp.InputError as refusal:
        reason = str(refusal)
    else:
        assert result.status == ("confident" if rule in ("confidence", "plateau") else "certified")
        assert result.scores["exact"]
        return
    assert f'"{sampler}"' in reason or f'"{rule}"' in reason
    assert any(it in reason for it in ("does not give", "a3cnp audit", "only with the beliefs"))
