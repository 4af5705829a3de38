"""A sweep's folder: the rows in runs.csv, and in sweep.json what each cell was when they were run.

A row is appended as its run ends, and counts once its line is whole. Everything else is written
beside its file and moved over it, so a kill at any moment leaves a folder that resumes.
"""

import csv
import json
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from a3cnp import tables
from a3cnp.errors import InputError, some
from a3cnp.journal.files import locked
from a3cnp.model.result import Status
from a3cnp.running.folder import replacing
from a3cnp.sweeps.grid import Cell, Grid
from a3cnp.sweeps.survey import Survey
from a3cnp.sweeps.work import FAILED, Row
from a3cnp.tables.cells import tidy

RUNS, SUMMARY, PLOT, _MANIFEST = "runs.csv", "summary.csv", "plot.png", "sweep.json"
COLUMNS = ("seed", "status", "answers", "exact", "f1", "seconds", "ari", "warm_start")
_FIRST_COLUMNS = COLUMNS[:6]
"""The columns of the first release. New ones go at the end, so that its folders still resume."""
_TRUTH_VALUES = {"true": True, "false": False, "": None}

Labels: TypeAlias = tuple[str, ...]
Identity: TypeAlias = Mapping[str, Any]


class Store:
    """The rows of a folder. Failed ones are forgotten on opening, so that they are tried again."""

    def __init__(self, folder: Path, grid: Grid, surveys: Mapping[Cell, Survey]) -> None:
        self.rows: dict[tuple[Labels, int], Row] = {}
        self._folder, self._grid = folder, grid
        self._identities: dict[Labels, Identity] = {
            cell.labels: it.identity for cell, it in surveys.items()
        }
        self._defaults = {cell.labels: it.defaults for cell, it in surveys.items()}
        if (folder / _MANIFEST).exists():
            self._resume()
        elif taken := [name for name in (RUNS, SUMMARY, PLOT) if (folder / name).exists()]:
            raise self._refusal(f"already holds {taken[0]}, and no {_MANIFEST} to say what it is")
        manifest = {"keys": grid.keys, "cells": list(self._identities.items())}
        with replacing(folder / _MANIFEST) as file:
            json.dump(manifest, file)
        self.put_in_order()

    def add(self, row: Row) -> None:
        self.rows[row.labels, row.seed] = row
        with (self._folder / RUNS).open("a", encoding="utf-8", newline="") as file:
            tables.write_csv(file, [_cells(row)])

    def put_in_order(self) -> None:
        """Rewrite runs.csv in the grid's order, which does not depend on which run ended first."""
        place = {labels: number for number, labels in enumerate(self._identities)}
        rows = sorted(self.rows.values(), key=lambda row: (place[row.labels], row.seed))
        with replacing(self._folder / RUNS) as file:
            tables.write_csv(file, [(*self._grid.keys, *COLUMNS), *map(_cells, rows)])

    def _resume(self) -> None:
        keys, earlier = self._read_manifest()
        rows = [row for row in self._read_rows(keys, earlier) if row.status != FAILED]
        if not rows:
            return
        if keys != self._grid.keys:
            raise self._refusal(f"holds a sweep over other keys ({', '.join(keys) or 'none'})")
        with_rows = dict.fromkeys(row.labels for row in rows)
        if not any(labels in self._identities for labels in with_rows):
            raise self._refusal("holds a sweep that shares no cell with this grid")
        for labels in with_rows:
            # A cell that has left the grid keeps its rows, in case it comes back.
            then, now = earlier[labels], self._identities.setdefault(labels, earlier[labels])
            # An option that a later release has added was as good as at its default then.
            then = {**self._defaults.get(labels, {}), **then}
            if changed := [key for key in {**then, **now} if then.get(key) != now.get(key)]:
                raise self._refusal(f"holds runs with another {some(changed)}")
        self.rows = {(row.labels, row.seed): row for row in rows}

    def _read_manifest(self) -> tuple[Labels, dict[Labels, Identity]]:
        try:
            manifest = json.loads((self._folder / _MANIFEST).read_bytes())
            cells = {tuple(labels): dict(identity) for labels, identity in manifest["cells"]}
            return tuple(manifest["keys"]), dict(cells)
        except (ValueError, TypeError, KeyError):
            raise self._refusal(f"holds a damaged {_MANIFEST}") from None

    def _read_rows(self, keys: Labels, known: Container[Labels]) -> Iterator[Row]:
        path = self._folder / RUNS
        text = path.read_bytes().decode("utf-8-sig", "replace") if path.exists() else ""
        *lines, _torn = text.split("\n")
        headers = [(*keys, *columns) for columns in (COLUMNS, _FIRST_COLUMNS)]
        width = len(headers[0])
        for number, line in enumerate(lines, start=1):
            try:
                cells = tuple(map(tidy, next(csv.reader([line]))))
                if cells in headers:
                    width = len(cells)
                elif cells:
                    yield _row(cells + ("",) * (len(headers[0]) - width), known)
            except (ValueError, KeyError, csv.Error):
                raise InputError(
                    f"{path}, row {number}: the sweep did not write this row. Delete it; any run "
                    "that is then missing is done again."
                ) from None

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"{self._folder} {reason}. Nothing is overwritten: use another folder, or the "
            "configuration that it was made with."
        )


@contextmanager
def claim(folder: Path, grid: Grid, surveys: Mapping[Cell, Survey]) -> Iterator[Store]:
    """The folder's rows, provided that they are this sweep's and no other process has them."""
    with locked(folder):
        store = Store(folder, grid, surveys)
        yield store
        store.put_in_order()


def _cells(row: Row) -> Labels:
    figures = (getattr(row, column) for column in COLUMNS)
    return (*row.labels, *("" if figure is None else str(figure).lower() for figure in figures))


def _row(cells: Labels, known: Container[Labels]) -> Row:
    *front, seed, status, answers, exact, f1, seconds, ari, warm_start = cells
    if (labels := tuple(front)) not in known:
        raise KeyError(labels)
    if status == FAILED:
        return Row(labels, int(seed), status)
    return Row(
        labels=labels,
        seed=int(seed),
        status=str(Status(status)),
        answers=int(answers),
        exact=_TRUTH_VALUES[exact.lower()],
        f1=float(f1) if f1 else None,
        seconds=float(seconds),
        ari=float(ari) if ari else None,
        warm_start=bool(_TRUTH_VALUES[warm_start.lower()]),
    )
