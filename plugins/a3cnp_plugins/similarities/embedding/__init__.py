"""The similarity `embedding`."""

from functools import partial
from pathlib import Path

import attrs
import numpy as np

from a3cnp import InputError
from a3cnp.roles import Index, Items, Workspace, option
from a3cnp_plugins.similarities.columns import chosen_columns

BATCH = 32
"""The items that pass through the model together. More is no quicker on a processor."""
SAVE_EVERY = 4096
"""The embeddings made between two saves, and so the most that an interruption loses."""


@attrs.frozen
class Embedding:
    """Compares records or images by the embeddings of a pretrained model.

    It needs the extra `embeddings`. Each embedding is computed once, and kept in the output folder.
    """

    model: str | Path = attrs.field(
        metadata=option("The model's name on the Hugging Face Hub, or its folder.")
    )
    columns: tuple[str, ...] = attrs.field(
        default=(), metadata=option("The columns that make a record's text; by default all.")
    )

    def index(self, items: Items, workspace: Workspace) -> Index:
        from a3cnp_plugins.similarities.embedding.models import embed, identity
        from a3cnp_plugins.similarities.embedding.store import Store
        from a3cnp_plugins.similarities.pairs import spans
        from a3cnp_plugins.similarities.points import directions, index_of_points, scatter_unusable

        keys, contents = self._contents(items, workspace)
        model = str(self.model)
        store = Store(workspace.cache, identity(model))
        # Texts of one length go together, so that a batch needs little padding.
        wanted = sorted(
            contents.keys() - store.vectors.keys(), key=lambda it: (_length(contents[it]), it)
        )
        parts = spans(len(wanted), SAVE_EVERY)
        for number, part in enumerate(parts, start=1):
            work = [contents[key] for key in wanted[part]]
            batches = [work[span] for span in spans(len(work), BATCH)]
            step = "Running the model" + f", part {number} of {len(parts)}" * (len(parts) > 1)
            made = workspace.map(partial(embed, model), batches, step)
            store.add(wanted[part], np.concatenate(made))

        if not contents:
            raise InputError('The similarity "embedding" has no text or image to work on.')
        blank = np.zeros_like(store.vectors[next(iter(contents))])
        vectors = np.array([store.vectors.get(key, blank) for key in keys])
        copies = np.unique(keys, return_inverse=True)[1]
        scatter_unusable(items, vectors, copies)
        return index_of_points(items, directions(vectors), workspace, copies)

    def _contents(
        self, items: Items, workspace: Workspace
    ) -> tuple[list[str], dict[str, str | Path]]:
        """A digest for each item, and the text or the image file that each digest stands for."""
        from a3cnp_plugins.similarities.files import digest, image_digests

        wanted = chosen_columns(items, self.columns)
        if items.images and not self.columns:
            keys = image_digests(items, workspace)
            usable = set(range(len(items))) - items.unusable
            return keys, {keys[at]: items.images[at] for at in usable}
        texts = [", ".join(filter(None, (row[at] for at in wanted))) for row in items.rows]
        texts = texts or list(items.names)
        keys = [digest(text.encode(errors="replace")) for text in texts]
        return keys, dict(zip(keys, texts, strict=True))


def _length(content: str | Path) -> int:
    return len(content) if isinstance(content, str) else 0
