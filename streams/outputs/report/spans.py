"""Alerts as stretches of time at a level, and what is counted from them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from criteria.records.alerts import Alert, Evidence
from criteria.times import parse_time
from criteria.vocabulary import Level
from streams.outputs.formats.notes import note_in_japanese
from streams.outputs.formats.phrases import rests_on

_EVIDENCE_KEPT = 4


class Span(NamedTuple):
    start: int
    end: int
    level: Level


class Episode(NamedTuple):
    """From an issue to its clear or expiry."""

    start: int
    end: int
    peak: Level
    ending: str  # `clear`, `expire`, `replaced`, or `open` when the replay ended first
    evidence: Sequence[Evidence]  # of the alert that reached the peak
    rests_on: Sequence[str] = ()  # that alert's, where it is less than sound measurements
    notes_in_japanese: Sequence[str] = ()  # one for each piece of evidence


class Difference(NamedTuple):
    start: int
    end: int
    level: Level
    other: Level


class _Change(NamedTuple):
    time: int
    level: Level
    action: str
    evidence: Sequence[Evidence]
    rests_on: Sequence[str] = ()


class History:
    """The level of one area and hazard over time."""

    def __init__(self) -> None:
        self._changes: list[_Change] = []

    def add(self, alert: Alert) -> None:
        level = Level(alert["level"])
        action = "replaced" if "replaced_by" in alert else alert["action"]
        evidence = alert["evidence"][:_EVIDENCE_KEPT] if action in ("issue", "upgrade") else ()
        marks = rests_on(alert) if evidence else ()
        self._changes.append(_Change(parse_time(alert["time"]), level, action, evidence, marks))

    def spans(self, end: int) -> list[Span]:
        """Those in which a level was in force."""
        bounds = pairwise([*(change.time for change in self._changes), end])
        return [
            Span(*times, change.level)
            for change, times in zip(self._changes, bounds, strict=True)
            if change.level.rank > 0
        ]

    def episodes(self, end: int) -> Iterator[Episode]:
        raised: list[_Change] = []
        for change in [*self._changes, _Change(end, Level.NONE, "open", ())]:
            if change.level.rank > 0:
                raised.append(change)
            elif raised:
                peak = max(raised, key=lambda step: step.level.rank)
                notes = [note_in_japanese(item) for item in peak.evidence]
                yield Episode(
                    raised[0].time,
                    change.time,
                    peak.level,
                    change.action,
                    peak.evidence,
                    peak.rests_on,
                    notes,
                )
                raised = []


class Histories(defaultdict[tuple[str, str], History]):
    """By area and hazard."""

    def __init__(self) -> None:
        super().__init__(History)

    def add(self, alerts: Iterable[Alert]) -> None:
        for alert in alerts:
            self[alert["area"], alert["hazard"]].add(alert)


def differences(spans: Sequence[Span], others: Sequence[Span]) -> list[Difference]:
    found: list[Difference] = []
    for start, end in pairwise(sorted({time for span in (*spans, *others) for time in span[:2]})):
        levels = _level_at(spans, start), _level_at(others, start)
        if levels[0] == levels[1]:
            continue
        if found and found[-1][1:] == (start, *levels):
            start = found.pop().start
        found.append(Difference(start, end, *levels))
    return found


def _level_at(spans: Sequence[Span], time: int) -> Level:
    place = bisect_right(spans, time, key=lambda span: span.start) - 1
    return spans[place].level if place >= 0 and time < spans[place].end else Level.NONE
