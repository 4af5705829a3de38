"""What a stopping rule says."""

from collections.abc import Mapping
from typing import Any

import attrs

from a3cnp.model.partition import Estimate, Partition
from a3cnp.roles.groups import Groups


@attrs.frozen(kw_only=True)
class Guarantee:
    """The assumption under which a rule errs with probability δ at most.

    The framework words the promise, and tests the assumption before it gives a certificate.
    """

    assumption: str
    """A clause that follows "provided that": "every answer is right more often than not"."""
    even_noise: bool = False
    """Whether the proof needs all pairs to share one p and one q."""
    error_ceiling: float = 0.5
    """The largest chance of a wrong answer that the proof allows."""
    promise: str | None = None
    """A whole sentence, for a rule that promises something else than a right clustering.

    It replaces the framework's wording, and the test of the judges' errors.
    """


@attrs.frozen(kw_only=True, eq=False)
class Verdict:
    """Whether to stop, on what, under which guarantee, and what is still in doubt."""

    stop: bool = False
    partition: Partition | None = None
    """What the rule stops on. It may be None until then."""
    guarantee: Guarantee | None = None
    """Without one, a stop ends as `confident`; say why in `warnings`."""
    objections: tuple[str, ...] = ()
    """Sentences on how the rule itself saw its assumption fail. Any one voids the certificate."""
    statistic: float | None = None
    threshold: float | None = None
    share: float = 0.0
    """How far along the rule is, from 0 to 1."""
    remaining: int | None = None
    """A forecast of the answers still needed."""
    warnings: tuple[str, ...] = ()
    """Sentences for the result, such as what is unsettled. Read from the final verdict only."""

    notes: tuple[str, ...] = ()
    """As `warnings`, for sentences that are no sign of trouble."""
    summary: str | None = None
    """One plain line on where things stand, for the terminal and the dashboard."""
    refuted: bool = False
    """With `stop`: the guarantee says that the clustering falls short."""
    exhausted: str | None = None
    """A sentence on why the rule gives up. The run then ends as `exhausted`."""
    audit: Mapping[str, Any] | None = None
    """The result's `audit`, as JSON values with items by position. From the final verdict only."""

    rival: Partition | None = None
    """A doubt: the partition that is hardest to tell from `partition`."""
    groups: Groups | None = None
    """A doubt: what is settled and what is not. One live object serves the whole session."""
    estimate: Estimate | None = None
    """A doubt: the fit that the verdict rests on, with each item's confidence."""
    memo: object = None
    """A doubt in a form that only the rule's own sampler knows."""


@attrs.frozen(kw_only=True)
class Needs:
    """The least that a certificate takes, even from judges who never err."""

    answers: int
    judges: int
    """Fresh answers on a single pair, each of which takes another judge."""
    advice: str = ""
    """A sentence on which options would lower these."""
