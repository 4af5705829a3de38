"""A small table whose records show their own truth, for oracles that show records."""

import csv

KINDS = ["oak", "elm", "ash", "fir"]
HEADER = ["id", "kind", "tag", "owner"]
ROWS = [[f"t{n}", KINDS[n % 4], f"tag {n}", f"private-{n}"] for n in range(12)]
CLUSTERS = sorted(sorted(row[0] for row in ROWS if row[1] == kind) for kind in KINDS)


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def read_table(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def clusters(result):
    return sorted(map(sorted, result.clusters))
