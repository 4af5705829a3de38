"""The options of the `batch` oracle."""

from typing import Literal

import attrs

from a3cnp.roles import between, option
from a3cnp.tables import LogForm


@attrs.frozen(kw_only=True)
class Options:
    size: int = attrs.field(
        default=50,  # About ten minutes' work.
        validator=between(1, 1_000_000),  # A sheet holds little more than a million rows.
        metadata=option("The most questions in a batch.", may_change=True),
    )
    format: Literal["csv", "xlsx"] = attrs.field(
        default="csv", metadata=option("The kind of file to write.", may_change=True)
    )
    question: str = attrs.field(
        default="Are these two the same?",
        metadata=option("The question that a workbook shows.", may_change=True),
    )
    instructions: str = attrs.field(
        default="", metadata=option("Plain text that a workbook shows.", may_change=True)
    )
    hide: tuple[str, ...] = attrs.field(
        default=(),
        metadata=option("Columns of the records that judges must not see.", may_change=True),
    )
    log: LogForm = attrs.field(
        factory=LogForm,
        metadata=option("How to read returned files; by default the [log] table.", may_change=True),
    )
