"""With a stand-in for the model; and with real ones, downloaded, if A3CNP_MODELS is set."""

import json
import os
import shutil
import sys

import numpy as np
import pytest
from PIL import ImageOps

from a3cnp import InputError
from a3cnp.running.blocks import Blocks
from a3cnp_plugins.similarities import Embedding, embedding
from a3cnp_plugins.similarities.embedding import models
from tests.plugins.similarities.hard_tables import table
from tests.plugins.similarities.test_pixels import saved, scene

real = pytest.mark.skipif(not os.environ.get("A3CNP_MODELS"), reason="A3CNP_MODELS is not set")
TEXT_MODEL, IMAGE_MODEL = "sentence-transformers/all-MiniLM-L6-v2", "facebook/dinov2-small"


@pytest.fixture
def embedded(monkeypatch):
    """The texts that reached the model, which counts their vowels and fails on "boom!"."""
    seen = []

    def embed(model, batch):
        if "boom!" in batch:
            raise MemoryError
        seen.extend(batch)
        return np.array([[text.count(it) for it in "aeiou"] for text in batch], np.float32)

    monkeypatch.setattr(models, "embed", embed)
    return seen


def scores(texts, cache, model="m"):
    index = Embedding(model).index(table(texts), Blocks(cache=cache))
    return index.score(*np.triu_indices(len(texts), 1)).tolist()


def test_each_text_is_embedded_once_and_kept(embedded, tmp_path):
    first = scores(["ann", "bob", "ann", "eve"], tmp_path)
    assert scores(["ann", "bob", "ann", "eve"], tmp_path) == first
    scores(["ivy", "bob"], tmp_path)
    assert sorted(embedded) == ["ann", "bob", "eve", "ivy"]


def test_another_model_or_a_changed_folder_starts_afresh(embedded, tmp_path):
    folder = tmp_path / "model"
    folder.mkdir()
    for model, weights in (("m", ""), (folder, "1"), (folder, "22")):
        (folder / "weights").write_text(weights)
        scores(["ann"], tmp_path, model)
    assert embedded == ["ann"] * 3


def test_a_failure_keeps_what_was_done_and_a_damaged_file_is_made_again(
    embedded, tmp_path, monkeypatch
):
    monkeypatch.setattr(embedding, "SAVE_EVERY", 2)
    with pytest.raises(MemoryError):
        scores(["ann", "bob", "boom!"], tmp_path)
    expected = scores(["ann", "bob"], tmp_path)
    assert len(embedded) == 2
    [kept] = tmp_path.rglob("*.npz")
    kept.write_bytes(kept.read_bytes()[:-40])
    assert scores(["ann", "bob"], tmp_path) == expected
    assert len(embedded) == 4


def test_only_the_chosen_columns_reach_the_model(embedded):
    items = table([("Ann", "", "Leeds", "secret")], ("name", "street", "town", "note"))
    Embedding("m", ("name", "street", "town")).index(items, Blocks())
    assert embedded == ["Ann, Leeds"]


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match='extra "embeddings"'):
        scores(["ann"], None)


@real
def test_a_text_model_knows_meaning_by_name_and_from_a_folder(tmp_path):
    import transformers

    texts = ["a physician", "a cheap car", "medical doctor", "low-cost automobile", ""]
    index = Embedding(TEXT_MODEL).index(table(texts), Blocks())
    found = index.nearest(1)
    assert set(zip(found.left[:2], found.right[:2], strict=True)) == {(0, 2), (1, 3)}
    for part in (transformers.AutoModel, transformers.AutoTokenizer):
        part.from_pretrained(TEXT_MODEL).save_pretrained(tmp_path)
    assert scores(texts, None, tmp_path) == pytest.approx(scores(texts, None, TEXT_MODEL), abs=1e-4)


@real
def test_an_image_model_knows_a_mirrored_image(tmp_path):
    images = [scene(seed) for seed in range(4)]
    items = saved(tmp_path, images + [ImageOps.mirror(it) for it in images])
    found = Embedding(IMAGE_MODEL).index(items, Blocks()).nearest(1)
    assert np.sum(found.right - found.left == 4) == 4


def tiny(kind, folder):
    """A model of this kind with random weights, whose tokenizer names no longest text."""
    import torch
    import transformers as hf

    torch.manual_seed(0)
    tokenizer = hf.AutoTokenizer.from_pretrained(TEXT_MODEL, model_max_length=10**30)
    tokenizer.model_input_names = ["input_ids", "attention_mask"]
    size = {"hidden_size": 16, "intermediate_size": 16}
    size |= {"num_hidden_layers": 1, "num_attention_heads": 2}
    text = size | {"vocab_size": len(tokenizer), "max_position_embeddings": 20}
    vision = size | {"image_size": 32, "patch_size": 16}
    ends = {"bos_token_id": tokenizer.cls_token_id, "eos_token_id": tokenizer.sep_token_id}
    options = {
        "bert": text,
        "roberta": text | {"pad_token_id": tokenizer.pad_token_id},
        "vit": vision,
        "resnet": {"embedding_size": 8, "hidden_sizes": [8], "depths": [1]},
    }.get(kind, {"text_config": text | ends, "vision_config": vision})
    config = hf.AutoConfig.for_model(kind, **options)
    # A classifier's file has no weights for the pooler.
    loader = hf.AutoModelForImageClassification if kind in ("vit", "resnet") else hf.AutoModel
    loader.from_config(config).save_pretrained(folder)
    tokenizer.save_pretrained(folder)
    square = {"height": 32, "width": 32}
    settings = {"image_processor_type": "ViTImageProcessor", "size": square}
    (folder / "preprocessor_config.json").write_text(json.dumps(settings))
    return str(folder)


@real
@pytest.mark.parametrize(
    ("kind", "of_images"),
    [(it, False) for it in ("bert", "roberta", "clip", "siglip")]
    + [(it, True) for it in ("vit", "resnet", "clip", "siglip")],
)
def test_an_embedding_depends_on_neither_its_batch_nor_the_loading(kind, of_images, tmp_path):
    model = tiny(kind, tmp_path / "model")
    batch = saved(tmp_path, [scene(0), scene(1)]).images if of_images else ["ann", "long " * 900]
    both = models.embed(model, batch)
    models._load.cache_clear()
    assert models.embed(model, batch[:1])[0] == pytest.approx(both[0], abs=1e-4)
    assert both[0] != pytest.approx(both[1], abs=1e-4)


@real
def test_a_model_whose_weights_do_not_fit_is_not_run_at_random(tmp_path):
    model, other = tiny("bert", tmp_path / "bert"), tiny("resnet", tmp_path / "resnet")
    shutil.copy(f"{other}/model.safetensors", model)
    with pytest.raises(InputError, match="most of its weights"):
        scores(["ann"], None, model)


@real
def test_a_model_of_the_wrong_kind_or_none_is_refused(tmp_path):
    for model in (IMAGE_MODEL, tmp_path):
        with pytest.raises(InputError, match="cannot be loaded as a model of text"):
            scores(["ann"], None, model)
