"""Users' files: one reader for items, answers and truth, and writers that keep text as text."""

from a3cnp.tables.answers import AnswerRow, AnswerTable, read_answer_rows, read_answers
from a3cnp.tables.items import read_items
from a3cnp.tables.log_form import LogForm
from a3cnp.tables.pixels import read_image
from a3cnp.tables.truth import read_truth
from a3cnp.tables.writer import write_csv, write_workbook

__all__ = [
    "AnswerRow",
    "AnswerTable",
    "LogForm",
    "read_answer_rows",
    "read_answers",
    "read_image",
    "read_items",
    "read_truth",
    "write_csv",
    "write_workbook",
]
