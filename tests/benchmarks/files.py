"""How the cost of reading a log grows with its size, and what the outputs cost.

python -m tests.benchmarks.files
"""

import io
import json
import tempfile
import time
import tracemalloc
from collections import deque
from functools import partial
from pathlib import Path

import numpy as np

from a3cnp import tables
from a3cnp.report.merged import merged_rows
from a3cnp.report.page import render
from a3cnp.roles import Items, Partition
from tests.framework.report.outcomes import noisy, outcome
from tests.framework.tables.saving import WAYS, save


def label_studio(rows):
    def task(left, right, answer, judge):
        annotation = {"completed_by": judge, "result": [{"value": {"choices": [answer]}}]}
        return {"data": {"left": left, "right": right}, "annotations": [annotation]}

    return json.dumps([task(*row) for row in rows[1:]])


def parquet(rows):
    import pyarrow.parquet

    saved = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table([*zip(*rows[1:], strict=True)], rows[0]), saved)
    return saved.getvalue()


FORMS = {
    "CSV": (WAYS["plain"], 37_000),
    "Parquet": (parquet, 10_000),
    "JSON Lines": (WAYS["JSON Lines"], 10_000),
    "Label Studio": (label_studio, 5_000),
    "xlsx": (WAYS["xlsx"], 3_000),
}
"""How to save each form, and how many answers its smaller log has."""


def made_up_log(count):
    answers = noisy(np.arange(count // 100) // 5, count, [0.1] * (count // 200)).tolist()
    words = ("different", "same")
    rows = [[f"item-{a}", f"item-{b}", words[same], f"judge-{j}"] for a, b, same, j in answers]
    return [["left", "right", "answer", "judge"], *rows]


def seconds(work, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def peak_bytes(work):
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def reading(folder):
    print("With ten times the answers:")
    for name, (form, count) in FORMS.items():
        costs = []
        # Both sizes are timed for about as long, so that a busy machine slows them alike.
        for size, repeats in [(count, 10), (10 * count, 1)]:
            read = partial(tables.read_answers, save(folder, form(made_up_log(size))))
            costs.append((seconds(read, repeats), peak_bytes(read)))
        (time_small, bytes_small), (time_large, bytes_large) = costs
        print(
            f"  {name:<12} from {count:>6,}: time x{time_large / time_small:.1f}, "
            f"memory x{bytes_large / bytes_small:.1f} "
            f"({10 * count / time_large:,.0f} answers a second, {bytes_large / 1e6:.0f} MB)"
        )


def merging():
    print("The rows of merged.csv, for clusters of two with three columns:")
    for count in (100_000, 1_000_000):
        rows = tuple((f"Shop {at}", f"{at // 2} Mill Lane", "Saltwick") for at in range(count))
        items = Items(tuple(range(count)), ("name", "address", "town"), rows)
        merged = merged_rows(items, Partition(np.arange(count) // 2), range(count // 2))
        print(f"  {count:>9,} records: {seconds(partial(deque, merged, 0)):.1f} s")


def reporting():
    print("The report; the first also compiles its template:")
    for count, answers in [(40, 200), (1_000, 100_000), (10_000, 1_000_000), (1_000_000, 1_000)]:
        labels = np.arange(count) // 5
        rows = tuple((f"Shop {at}", f"{at} Mill Lane", "Saltwick") for at in range(count))
        made = outcome(
            labels,
            noisy(labels, answers, [0.1] * 200),
            items=Items(tuple(range(count)), ("name", "address", "town"), rows),
            confidence=np.linspace(0.5, 1, count),
            judges=[f"judge-{number}" for number in range(200)],
            basis=["model"] * count,
        )
        spent, size = seconds(partial(render, made)), len(render(made).encode())
        print(f"  {count:>9,} records, {answers:>9,} answers: {spent:.2f} s, {size / 1e6:.1f} MB")


if __name__ == "__main__":
    reporting()
    merging()
    with tempfile.TemporaryDirectory() as folder:
        reading(Path(folder))
