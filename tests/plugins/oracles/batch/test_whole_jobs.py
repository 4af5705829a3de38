"""Batches with the learner, the audit, pins and other oracles."""

import itertools
import random
import shutil
from pathlib import Path

import pytest

import a3cnp
from tests.plugins.oracles.batch.project import Project, filled, flipped, pair
from tests.plugins.oracles.llm.project import config, verdict
from tests.plugins.oracles.llm.server import completion, serving
from tests.plugins.oracles.trees import CLUSTERS, clusters, read_table, write_table
from tests.support import printed


def clusters_of(project):
    return {row["item"]: row["cluster"] for row in read_table(project.out / "clusters.csv")}


def answered_to_the_end(project, truth):
    while (result := project.run()).status == "waiting":
        rows = [
            row | {"answer": "same" if truth[row["left"]] == truth[row["right"]] else "different"}
            for row in project.batch()
        ]
        project.save(max(project.batches.glob("???.csv")).name, rows)
    return result


def test_a_table_that_grows_and_is_then_pinned(data, tmp_path):
    folder = data / "records" / "fodors-zagats"
    records = read_table(folder / "records.csv")
    truth = {row["item"]: row["cluster"] for row in read_table(folder / "truth.csv")}
    header, rows = [*records[0]], [[*row.values()] for row in records]
    random.Random(0).shuffle(rows)
    project = Project(tmp_path, rows[:700], header, {"strategy": "active-learning"}, size=30)
    first = answered_to_the_end(project, truth)
    before = clusters_of(project)

    write_table(project.table, [header, *rows])
    project.config["items"]["truth"] = folder / "truth.csv"
    second = answered_to_the_end(project, truth)
    after = clusters_of(project)
    moved = sum(before[item] != after[item] for item in before)
    assert second.scores["f1"] >= 0.97
    assert second.answers - first.answers <= first.answers
    assert moved <= 10

    answers = read_table(project.out / "answers.csv")
    alone = {cluster[0] for cluster in second.clusters if len(cluster) == 1}
    split = next(pair(row) for row in answers if row["answer"] == "same")
    join = next(pair(it) for it in answers if it["answer"] == "different" and {*pair(it)} <= alone)
    pins = [["left", "right", "answer"], [*split, "different"], [*join, "same"]]
    project.config["items"]["pins"] = write_table(tmp_path / "pins.csv", pins)
    project.run()
    pinned = clusters_of(project)
    assert pinned[split[0]] != pinned[split[1]]
    assert pinned[join[0]] == pinned[join[1]]
    assert {item for item in after if pinned[item] != after[item]} <= {*split, *join}


def audited(project, clustering, fill=filled):
    """An audit by batches, in which `fill` gives the rows that come back for a batch."""
    path = project.table.with_name("check.toml")
    path.write_text('items.file = "trees.csv"\noracle = { name = "batch", size = 40 }')
    project.out = path.with_suffix(".audit")
    project.batches = project.out / "batches"
    for number in range(1, 12):
        if (result := printed("audit", path, "--clusters", clustering))["status"] != "waiting":
            return result
        project.save(f"back {number}.csv", fill(project.batch(number))[::-1])
    raise AssertionError("The audit never ends.")


def as_table(folder, groups):
    rows = [[item, number] for number, group in enumerate(groups) for item in group]
    return write_table(folder / "groups.csv", [["item", "cluster"], *rows])


def test_a_lone_auditor_gets_a_second_look_at_a_slip_and_at_nothing_else(tmp_path):
    given = []

    def with_one_slip(rows):
        rows = filled(rows[:30])
        given.extend(rows)
        return [flipped(rows[0]), *rows[1:]] if len(given) == len(rows) else rows

    result = audited(Project(tmp_path), as_table(tmp_path, CLUSTERS), with_one_slip)
    assert (result["status"], result["audit"]["errors"]) == ("certified", [])
    pairs = [*map(pair, given)]
    assert {it for it in pairs if pairs.count(it) > 1} == {pairs[0]}


@pytest.mark.parametrize(
    "judges", [[["ann"]], [["ann", "bob"]], [["ann"], ["bob"]], [[""], ["ann"], ["ann"]]]
)
def test_an_audit_by_batches_refutes_a_wrong_merge(judges, tmp_path):
    turns = itertools.cycle(judges)
    merged = as_table(tmp_path, [CLUSTERS[0] + CLUSTERS[1], *CLUSTERS[2:]])
    result = audited(
        Project(tmp_path),
        merged,
        lambda rows: [it for name in next(turns) for it in filled(rows, name)],
    )
    assert result["status"] == "refuted"
    assert result["audit"]["errors"]
    assert all(left in CLUSTERS[0] + CLUSTERS[1] for left, _, _ in result["audit"]["errors"])


def test_a_model_answers_people_carry_on_and_a_person_proves_the_result(tmp_path):
    project = Project(tmp_path, top={"strategy": "active-learning"}, size=20)
    with serving(lambda request: completion(verdict(request))) as server:
        table = config(tmp_path, server, top={"strategy": "active-learning", "budget": 10})
        by_model = a3cnp.run(table, out=project.out)
    result = project.run_to_the_end()
    assert (clusters(result), result.cost) == (CLUSTERS, by_model.cost)
    assert [answer[-1] for answer in project.answers()].count("m") == by_model.answers == 10
    assert audited(project, project.out)["status"] == "certified"


def test_batches_carry_on_from_a_panel_of_the_first_release(tmp_path):
    """In the sample, Ann has answered three questions."""
    rows = [[f"secret-{k}-{n}", f"kind {k}", f"copy {n}"] for k in range(2) for n in range(3)]
    project = Project(tmp_path, rows, ["id", "kind", "copy"])
    project.out.mkdir()
    sample = Path(__file__).parents[1] / "panel" / "samples" / "format-1.sqlite"
    shutil.copy(sample, project.out / "session.sqlite")
    assert [*map(len, project.run_to_the_end("ANN").clusters)] == [3, 3]
    answers = project.answers()
    assert len(answers) == len({answer[:2] for answer in answers}) > 3
    assert {answer[-1] for answer in answers} == {"Ann"}
