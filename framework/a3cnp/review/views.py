"""The review's clusters and pins as JSON for its page."""

import re
from typing import Any

import numpy as np

from a3cnp.model.pins import Pin
from a3cnp.review.neighbours import Neighbour
from a3cnp.review.search import Search
from a3cnp.review.state import Review
from a3cnp.web import ItemViews

_PAGE = 40
"""Clusters in a list, or items in a cluster, until more are asked for: about three screens."""
_MOST = 2000
"""The most at once. The numbers of this many ticked items still fit in a request."""
_NEIGHBOUR_ITEMS = 2
"""Its closest item and its surest one, which leaves room for all neighbours on one screen."""
_LONGEST_CELL = 2000
"""A page of text. A cell may be megabytes long, and nobody compares those by eye."""
_CLUSTER_NUMBER = re.compile(r"#\s*([0-9]{1,15})")


class Views:
    def __init__(self, review: Review, items: ItemViews) -> None:
        self._review = review
        self._items = items
        self._search = Search(review.folder.items)

    def listing(self, query: str, start: int, least: int) -> dict[str, Any]:
        """Part of the queue, or of those of its clusters that hold what is searched for."""
        review = self._review
        clusters, samples = review.queue, review.least_sure
        if query:
            found, named = self._find(query), self._search.named(query)
            samples = np.full(len(clusters), -1)
            samples[review.labels[found[::-1]]] = found[::-1]
            clusters = clusters[samples[clusters] >= 0]
            if named is not None:
                first = review.labels[named]
                clusters, samples[first] = np.append(first, clusters[clusters != first]), named
        shown = clusters[start : start + _length(least)].tolist()
        return {"count": len(clusters), "clusters": [self._row(int(samples[it])) for it in shown]}

    def cluster(self, item: int, least: int) -> dict[str, Any]:
        """The cluster that an item is in, with its neighbours."""
        cluster = int(self._review.labels[item])
        members = self._review.members(cluster)
        shown = members[: _length(least)]
        # In a large cluster, the item that was searched for may be far down.
        shown = shown if item in shown else [item, *shown[:-1]]
        neighbours = self._review.neighbours(cluster)
        return self._row(item) | {
            "version": self._review.version,
            "members": list(map(self._item, shown)),
            "columns": self._review.folder.items.columns,
            "neighbours": [self._neighbour(cluster, each) for each in neighbours],
        }

    def pin(self, pin: Pin) -> dict[str, Any]:
        left, right, same = pin
        return {"left": self._items.brief(left), "right": self._items.brief(right), "same": same}

    def _find(self, query: str) -> list[int]:
        """The items of the cluster whose number is asked for, or else those that hold the text."""
        asked = _CLUSTER_NUMBER.fullmatch(query)
        is_asked_for = self._review.folder.numbers == (int(asked[1]) if asked else -1)
        return list(map(int, np.flatnonzero(is_asked_for))) or self._search.find(query)

    def _row(self, item: int) -> dict[str, Any]:
        review, cluster = self._review, int(self._review.labels[item])
        return {
            "item": item,
            "number": int(review.folder.numbers[item]),
            "size": review.size(cluster),
            "confidence": float(review.folder.confidence[review.least_sure[cluster]]),
            "corrected": review.folder.is_corrected(review.members(cluster)),
            "checked": bool(review.checked[cluster]),
            "sample": self._items.brief(item),
        }

    def _neighbour(self, cluster: int, neighbour: Neighbour) -> dict[str, Any]:
        surest = self._review.members(int(self._review.labels[neighbour.item]))[::-1]
        shown = list(dict.fromkeys([neighbour.item, *surest[:_NEIGHBOUR_ITEMS]]))
        return self._row(neighbour.item) | {
            "members": list(map(self._item, shown[:_NEIGHBOUR_ITEMS])),
            "same": neighbour.same,
            "different": neighbour.different,
            "apart": self._review.pinned_apart(cluster, neighbour.item),
        }

    def _item(self, item: int) -> dict[str, Any]:
        brief, full = self._items.brief(item), self._items.full(item)
        return {
            "item": item,
            "id": brief["id"],
            "thumbnail": brief["thumbnail"],
            "image": full["image"],
            "cells": list(map(_clipped, full["fields"].values())),
            "confidence": float(self._review.folder.confidence[item]),
        }


def _length(least: int) -> int:
    return min(max(least, _PAGE), _MOST)


def _clipped(cell: str) -> str:
    return cell if len(cell) <= _LONGEST_CELL else cell[:_LONGEST_CELL] + "…"
