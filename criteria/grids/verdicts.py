"""From what cells say to what an area says.

An area is true if any of its cells is. It is false if one says false, none says true, and none that last said
true has gone silent in the past 24 hours.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Finding, Truth
from criteria.grids.evidence import Deferred, WorstCell
from criteria.grids.footprint import positions_in
from criteria.grids.store import STANDS
from criteria.grids.testimony import Testimony
from criteria.grids.thresholds import Thresholds
from criteria.records.readings import Ints, Mask
from criteria.rules.area import Area
from criteria.times import DAY, NEVER

SILENCE = DAY


class SaidTrue(NamedTuple):
    """The rows whose last word from one witness was true, in order of id."""

    ids: Ints
    known_at: Ints  # of the data that said so. Nothing older can take it back.
    until: Ints  # when a silence stops counting


# By the criterion's key, and then by the witness's name.
Memory = dict[str, dict[str, SaidTrue]]


class Verdict:
    """One criterion at one time and lead, for all the areas of an office. Making it updates `said_true`."""

    def __init__(
        self,
        rows: Thresholds,
        testimonies: Sequence[Testimony],
        said_true: dict[str, SaidTrue],
        now: int,
        lead: int,
        gridded: Mask | None,
    ) -> None:
        self.rows, self._now = rows, now
        counts = (int(np.searchsorted(each.witness.times, now + lead, "right")) for each in testimonies)
        self._heard = [(each, range(count)) for each, count in zip(testimonies, counts, strict=True) if count]
        speaking = {each.witness.name: (each, len(moments)) for each, moments in self._heard}
        true, false, silent = said = np.zeros((3, rows.own), np.bool_)
        for name in sorted(speaking.keys() | said_true.keys()):
            words = speaking[name][0].truth[: speaking[name][1]].max(axis=0) if name in speaking else None
            if words is not None:
                true |= words == TRUE
                false |= words == FALSE
            if name not in said_true and not true.any():
                continue
            known_at, until = self._recall(said_true.pop(name, None))
            if words is not None:
                _note(*speaking[name], words, known_at, until)
            if name != "grid" and gridded is not None:
                until[gridded[rows.cell_position[: rows.own]]] = NEVER
            silent |= until > now
            ids, order = rows.ids
            if (kept := (until > now)[order]).any():
                said_true[name] = SaidTrue(ids[kept], known_at[order[kept]], until[order[kept]])

        true, false, silent = np.logical_or.reduceat(said, rows.firsts, axis=1)
        self._truths: list[int] = np.where(true, TRUE, np.where(false & ~silent, FALSE, UNKNOWN)).tolist()

    def finding(self, area: Area) -> Finding:
        number = self.rows.number_of[area.code]
        if (truth := self._truths[number]) != TRUE:
            nearest = WorstCell(area, self._heard, reached=False)
            return Finding(
                truth, None, "observed", (), Deferred(nearest.evidence), Deferred(nearest.assumptions)
            )

        # It rests on an analysis before a forecast, and then on what comes first.
        reached = [
            ((layer.forecast, max(layer.time, self._now)), each, moment)
            for (each, _), by_area in zip(self._heard, self._reached, strict=True)
            for moment, layer in enumerate(each.witness.moments[: len(by_area[number])])
            if by_area[number][moment]
        ]
        forecast, onset = first = min(when for when, _, _ in reached)
        worst = WorstCell(
            area, [(each, [moment]) for when, each, moment in reached if when == first], reached=True
        )
        grounds = Deferred(worst.zones), Deferred(worst.evidence), Deferred(worst.assumptions)
        return Finding(
            TRUE, onset if onset > self._now else None, "forecast" if forecast else "observed", *grounds
        )

    @cached_property
    def _reached(self) -> list[list[list[bool]]]:
        """`[witness][area][moment]`"""
        return [
            np.logical_or.reduceat(each.truth[: len(moments)] == TRUE, self.rows.firsts, axis=1).T.tolist()
            for each, moments in self._heard
        ]

    def _recall(self, said: SaidTrue | None) -> tuple[Ints, Ints]:
        known_at, until = np.full((2, self.rows.own), NEVER)
        if said is not None:
            ids, order = self.rows.ids
            waiting = np.flatnonzero(said.until > self._now)
            found, spots = positions_in(said.ids[waiting], ids)
            known_at[order[found]], until[order[found]] = (
                said.known_at[waiting[spots]],
                said.until[waiting[spots]],
            )
        return known_at, until


def _note(testimony: Testimony, moments: int, words: Truth, known_at: Ints, until: Ints) -> None:
    """Remember the rows that say true, and let go of those that say false."""
    truth, witness = testimony.truth[:moments], testimony.witness

    def latest(times: Ints, rows: Ints, word: int) -> Ints:
        return np.asarray(np.where(truth[:, rows] == word, times[:moments, None], NEVER).max(axis=0))

    # A forecast from before the storm does not outlast the analysis that proved it wrong.
    if len(doubted := np.flatnonzero((words == FALSE) & (until != NEVER))):
        until[doubted[latest(witness.known_at, doubted, FALSE) >= known_at[doubted]]] = NEVER
    if len(reached := np.flatnonzero(words == TRUE)):
        known_at[reached] = np.maximum(known_at[reached], latest(witness.known_at, reached, TRUE))
        until[reached] = latest(witness.times, reached, TRUE) + STANDS + SILENCE
