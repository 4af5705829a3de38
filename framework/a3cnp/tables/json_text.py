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
from pathlib import Path
from typing import Any, TextIO

import ijson
import numpy as np

from a3cnp.errors import InputError
from a3cnp.tables.cells import MAX_ROW, ROW_TOO_LONG

MAX_DEPTH = 64
"""Ten times the depth of any labelling tool's export, and well within Python's recursion limit."""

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
_SURROGATES = re.compile(r"(\\ud[89ab]..\\ud[c-f]..)|\\ud[89a-f]..", re.IGNORECASE)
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
        while (more := self._text.read(max(1 << 16, len(rest)))) or rest:
            # With these two escapes spelled as numbers, every quotation mark bounds a string.
            text = (rest + more).replace("\\\\", "\\u005c").replace('\\"', "\\u0022")
            cut = _last_comma(text) if more else len(text)
            text, rest = text[:cut], text[cut:]
            if len(rest) > MAX_ROW:
                raise self._error(f"{ROW_TOO_LONG}.")
            if text:
                parts = text.split('"')
                outside = '"'.join(parts[::2])
                depth = self._depth_after(outside, depth)
                yield _strict(parts, outside).encode(errors="replace")

    def _depth_after(self, outside: str, depth: int) -> int:
        signs = np.frombuffer(f" {outside}".encode(errors="replace"), dtype=np.uint8)
        depths = depth + np.cumsum(_NESTING[signs], dtype=np.int32)
        if depths.max() > MAX_DEPTH:
            self.line += int(np.sum(signs[: np.argmax(depths > MAX_DEPTH)] == ord("\n")))
            raise self._error(
                f"the JSON is nested more than {MAX_DEPTH} deep, which is the limit. Flatten it."
            )
        return int(depths[-1])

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


def _strict(parts: list[str], outside: str) -> str:
    """Joins parts that are by turns outside and inside strings; `outside` is the former."""
    if _may_need_mending(outside):
        parts[::2] = [_NOT_STRICT.sub(_mended, part) for part in parts[::2]]
    if not "".join(parts[1::2]).isprintable():
        parts[1::2] = [_CONTROL.sub(_escaped, part) for part in parts[1::2]]
    # JSON can spell half of a surrogate pair, which no file could be given later.
    text = '"'.join(parts)
    if "\\ud" in text or "\\uD" in text:
        return _SURROGATES.sub(lambda found: found[1] or "?", text)
    return text


def _may_need_mending(outside: str) -> bool:
    """A test for `_NOT_STRICT` that is many times quicker, and errs only towards yes."""
    shape = outside.encode(errors="replace").translate(_DIGITS_ALIKE, b" \t\r\n")
    return (
        not outside.isascii()
        or "0.000000" in outside
        or any(sign in shape for sign in _NOT_STRICT_SIGNS)
    )


def _mended(found: re.Match[str]) -> str:
    return _MENDED.get(found[0], f'"{found[0]}"')


def _escaped(found: re.Match[str]) -> str:
    return json.dumps(found[0])[1:-1]
