"""Prometheus metrics of what JMA has in force. With no telegram and no feed there are none."""

import heapq
import time
from collections import Counter
from collections.abc import Iterator

from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from criteria.records.jma_levels import JmaLevels
from criteria.vocabulary import Level
from streams.outputs.metrics import PAIRS_SHOWN, Offices
from streams.outputs.monitoring import gauge
from streams.outputs.status.beside_jma import is_jma_higher


class JmaMetrics(Collector):
    """Of the areas that this process judges, so that the sum over workers counts each once."""

    def __init__(self, jma: JmaLevels, offices: Offices) -> None:
        self._jma = jma
        self._offices = offices

    def collect(self) -> Iterator[Metric]:
        if feed := self._jma.feed:
            now = int(time.time())
            meaning = "Since JMA's feed was last read to its end."
            yield gauge("jma_feed_age_seconds", meaning, "", {(): now - feed.checked})
            meaning = "1 while JMA's feed is not being read, or has frozen."
            yield gauge("jma_feed_stale", meaning, "", {(): self._jma.is_stale(now)})
        if not self._jma.revision:
            return
        ours = {
            (record["area"], record["hazard"]): record
            for office in self._offices().values()
            for record in office.levels()
        }
        theirs = {pair: record for pair in ours if (record := self._jma.get(*pair))}
        ranks = {
            (area, ours[area, hazard]["area_name"], hazard): Level(record["level"]).rank
            for (area, hazard), record in theirs.items()
        }
        shown = {pair: ranks[pair] for pair in heapq.nlargest(PAIRS_SHOWN, ranks, key=ranks.__getitem__)}
        by_level = Counter((record["hazard"], record["level"]) for record in theirs.values())
        higher: Counter[tuple[str]] = Counter()
        for record in theirs.values():
            higher[(record["hazard"],)] += is_jma_higher(record, ours)

        meaning = "The level that JMA has in force: 2 to 5, 0 for none, -1 for unknown."
        yield gauge("jma_level", meaning, "area area_name hazard", shown)
        yield gauge("jma_areas_by_level", "Areas at each of JMA's own levels.", "hazard level", by_level)
        yield gauge("jma_higher_areas", "Areas where JMA's level is above ours.", "hazard", higher)
