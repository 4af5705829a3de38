"""`report.html`: one self-contained page about a clustering, or about an audit of one.

Every list on it has a limit, and the templates read the outcome's arrays only at the items that
they list. So a million rows cost a few sorts more than a thousand do.
"""

import base64
import hashlib
from collections import Counter
from functools import cache
from importlib import resources
from typing import Any

import jinja2
from jinja2.filters import do_mark_safe

from a3cnp.model.outcome import Outcome
from a3cnp.model.reliability import reliability
from a3cnp.report import findings, plots, wording
from a3cnp.report.listing import layout, listing
from a3cnp.report.pictures import thumbnails

_FEWEST_CASES = 3
"""Even where nothing is in doubt, a reader wants to see the weakest spots."""
_MOST_CASES = 100
"""Of doubtful items, overruled pairs or pins: more than anyone checks on a page like this."""
_MOST_ERRORS = 1_000
"""An audit seldom finds so many, and result.json has the rest."""
_MOST_JUDGES = 2_000
"""Enough for the crowd of a large public log."""
_MOST_FEATURES = 12
"""As many as the page shows columns."""


def render(outcome: Outcome, risk: float | None = None) -> str:
    """The whole page. It loads nothing, and can be read without its script.

    `risk` is the chance of a wrong clustering, if the guarantee is that every item is right.
    """
    is_audit = outcome.result.audit is not None
    script = _asset("page.js")
    return (
        _templates()
        .get_template("audit.html" if is_audit else "clustering.html")
        .render(
            **(_audit(outcome) if is_audit else _clustering(outcome) | _judges(outcome)),
            result=outcome.result,
            odds=risk and _odds(risk),
            items=outcome.items,
            sizes=outcome.partition.sizes,
            style=_asset("page.css"),
            script=script,
            script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )


def _audit(outcome: Outcome) -> dict[str, Any]:
    error_count, errors = findings.errors(outcome, _MOST_ERRORS)
    shown = [item for error in errors for item in (error.left, error.right)]
    return {
        "errors": errors,
        "error_count": error_count,
        "layout": layout(outcome.items, len(shown)),
        "thumbnails": _thumbnails(outcome, shown),
    }


def _clustering(outcome: Outcome) -> dict[str, Any]:
    answered = outcome.result.answers > 0
    order = findings.least_certain_first(outcome)
    listed = listing(outcome, order)
    doubtful = int((outcome.confidence < wording.DOUBTFUL).sum())
    to_check = min(doubtful or _FEWEST_CASES, _MOST_CASES) if answered else 0
    cases = findings.cases(outcome, order[:to_check])
    overruled_count, overruled = findings.overruled(outcome, _MOST_CASES)
    pins = outcome.pins[:_MOST_CASES]
    featured = [item for case in cases for item in sorted(case.shown)]
    featured += [item for pair in (*overruled, *pins) for item in pair[:2]]
    return {
        "labels": outcome.partition.labels,
        "numbers": outcome.numbers,
        "confidence": outcome.confidence,
        "basis": outcome.basis,
        "bases": Counter(outcome.basis or ()),
        "listed": listed,
        "layout": layout(outcome.items, len(listed.by_priority)),
        "thumbnails": _thumbnails(outcome, featured + listed.by_priority),
        "doubtful": doubtful,
        "to_check": to_check,
        "cases": cases,
        "overruled": overruled,
        "overruled_count": overruled_count,
        "pins": pins,
        "pin_count": len(outcome.pins),
        "pairs_asked": len(outcome.evidence.asked),
        "importance": Counter(outcome.importance).most_common(_MOST_FEATURES),
        "progress": plots.progress(outcome) if answered else None,
        "moves": plots.moves(outcome) if answered else None,
        "matrix": plots.matrix(outcome) if answered else None,
    }


def _judges(outcome: Outcome) -> dict[str, Any]:
    judges = sorted(
        reliability(outcome).items(), key=lambda judge: (not judge[1].suspect, -judge[1].answers)
    )
    return {
        "judges": judges[:_MOST_JUDGES],
        "judge_count": len(judges),
        "named_judges": sum(name is not None for name, _ in judges),
        "suspects": sum(judge.suspect for _, judge in judges),
    }


def _thumbnails(outcome: Outcome, wanted: list[int]) -> dict[int, str]:
    images = outcome.items.images
    return thumbnails(images, [*dict.fromkeys(wanted)]) if images else {}


def _odds(risk: float) -> str:
    if risk >= 0.01:
        return f"{100 * risk:g} in 100"
    # The small term keeps 1 in 1,000 from being rounded down to 1 in 999.
    return f"1 in {int(1 / risk + 1e-6):,}" if risk >= 1e-9 else "1 in a billion"


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["wording"] = wording
    environment.filters |= {
        "number": "{:,}".format,
        "of": wording.count,
        "percent": wording.percent,
        "cut": _cut,
        # As macros, these two would take a third of the time of a long page.
        "certainty": _certainty,
        "tag": lambda basis: _span(f"tag {basis}", basis),
    }
    return environment


def _asset(name: str) -> str:
    return (resources.files("a3cnp.report") / "assets" / name).read_text(encoding="utf-8")


def _certainty(confidence: float) -> str:
    kind = "sure" if confidence >= wording.DOUBTFUL else "doubtful"
    return _span(kind, wording.certainty(confidence))


@cache
def _span(classes: str, text: str) -> str:
    return do_mark_safe('<span class="{}">{}</span>').format(classes, text)


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"
