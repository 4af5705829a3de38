"""Audits by batches and by a language model."""

from tests.plugins.oracles.batch.project import Project, filled, flipped
from tests.plugins.oracles.llm.project import arguments, flawless
from tests.plugins.oracles.llm.server import serving
from tests.plugins.oracles.trees import HEADER, ROWS, write_table
from tests.support import printed


def truth(folder):
    kind = HEADER.index("kind")
    rows = [("item", "cluster"), *((row[0], row[kind]) for row in ROWS)]
    return write_table(folder / "clusters.csv", rows)


def test_two_people_settle_a_tie_by_batches(tmp_path):
    project = Project(tmp_path)
    config = tmp_path / "audit.toml"
    config.write_text('items.file = "trees.csv"\noracle = { name = "batch", size = 30 }')
    command = ["audit", config, "--clusters", truth(tmp_path), "--recall", 1, "--out", project.out]
    for number, judge in enumerate(["ann", "bo"] * 5, start=1):
        if (result := printed(*command))["status"] != "waiting":
            break
        first, *rest = filled(project.batch(), judge)
        project.save(f"{number:03}.csv", [flipped(first) if number == 1 else first, *rest])
    assert (result["status"], result["warnings"]) == ("certified", [])
    assert result["audit"]["precision"]["at_least"] == result["audit"]["recall"]["at_least"] == 1


def test_one_language_model_is_asked_each_pair_once(tmp_path):
    with serving(flawless) as server:
        _, *rest = arguments(tmp_path, server)
        result = printed("audit", *rest, "--clusters", truth(tmp_path))
    assert (result["status"], result["warnings"]) == ("certified", [])
    assert result["answers"] == len(ROWS) * (len(ROWS) - 1) // 2
    assert result["cost"] > 0
