"""Bytes to text.

A byte-order mark settles the encoding, and so does valid UTF-8, which other encodings hardly ever
produce by chance. Anything else is in the encoding that the user named. If they named none it may
be Windows-1252, which Excel writes in Western Europe and the Americas. But nearly any bytes decode
as that, so it is accepted only if the words that come out could be Western ones.
"""

import codecs
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import BinaryIO, TextIO

from a3cnp.errors import InputError
from a3cnp.tables.cells import quoted
from a3cnp.tables.sheet import Reading

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"SQLite format 3": "an SQLite database. Export the table as CSV",
    b"%PDF-": "a PDF. Save the table as CSV",
    b"\x89PNG": "an image. For images, give the folder that holds them",
    b"\xff\xd8\xff": "an image. For images, give the folder that holds them",
}
# What Western text never holds: bytes that Windows-1252 leaves unassigned, the commonest UTF-8
# sequences, and long runs of differing non-ASCII letters.
_NEVER_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]"
    rb"|(?:([\xa1-\xff])(?!\1)){5}"
)
_WORD = re.compile(rb"[0-9A-Za-z\x80-\x9f\xa1-\xff]+")
_OPENING, _CLOSING = "«»‹›“‘„‚¿¡•€£¥§©±½¼¾", "«»‹›“”‘’…®™©°¹²³†‡€£¢‰½¼¾"
_JOINING = re.compile("[’‘´–—·•×…°®™€£±½¼¾\xad]")
_ALPHABETS = [
    frozenset(letters + "ºªµ")
    for letters in (
        *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõúü", "àèéìíîòóùú", "àçèéíïòóúü"),
        *("åäöæøéü", "áðéíóúýþæöø", "äöõüšž", "áéíóúýäôšž"),
    )
]
_WORDS_OF_ACCENTS = ("äöüßåæø", "þðáéíóúæö", "çàôté«»“”")
_MOST_ODD = 0.2
"""The share of accented words that may look un-Western, as typing slips do. Central European text,
which is the nearest to Western, has about twice this share."""
_ENOUGH_WORDS = 1000
"""A sample of this size measures that share to within a few percent."""


def decode(reading: Reading, file: BinaryIO) -> TextIO:
    """The file as text, with its line ends as they are. All of it is known to decode."""
    start = file.read(16)
    for signature, advice in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise InputError(f"{reading.path} is {advice}.")
    encoding = _encoding(reading, file, start)
    file.seek(0)
    return io.TextIOWrapper(file, encoding=encoding, newline="")


def _encoding(reading: Reading, file: BinaryIO, start: bytes) -> str:
    named = reading.form.encoding
    if marked := _marked_encoding(start):
        return _checked(reading, file, marked)
    if b"\0" in start and not named:
        raise InputError(f"{reading.path} is not text. Save the table as CSV, JSON or xlsx.")
    line = _first_bad_line(file, "utf-8")
    # Some encodings, such as ISO-2022-JP, use only ASCII's bytes and so pass for UTF-8.
    if named and (line or all(chunk.isascii() for chunk in _chunks(file))):
        if line:
            reading.remarks.append(f"text read as {named}")
        return _checked(reading, file, named)
    if line is None:
        return "utf-8"
    sample = [*islice(_accented_words(file), _ENOUGH_WORDS)]
    odd = sum(not _could_be_western(word) for word in sample)
    if odd > _MOST_ODD * len(sample) or any(map(_NEVER_WESTERN.search, _chunks(file))):
        example = 'or whichever it is in, such as "gbk", "cp1250", "cp1251" or "mac_roman"'
        raise InputError(
            f"{reading.path}, line {line:,}: the text is not valid UTF-8 or Windows-1252; it is in "
            'another encoding, or a mix of two. Save it as UTF-8 ("CSV UTF-8" in Excel)'
            f"{reading.form.or_set('encoding', 'shift_jis', example)}."
        )
    shown = f", as in {quoted(sample[0])}" if sample else ""
    reading.remarks.append(f"text read as Windows-1252{shown}")
    return "cp1252"


def _checked(reading: Reading, file: BinaryIO, encoding: str) -> str:
    if line := _first_bad_line(file, encoding):
        raise InputError(
            f"{reading.path}, line {line:,}: the text is not valid "
            f"{encoding.removesuffix('-sig').upper()}; it is in another encoding, or a mix of two. "
            'Save it as UTF-8 ("CSV UTF-8" in Excel).'
        )
    return encoding


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    zeros = "".join("x" if byte else "0" for byte in start[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)


def _first_bad_line(file: BinaryIO, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for chunk in _chunks(file):
            line += decoder.decode(chunk).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object.count(b"\n", 0, error.start)
    except UnicodeError:  # UTF-16 was named, and the file lacks its mark.
        return line
    return None


def _accented_words(file: BinaryIO) -> Iterator[str]:
    for chunk in _chunks(file):
        if not chunk.isascii():
            found = (word for word in _WORD.findall(chunk) if not word.isascii())
            yield from (word.decode("cp1252", errors="replace") for word in found)


def _could_be_western(word: str) -> bool:
    """Whether signs stand where signs do, and the accents all belong to one language."""
    plain, letters = sum(map(str.isascii, word)), sum(map(str.isalpha, word))
    if letters == 0:
        return plain > 0 or len(set(word)) <= 2
    # Words in other scripts come out as accents and signs, with hardly a plain letter.
    if len(word) > 1 and 3 * plain < len(word):
        return any({*word.lower()} <= {*alphabet} for alphabet in _WORDS_OF_ACCENTS)
    for part in _JOINING.split(word.lstrip(_OPENING).rstrip(_CLOSING)):
        accents = {char.lower() for char in part if not char.isascii()}
        if not any(accents <= alphabet for alphabet in _ALPHABETS):
            return False
        inner = {char for char in part[1:] if not char.isascii()}
        # Icelandic has þ only at the start of a word. Further in, it is a Turkish ş.
        if "þ" in inner or (any(map(str.isupper, inner)) and not part.replace("ß", "").isupper()):
            return False
    return True


def _chunks(file: BinaryIO) -> Iterator[bytes]:
    file.seek(0)
    return iter(partial(file.read, 1 << 18), b"")
