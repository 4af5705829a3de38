"""The option `columns`."""

from collections.abc import Sequence

from a3cnp import InputError
from a3cnp.roles import Items


def chosen_columns(items: Items, names: Sequence[str]) -> list[int]:
    """The places of the named columns, or of all if none is named."""
    for name in names:
        if name not in items.columns:
            raise InputError(
                f'items.similarity.columns: there is no column "{name}" to compare. '
                f"Use some of: {', '.join(items.columns) or '(the items have no columns)'}."
            )
    return [at for at, name in enumerate(items.columns) if not names or name in names]
