"""The panel as a plugin: it checks the items, and starts the server."""

from functools import partial
from typing import ClassVar

import attrs

from a3cnp import InputError
from a3cnp.roles import Items, Supply
from a3cnp_plugins.oracles.panel.options import Options


@attrs.frozen(kw_only=True)
class Panel(Options):
    """People who answer in their browsers, from one link."""

    needs_folder: ClassVar[bool] = True

    def open(self, items: Items | None, seed: int) -> Supply:
        from a3cnp_plugins.oracles.panel.serve import serve
        from a3cnp_plugins.oracles.panel.words import Words

        if items is None:
            raise InputError(
                'The panel needs items to show. Add an [items] table with file = "records.csv" '
                'or folder = "photos".'
            )
        for column in self.hide:
            if column not in items.columns:
                raise InputError(
                    f'oracle.hide names "{column}", which is not a column of the records. '
                    f"They have: {', '.join(items.columns) or 'none'}."
                )
        if len(items) > 1 and not items.images and set(items.columns) <= set(self.hide):
            raise InputError(
                "The panel has nothing to show: judges never see ids, and the items have no "
                "images and no other visible column. Add a column that describes each item."
            )
        return Supply(serve=partial(serve, self, Words(self.words), items), keeps_questions=True)
