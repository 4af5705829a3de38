"""Puts the panel's site together, serves it in the engine's event loop, and closes it again."""

import json
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import anyio

from a3cnp.roles import Desk, Items
from a3cnp.web import ItemViews, Secret, Site
from a3cnp_plugins.oracles.panel import address
from a3cnp_plugins.oracles.panel.dashboard import Dashboard
from a3cnp_plugins.oracles.panel.dashboard_api import DashboardApi
from a3cnp_plugins.oracles.panel.judge_api import JudgeApi
from a3cnp_plugins.oracles.panel.options import Options
from a3cnp_plugins.oracles.panel.roster import MAX_NAME
from a3cnp_plugins.oracles.panel.session import PanelSession
from a3cnp_plugins.oracles.panel.words import ENGLISH, Words


async def serve(options: Options, words: Words, items: Items, desk: Desk) -> None:
    assert desk.folder is not None, "The panel declares needs_folder."
    secret = Secret.load(desk.folder / "panel.key")
    root = urlsplit(options.public_url or "").path.rstrip("/")
    site = Site(Path(__file__).parent, root, options=options, words=words, max_name=MAX_NAME)
    views = ItemViews(site, items, secret, desk.announce, options.hide)
    session = PanelSession(options, desk, secret, views)
    JudgeApi(session, views, secret, options.protect_proof).add_to(site)
    DashboardApi(session, Dashboard(session, views), secret).add_to(site)

    earlier_port = desk.saved().get("port")
    with site.reserve(options.host, options.port, "--set oracle.port=", earlier_port) as bound:
        host, port = bound
        await desk.save("port", port)
        base = address.base_url(options, host, port)
        links = {
            "judges": f"{base}/join/{secret.derive('invite')}",
            "dashboard": f"{base}/dashboard/{secret.derive('dashboard')}",
        }
        site.page("/join", partial(secret.matches, "invite"), "judge.html")
        site.page("/dashboard", partial(secret.matches, "dashboard"), "dashboard.html", links=links)
        Secret.store(desk.folder / "links.json", f"{json.dumps(links, indent=2)}\n".encode())

        async with site.serving(session.failed_to_write):
            desk.announce(f"Send this link to the judges:\n  {links['judges']}")
            desk.announce(f"Keep this one, your dashboard, to yourself:\n  {links['dashboard']}")
            if advice := address.advice(options, host):
                desk.announce(advice)
            if needs := desk.needs:
                desk.announce(ENGLISH("requirement", judges=needs.judges, answers=needs.answers))
            await session.run()
            if options.linger_seconds:
                desk.announce(
                    f"The pages stay up for {options.linger_seconds:g} s, so that judges see "
                    "the end. It is safe to press Ctrl-C."
                )
                await anyio.sleep(options.linger_seconds)
