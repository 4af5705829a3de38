"""The similarity `pixels`."""

import attrs
import numpy as np

from a3cnp import InputError
from a3cnp.roles import Index, Items, Workspace


@attrs.frozen
class Pixels:
    """Compares images by their layout, edges, colours and symmetry, with no model.

    It finds copies that were resized, compressed or lightly edited, and drawings of one shape. To
    group photographs by what they show, use `embedding`.
    """

    def index(self, items: Items, workspace: Workspace) -> Index:
        from a3cnp_plugins.similarities.files import BLOCK_FILES, image_digests
        from a3cnp_plugins.similarities.pairs import spans
        from a3cnp_plugins.similarities.pixels.views import VIEWS, describe
        from a3cnp_plugins.similarities.points import index_of_points, scatter_unusable

        if not items.images:
            raise InputError(
                'The similarity "pixels" compares images, and these items have none. '
                'Set items.folder, or set items.similarity to "text".'
            )
        digests = image_digests(items, workspace)
        _, examples, copies = np.unique(digests, return_index=True, return_inverse=True)
        paths = [None if at in items.unusable else items.images[at] for at in examples.tolist()]
        blocks = [paths[span] for span in spans(len(paths), BLOCK_FILES)]
        vectors = np.concatenate(workspace.map(describe, blocks, "Reading the images"))
        vectors = vectors[copies]
        scatter_unusable(items, vectors, copies)
        return index_of_points(items, vectors, workspace, copies, VIEWS)
