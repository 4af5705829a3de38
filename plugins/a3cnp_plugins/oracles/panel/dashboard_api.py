"""The organiser's side of the API. It serves the dashboard, and is promised to nobody else."""

import io
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from typing import Any

import anyio.to_thread
import attrs
from starlette.responses import Response

from a3cnp.tables import write_csv
from a3cnp.web import Call, Refusal, Secret, Site
from a3cnp_plugins.oracles.panel.dashboard import Dashboard
from a3cnp_plugins.oracles.panel.roster import Judge
from a3cnp_plugins.oracles.panel.session import PanelSession

Endpoint = Callable[[Call], Awaitable[Any]]


@attrs.frozen
class DashboardApi:
    _session: PanelSession
    _dashboard: Dashboard
    _secret: Secret

    def add_to(self, site: Site) -> None:
        site.route("GET", "/api/dashboard/state", self._private(self._state))
        site.route("GET", "/api/dashboard/clusters", self._private(self._clusters))
        site.route("GET", "/api/dashboard/clusters.csv", self._private(self._download))
        site.route("POST", "/api/dashboard/{command}", self._private(self._command))

    def _private(self, endpoint: Endpoint) -> Endpoint:
        async def checked(call: Call) -> Any:
            if not self._secret.matches("dashboard", call.token):
                raise Refusal(HTTPStatus.FORBIDDEN, "This is for the organiser only.")
            return await endpoint(call)

        return checked

    async def _state(self, _: Call) -> dict[str, Any]:
        return self._dashboard.state()

    async def _clusters(self, call: Call) -> dict[str, Any]:
        return await self._dashboard.clusters(call.number("page"))

    async def _download(self, _: Call) -> Response:
        outcome, text = await self._session.desk.snapshot(), io.StringIO(newline="")
        await anyio.to_thread.run_sync(write_csv, text, outcome.cluster_rows())
        return Response(text.getvalue().encode(errors="backslashreplace"), media_type="text/csv")

    async def _command(self, call: Call) -> dict[str, Any]:
        match command := call.text("command"):
            case "pause" | "resume":
                await self._session.leases.set_paused(command == "pause")
            case "finish":
                await self._session.desk.finish()
            case "block" | "unblock":
                await self._session.block(self._judge(call), command == "block")
            case "drop":
                await self._session.drop(self._judge(call))
            case _:
                raise Refusal(HTTPStatus.NOT_FOUND, "There is no such command.")
        return self._dashboard.state()

    def _judge(self, call: Call) -> Judge:
        name = call.body.get("judge")
        judge = self._session.roster.named(name) if isinstance(name, str) else None
        if judge is None:
            raise Refusal(HTTPStatus.NOT_FOUND, "There is no such judge.")
        return judge
