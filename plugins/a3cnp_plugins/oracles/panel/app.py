"""The panel as one web application: its pages, its files and its two APIs."""

from http import HTTPStatus
from pathlib import Path
from urllib.parse import unquote, urlsplit

import jinja2
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from a3cnp.roles import Items
from a3cnp_plugins.oracles.panel.address import Links
from a3cnp_plugins.oracles.panel.exhibits import Exhibits
from a3cnp_plugins.oracles.panel.guards import Guarded, as_response
from a3cnp_plugins.oracles.panel.judging import Judging
from a3cnp_plugins.oracles.panel.keys import Keys, matches
from a3cnp_plugins.oracles.panel.options import Options
from a3cnp_plugins.oracles.panel.organising import Organising
from a3cnp_plugins.oracles.panel.overview import Overview
from a3cnp_plugins.oracles.panel.pictures import FULL, THUMBNAIL, Pictures
from a3cnp_plugins.oracles.panel.refusal import Refusal
from a3cnp_plugins.oracles.panel.roster import MAX_NAME
from a3cnp_plugins.oracles.panel.sitting import Sitting

_HERE = Path(__file__).parent
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def build_app(
    options: Options, items: Items, sitting: Sitting, keys: Keys, links: Links
) -> ASGIApp:
    root = urlsplit(options.public_url or "").path.rstrip("/")
    exhibits = Exhibits(items, options.hide, keys, root)
    pictures = Pictures(items.images, keys, sitting.desk.announce)
    pages = jinja2.Environment(loader=jinja2.FileSystemLoader(_HERE / "pages"), autoescape=True)
    pages.globals.update(root=root, options=options, max_name=MAX_NAME)
    missing = pages.get_template("missing.html").render()

    async def refuse(request: Request, error: Exception) -> Response:
        if isinstance(error, OSError):
            sitting.failed_to_write(error)
            message = "The panel cannot write to its disk, so this was not saved. Try again soon."
            refusal = Refusal(HTTPStatus.SERVICE_UNAVAILABLE, message, {"Retry-After": "5"})
        elif isinstance(error, HTTPException):
            if "text/html" in request.headers.get("accept", ""):
                return HTMLResponse(missing, error.status_code, error.headers)
            refusal = Refusal(HTTPStatus(error.status_code), f"{error.detail}.", error.headers)
        else:
            assert isinstance(error, Refusal)
            refusal = error
        return as_response(refusal)

    dashboard = pages.get_template("dashboard.html").render(judges_link=links.judges)
    app = Starlette(
        routes=[
            *Judging(sitting, exhibits, keys).routes(),
            *Organising(sitting, Overview(sitting, exhibits), keys).routes(),
            _secret_page("/join", keys.invite, pages.get_template("judge.html").render()),
            _secret_page("/dashboard", keys.dashboard, dashboard),
            _images("/images", pictures, FULL),
            _images("/thumbnails", pictures, THUMBNAIL),
            *(
                _static(file)
                for file in (_HERE / "static").iterdir()
                if file.suffix in _MEDIA_TYPES
            ),
        ],
        exception_handlers=dict.fromkeys([Refusal, OSError, HTTPException], refuse),
    )
    # A redirect would be built from the Host header and lose a proxy's scheme.
    app.router.redirect_slashes = False
    return Guarded(app, unquote(root))


def _secret_page(path: str, secret: str, html: str) -> Route:
    async def page(request: Request) -> Response:
        if not matches(request.path_params["secret"], secret):
            raise HTTPException(HTTPStatus.NOT_FOUND)
        return HTMLResponse(html)

    return Route(path + "/{secret}", page)


def _images(path: str, pictures: Pictures, side: int) -> Route:
    async def image(request: Request) -> Response:
        content, media_type = await pictures.at(request.path_params["address"], side)
        return Response(
            content, HTTPStatus.OK, {"Cache-Control": "private, max-age=600"}, media_type
        )

    return Route(path + "/{address}", image)


def _static(file: Path) -> Route:
    content = file.read_bytes()

    async def static(_: Request) -> Response:
        return Response(content, media_type=_MEDIA_TYPES[file.suffix])

    return Route(f"/static/{file.name}", static)
