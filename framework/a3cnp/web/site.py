"""A small web site: pages behind secret links, their scripts and styles, and a JSON API.

A site is made from a folder with `pages/` (Jinja templates) and `static/`, which join the shared
ones beside this file. Its owner reserves a port, adds pages and endpoints, and then serves. The
port comes first because a page may have to show a link, and port 0 is not known until then.
"""

import errno
import socket
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import jinja2
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Match, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from a3cnp.errors import InputError
from a3cnp.web import server
from a3cnp.web.call import Call
from a3cnp.web.guards import Json, as_response, guarded
from a3cnp.web.refusal import Refusal

_SHARED = Path(__file__).parent
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Site:
    """Pages and an API, with limits on requests and a policy that keeps users' text inert.

    `root` is the path under which a proxy serves the site; the proxy may strip it or pass it on.
    `values` reach every template. The one named `missing.html` is shown for a wrong link.
    """

    def __init__(self, folder: Path, root: str = "", **values: object) -> None:
        self.root = root
        self._routes: list[Route] = []
        self._socket: socket.socket | None = None
        self._port_option = ""
        loader = jinja2.FileSystemLoader([folder / "pages", _SHARED / "pages"])
        self._templates = jinja2.Environment(loader=loader, autoescape=True)
        self._templates.globals.update(values, root=root)
        self._missing = self._render("missing.html")
        files = [*(_SHARED / "static").iterdir(), *(folder / "static").iterdir()]
        self._files = {
            file.name: (file.read_bytes(), _MEDIA_TYPES[file.suffix])
            for file in files
            if file.suffix in _MEDIA_TYPES
        }
        self.route("GET", "/static/{name}", self._file)

    def page(
        self, path: str, admits: Callable[[str], bool], template: str, **values: object
    ) -> None:
        """Serve a template at `path`/SECRET, for any secret that `admits` accepts."""
        html = self._render(template, **values)

        async def show(call: Call) -> Response:
            if not admits(call.text("secret")):
                raise HTTPException(HTTPStatus.NOT_FOUND)
            return HTMLResponse(html)

        self.route("GET", path + "/{secret}", show)

    def route(self, method: str, path: str, endpoint: Callable[[Call], Awaitable[Any]]) -> None:
        """Serve an endpoint, which returns a JSON value or a Starlette response."""

        async def respond(request: Request) -> Response:
            reply = await endpoint(Call(request))
            return reply if isinstance(reply, Response) else Json(reply)

        self._routes.append(Route(path, respond, methods=[method]))

    @contextmanager
    def reserve(
        self, host: str, port: int, option: str, earlier: int | None = None
    ) -> Iterator[tuple[str, int]]:
        """Hold a port, and give the address and port that are bound.

        Port 0 is the `earlier` one if that is free, and else any. `option` is what a user types
        before another port's number, for the message that this one cannot be had.
        """
        self._socket, self._port_option = None, option
        if port == 0 and earlier:
            with suppress(OSError):
                self._socket = server.bind(host, earlier)
        with self._explaining(host, port):
            self._socket = self._socket or server.bind(host, port)
        with self._socket:
            yield self._socket.getsockname()[:2]

    @asynccontextmanager
    async def serving(self, failed_to_write: Callable[[OSError], None]) -> AsyncIterator[None]:
        """Serve on the reserved port. An endpoint's OSError is a 503, and is passed on."""
        assert self._socket is not None, "Reserve a port first."
        with self._explaining(*self._socket.getsockname()[:2]):
            self._socket.listen(server.BACKLOG)
        async with server.serving(self._app(failed_to_write), self._socket):
            yield

    def _app(self, failed_to_write: Callable[[OSError], None]) -> ASGIApp:
        async def refuse(request: Request, error: Exception) -> Response:
            if isinstance(error, OSError):
                failed_to_write(error)
                message = "The disk cannot be written to, so this was not saved. Try again soon."
                error = Refusal(HTTPStatus.SERVICE_UNAVAILABLE, message, {"Retry-After": "5"})
            elif isinstance(error, HTTPException):
                if "text/html" in request.headers.get("accept", ""):
                    return HTMLResponse(self._missing, error.status_code, error.headers)
                error = Refusal(HTTPStatus(error.status_code), f"{error.detail}.", error.headers)
            assert isinstance(error, Refusal)
            return as_response(error)

        handlers = dict.fromkeys([Refusal, OSError, HTTPException], refuse)
        app = Starlette(routes=self._routes, exception_handlers=handlers)
        # A redirect would be built from the Host header and lose a proxy's scheme.
        app.router.redirect_slashes = False

        async def under_root(scope: Scope, receive: Receive, send: Send) -> None:
            # The root may begin as one of our own paths does, such as /join. So it is taken off
            # only if the path leads nowhere as it stands.
            if self.root and not any(it.matches(scope)[0] is Match.FULL for it in self._routes):
                scope["root_path"] = unquote(self.root)
            await app(scope, receive, send)

        return guarded(under_root)

    def _render(self, template: str, **values: object) -> bytes:
        html = self._templates.get_template(template).render(values)
        return html.encode(errors="backslashreplace")

    async def _file(self, call: Call) -> Response:
        if (found := self._files.get(call.text("name"))) is None:
            raise HTTPException(HTTPStatus.NOT_FOUND)
        content, media_type = found
        return Response(content, media_type=media_type)

    @contextmanager
    def _explaining(self, host: str, port: int) -> Iterator[None]:
        try:
            yield
        except (OSError, UnicodeError) as error:
            code, option = getattr(error, "errno", None), self._port_option
            troubles = {errno.EADDRINUSE: "already in use", errno.EACCES: "not open to this user"}
            if code in troubles:
                raise InputError(
                    f"Port {port} on {host} is {troubles[code]}. Choose another with "
                    f"{option}NUMBER, or any free one with {option}0."
                ) from None
            raise InputError(
                f'Nothing can be served on "{host}" ({error}). The host must be an address of '
                "this computer, or 0.0.0.0 for all of them."
            ) from None
