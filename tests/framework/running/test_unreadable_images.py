"""An image that nobody can be asked about."""

import attrs
import numpy as np
import pytest
from PIL import Image

import a3cnp


@attrs.frozen
class ByFirstLetter:
    async def answer(self, question):
        return question.left[0] == question.right[0]


@pytest.fixture
def items(tmp_path):
    (folder := tmp_path / "photos").mkdir()
    random = np.random.default_rng(0)
    for group in "abc":
        pixels = random.integers(0, 250, (32, 32, 3), dtype=np.uint8)
        for copy in range(3):
            Image.fromarray(pixels + copy).save(folder / f"{group}{copy}.png")
    (folder / "a2.png").write_bytes(b"cut short")
    return {"folder": folder, "candidates": {"nearest": 2}}


@pytest.mark.parametrize("preset", ["active-learning", "best-effort", "certified"])
def test_it_is_the_least_certain_item_also_in_a_replay(items, preset, tmp_path):
    config = {"items": items, "strategy": preset, "oracle": ByFirstLetter()}
    for result in (a3cnp.run(config, out=tmp_path / "out"), a3cnp.replay(tmp_path / "out")):
        assert np.flatnonzero(result.confidence == 0).tolist() == [2]
        assert result.guarantee is None
        assert any("their confidence is 0: a2.png" in it for it in result.warnings)


def test_a_pin_places_it(items, tmp_path):
    (pins := tmp_path / "pins.csv").write_text("left,right,answer\na0.png,a2.png,same\n")
    config = {"items": {**items, "pins": pins}, "strategy": "best-effort"}
    assert a3cnp.run({**config, "oracle": ByFirstLetter()}).confidence[2] == 1
