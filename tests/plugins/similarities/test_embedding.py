"""With a stand-in for the model; and with real ones, downloaded, if A3CNP_MODELS is set."""

import os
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


@real
def test_a_model_of_the_wrong_kind_or_none_is_refused(tmp_path):
    for model in (IMAGE_MODEL, tmp_path):
        with pytest.raises(InputError, match="cannot be loaded as a model of text"):
            scores(["ann"], None, model)
