"""Which topic comes next."""

import heapq
import math
from itertools import count

from a3cnp_plugins.samplers.sketch.doubts import Topic


class TopicAgenda:
    """Topics by urgency, and reminders for those whose best question could not be asked.

    An urgency here is an upper bound. The true one is worked out when its topic's turn comes.
    """

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Topic]] = []
        self._entries: dict[Topic, tuple[float, int, Topic]] = {}
        """Each topic's one live entry. Others in the heap are out of date."""
        self._tickets = count()
        self._reminders: list[tuple[int, Topic]] = []
        self._reminded: set[Topic] = set()
        self._refusals: dict[Topic, int] = {}

    def put(self, topic: Topic, urgency: float = math.inf) -> None:
        """Add a topic, or raise its urgency."""
        known = self._entries.get(topic)
        if known is None or urgency > -known[0]:
            entry = self._entries[topic] = (-urgency, next(self._tickets), topic)
            heapq.heappush(self._heap, entry)

    @property
    def top(self) -> float:
        """The highest urgency, or minus infinity if there is no topic."""
        heap = self._heap
        while heap and self._entries.get(heap[0][2]) is not heap[0]:
            heapq.heappop(heap)
        return -heap[0][0] if heap else -math.inf

    def pop(self) -> Topic | None:
        if self.top == -math.inf:
            return None
        topic = heapq.heappop(self._heap)[2]
        del self._entries[topic]
        return topic

    def remind(self, topic: Topic, now: int) -> None:
        """Another judge may be allowed what this one was not, or nobody ever: so back off."""
        if topic not in self._reminded:
            self._reminded.add(topic)
            refusals = self._refusals[topic] = self._refusals.get(topic, 0) + 1
            heapq.heappush(self._reminders, (now + 2 ** min(refusals - 1, 30), topic))

    def recall(self, now: float) -> None:
        """Put back the topics whose reminders are due."""
        while self._reminders and self._reminders[0][0] <= now:
            topic = heapq.heappop(self._reminders)[1]
            self._reminded.remove(topic)
            self.put(topic)
