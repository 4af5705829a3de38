"""Splink or dedupe on a folder of made-up people: rivals.py splink|dedupe FOLDER

It prints each record's cluster as JSON. `scale.py` runs it, perhaps in another environment, so it
imports nothing of ours.
"""

import csv
import json
import sys
from pathlib import Path

ANSWERS = 200


def splink(folder):
    """Configured by hand for these columns, as Splink's tutorial goes about it."""
    import pandas as pd
    import splink.comparison_library as compare
    from splink import DuckDBAPI, Linker, SettingsCreator, block_on

    frame = pd.read_csv(folder / "records.csv", dtype=str)
    rules = [
        block_on("first_name", "last_name"),
        block_on("born"),
        block_on("street"),
        block_on("last_name", "town"),
        block_on("first_name", "town"),
    ]
    settings = SettingsCreator(
        link_type="dedupe_only",
        unique_id_column_name="id",
        blocking_rules_to_generate_predictions=rules,
        comparisons=[
            compare.NameComparison("first_name"),
            compare.NameComparison("last_name"),
            compare.DateOfBirthComparison("born", input_is_string=True),
            compare.DamerauLevenshteinAtThresholds("street"),
            compare.DamerauLevenshteinAtThresholds("town"),
        ],
    )
    linker = Linker(DuckDBAPI().register(frame), settings, log_level=None)
    linker.training.estimate_probability_two_random_records_match(
        [block_on("first_name", "last_name", "born"), block_on("born", "street")], recall=0.6
    )
    linker.training.estimate_u_using_random_sampling(max_pairs=1e6, seed=0)
    for rule in rules[:2]:
        linker.training.estimate_parameters_using_expectation_maximisation(rule)
    pairs = linker.inference.predict(threshold_match_probability=0.5)
    clusters = linker.clustering.cluster_pairwise_predictions_at_threshold(pairs, 0.9)
    found = clusters.as_pandas_dataframe()
    return dict(zip(found["id"], found["cluster_id"], strict=True))


def dedupe(folder):
    """With every column as a string, and a flawless judge for the pairs that it chooses."""
    import dedupe

    with (folder / "records.csv").open() as file:
        rows = {int(row["id"]): row for row in csv.DictReader(file)}
    with (folder / "truth.csv").open() as file:
        truth = {row["id"]: row["cluster"] for row in csv.DictReader(file)}
    records = {id: {name: cell or None for name, cell in row.items()} for id, row in rows.items()}
    columns = [name for name in records[0] if name != "id"]
    fields = [dedupe.variables.String(name, has_missing=True) for name in columns]
    matcher = dedupe.Dedupe(fields, num_cores=0)
    matcher.prepare_training(records)
    for _ in range(ANSWERS):
        [pair] = matcher.uncertain_pairs()
        same = truth[pair[0]["id"]] == truth[pair[1]["id"]]
        matcher.mark_pairs({"match": [pair] * same, "distinct": [pair] * (not same)})
    matcher.train()
    clusters = matcher.partition(records, 0.5)
    return {str(id): number for number, (ids, _) in enumerate(clusters) for id in ids}


if __name__ == "__main__":
    print(json.dumps({"splink": splink, "dedupe": dedupe}[sys.argv[1]](Path(sys.argv[2]))))
