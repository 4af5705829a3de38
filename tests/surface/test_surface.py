"""A program written against a release keeps working."""

import json
from pathlib import Path

import pytest

from tests.surface.record import REQUIRES, surface

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))


def broken(promised, offered):
    """The promises that `offered` does not keep."""
    required = dict(line.split(REQUIRES) for line in offered if REQUIRES in line)

    def kept(line):
        call, marked, then = line.partition(REQUIRES)
        if not marked or call not in required:
            return line in offered
        return set(json.loads(required[call])) <= set(json.loads(then))

    return [line for line in promised if not kept(line)]


@pytest.mark.parametrize("release", RELEASES, ids=lambda it: it.stem)
def test_all_that_a_release_offered_is_still_there(release):
    assert broken(release.read_text("utf-8").splitlines(), set(surface())) == []


def test_a_lost_name_or_a_newly_required_argument_is_noticed():
    promised = ["f(a)", 'f requires ["a"]']
    assert broken(promised, {"f(a)", "f(b)", "f requires []"}) == []
    assert broken(promised, {"f(b)", 'f requires ["b"]'}) == promised
