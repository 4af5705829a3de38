"""The other proven rules, under judges who work in shifts and misread items."""

import pytest

from a3cnp.roles import Guarantee
from a3cnp.session.reliance import reliance
from tests.plugins.shifts import Shifts


class BadStart(Shifts):
    """The first three judges take item 0 for a member of the other cluster."""

    def reading(self, judge):
        return [1 - self.labels[0], *self.labels[1:]] if judge <= 3 else self.labels


def test_a_few_judges_who_misread_one_item_do_not_mislead_mixture():
    crowd = BadStart([4, 4], shift=28)
    result = crowd.work("mixture")
    assert result.stopped_at
    assert result.clusters == crowd.truth.clusters


@pytest.mark.parametrize("preset", ["chen", "track-and-stop", "a3cnp"])
def test_the_others_reach_the_right_certificate(preset):
    crowd = Shifts([3, 2], judges=2000, shift=10, misread=0.05)
    assert crowd.verdict(crowd.work(preset)) == "right"


def test_a_rule_that_lacks_only_judges_says_so_and_goes_on():
    few, enough = (Shifts([3, 3], judges=count, misread=0).work("mixture") for count in (6, 9))
    assert (few.status, enough.status) == ("interrupted", "certified")
    assert any("too few different judges" in warning for warning in few.warnings)


@pytest.mark.parametrize(("judges", "found"), [(6, True), (7, False)])
def test_the_framework_finds_the_same_lack_for_any_other_rule(judges, found):
    crowd = Shifts([3, 3], misread=0)
    session = crowd.session("chen")
    for judge in range(judges):
        for left in range(6):
            for right in range(left):
                session.observe(left, right, crowd(left, right), f"judge-{judge}")
    log = session._state.snapshot().log
    findings = reliance(log, crowd.truth, Guarantee(assumption=""), 0.01, "abcdef")
    assert ["too few judges stand behind" in it for it in findings] == [True] * found
