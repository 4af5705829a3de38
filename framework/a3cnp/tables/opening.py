"""The one way in: a file is opened by what it holds, whatever its name."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from a3cnp.errors import InputError
from a3cnp.tables.decoding import decode
from a3cnp.tables.delimited import open_delimited
from a3cnp.tables.forms import TableForm
from a3cnp.tables.parquet import parquet_sheet
from a3cnp.tables.sheet import Reading, Sheet, Wanted
from a3cnp.tables.table import Table
from a3cnp.tables.workbook import open_workbook

_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
_JSON_START = re.compile(r'\s*(\[\s*[\[\]{"]|\{\s*")')


@contextmanager
def open_table(path: Path, wanted: Wanted, form: TableForm) -> Iterator[Table]:
    reading = Reading(Path(path), wanted, form)
    try:
        with ExitStack() as stack:
            file: BinaryIO = stack.enter_context(reading.path.open("rb"))
            if not file.seekable():  # A pipe, which could not be read twice.
                copy = cast(BinaryIO, stack.enter_context(tempfile.TemporaryFile()))
                shutil.copyfileobj(file, copy)
                file = copy
            yield Table(_sheets(reading, file, stack), reading)
    except OSError as error:
        raise unreadable(path, error) from None


def _sheets(reading: Reading, file: BinaryIO, stack: ExitStack) -> list[Sheet]:
    file.seek(0)
    signature = file.read(5)
    file.seek(0)
    if signature.startswith(b"PK\x03\x04"):
        return stack.enter_context(open_workbook(reading, file))
    if signature.startswith(b"PAR1") and signature[4:] < b" ":
        return [parquet_sheet(reading.path, file)]
    text = stack.enter_context(decode(reading, file))
    start = text.read(4096)
    text.seek(0)
    named_json = reading.path.suffix.lower() in _JSON_SUFFIXES and start.strip()
    if named_json or _JSON_START.match(start):
        from a3cnp.tables.json_rows import json_sheets

        return json_sheets(reading, text)
    return [stack.enter_context(open_delimited(reading, text))]


def unreadable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path} does not exist. Check the name and the folder.")
    if isinstance(error, IsADirectoryError):
        return InputError(f"{path} is a folder. Name the file that holds the table.")
    return InputError(f"{path} cannot be read ({error.strerror}). Check the path and its rights.")
