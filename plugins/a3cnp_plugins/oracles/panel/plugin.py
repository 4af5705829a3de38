"""The panel as a plugin: it checks the items, and starts the server."""

from functools import partial
from typing import ClassVar

import attrs

from a3cnp.roles import Items, Supply
from a3cnp_plugins.oracles.panel.options import Options
from a3cnp_plugins.oracles.shown import checked


@attrs.frozen(kw_only=True)
class Panel(Options):
    """People who answer in their browsers, from one link."""

    needs_folder: ClassVar[bool] = True

    def open(self, items: Items | None, seed: int) -> Supply:
        from a3cnp_plugins.oracles.panel.serve import serve
        from a3cnp_plugins.oracles.panel.words import Words

        items = checked(items, self.hide, "panel")
        serving = partial(serve, self, Words(self.words), items)
        return Supply(serve=serving, keeps_questions=True, interactive=True)
