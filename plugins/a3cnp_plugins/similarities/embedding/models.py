"""Texts and images through a model of the library transformers.

A text's embedding is the mean over its tokens, unless the model's own settings for
sentence-transformers name the first token. An image's is the model's pooled output. A model of both
kinds, such as CLIP, has projections of its own. No code that comes with a model is ever run.
"""

import json
import textwrap
import threading
from collections.abc import Collection, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from a3cnp import InputError
from a3cnp.tables import read_image
from a3cnp_plugins.similarities.pairs import Singles

MOST_TOKENS = 256
"""What is read of a record. Sentence models are trained on no more, and the cost is quadratic."""
IMAGE_SIDE = 512
"""Images are read at this size, which is above what the usual models take."""
_KEPT_POSITIONS = 2
"""Text models of RoBERTa's family keep so many of their positions for themselves."""

# torch uses every core by itself, and a tokenizer cannot be shared between threads.
_ONE_AT_A_TIME = threading.Lock()


def identity(model: str) -> str:
    """Text that changes when the model does, as far as that shows without loading it."""
    if not Path(model).is_dir():
        return model
    files = sorted(path for path in Path(model).rglob("*") if path.is_file())
    return repr([(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files])


def embed(model: str, batch: Sequence[str | Path]) -> Singles:
    """A row for each text, or for each image file."""
    of_images = isinstance(batch[0], Path)
    with _ONE_AT_A_TIME:
        network, prepare, first_token = _load(model, of_images)
        import torch

        with torch.inference_mode():
            if of_images:
                images = [read_image(Path(path), IMAGE_SIDE) for path in batch]
                found = _of_images(network, prepare(images=images, return_tensors="pt"))
            else:
                tokens = _tokens(network, prepare, batch)
                found = _of_texts(network, tokens, first_token)
        vectors: Singles = found.float().flatten(1).cpu().numpy()
        return vectors


def _of_images(network: Any, inputs: Any) -> Any:
    inputs = inputs.to(network.device)
    if hasattr(network, "get_image_features"):
        return _pooled(network.get_image_features(**inputs))
    output = network(**inputs)
    # A classifier such as ViT comes without weights for the pooler, which is then random.
    if output.last_hidden_state.ndim == 3 and hasattr(getattr(network, "pooler", None), "dense"):
        return output.last_hidden_state[:, 0]
    pooled = getattr(output, "pooler_output", None)
    return output.last_hidden_state.mean(dim=1) if pooled is None else pooled


def _tokens(network: Any, tokenizer: Any, texts: Sequence[str | Path]) -> Any:
    most = min(MOST_TOKENS, tokenizer.model_max_length)
    # Not every tokenizer knows how long a text its model takes.
    config = getattr(network.config, "text_config", network.config)
    if (positions := getattr(config, "max_position_embeddings", 0)) > 0:
        most = min(most, positions - _KEPT_POSITIONS * (config is network.config))
    # SigLIP reads a text at its last position, which must not depend on the rest of the batch.
    padding = "max_length" if hasattr(network, "get_text_features") else "longest"
    return tokenizer(
        list(texts), padding=padding, truncation=True, max_length=most, return_tensors="pt"
    )


def _of_texts(network: Any, tokens: Any, first_token: bool) -> Any:
    tokens = tokens.to(network.device)
    if hasattr(network, "get_text_features"):
        return _pooled(network.get_text_features(**tokens))
    encoder = network.get_encoder() if network.config.is_encoder_decoder else network
    states = encoder(**tokens).last_hidden_state
    if first_token:
        return states[:, 0]
    mask = tokens["attention_mask"].unsqueeze(-1)
    return (states * mask).sum(dim=1) / mask.sum(dim=1).clamp(min=1)


def _pooled(output: Any) -> Any:
    """Version 4 of transformers gives a bare tensor, and version 5 an object."""
    return getattr(output, "pooler_output", output)


@lru_cache(maxsize=1)
def _load(model: str, of_images: bool) -> tuple[Any, Any, bool]:
    """The network, what prepares its input, and whether its first token stands for a text."""
    try:
        import torch
        import transformers
    except ImportError:
        raise InputError(
            'The similarity "embedding" needs torch and transformers. '
            'Install a3cnp with its extra "embeddings".'
        ) from None
    # It would warn of every head that is left unused, and draw bars over our own.
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    preparer = transformers.AutoImageProcessor if of_images else transformers.AutoTokenizer
    try:
        network, loading = transformers.AutoModel.from_pretrained(
            model, trust_remote_code=False, output_loading_info=True
        )
        _check_weights(network, loading["missing_keys"])
        takes_images = network.main_input_name == "pixel_values"
        if takes_images != of_images and not hasattr(network, "get_image_features"):
            raise ValueError("it is a model of another kind")
        prepare = preparer.from_pretrained(model, trust_remote_code=False)
    except Exception as error:  # The hub, the file formats and the models each raise their own.
        reason = textwrap.shorten(str(error), 200, placeholder=" …")
        raise InputError(
            f'items.similarity.model: "{model}" cannot be loaded as a model of '
            f"{'images' if of_images else 'text'} ({reason}). Give such a model's name on the "
            "Hugging Face Hub, or its folder."
        ) from None
    if not of_images and prepare.pad_token is None:
        prepare.pad_token = prepare.eos_token
    network = network.to("cuda" if torch.cuda.is_available() else "cpu").float().eval()
    return network, prepare, not of_images and _pools_first_token(model)


def _check_weights(network: Any, missing: Collection[str]) -> None:
    """transformers fills in missing weights at random. Only a decoder is never run."""
    used = {name for name in network.state_dict() if not name.startswith("decoder.")}
    if 2 * len(used.intersection(missing)) > len(used):
        raise ValueError("most of its weights do not fit its architecture")


def _pools_first_token(model: str) -> bool:
    from transformers.utils import cached_file

    try:
        settings = Path(cached_file(model, "1_Pooling/config.json")).read_text("utf-8")
        return bool(json.loads(settings).get("pooling_mode_cls_token"))
    except (OSError, ValueError):
        return False
