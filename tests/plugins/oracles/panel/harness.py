"""Real panels on free loopback ports, and scripted people who use them."""

import csv
import json
import subprocess
import time
from contextlib import contextmanager

import anyio.from_thread
import httpx

from a3cnp.config.settings import load
from a3cnp.discovery.registry import Registry
from a3cnp.model.partition import Partition
from a3cnp.running.audit import Terms, audited_items, opened_audit
from a3cnp.running.inputs import Given
from a3cnp.running.runs import opened
from tests.browser import PATIENCE, until
from tests.support import COMMAND


def write_table(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


def configure(folder, sizes=(4, 4, 4), preset="best-effort", *, items=None, top="", **options):
    """A panel.toml. Unless `items` says otherwise, a record's `kind` is its true cluster."""
    if items is None:
        rows = [
            (f"secret-{kind}-{member}", f"kind {kind}", f"copy {member}")
            for kind, size in enumerate(sizes)
            for member in range(size)
        ]
        write_table(folder / "records.csv", [("id", "kind", "copy"), *rows])
        items = 'file = "records.csv"'
    oracle = {"name": "panel", "port": 0, "linger_seconds": 600, **options}
    lines = [top, "[items]", items, "[strategy]", f'preset = "{preset}"', "[oracle]"]
    lines += [f"{key} = {json.dumps(value)}" for key, value in oracle.items()]
    (folder / "panel.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "panel.toml"


def true_clusters(sizes):
    return [[f"secret-{kind}-{member}" for member in range(n)] for kind, n in enumerate(sizes)]


def honest(question):
    kinds = {question[side]["fields"]["kind"] for side in ("left", "right")}
    return "same" if len(kinds) == 1 else "different"


def pair_of(question):
    """The ids behind a question on the records of `configure`."""
    fields = [question[side]["fields"] for side in ("left", "right")]
    return frozenset(f"secret-{it['kind'][5:]}-{it['copy'][5:]}" for it in fields)


class Site:
    """A panel as its users see it: two links, a port and an output folder."""

    def __init__(self, out, check_alive, port=None):
        def links():
            check_alive()
            return (out / "links.json").exists() and json.loads((out / "links.json").read_text())

        self.out = out
        self.links = until(links)
        self.invite, self.secret = (link.rpartition("/")[2] for link in self.links.values())
        self.base = f"http://127.0.0.1:{port or httpx.URL(self.links['judges']).port}"
        self.http = httpx.Client(
            base_url=self.base, timeout=PATIENCE, trust_env=False, verify=False
        )
        until(lambda: check_alive() or self._answers())

    def _answers(self):
        try:
            return self.command("state", "GET").is_success
        except httpx.TransportError:
            return False

    def join(self, name="Ann"):
        reply = self.http.post("/api/judges", json={"invite": self.invite, "name": name})
        assert reply.status_code == 201, reply.text
        return Person(self, reply.json()["token"])

    def command(self, path, method="POST", **body):
        headers = {"Authorization": f"Bearer {self.secret}"}
        return self.http.request(method, f"/api/dashboard/{path}", headers=headers, json=body)

    def state(self):
        return self.command("state", "GET").json()

    def result(self):
        until(lambda: self.state()["result"])
        return json.loads((self.out / "result.json").read_text())

    def finish(self):
        self.command("finish")
        return self.result()

    def answers(self):
        with (self.out / "answers.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))


class Person:
    def __init__(self, site, token):
        self.site = site
        self.token = token

    def request(self, method, path, **keywords):
        headers = {"Authorization": f"Bearer {self.token}"}
        return self.site.http.request(method, f"/api/{path}", headers=headers, **keywords)

    def _politely(self, method, path, **keywords):
        while (reply := self.request(method, path, **keywords)).status_code == 429:
            time.sleep(0.1)
        return reply

    def me(self):
        return self._politely("GET", "judges/me").json()

    def next(self, **params):
        return self._politely("POST", "questions/next", params=params)

    def question(self, **params):
        return until(lambda: (reply := self.next(**params)).status_code == 200 and reply.json())

    def answer(self, question, answer=None):
        body = {"answer": answer or honest(question)}
        return self._politely("PUT", f"questions/{question['id']}/answer", json=body)

    def undo(self, question):
        return self._politely("DELETE", f"questions/{question['id']}/answer")

    def correct(self, question, answer, **body):
        path = f"questions/{question['id']}/answer"
        return self._politely("PATCH", path, json={"answer": answer, **body})

    def history(self, **params):
        return self._politely("GET", "judges/me/answers", params=params).json()["answers"]

    def answer_some(self, count, opinion=honest):
        """Returns the questions."""
        questions = []
        for _ in range(count):
            questions.append(self.question())
            assert self.answer(questions[-1], opinion(questions[-1])).status_code == 200
        return questions


def work(people, opinion=honest):
    """Take turns until the panel has finished. Returns the questions that each person had."""
    had = {person: [] for person in people}
    deadline = time.monotonic() + 3 * PATIENCE
    while time.monotonic() < deadline:
        idle = True
        for person in people:
            reply = person.next()
            if reply.status_code == 410:
                return list(had.values())
            if reply.status_code != 204:
                had[person].append(question := reply.json())
                assert person.answer(question, opinion(question)).status_code in (200, 410)
                idle = False
        if idle:
            time.sleep(0.2)
    raise AssertionError("The panel never finished.")


@contextmanager
def serving(config, *settings, out=None, port=None, opening=opened):
    """A panel in a thread of this process. Leaving stops it as Ctrl-C would."""
    out = out or config.with_suffix(".out")
    (out / "links.json").unlink(missing_ok=True)
    with (
        opening(load(config, settings, Registry()), out) as engine,
        anyio.from_thread.start_blocking_portal() as portal,
    ):
        run = portal.start_task_soon(engine.run)
        try:
            site = Site(out, lambda: run.result() if run.done() else None, port)
            yield site
            site.http.close()
        finally:
            if not run.cancel():
                run.result()


def auditing(labels):
    """The `opening` for `serving` that audits a clustering."""

    def opening(config, out):
        given = Given(items=audited_items(config), clustering=Partition(labels))
        return opened_audit(config, Terms(precision=0.95, recall=0.9), given, out)

    return opening


@contextmanager
def launched(config, *arguments):
    """`a3cnp run` in a process of its own, which is the site's `process`. Leaving kills it."""
    out = config.with_suffix(".out")
    (out / "links.json").unlink(missing_ok=True)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "run", config, *arguments], **pipes) as process:

        def check_alive():
            assert process.poll() is None, process.stderr.read()

        try:
            site = Site(out, check_alive)
            site.process = process
            yield site
            site.http.close()
        finally:
            process.kill()
