"""The built-in similarities keep the contract, and each check catches a break of it."""

import attrs
import numpy as np
import pytest

from a3cnp.roles import Candidates
from a3cnp.testing import checks, contract_tests
from a3cnp_plugins.similarities import Text

test_text = contract_tests("similarity", "text")
test_vectors = contract_tests("similarity", "vectors")
test_pixels = contract_tests("similarity", "pixels")


class Altered:
    """The index of `text`, with some members replaced by functions of it."""

    def __init__(self, index, changes):
        self._index, self._changes = index, changes

    def __getattr__(self, name):
        return self._changes.get(name, lambda index: getattr(index, name))(self._index)


def chain(index):
    left, right = np.arange(24), np.arange(1, 25)
    return lambda count: Candidates(left, right, index.score(left, right))


BREAKS = {
    "candidates_are_well_formed": {"nearest": lambda it: lambda count: it.nearest(count + 2)},
    "features_describe_any_pair": {"feature_names": lambda it: ["score"]},
    "a_pair_stands_alone": {"features": lambda it: lambda a, b: it.features(a, b) / len(a)},
    "copies_are_interchangeable": {"copies": lambda it: it.copies // 2},
    "ignores_the_order_of_items": {"nearest": chain},
    "finds_plain_duplicates": {"nearest": chain},
}


@pytest.mark.parametrize("check", BREAKS)
def test_a_broken_similarity_fails(check):
    @attrs.frozen
    class Broken:
        def index(self, items, workspace):
            return Altered(Text().index(items, workspace), BREAKS[check])

    with pytest.raises(AssertionError):
        checks("similarity", Broken())[check]()


def test_the_checks_take_given_items(tmp_path):
    (tmp_path / "shops.csv").write_text("id,name\n1,Ann Lee\n2,Bo Ek\n3,Ann Lea\n")
    found = checks("similarity", "text", items={"file": str(tmp_path / "shops.csv")})
    found["candidates_are_well_formed"]()
    with pytest.raises(AssertionError, match="no file or folder"):
        checks("similarity", "text", items={"id": "id"})["a_pair_stands_alone"]()
