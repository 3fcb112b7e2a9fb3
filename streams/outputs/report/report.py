"""Gathers a replay chunk by chunk, and lays out what the page shows."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from criteria.engine.office import Record
from criteria.engine.plan import Plan, Watch
from criteria.engine.reports import why_undecided
from criteria.records.alerts import Alert
from criteria.records.readings import Readings
from criteria.rules.ruleset import RuleSet
from criteria.series.labels import label_of
from criteria.series.names import unit_of
from criteria.times import NEVER, parse_time
from criteria.vocabulary import HAZARDS, Status
from streams.outputs.report.beside_jma import BesideJma
from streams.outputs.report.page import Tracks, page
from streams.outputs.report.plots import Plots, latest_plan, plots_of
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
        self.plans: dict[str, Plan] = {
            office: latest_plan(rules, ruleset.annex) for office, rules in ruleset.offices.items()
        }
        self.watches = {key: watch for plan in self.plans.values() for key, watch in plan.watch_of.items()}
        self.plots = {key: plots for plan in self.plans.values() for key, plots in plots_of(plan).items()}
        self.histories = Histories()

    def history(self, watch: Watch) -> History:
        return self.histories[watch.area.code, watch.hazard]

    def status(self, watch: Watch | None) -> Status:
        """`ok` if anything could ever decide the hazard."""
        if watch is None:
            return Status.NOT_APPLICABLE
        plan = self.plans[watch.area.office]
        return Status.OK if plan.probed[watch.index].any() else why_undecided(plan, watch)


class Report:
    def __init__(self, ruleset: RuleSet) -> None:
        self._run = _Run(ruleset)
        self._other: _Run | None = None
        rows = len(self._run.watches) + len({curve for plots in self._run.plots.values() for curve in plots})
        most_buckets = max(BUCKETS // max(rows, 1), FEWEST_BUCKETS)
        self._recorders = {
            office: Recorder(plan, ruleset.normals, most_buckets) for office, plan in self._run.plans.items()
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
        watches = (self._other.watches if self._other else {}) | self._run.watches
        areas: dict[str, dict[str, Any]] = {}
        for watch in sorted(watches.values(), key=_reading_order):
            area = watch.area
            entry = {"code": area.code, "names": (area.name, area.name_en), "hazards": []}
            areas.setdefault(area.code, entry)["hazards"].append(self._hazard(watch, seasons, tracks))
        return {"seasons": seasons, "areas": list(areas.values()), "unplotted": self._unplotted}

    def _hazard(self, watch: Watch, seasons: list[Season], tracks: Tracks) -> dict[str, Any]:
        hazard = watch.area.hazard(watch.hazard)
        runs = [self._outcome(run, watch, seasons) for run in (self._run, self._other) if run]
        # A second past the end, so that a level raised at the last moment can differ too.
        spans = [run.history(watch).spans(self._end + 1) for run in (self._run, self._other or self._run)]
        entry: dict[str, Any] = {
            "key": watch.hazard,
            "names": (hazard.name, hazard.name_en),
            "runs": runs,
            "differences": differences(*spans),
            "plots": [],
        }
        if plots := self._run.plots.get(watch.key):
            judged = self._recorders[watch.area.office].judged
            entry["missing"] = judged.hours_missing(
                watch.index, [*(season.start for season in seasons), self._end + 1]
            )
            entry["judged"] = tracks.add(judged, watch.index, with_values=False)
            entry["plots"] = self._plots(watch, plots, tracks)
        return entry

    def _outcome(self, run: _Run, watch: Watch, seasons: list[Season]) -> dict[str, Any]:
        history, own = run.history(watch), run.watches.get(watch.key)
        rules = own.rules if own else ()
        spans, episodes = history.spans(self._end), list(history.episodes(self._end))
        return {
            "status": Status.OK if spans else run.status(own),
            "version": own.version if own else "",
            "hold": own.hold if own else 0,
            "wordings": [(rule.level, rule.wording) for rule in rules if rule.wording],
            "lacks": list(dict.fromkeys(lack for rule in rules for lack in rule.lacks)),
            "spans": spans,
            "episodes": episodes,
            "tallies": tally(seasons, spans, episodes) if spans else None,
            "quantities": {
                item["quantity"]: label_of(item["quantity"]) for e in episodes for item in e.evidence
            },
        }

    def _plots(self, watch: Watch, plots: Plots, tracks: Tracks) -> list[dict[str, Any]]:
        names = {station.id: station.name for station in watch.area.stations}
        others = self._other.plots.get(watch.key, {}) if self._other else {}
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
                "track": tracks.add(*self._recorders[watch.area.office].track(curve)),
            }
            for curve, thresholds in plots.items()
        ]


def _reading_order(watch: Watch) -> tuple[str, int]:
    return watch.area.code, _HAZARD_ORDER.get(watch.hazard, len(HAZARDS))
