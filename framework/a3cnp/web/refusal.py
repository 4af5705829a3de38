"""The error that a request is turned away with."""

from collections.abc import Mapping
from http import HTTPStatus


class Refusal(Exception):
    """A request that changed nothing. Its reply is `{"error": message}` with the `details`."""

    def __init__(
        self,
        status: HTTPStatus,
        message: str,
        headers: Mapping[str, str] | None = None,
        **details: object,
    ) -> None:
        super().__init__(message)
        self.status = status
        self.headers = dict(headers or {})
        self.details = details
        if status is HTTPStatus.UNAUTHORIZED:
            self.headers.setdefault("WWW-Authenticate", "Bearer")
