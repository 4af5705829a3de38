"""The similarity `text`.

A table passes through these modules in turn:

- `cells` numbers each column's distinct values, and `alignment` unites linked tables' columns.
- `folding` and `quantities` give each value one spelling, as text, a number or a date.
- `tokens`, `spelling` and `vectors` make each value a sparse vector.
- `fields` compares two cells, and `weights` says how much each counts.
- `records` compares two records, and `search` finds which ones are worth comparing.
"""

import attrs
import numpy as np

from a3cnp import InputError
from a3cnp.roles import Index, Items, Workspace, option
from a3cnp_plugins.similarities.columns import chosen_columns


@attrs.frozen
class Text:
    """Compares records column by column, as text in any script, numbers or dates.

    It needs no field types and no blocking rules. Rare values count for more than common ones,
    and boilerplate for little. The columns of linked tables are matched by their content.
    """

    columns: tuple[str, ...] = attrs.field(
        default=(), metadata=option("The columns to compare; by default all.")
    )

    def index(self, items: Items, workspace: Workspace) -> Index:
        from a3cnp_plugins.similarities.contents import Contents
        from a3cnp_plugins.similarities.index import ContentIndex
        from a3cnp_plugins.similarities.text.alignment import aligned
        from a3cnp_plugins.similarities.text.cells import read_columns, row_labels
        from a3cnp_plugins.similarities.text.fields import read_fields
        from a3cnp_plugins.similarities.text.records import Records

        if items.images and not items.columns:
            raise InputError(
                'The similarity "text" compares records, and these items are images. '
                'Set items.similarity to "pixels", "embedding" or "vectors".'
            )
        columns = read_columns(items, chosen_columns(items, self.columns))
        if len(items.sources):
            columns = aligned(columns, np.asarray(items.sources))
        contents = Contents.of(items, row_labels(columns), workspace)
        records = Records.of(read_fields(columns, contents.examples, workspace), contents)
        return ContentIndex(contents, records, workspace)
