"""A request as an endpoint reads it."""

import json
from http import HTTPStatus
from typing import Any

from starlette.requests import Request

from a3cnp.web.refusal import Refusal

_MAX_DIGITS = 15
"""A browser's numbers are exact up to here."""


class Call:
    """A request to a site's API. Reading a part that is malformed raises a `Refusal`."""

    def __init__(self, request: Request) -> None:
        self._request = request

    @property
    def token(self) -> str:
        """What follows "Authorization: Bearer"."""
        scheme, _, token = self._request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not token.strip():
            message = 'Send your token as "Authorization: Bearer TOKEN".'
            raise Refusal(HTTPStatus.UNAUTHORIZED, message)
        return token.strip()

    @property
    def body(self) -> dict[str, Any]:
        """The JSON object that the request holds. No body is an empty one."""
        try:
            body = json.loads(self._request.scope["body"] or b"{}")
        except (ValueError, RecursionError):
            body = None
        if not isinstance(body, dict):
            raise Refusal(HTTPStatus.BAD_REQUEST, "The request's body must be a JSON object.")
        return body

    def text(self, name: str) -> str:
        """A parameter of the path or the query; empty if there is none."""
        request = self._request
        return str(request.path_params.get(name) or request.query_params.get(name, ""))

    def number(self, name: str) -> int:
        """A parameter that is a whole number; 0 if there is none."""
        digits = self.text(name) or "0"
        if not digits.isdecimal() or len(digits) > _MAX_DIGITS:
            raise Refusal(HTTPStatus.BAD_REQUEST, f'The "{name}" must be a whole number.')
        return int(digits)
