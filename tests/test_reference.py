"""The reference keeps in step with the code."""

import re

from a3cnp.discovery.catalogue import catalogue
from a3cnp.discovery.registry import HOOKS, Registry
from tests import reference

PAGE = reference.PAGE.read_text("utf-8")
WRITTEN = PAGE.partition(reference.MARK)[0]


def test_the_generated_part_is_up_to_date():
    assert reference.page() == PAGE, "Run: python -m tests.reference"


def test_every_role_has_its_row():
    for role, hook in HOOKS.items():
        assert f"| `{role}` | `{hook}` |" in WRITTEN


def test_every_trait_that_the_framework_reads_has_its_row():
    sources = (reference.PAGE.parents[1] / "framework").rglob("*.py")
    read = {it for path in sources for it in re.findall(r'trait\("(\w+)"', path.read_text("utf-8"))}
    assert read >= set(reference.TRAITS)
    assert {trait for trait in read if not re.search(rf"^\| `{trait}\b", WRITTEN, re.M)} == set()


def test_every_built_in_plugin_and_option_is_explained():
    for entries in catalogue(Registry()).values():
        for name, entry in entries.items():
            if entry["package"] == "a3cnp":
                assert entry["summary"], name
                assert all(option["help"] for option in entry["options"].values()), name
