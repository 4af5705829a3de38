"""The `batch` oracle as a plugin."""

from functools import partial
from typing import ClassVar

import attrs

from a3cnp.roles import Items, Supply
from a3cnp_plugins.oracles import shown
from a3cnp_plugins.oracles.batch.options import Options
from a3cnp_plugins.oracles.batch.rounds import serve


@attrs.frozen(kw_only=True)
class Batch(Options):
    """People who answer in a CSV file or a workbook, one batch for each run."""

    needs_folder: ClassVar[bool] = True

    def open(self, items: Items | None, seed: int) -> Supply:
        items = shown.checked(items, self.hide, "batch")
        return Supply(serve=partial(serve, self, items, seed), keeps_questions=True)
