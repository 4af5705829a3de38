"""The `llm` oracle as a plugin: it checks its input, and says what its answers can prove."""

import importlib.util
from functools import partial
from typing import ClassVar

import attrs

from a3cnp import InputError
from a3cnp.roles import Items, Supply
from a3cnp_plugins.oracles import shown
from a3cnp_plugins.oracles.llm.options import Options

_SHARED_MISTAKES = (
    "a model repeats its mistakes from pair to pair, and models share theirs, so these answers "
    "are not independent opinions. To prove the result, have a person audit it."
)


@attrs.frozen(kw_only=True)
class LanguageModel(Options):
    """Language models, hosted or your own, behind the OpenAI chat completions protocol."""

    needs_folder: ClassVar[bool] = True

    def open(self, items: Items | None, seed: int) -> Supply:
        if importlib.util.find_spec("openai") is None:
            raise InputError(
                'The oracle "llm" needs the package openai. Install it: pip install openai'
            )
        from a3cnp_plugins.oracles.llm.asking import serve

        return Supply(
            serve=partial(serve, self, shown.checked(items, self.hide, "llm"), seed),
            stock=len(self.models),
            priced=True,
            keeps_questions=True,  # Only some open ones were cut off, and `asking` knows which.
            caveat=_SHARED_MISTAKES,
        )
