"""The review's API. It serves the review's own page, and is promised to nobody else."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any

import anyio.to_thread

from a3cnp.model.result import Status
from a3cnp.review import planning
from a3cnp.review.files import Files
from a3cnp.review.planning import Correction
from a3cnp.review.state import Review
from a3cnp.review.views import Views
from a3cnp.web import Call, RateLimit, Refusal, Secret, Site

_REQUESTS_PER_SECOND = 50
"""A key that is held down repeats about 30 times a second, and each press is one request."""
_MOST_PINS = 50_000
"""Items that each stand alone take a pin for every pair. Each later step reads all the pins, and
this many add about half a second to it."""
_PINS_SHOWN = 4
"""Of those that a correction goes against: as many as fit a dialog on a phone."""


class Api:
    def __init__(self, review: Review, views: Views, files: Files, secret: Secret) -> None:
        self._review = review
        self._views = views
        self._files = files
        self._secret = secret
        self._requests = RateLimit("requests", _REQUESTS_PER_SECOND, 2 * _REQUESTS_PER_SECOND)

    def add_to(self, site: Site) -> None:
        self._add(site, "GET", "/api/state", self._state)
        self._add(site, "GET", "/api/clusters", self._clusters)
        self._add(site, "GET", "/api/items/{item}/cluster", self._cluster)
        self._add(site, "POST", "/api/corrections/{action}", self._correct)

    def _add(self, site: Site, method: str, path: str, work: Callable[[Call], Any]) -> None:
        async def endpoint(call: Call) -> Any:
            if not self._secret.matches("review", call.token):
                raise Refusal(HTTPStatus.FORBIDDEN, "This is not the secret of this review.")
            self._requests.spend()
            return await anyio.to_thread.run_sync(work, call, limiter=self._files.turn)

        site.route(method, path, endpoint)

    def _state(self, _: Call) -> dict[str, Any]:
        return {
            "version": self._review.version,
            "clusters": len(self._review.queue),
            "checked": int(self._review.checked.sum()),
            "certified": self._review.folder.status is Status.CERTIFIED,
            "undoable": bool(self._review.steps),
            "files": "pending" if self._files.behind else "current",
            "trouble": self._files.trouble,
        }

    def _clusters(self, call: Call) -> dict[str, Any]:
        return self._views.listing(call.text("search"), call.number("start"), call.number("least"))

    def _cluster(self, call: Call) -> dict[str, Any]:
        return self._views.cluster(self._item(call.number("item")), call.number("least"))

    def _correct(self, call: Call) -> dict[str, Any]:
        review, action, body = self._review, call.text("action"), call.body
        if body.get("version") != review.version:
            message = "The clusters changed meanwhile, so nothing was done. Look again."
            raise Refusal(HTTPStatus.CONFLICT, message, stale=True)
        if action == "undo":
            if not review.steps:
                raise Refusal(HTTPStatus.CONFLICT, "There is nothing to undo.")
            _, item, sentence = review.undo()
            return {"done": f"Undone: {sentence}", "item": item, "state": self._state(call)}

        item = self._item(body.get("item"))
        correction, sentence, shown_next = self._read(action, item, body)
        self._check_pins(correction, body.get("replace") is True)
        review.correct(correction, item, sentence)
        return {"done": sentence, "item": shown_next, "state": self._state(call)}

    def _read(self, action: str, item: int, body: dict[str, Any]) -> tuple[Correction, str, int]:
        """A request's correction, a sentence on it, and an item of the cluster to show next."""
        labels, numbers = self._review.labels, self._review.folder.numbers
        cluster, name = int(labels[item]), f"cluster {numbers[item]}"
        if action == "confirm":
            neighbours = [each.item for each in self._review.neighbours(cluster)]
            return planning.confirm(labels, item, neighbours), f"Confirmed {name}.", item
        if action not in ("split", "isolate", "move", "merge"):
            raise Refusal(HTTPStatus.NOT_FOUND, "There is no such correction.")

        members = self._review.members(cluster)
        chosen = set(members) if action == "merge" else self._some_of(members, body.get("items"))
        items, staying = sorted(chosen), [each for each in members if each not in chosen]
        names = self._review.folder.items.names
        what = names[items[0]] if len(items) == 1 else f"{len(items):,} items"
        if action == "isolate":
            if len(items) * len(members) > _MOST_PINS:
                message = "That is too many at once. Split them off as one first."
                raise Refusal(HTTPStatus.BAD_REQUEST, message)
            sentence = f"Split {what} off {name}, each alone."
            return planning.isolate(labels, items), sentence, (staying or items)[0]
        if action == "split":
            if not staying:
                raise Refusal(HTTPStatus.BAD_REQUEST, "Leave at least one item in the cluster.")
            return planning.move(labels, items, None), f"Split {what} off {name}.", staying[0]

        target = self._item(body.get("target"))
        if labels[target] == cluster:
            raise Refusal(HTTPStatus.BAD_REQUEST, "Those are in one cluster already.")
        if not staying:
            sentence = f"Merged {name} with cluster {numbers[target]}."
            return planning.merge(labels, item, target), sentence, item
        sentence = f"Moved {what} from {name} to cluster {numbers[target]}."
        return planning.move(labels, items, target), sentence, staying[0]

    def _check_pins(self, correction: Correction, replace: bool) -> None:
        folder = self._review.folder
        overruled = correction.overruled(folder.pins)
        for left, right, same in set(overruled).intersection(folder.fixed):
            one, other = folder.items.names[left], folder.items.names[right]
            raise Refusal(
                HTTPStatus.CONFLICT,
                f"The file of pins says that {one} and {other} are "
                f"{'the same' if same else 'different'}, so nothing was done. To change that, "
                "edit the file that items.pins names, and run again.",
            )
        if overruled and not replace:
            shown = list(map(self._views.pin, overruled[:_PINS_SHOWN]))
            message = "This goes against an earlier correction."
            raise Refusal(HTTPStatus.CONFLICT, message, overruled=shown, count=len(overruled))

    def _some_of(self, members: list[int], given: object) -> set[int]:
        items = set(map(self._item, given)) if isinstance(given, list) else set()
        if not items or not items <= set(members):
            raise Refusal(HTTPStatus.BAD_REQUEST, "Choose some of the cluster's items.")
        return items

    def _item(self, given: object) -> int:
        if type(given) is not int or not 0 <= given < len(self._review.labels):
            raise Refusal(HTTPStatus.NOT_FOUND, "There is no such item.")
        return given
