"""Gathers a replay chunk by chunk, and lays out what the page shows."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from criteria.engine.level_records import why_undecided
from criteria.engine.office import Record
from criteria.evaluation.layout import AreaHazard
from criteria.records.alerts import Alert
from criteria.records.readings import Readings
from criteria.rules.ruleset import RuleSet
from criteria.series.labels import label_of
from criteria.series.names import unit_of
from criteria.times import NEVER, parse_time
from criteria.vocabulary import HAZARDS, Status
from streams.outputs.formats.notes import lack_in_japanese
from streams.outputs.report.beside_jma import BesideJma
from streams.outputs.report.page import Tracks, page
from streams.outputs.report.plots import Plots, latest_table, plots_of
from streams.outputs.report.recorder import Recorder
from streams.outputs.report.seasons import Season, seasons_of, tally
from streams.outputs.report.spans import Histories, History, differences

# Buckets of time, over all curves and hazards. A decade of one station stays hourly within it.
BUCKETS = 4_000_000
FEWEST_BUCKETS = 32

_HAZARD_ORDER = {hazard: place for place, hazard in enumerate(HAZARDS)}


class _Run:
    """One rule set, and the levels that it gave."""

    def __init__(self, ruleset: RuleSet) -> None:
        self.tables = {
            office: latest_table(rules, ruleset.annex) for office, rules in ruleset.offices.items()
        }
        self.hazards = {hazard.key: hazard for table in self.tables.values() for hazard in table.hazards}
        self.plots = {key: plots for table in self.tables.values() for key, plots in plots_of(table).items()}
        self.histories = Histories()

    def history(self, of: AreaHazard) -> History:
        return self.histories[of.area.code, of.hazard]

    def status(self, of: AreaHazard | None) -> Status:
        """`ok` if anything could ever decide the hazard."""
        if of is None:
            return Status.NOT_APPLICABLE
        has_rows = self.tables[of.area.office].is_judged[self.number(of)]
        return Status.OK if has_rows else why_undecided(of, False)

    def number(self, of: AreaHazard) -> int:
        return self.tables[of.area.office].layouts[0].hazard_of[of.key]

    def version(self, of: AreaHazard) -> str:
        return self.tables[of.area.office].layouts[0].version_of(of.area)


class Report:
    def __init__(self, ruleset: RuleSet) -> None:
        self._run = _Run(ruleset)
        self._other: _Run | None = None
        rows = len(self._run.hazards) + len({curve for plots in self._run.plots.values() for curve in plots})
        most_buckets = max(BUCKETS // max(rows, 1), FEWEST_BUCKETS)
        self._recorders = {
            office: Recorder(table, most_buckets) for office, table in self._run.tables.items()
        }
        self._start, self._end = -NEVER, NEVER
        self._unplotted = False

    def add(self, records: Sequence[Record], alerts: Sequence[Alert]) -> None:
        """One chunk of the replay, in time order, and the alerts that came of it."""
        if batches := [record for record in records if isinstance(record, Readings) and len(record)]:
            readings = Readings.join(batches)
            self._cover((int(readings.known_at.min()), int(readings.known_at.max())))
            observations = readings[readings.issued == NEVER]
            self._unplotted |= len(observations) < len(readings)
            observations = observations[np.argsort(observations.time, kind="stable")]
            for recorder in self._recorders.values():
                recorder.add(observations)
        if others := [record.known_at for record in records if not isinstance(record, Readings)]:
            self._cover(others)
            self._unplotted = True
        self._note(self._run, alerts)

    def compare(self, ruleset: RuleSet, alerts: Sequence[Alert]) -> None:
        """What another rule set made of the same records: all its alerts at once, or chunk by chunk."""
        self._other = self._other or _Run(ruleset)
        self._note(self._other, alerts)

    def write(self, path: Path, jma: BesideJma | None = None) -> None:
        tracks = Tracks()
        summary = self._summary(tracks)
        path.write_text(page(summary | {"jma": jma and jma.for_page()}, tracks), encoding="utf-8")

    def _note(self, run: _Run, alerts: Sequence[Alert]) -> None:
        run.histories.add(alerts)
        self._cover(parse_time(alert["time"]) for alert in alerts)

    def _cover(self, times: Iterable[int]) -> None:
        for time in times:
            self._start, self._end = min(self._start, time), max(self._end, time)

    def _summary(self, tracks: Tracks) -> dict[str, Any]:
        if self._end == NEVER:
            return {"seasons": [], "areas": []}
        for recorder in self._recorders.values():
            recorder.finish(self._end)
        seasons = seasons_of(self._start, self._end)
        hazards = (self._other.hazards if self._other else {}) | self._run.hazards
        areas: dict[str, dict[str, Any]] = {}
        for of in sorted(hazards.values(), key=_reading_order):
            area = of.area
            entry = {"code": area.code, "names": (area.name, area.name_en), "hazards": []}
            areas.setdefault(area.code, entry)["hazards"].append(self._hazard(of, seasons, tracks))
        return {"seasons": seasons, "areas": list(areas.values()), "unplotted": self._unplotted}

    def _hazard(self, of: AreaHazard, seasons: list[Season], tracks: Tracks) -> dict[str, Any]:
        hazard = of.area.hazard(of.hazard)
        runs = [self._outcome(run, of, seasons) for run in (self._run, self._other) if run]
        # A second past the end, so that a level raised at the last moment can differ too.
        spans = [run.history(of).spans(self._end + 1) for run in (self._run, self._other or self._run)]
        entry: dict[str, Any] = {
            "key": of.hazard,
            "names": (hazard.name, hazard.name_en),
            "runs": runs,
            "differences": differences(*spans),
            "plots": [],
        }
        if plots := self._run.plots.get(of.key):
            judged = self._recorders[of.area.office].judged
            entry["missing"] = judged.hours_missing(
                self._run.number(of), [*(season.start for season in seasons), self._end + 1]
            )
            entry["judged"] = tracks.add(judged, self._run.number(of), with_values=False)
            entry["plots"] = self._plots(of, plots, tracks)
        return entry

    def _outcome(self, run: _Run, of: AreaHazard, seasons: list[Season]) -> dict[str, Any]:
        history, own = run.history(of), run.hazards.get(of.key)
        rules = own.rules if own else ()
        spans, episodes = history.spans(self._end), list(history.episodes(self._end))
        return {
            "status": Status.OK if spans else run.status(own),
            "version": run.version(own) if own else "",
            "hold": own.area.hold(own.hazard) if own else 0,
            "wordings": [(rule.level, rule.wording) for rule in rules if rule.wording],
            "lacks": list(
                dict.fromkeys((lack_in_japanese(lack), lack) for rule in rules for lack in rule.lacks)
            ),
            "spans": spans,
            "episodes": episodes,
            "tallies": tally(seasons, spans, episodes) if spans else None,
            "quantities": {
                item["quantity"]: label_of(item["quantity"]) for e in episodes for item in e.evidence
            },
        }

    def _plots(self, of: AreaHazard, plots: Plots, tracks: Tracks) -> list[dict[str, Any]]:
        names = {station.id: station.name for station in of.area.stations}
        others = self._other.plots.get(of.key, {}) if self._other else {}
        return [
            {
                "station": f"{names.get(curve.station, '')} {curve.station}".strip(),
                "names": label_of(curve.quantity),
                "unit": unit_of(curve.quantity),
                "thresholds": [(*threshold, level, False) for threshold, level in thresholds.items()]
                + [
                    (*other, level, True)
                    for other, level in others.get(curve, {}).items()
                    if other not in thresholds
                ],
                "track": tracks.add(*self._recorders[of.area.office].track(curve)),
            }
            for curve, thresholds in plots.items()
        ]


def _reading_order(of: AreaHazard) -> tuple[str, int]:
    return of.area.code, _HAZARD_ORDER.get(of.hazard, len(HAZARDS))
