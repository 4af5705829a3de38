"""What the `llm` and `batch` oracles share: chiefly, what a judge is shown of the items."""

from collections.abc import Sequence

from a3cnp import InputError
from a3cnp.roles import Items

MODELS = "llm models"
"""The key under which the journal keeps, by name, the judges that are language models."""


def checked(items: Items | None, hide: Sequence[str], oracle: str) -> Items:
    """The items, provided that there is something to judge them by once `hide` is left out."""
    if items is None:
        raise InputError(
            f'The oracle "{oracle}" needs items to show. Add an [items] table with '
            'file = "records.csv" or folder = "photos".'
        )
    for column in hide:
        if column not in items.columns:
            raise InputError(
                f'oracle.hide names "{column}", which is not a column of the records. '
                f"They have: {', '.join(items.columns) or 'none'}."
            )
    if len(items) > 1 and not items.images and not columns(items, hide):
        raise InputError(
            f'The oracle "{oracle}" has nothing to show: the items have no images, and no visible '
            "column but their ids. Add a column that describes each item."
        )
    return items


def columns(items: Items, hide: Sequence[str]) -> list[int]:
    """The positions of the columns that judges may see."""
    return [at for at, name in enumerate(items.columns) if name not in hide]
