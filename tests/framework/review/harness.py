"""Real reviews on free loopback ports, of runs that went wrong in known ways."""

import csv
import queue
import subprocess
from contextlib import contextmanager

import anyio.from_thread
import attrs
import httpx

import a3cnp
from a3cnp.review.serve import serve
from a3cnp.review.state import Review
from a3cnp.running.corrections import opened_for_review
from a3cnp.tables import write_csv
from tests.browser import PATIENCE
from tests.support import COMMAND

SHOPS = {
    "a1": "Copper Kettle Café",
    "a2": "Copper Ketle",
    "b1": "Blue Heron Books",
    "b2": "Blue Heron Bookshop",
    "b3": "Heron Books",
    "c1": "Marigold Bakery",
    "c2": "Marigold Bread",
    "d1": "Marigold Florist",
}
FOUND = "a1 | a2 | b1 b2 b3 | c1 c2 d1"
"""The judge joins the florist to the bakery, and keeps the two cafés apart."""


@attrs.frozen
class Mistaken:
    async def answer(self, question):
        return any(question.left in it and question.right in it for it in FOUND.split("|"))


def run(folder, names=SHOPS, **items):
    """Cluster the shops, or carry on doing so, and give the output folder."""
    with (folder / "shops.csv").open("w", encoding="utf-8", newline="") as file:
        write_csv(file, [("id", "name"), *names.items()])
    items = {"file": folder / "shops.csv", "candidates": {"nearest": 3}, **items}
    a3cnp.run({"items": items, "strategy": "best-effort", "oracle": Mistaken()}, out=folder / "out")
    return folder / "out"


def numbers(out):
    """Each item's cluster, as clusters.csv has it."""
    with (out / "clusters.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["item"]: row["cluster"] for row in csv.DictReader(file)}


def published(out):
    clusters = {}
    for item, number in sorted(numbers(out).items()):
        clusters.setdefault(number, []).append(item)
    return " | ".join(map(" ".join, clusters.values()))


class Reviewer:
    """Does what the page does, by the items' ids."""

    def __init__(self, link):
        self.link = link
        base, _, secret = link.partition("/review/")
        headers = {"Authorization": f"Bearer {secret}"}
        self.http = httpx.Client(base_url=base, headers=headers, timeout=PATIENCE, trust_env=False)

    def get(self, path, **params):
        return self.http.get(f"/api/{path}", params=params).raise_for_status().json()

    def queue(self, search=""):
        return self.get("clusters", search=search)["clusters"]

    def item(self, name):
        return self.queue(name)[0]["item"]

    def cluster(self, name):
        return self.get(f"items/{self.item(name)}/cluster")

    def correct(self, action, names="", target=None, **body):
        items = list(map(self.item, names.split())) or [0]
        body = {"version": self.get("state")["version"], "item": items[0], "items": items, **body}
        body["target"] = target and self.item(target)
        return self.http.post(f"/api/corrections/{action}", json=body)


@contextmanager
def reviewing(out):
    """A review in a thread of this process. Leaving ends it as Ctrl-C would."""
    links = queue.Queue()
    with opened_for_review(out) as folder, anyio.from_thread.start_blocking_portal() as portal:
        task = portal.start_task_soon(serve, Review(folder), out.name, 0, links.put)
        task.add_done_callback(lambda _: links.put(None))
        try:
            reviewer = Reviewer(links.get(timeout=PATIENCE) or task.result())
            yield reviewer
            reviewer.http.close()
        finally:
            task.cancel()


@contextmanager
def launched(out):
    """`a3cnp review` in a process of its own, and a reviewer. Leaving kills it."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "review", out], **pipes) as process:
        try:
            link = process.stdout.readline().strip()
            assert link, process.stderr.read()
            reviewer = Reviewer(link)
            yield process, reviewer
            reviewer.http.close()
        finally:
            process.kill()
