"""A batch as a file: a row for each question, with each field of the two records side by side."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from a3cnp import Question
from a3cnp.roles import Items
from a3cnp.tables import read_image, write_csv, write_workbook
from a3cnp_plugins.oracles import shown
from a3cnp_plugins.oracles.batch.matching import LABEL_COLUMN, label
from a3cnp_plugins.oracles.batch.options import Options
from a3cnp_plugins.oracles.batch.returns import WORDS
from a3cnp_plugins.oracles.draws import Draws

_HEADER = ("left", "right", "answer", "judge", LABEL_COLUMN)
_HOW_TO = (
    'Each row of the first sheet shows two items. In its column "answer", choose same, different '
    'or unsure, and write your name under "judge". You may leave rows for later.'
)
_ON_RECORDS = "Fields that differ are tinted. You may sort the rows."
_ON_IMAGES = "Do not sort the rows: some programs leave the pictures where they were."
_TO_FILL, _DIFFERS, _RULE = "FFF8DC", "E8F0FB", "B0B0B0"
"""Pale yellow, pale blue and grey."""
_IMAGE_PIXELS, _MARGIN_PIXELS = 240, 12
"""Three rows of such images fit a laptop's screen."""
_POINTS_PER_PIXEL, _PIXELS_PER_CHARACTER = 0.75, 7
"""A sheet measures heights in points, and widths in characters of its usual font."""
_POINTS_PER_LINE = 15


class Sheets:
    def __init__(self, options: Options, items: Items, seed: int) -> None:
        self._options, self._items = options, items
        self._columns = shown.columns(items, options.hide)
        # Judges favour one side, and a table's order often means something.
        self._swaps = Draws(seed, "batch order")

    def write(self, path: Path, questions: Sequence[Question]) -> None:
        content = self._workbook(questions) if path.suffix == ".xlsx" else self._csv(questions)
        path.parent.mkdir(exist_ok=True)
        draft = path.with_name(f".{path.name}.draft")
        draft.write_bytes(content)
        draft.replace(path)

    def _sides(self, question: Question) -> tuple[int, int]:
        left, right = question.pair
        return (right, left) if self._swaps[question.number] < 0.5 else (left, right)

    def _rows(self, questions: Sequence[Question], *, paths: bool) -> list[list[str]]:
        items = self._items
        # Readers pass over punctuation, and would take "left_#" for the column "left".
        fields = [
            items.columns[at] if any(map(str.isalnum, items.columns[at])) else f"column_{at + 1}"
            for at in self._columns
        ]
        fields += ["image"] * bool(items.images)
        rows = [[*_HEADER, *(f"{side}_{name}" for name in fields for side in _HEADER[:2])]]
        for question in questions:
            sides = self._sides(question)
            row = [*(items.names[item] for item in sides), "", "", label(question.number)]
            row += [items.rows[item][at] for at in self._columns for item in sides]
            if items.images:
                row += [str(items.images[item].resolve()) if paths else "" for item in sides]
            rows.append(row)
        return rows

    def _csv(self, questions: Sequence[Question]) -> bytes:
        text = io.StringIO(newline="")
        write_csv(text, self._rows(questions, paths=True))
        # Without a byte-order mark, Excel garbles all but ASCII. Other programs prefer none.
        encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
        return text.getvalue().encode(encoding, errors="replace")

    def _workbook(self, questions: Sequence[Question]) -> bytes:
        import openpyxl

        plain, dressed = io.BytesIO(), io.BytesIO()
        rows = self._rows(questions, paths=False)
        write_workbook(plain, rows, choices={"answer": [*WORDS.values()]})
        book = openpyxl.load_workbook(plain)
        book.active.title = "Questions"
        _dress(book.active)
        if self._items.images:
            self._add_images(book.active, questions)
        hint = _ON_IMAGES if self._items.images else _ON_RECORDS
        options = self._options
        _add_instructions(
            book, [options.question, *options.instructions.splitlines(), _HOW_TO, hint]
        )
        book.save(dressed)
        return dressed.getvalue()

    def _add_images(self, sheet: Any, questions: Sequence[Question]) -> None:
        from openpyxl.drawing.image import Image

        last_two = list(sheet.iter_cols(min_col=sheet.max_column - 1, min_row=2))
        for side, cells in enumerate(last_two):
            for cell, question in zip(cells, questions, strict=True):
                file, encoded = self._items.images[self._sides(question)[side]], io.BytesIO()
                read_image(file, _IMAGE_PIXELS).save(encoded, "JPEG", quality=90)
                sheet.add_image(Image(encoded), cell.coordinate)
                room = _IMAGE_PIXELS + _MARGIN_PIXELS
                sheet.row_dimensions[cell.row].height = room * _POINTS_PER_PIXEL
                sheet.column_dimensions[cell.column_letter].width = room / _PIXELS_PER_CHARACTER


def _dress(sheet: Any) -> None:
    """Mark the cells to fill in and the fields that differ, and keep the answers in view."""
    from openpyxl.styles import Border, PatternFill, Side

    rule = Side(style="thin", color=_RULE)
    for row in sheet.iter_rows(min_row=2):
        for cell in row:
            cell.border = Border(bottom=rule)
        for cell in row[2:4]:
            cell.fill = PatternFill("solid", fgColor=_TO_FILL)
        fields = row[len(_HEADER) :]
        for left, right in zip(fields[::2], fields[1::2], strict=True):
            left.border = Border(bottom=rule, left=rule)
            if left.value != right.value:
                left.fill = right.fill = PatternFill("solid", fgColor=_DIFFERS)
    for column in "CD":
        sheet.column_dimensions[column].width = len("different") + 3
    sheet.freeze_panes = "D2"


def _add_instructions(book: Any, lines: Sequence[str]) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Font

    sheet, width = book.create_sheet("Instructions"), 100
    sheet.column_dimensions["A"].width = width
    for row, line in enumerate(filter(str.strip, lines), start=1):
        cell = sheet.cell(row, 1, ILLEGAL_CHARACTERS_RE.sub(" ", line))
        cell.data_type = "s"  # Text, even if it begins like a formula.
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        cell.font = Font(name="Calibri", size=11, bold=row == 1)
        sheet.row_dimensions[row].height = (math.ceil(len(line) / width) + 1) * _POINTS_PER_LINE
