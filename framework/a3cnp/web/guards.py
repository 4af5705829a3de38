"""What every request passes through: the limit on its size, and the headers of its reply."""

import json
from http import HTTPStatus
from typing import Any

import anyio
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from a3cnp.web.refusal import Refusal

MAX_REQUEST_BYTES = 16 * 1024
"""Many times what a page sends, cookies of other sites on the same host included."""
_UPLOAD_SECONDS = 30
"""The largest request takes a few seconds on the slowest mobile connection."""

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
_HEADERS = {
    b"cache-control": b"no-store",
    b"content-security-policy": _POLICY.encode(),
    b"cross-origin-opener-policy": b"same-origin",
    b"cross-origin-resource-policy": b"same-origin",
    b"referrer-policy": b"no-referrer",
    b"x-content-type-options": b"nosniff",
    b"x-frame-options": b"DENY",
    b"x-robots-tag": b"noindex",
}
_ENCODER = json.JSONEncoder(allow_nan=False, separators=(",", ":"))
"""It writes ASCII, because users' text may hold half a surrogate pair, which UTF-8 cannot carry."""


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        return _ENCODER.encode(content).encode()


def as_response(refusal: Refusal) -> Response:
    return Json({"error": str(refusal), **refusal.details}, refusal.status, refusal.headers)


def guarded(app: ASGIApp) -> ASGIApp:
    """An app that sees only whole requests of a bearable size, each with its `body` in scope."""

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = list((_HEADERS | dict(message["headers"])).items())
            await send(message)

        try:
            scope["body"] = await _read(Request(scope, receive))
        except ClientDisconnect:
            return
        except Refusal as refusal:
            await as_response(refusal)(scope, receive, send_with_headers)
            return
        await app(scope, receive, send_with_headers)

    return guard


async def _read(request: Request) -> bytes:
    head = sum(len(name) + len(value) for name, value in request.scope["headers"])
    head += len(request.scope["raw_path"]) + len(request.scope["query_string"])
    length = int(request.headers.get("content-length", 0))
    _check_size(max(head, length))
    if not length and "transfer-encoding" not in request.headers:
        return b""
    body = b""
    with anyio.move_on_after(_UPLOAD_SECONDS):
        async for chunk in request.stream():
            body += chunk
            _check_size(len(body))
        return body
    raise Refusal(HTTPStatus.REQUEST_TIMEOUT, "The request took too long.", {"Connection": "close"})


def _check_size(size: int) -> None:
    if size > MAX_REQUEST_BYTES:
        message = f"The limit for a request is {MAX_REQUEST_BYTES // 1024} KB."
        raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
