"""What the pages say: the English of `words.toml`, and whatever the user puts in its place.

A text may hold `{placeholders}`. One that holds `{count}` may instead be a table of plural forms,
from which the browser picks by the rules of the page's language.
"""

import difflib
import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Mapping
from http import HTTPStatus
from pathlib import Path
from typing import Any

from a3cnp import InputError
from a3cnp.web import Refusal

_FILE = Path(__file__).with_name("words.toml")
_DEFAULTS = tomllib.loads(_FILE.read_text(encoding="utf-8"))
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_PLURAL_FORMS = ("zero", "one", "two", "few", "many", "other")
_LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*")
_KEYS = [key for key in _DEFAULTS if key.startswith("key_")]


class Words:
    def __init__(self, given: Mapping[str, Any] | Path | None = None) -> None:
        where = f"{given}: " if isinstance(given, Path) else "oracle.words."
        own = _read(given) if isinstance(given, Path) else dict(given or {})
        self.texts = _DEFAULTS | own
        for key in own:
            if fault := self._fault(key):
                raise InputError(f"{where}{key} {fault}")
        self.language: str = self.texts["language"]
        direction = self.texts["direction"]
        self.direction: str = _direction(own) if direction == "auto" else direction

    def __call__(self, key: str, **values: object) -> str:
        """A text with its placeholders filled in."""
        shown = {name: f"{it:,}" if isinstance(it, int) else str(it) for name, it in values.items()}
        return _PLACEHOLDER.sub(lambda found: shown[found[1]], _forms(self.texts[key])["other"])

    def _fault(self, key: str) -> str | None:
        """What is wrong with a replacement, as the rest of a sentence."""
        if key not in _DEFAULTS:
            nearest = difflib.get_close_matches(key.lower(), _DEFAULTS, n=1)
            hint = f'Did you mean "{nearest[0]}"? ' if nearest else ""
            return f"is not one of the panel's words. {hint}All are listed in {_FILE}."
        text, allowed = self.texts[key], _placeholders(_DEFAULTS[key])
        forms = _forms(text)
        if not all(isinstance(form, str) and form.strip() for form in forms.values()):
            return "must be text, and not empty."
        if isinstance(text, Mapping) and "count" not in allowed:
            return "must be text. Only words with {count} have plural forms."
        if "other" not in forms or not set(forms) <= set(_PLURAL_FORMS):
            return f'must have the form "other", and no forms but {", ".join(_PLURAL_FORMS)}.'
        if unknown := _placeholders(text) - allowed:
            known = ", ".join(f"{{{name}}}" for name in sorted(allowed)) or "no placeholder"
            return f"holds {{{min(unknown)}}}, but may hold {known}."
        if key == "language" and not _LANGUAGE_TAG.fullmatch(text):
            return f'must be a language tag such as "de" or "pt-BR", not "{text}".'
        if key == "direction" and text not in ("auto", "ltr", "rtl"):
            return f'must be "auto", "ltr" or "rtl", not "{text}".'
        if key in _KEYS:
            taken = [str(self.texts[other]).lower() for other in _KEYS if other != key]
            if len(text) != 1 or text.isdigit() or text.lower() in taken:
                return "must be one character, and neither a digit nor the key of another action."
        return None


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(
            f"oracle.words: {path} cannot be read ({error}). It must be TOML, saved as UTF-8."
        ) from None


def _forms(text: Any) -> Mapping[str, Any]:
    return text if isinstance(text, Mapping) else {"other": text}


def _placeholders(text: Any) -> set[str]:
    return {name for form in _forms(text).values() for name in _PLACEHOLDER.findall(form)}


def _direction(own: Mapping[str, Any]) -> str:
    """Right to left if most letters of the user's words are of a script that runs so."""
    prose = [text for key, text in own.items() if key not in ("language", "direction", *_KEYS)]
    letters = "".join(_PLACEHOLDER.sub("", _forms(text)["other"]) for text in prose)
    kinds = Counter(map(unicodedata.bidirectional, letters))
    return "rtl" if kinds["R"] + kinds["AL"] > kinds["L"] else "ltr"


ENGLISH = Words()


def refusal(status: HTTPStatus, key: str, **values: object) -> Refusal:
    """A refusal in English, for scripts, with the `code` by which a page finds its own words."""
    return Refusal(status, ENGLISH(key, **values), None, code=key, **values)


def finished() -> Refusal:
    return refusal(HTTPStatus.GONE, "panel_finished")
