"""A run by batches on the trees, and a judge who fills them in without fault."""

import a3cnp
from tests.plugins.oracles.trees import HEADER, ROWS, read_table, write_table


class Project:
    def __init__(self, folder, rows=ROWS, header=HEADER, top=None, **oracle):
        folder.mkdir(exist_ok=True)
        self.table = write_table(folder / "trees.csv", [header, *rows])
        self.out = folder / "out"
        self.batches = self.out / "batches"
        self.config = {
            "items": {"file": self.table},
            "strategy": "best-effort",
            "oracle": {"name": "batch", "size": 6, **oracle},
            **(top or {}),
        }

    def run(self):
        return a3cnp.run(self.config, out=self.out)

    def batch(self, number=None):
        """The rows of a batch, by default the last."""
        path = self.batches / f"{number:03}.csv" if number else max(self.batches.glob("???.csv"))
        return read_table(path)

    def save(self, name, rows):
        return write_table(self.batches / name, [[*rows[0]], *(row.values() for row in rows)])

    def fill_last(self, judge="ann"):
        rows = filled(self.batch(), judge)
        self.save(max(self.batches.glob("???.csv")).name, rows)
        return rows

    def run_to_the_end(self, judge="ann"):
        for _ in range(40):
            if (result := self.run()).status != "waiting":
                return result
            self.fill_last(judge)
        raise AssertionError("The batches never end.")

    def answers(self):
        return [*map(said, read_table(self.out / "answers.csv"))]


def filled(rows, judge="ann"):
    return [
        row
        | {"answer": "same" if row["left_kind"] == row["right_kind"] else "different"}
        | {"judge": judge}
        for row in rows
    ]


def flipped(row):
    return row | {"answer": "same" if row["answer"] == "different" else "different"}


def pair(row):
    return tuple(sorted((row["left"], row["right"])))


def said(row):
    return (*pair(row), row["answer"], row["judge"])


def without(rows, *columns):
    return [{key: cell for key, cell in row.items() if key not in columns} for row in rows]
