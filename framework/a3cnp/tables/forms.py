"""The settings that say how to read a table, for when the file itself does not.

Every reader follows one rule. Where a file can be read in two ways, the evidence in the file
decides. If that does not settle it, the file is refused with the name of the setting that does.
"""

import json
import shlex
from typing import ClassVar, Literal

import attrs

from a3cnp.roles.options import option

NO_SEPARATOR = "none"
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


def _check_encoding(_: object, __: object, name: str | None) -> None:
    try:
        "a".encode(name or "utf-8")
    except (LookupError, ValueError):
        raise ValueError(
            f'encoding "{name}" is not known. Use a name such as "shift_jis" or "cp1250".'
        ) from None


def _check_separator(_: object, __: object, sign: str | None) -> None:
    named = sign in (None, NO_SEPARATOR, *_SEPARATOR_NAMES)
    if sign is not None and not named and (len(sign) != 1 or sign in '"\r\n'):
        raise ValueError(
            'separator must be one character other than a quotation mark, "tab", "space" or "none".'
        )


def _check_header(_: object, __: object, row: int | None) -> None:
    if type(row) is int and row < 1:
        raise ValueError("header must be true, false, or a row's number from 1.")


@attrs.frozen(kw_only=True)
class TableForm:
    """How a table was saved. Whatever is left unset is worked out from the file."""

    section: ClassVar[str | None] = None
    """The configuration's table that holds these settings; None for a file that has none."""

    encoding: str | None = attrs.field(
        default=None,
        validator=_check_encoding,
        metadata=option('The encoding of text that is not Unicode, such as "shift_jis".'),
    )
    separator: str | None = attrs.field(
        default=None,
        validator=_check_separator,
        metadata=option('The character between cells, or "tab", "space" or "none".'),
    )
    quotes: bool | None = attrs.field(
        default=None,
        metadata=option("Whether quotation marks enclose cells; false makes them ordinary text."),
    )
    header: bool | int | None = attrs.field(
        default=None,
        validator=_check_header,
        metadata=option("Whether the table has a header, or the number of the header's row."),
    )
    sheet: str | tuple[str, ...] = attrs.field(
        default=(), metadata=option("The sheet or sheets of a workbook, or lists of a JSON object.")
    )

    @property
    def sheets(self) -> tuple[str, ...]:
        return (self.sheet,) if isinstance(self.sheet, str) else tuple(self.sheet)

    @property
    def separator_sign(self) -> str | None:
        return _SEPARATOR_NAMES.get(self.separator or "", self.separator)

    def setting(self, name: str, value: object) -> str | None:
        """A setting as the user would write it; None if this file has no such setting."""
        # Truth, candidates and pins share the items' encoding, and have no other settings.
        section = self.section or ("items" if name == "encoding" else None)
        return section and f"{section}.{name} = {json.dumps(value, ensure_ascii=False)}"

    def or_set(self, name: str, value: object, purpose: str = "") -> str:
        """The end of a piece of advice, which offers the setting if there is one."""
        setting = self.setting(name, value)
        return f", or set {setting} {purpose}".rstrip() if setting else ""


@attrs.frozen(kw_only=True)
class ItemsForm(TableForm):
    """How to read the tables that hold the items."""

    section: ClassVar[str | None] = "items"

    id: str | tuple[str, ...] | None = attrs.field(
        default=None, metadata=option("The column of ids, or a list with one for each table.")
    )
    empty_rows: Literal["count", "skip"] | None = attrs.field(
        default=None, metadata=option("Whether an empty row takes a number, where ids are numbers.")
    )


@attrs.frozen(kw_only=True)
class FlagsForm(ItemsForm):
    """The same settings where they are flags of a command, as its advice must then say."""

    def setting(self, name: str, value: object) -> str:
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            written = f"--{flag}" if value else f"--no-{flag}"
        else:
            values = value if isinstance(value, list) else [value]
            written = " ".join(f"--{flag} {shlex.quote(str(one))}" for one in values)
        return f"items.{name} with {written}"
