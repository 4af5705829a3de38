"""The panel's options."""

import math
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit

import attrs

from a3cnp.roles import between, option


def _web_address(_: object, field: "attrs.Attribute[str | None]", value: str | None) -> None:
    if value is None:
        return
    url = urlsplit(value)
    if url.scheme not in ("http", "https") or not url.hostname or set(value) & set("?#{}@ "):
        raise ValueError(f'{field.name} must look like "https://panel.example.org", not "{value}".')


@attrs.frozen(kw_only=True)
class Options:
    host: str = attrs.field(
        default="127.0.0.1",
        metadata=option('The address to listen on; "0.0.0.0" for all.', may_change=True),
    )
    port: int = attrs.field(
        default=8765,
        validator=between(0, 65535),
        metadata=option("The port to listen on; 0 picks a free one.", may_change=True),
    )
    public_url: str | None = attrs.field(
        default=None,
        validator=_web_address,
        metadata=option("Where judges reach the panel, if through a proxy.", may_change=True),
    )
    question: str = attrs.field(
        default="Are these two the same?",
        metadata=option("The question above every pair.", may_change=True),
    )
    instructions: str = attrs.field(
        default="",
        metadata=option("Plain text that judges read before they start.", may_change=True),
    )
    words: Mapping[str, str | Mapping[str, str]] | Path | None = attrs.field(
        default=None,
        metadata=option("Other words for the pages: a table, or a TOML file.", may_change=True),
    )
    protect_proof: bool = attrs.field(
        default=False,
        metadata=option(
            "Refuse a judge's correction if it would cost the certificate or the audit.",
            may_change=True,
        ),
    )
    hide: tuple[str, ...] = attrs.field(
        default=(),
        metadata=option("Columns of the records that judges must not see.", may_change=True),
    )
    lease_seconds: float = attrs.field(
        default=90.0,
        validator=between(0, math.inf, "()"),
        metadata=option("How long a judge may keep a question from others.", may_change=True),
    )
    idle_seconds: float = attrs.field(
        default=300.0,
        validator=between(0, math.inf, "[)"),
        metadata=option(
            "How long to wait for newcomers when no present judge can help.", may_change=True
        ),
    )
    linger_seconds: float = attrs.field(
        default=30.0,
        validator=between(0, math.inf, "[)"),
        metadata=option("How long to keep serving after the end.", may_change=True),
    )
