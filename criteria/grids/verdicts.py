"""From what cells say to what an area says.

An area is true if any of its cells is. It is false if one says false, none says true, and none that last said
true has gone silent in the past 24 hours.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Finding
from criteria.grids.store import STANDS
from criteria.grids.testimony import Testimony
from criteria.grids.thresholds import Thresholds
from criteria.records.readings import Ints, Mask
from criteria.times import DAY, NEVER
from criteria.vocabulary import Zone

SILENCE = DAY
TANK_MODEL, TANK_ON_GAUGES, TANK_NOT_SPUN_UP = "tank_model", "tank_model_on_gauges", "tank_not_spun_up"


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
        self._rows, self._now = rows, now
        steps = (int(np.searchsorted(each.witness.times, now + lead, "right")) for each in testimonies)
        self._heard = [(each, count) for each, count in zip(testimonies, steps, strict=True) if count]
        true, false, silent = np.zeros((3, rows.own), np.bool_)
        speaking = {each.witness.name: (each, count) for each, count in self._heard}
        for name in sorted(speaking.keys() | said_true.keys()):
            known_at, until = self._recall(said_true.pop(name, None))
            if name in speaking:
                says_true, says_false = _hear(*speaking[name], known_at, until)
                true |= says_true
                false |= says_false
            if name != "grid" and gridded is not None:
                until[gridded[rows.cell_position[: rows.own]]] = NEVER
            waiting = until > now
            silent |= waiting
            if len(kept := np.flatnonzero(waiting)):
                kept = kept[np.argsort(rows.ids[kept], kind="stable")]
                said_true[name] = SaidTrue(rows.ids[kept], known_at[kept], until[kept])

        true, false, silent = np.logical_or.reduceat([true, false, silent], rows.firsts, axis=1)
        self._truths: list[int] = np.where(true, TRUE, np.where(false & ~silent, FALSE, UNKNOWN)).tolist()

    def finding(self, area: int, river_names: Mapping[int, str], zones: Mapping[int, Zone]) -> Finding:
        truth = self._truths[area]
        if (shown := self._first_true(area) if truth == TRUE else self._nearest(area)) is None:
            return Finding(truth)
        testimony, moment = shown
        row, layer = testimony.worst_row(area, moment), testimony.witness.moments[moment]
        evidence = testimony.evidence(area, moment, row, river_names)
        assumptions = []
        if layer.at_least is not None and testimony.at_least is not None:
            assumptions.append(TANK_MODEL if testimony.witness.by_area is None else TANK_ON_GAUGES)
            if testimony.at_least[moment, row]:
                assumptions.append(TANK_NOT_SPUN_UP)
        if truth != TRUE:
            return Finding(truth, evidence=evidence, assumptions=assumptions)
        onset = layer.time if layer.time > self._now else None
        zone = zones.get(int(evidence[0]["cell"]), Zone.LOWLAND)
        return Finding(
            TRUE, onset, "forecast" if layer.forecast else "observed", (zone,), evidence, assumptions
        )

    def _first_true(self, area: int) -> tuple[Testimony, int]:
        """An analysis before a forecast, then the earliest, then the furthest over."""
        reached = ((each, n) for each, count in self._heard for n in range(count) if each.counts[area][n])

        def order(candidate: tuple[Testimony, int]) -> tuple[bool, int, float]:
            each, number = candidate
            layer = each.witness.moments[number]
            return layer.forecast, max(layer.time, self._now), -each.peaks[area][number]

        return min(reached, key=order)

    def _nearest(self, area: int) -> tuple[Testimony, int] | None:
        nearest, highest = None, -1.0
        for each, count in self._heard:
            peaks = each.peaks[area][:count]
            if (peak := max(peaks)) > highest:
                nearest, highest = (each, peaks.index(peak)), peak
        return nearest

    def _recall(self, said: SaidTrue | None) -> tuple[Ints, Ints]:
        known_at, until = np.full((2, self._rows.own), NEVER)
        if said is not None:
            spots = np.searchsorted(said.ids, self._rows.ids).clip(0, len(said.ids) - 1)
            found = (said.ids[spots] == self._rows.ids) & (said.until[spots] > self._now)
            known_at[found], until[found] = said.known_at[spots[found]], said.until[spots[found]]
        return known_at, until


def _hear(testimony: Testimony, moments: int, known_at: Ints, until: Ints) -> tuple[Mask, Mask]:
    """The rows that say true and those that say false. Notes the first in `known_at` and `until`."""
    truth, witness = testimony.truth[:moments], testimony.witness
    verdict = truth.max(axis=0)
    true, false = verdict == TRUE, verdict == FALSE

    def latest(times: Ints, rows: Ints, word: int) -> Ints:
        return np.asarray(np.where(truth[:, rows] == word, times[:moments, None], NEVER).max(axis=0))

    # A forecast from before the storm does not outlast the analysis that proved it wrong.
    if len(doubted := np.flatnonzero(false & (until != NEVER))):
        until[doubted[latest(witness.known_at, doubted, FALSE) >= known_at[doubted]]] = NEVER
    if len(reached := np.flatnonzero(true)):
        known_at[reached] = np.maximum(known_at[reached], latest(witness.known_at, reached, TRUE))
        until[reached] = latest(witness.times, reached, TRUE) + STANDS + SILENCE
    return true, false
