"""JSON text, streamed through ijson.

ijson takes only strict JSON, says nothing of lines, and holds a string or a nesting of any size.
So the text reaches it through a filter. This mends what programs and people commonly write (NaN,
a raw tab in a string, a comma before a bracket, a code fence), enforces the limits, and feeds
ijson a line at a time.
"""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

import ijson
import numpy as np
from numpy.typing import NDArray

from a3cnp.errors import InputError
from a3cnp.tables.cells import MAX_ROW, ROW_TOO_LONG

MAX_DEPTH = 64
"""Ten times the depth of any labelling tool's export, and well within Python's recursion limit."""

_PIECE = 1 << 16  # Characters read at once.
_DECODER = json.JSONDecoder(parse_float=Decimal)  # Its numbers are of the same types as ijson's.
_FIRST_IN_LIST = re.compile(r"[ \t\n]*\[[ \t\n]*")
_NEXT_IN_LIST = re.compile(r"[ \t\n]*,[ \t\n]*")
_NEXT_IN_RUN = re.compile(r"[ \t\n]*(?=[{\[])")

# Numbers that would come back spelled otherwise, and so change an id, are passed as strings. So
# are long integers: at 4,300 digits, ijson 3.6 crashes the interpreter.
_NOT_STRICT = re.compile(
    r"NaN|,(?=\s*[\]}])|\ufeff|```(?:jsonl?)?|-?Infinity"
    r"|(?<![\d.])-?(?:\d[\d.]*+[eE][-+]?\d+|0\.0{6}\d*+|\d{19,}+(?!\.))"
)
_MENDED = {"NaN": "null", ",": "", "\ufeff": "", "```": "", "```json": "", "```jsonl": ""}
_DIGITS_ALIKE = bytes.maketrans(b"012345678E", b"999999999e")
_NOT_STRICT_SIGNS = (b"N", b"I", b"`", b",]", b",}", b"9e", b"9" * 19)
_CONTROL = re.compile(r"[\0-\x1f]")
_SURROGATES = re.compile(rb"\\u[dD](?:([89abAB]..\\u[dD][c-fC-F]..)|[89a-fA-F]..)")
_NESTING = np.zeros(256, dtype=np.int8)
_NESTING[[*b"[{"]], _NESTING[[*b"]}"]] = 1, -1


class JsonText:
    """Each of its iterators starts from the top of the file, so use one at a time."""

    def __init__(self, path: Path, text: TextIO) -> None:
        self._path = path
        self._text = text
        self.line = 1
        """The line on which the latest value ended."""
        self.is_list = next(self._pieces(), b"").lstrip().startswith(b"[")

    def events(self) -> Iterator[tuple[str, Any]]:
        return self._parsed(ijson.basic_parse_coro)

    def entries(self) -> Iterator[Any]:
        """The entries of the outermost list, or else the values that follow one another.

        The standard library decodes a small entry four times as fast as ijson. At the first one
        that is large or faulty, ijson takes over, and says what is wrong and where.
        """
        gap, text, given = _FIRST_IN_LIST if self.is_list else _NEXT_IN_RUN, "", 0
        with suppress(InputError):
            for piece in self._pieces():
                text += piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n").decode()
                done = 0
                with suppress(json.JSONDecodeError):  # The next piece may complete the entry.
                    while start := gap.match(text, done):
                        entry, end = _DECODER.raw_decode(text, start.end())
                        self.line += text.count("\n", done, end)
                        gap = _NEXT_IN_LIST if self.is_list else gap
                        done, given = end, given + 1
                        yield entry
                if len(text := text[done:]) > _PIECE:
                    break
            else:
                if text.strip(" \t\n") == ("]" if self.is_list else ""):
                    return
        yield from islice(self.values("item" if self.is_list else ""), given, None)

    def values(self, prefix: str) -> Iterator[Any]:
        """The values at a prefix of ijson's: "" for the top level, "item" for a list's entries."""
        return self._parsed(ijson.items_coro, prefix)

    def members(self, most_text: float = MAX_ROW) -> Iterator[tuple[str, Any]]:
        """The keys and values of the outermost object."""
        return self._parsed(ijson.kvitems_coro, "", most_text=most_text)

    def _parsed(
        self, coroutine: Callable[..., Any], *prefix: str, most_text: float = MAX_ROW
    ) -> Iterator[Any]:
        found = ijson.sendable_list()
        parser = coroutine(found, *prefix, multiple_values=not self.is_list)
        held = 0
        try:
            for piece in self._pieces():
                held += len(piece)
                for line in piece.splitlines(keepends=True):
                    parser.send(line)
                    if found:
                        yield from found
                        found.clear()
                        held = 0
                    self.line += line.endswith((b"\n", b"\r"))
                if held > most_text:
                    raise self._error(f"{ROW_TOO_LONG}.")
            parser.close()
            yield from found
        except ijson.JSONError as error:
            raise self._invalid(error) from None
        finally:
            with suppress(ijson.JSONError):  # The caller may stop before the text does.
                parser.close()

    def _pieces(self) -> Iterator[bytes]:
        """The text as strict JSON, cut only before commas that are outside strings."""
        self._text.seek(0)
        self.line, depth, rest = 1, 0, ""
        # Doubling keeps the time linear while one long value arrives.
        while (more := self._text.read(max(_PIECE, len(rest)))) or rest:
            # With these two escapes spelled as numbers, every quotation mark bounds a string.
            text = (rest + more).replace("\\\\", "\\u005c").replace('\\"', "\\u0022")
            cut = _last_comma(text) if more else len(text)
            text, rest = text[:cut], text[cut:]
            if len(rest) > MAX_ROW:
                raise self._error(f"{ROW_TOO_LONG}.")
            if text:
                piece = text.encode(errors="replace")
                signs = np.frombuffer(piece, dtype=np.uint8)
                in_string = np.logical_xor.accumulate(signs == ord('"'))
                outside = signs[~in_string]
                depth = self._depth_after(outside, depth)
                if _may_need_mending(outside.tobytes()) or np.any(in_string & (signs < ord(" "))):
                    piece = _strict(text).encode(errors="replace")
                # JSON can spell half of a surrogate pair, which no file could be given later.
                yield _SURROGATES.sub(lambda found: found[0] if found[1] else b"?", piece)

    def _depth_after(self, outside: NDArray[np.uint8], depth: int) -> int:
        steps = _NESTING.take(outside)
        brackets = np.flatnonzero(steps)
        depths = depth + np.cumsum(steps[brackets], dtype=np.int64)
        if len(too_deep := brackets[depths > MAX_DEPTH]):
            self.line += int(np.sum(outside[: too_deep[0]] == ord("\n")))
            raise self._error(
                f"the JSON is nested more than {MAX_DEPTH} deep, which is the limit. Flatten it."
            )
        return int(depths[-1]) if len(depths) else depth

    def _invalid(self, error: Exception) -> InputError:
        said = error.args[0] if error.args else ""
        said = said.decode(errors="replace") if isinstance(said, bytes) else str(said)
        problem, near, *_ = [*said.splitlines(), "", ""]
        problem = problem.rpartition("error: ")[2].rstrip(".")
        where = f", near {near.strip()!r}" if near.strip() else ""
        if "EOF" in problem:
            problem, where = "it ends too soon", ""
        return self._error(
            f"this is not valid JSON ({problem}{where}). Mend it there, or export the file again."
        )

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._path}, line {self.line:,}: {message}")


def _last_comma(text: str) -> int:
    """Where the last comma outside a string is; 0 if there is none."""
    end, inside = len(text), text.count('"') % 2 == 1
    while end > 0:
        start = text.rfind('"', 0, end)
        if not inside and (comma := text.rfind(",", start + 1, end)) >= 0:
            return comma
        end, inside = start, not inside
    return 0


def _strict(text: str) -> str:
    parts = text.split('"')  # By turns outside and inside strings.
    parts[::2] = [_NOT_STRICT.sub(_mended, part) for part in parts[::2]]
    if not "".join(parts[1::2]).isprintable():
        parts[1::2] = [_CONTROL.sub(_escaped, part) for part in parts[1::2]]
    return '"'.join(parts)


def _may_need_mending(outside: bytes) -> bool:
    """A test for `_NOT_STRICT` that is many times quicker, and errs only towards yes."""
    shape = outside.translate(_DIGITS_ALIKE, b" \t\r\n")
    return (
        not outside.isascii()
        or b"0.000000" in outside
        or any(sign in shape for sign in _NOT_STRICT_SIGNS)
    )


def _mended(found: re.Match[str]) -> str:
    return _MENDED.get(found[0], f'"{found[0]}"')


def _escaped(found: re.Match[str]) -> str:
    return json.dumps(found[0])[1:-1]
