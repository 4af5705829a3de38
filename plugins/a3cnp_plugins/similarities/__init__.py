"""The built-in similarities."""

import a3cnp
from a3cnp_plugins.similarities.embedding import Embedding
from a3cnp_plugins.similarities.pixels import Pixels
from a3cnp_plugins.similarities.text import Text
from a3cnp_plugins.similarities.vectors import Vectors


@a3cnp.hookimpl
def a3cnp_similarities() -> dict[str, type]:
    return {"embedding": Embedding, "pixels": Pixels, "text": Text, "vectors": Vectors}
