"""Alerts. Those of one area and hazard form a chain: numbered without gaps, each starting where the last ended."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from criteria.engine.finding import FALSE, TRUE, UNKNOWN, Finding, Truth
from criteria.engine.hearing import Hearing
from criteria.engine.plan import Plan, Watch
from criteria.records.alerts import RECORD_VERSION, Action, Alert, Evidence
from criteria.rules.ruleset import digest
from criteria.times import format_time
from criteria.vocabulary import LEVEL_OF_RANK, RAISED_LEVELS, YIELDS_TO, Level

_MOST_WITNESSES = 5  # whose evidence one alert carries
_FLOOD_FALLS = {("downgrade", Level.ADVISORY): "22", ("clear", Level.NONE): "10"}  # codes of its own table


@dataclass(slots=True)
class Chain:
    """What the last alert said."""

    level: Level = Level.NONE
    last_raised: Level = Level.ADVISORY
    seq: int = 0
    episode: str = ""
    id: str | None = None
    time: str | None = None
    zones: list[str] = field(default_factory=list)

    def next(self, watch: Watch, level: Level, time: int, finding: Finding, replaced_by: str = "") -> Alert:
        action = _action(self.level, level)
        if level.rank > 0:
            self.last_raised = level
            self.zones = [str(zone) for zone in finding.zones] or ([] if action == "issue" else self.zones)
        self.seq += 1
        if action == "issue":
            self.episode = f"{watch.area.code}-{watch.hazard}-{digest([self.seq, time], 10)}"
        hazard = watch.area.hazard(watch.hazard)
        name, name_en = hazard.titles(self.last_raised)
        flood_code = _FLOOD_FALLS.get((action, level)) if watch.hazard == "flood" else None
        alert: Alert = {
            "id": "",
            "area": watch.area.code,
            "area_name": watch.area.name,
            "area_name_en": watch.area.name_en,
            "hazard": watch.hazard,
            "action": action,
            "level": str(level),
            "previous": str(self.level),
            "code": flood_code or hazard.code(self.last_raised),
            "name": name,
            "name_en": name_en,
            "time": format_time(time),
            "basis": finding.basis,
            "onset": format_time(time if finding.onset is None else finding.onset),
            "zones": list(self.zones),
            "episode": self.episode,
            "seq": self.seq,
            "previous_id": None if action == "issue" else self.id,
            "previous_time": None if action == "issue" else self.time,
            "criteria_version": watch.version,
            "official": False,
            "assumptions": list(dict.fromkeys(finding.assumptions)),
            "evidence": list(finding.evidence),
            "version": RECORD_VERSION,
        }
        if replaced_by:
            alert["replaced_by"] = replaced_by
        # The id is a digest of everything else, so two alerts with one id cannot differ.
        alert["id"] = digest(alert, 32)
        self.level, self.id, self.time = level, alert["id"], alert["time"]
        return alert


def _action(previous: Level, level: Level) -> Action:
    if level.rank <= 0:
        return "clear" if level is Level.NONE else "expire"
    if previous.rank <= 0:
        return "issue"
    return "upgrade" if level.rank > previous.rank else "downgrade"


def announce(chains: dict[str, Chain], plan: Plan, hearing: Hearing, shown: Truth) -> Iterator[Alert]:
    """An alert for each change in the ranks shown. Within a step rises come first, so that no gap opens."""
    before = np.zeros(len(plan.watches), np.int8)
    for key, chain in chains.items():
        if chain.level is not Level.NONE and key in plan.watch_of:
            before[plan.watch_of[key].index] = chain.level.rank
    change = np.diff(shown, axis=1, prepend=before[:, None])
    watches, steps = np.divmod(np.flatnonzero(change != 0), change.shape[1])
    order = np.lexsort((watches, change[watches, steps] < 0, steps))
    for index, step in zip(watches[order].tolist(), steps[order].tolist(), strict=True):
        watch, level = plan.watches[index], LEVEL_OF_RANK[shown.item(index, step)]
        chain = chains.setdefault(watch.key, Chain())
        if level is chain.level or (level is Level.UNKNOWN and chain.level is Level.NONE):
            continue  # only a level that was announced can expire
        time = hearing.timeline.times.item(step)
        if level is Level.NONE and hearing.situation.ranks[index, step] != 0:
            other = YIELDS_TO[watch.hazard]
            rank = int(shown[plan.watch_of[f"{watch.area.code}/{other}"].index, step])
            note = f"replaced by {watch.area.hazard(other).titles(LEVEL_OF_RANK[rank])[0]}"
            evidence = Evidence(quantity="level", value=rank, threshold=None, unit="", note=note)
            yield chain.next(watch, level, time, Finding(FALSE, evidence=[evidence]), other)
        else:
            yield chain.next(watch, level, time, _reason(plan, hearing, watch, step, chain, level))


def _reason(plan: Plan, hearing: Hearing, watch: Watch, step: int, chain: Chain, level: Level) -> Finding:
    """Why the level is met; or, where it is only held or has ended, what the probes say instead."""
    stage = plan.stages[watch.stage]
    heard = hearing.heard.get(watch.stage)  # None if no hazard of the stage has a probe

    def saying(truth: int, levels: Sequence[Level]) -> list[Finding]:
        return [
            hearing.finding(stage, place, step)[0]
            for asked in levels
            for place in stage.places_of(watch.rung(asked))
            if heard and heard.truth.item(place, step) == truth
        ]

    if level.rank > 0:
        findings = saying(TRUE, [level]) or _judgement(hearing, watch, step, level)
        findings = findings or saying(FALSE, [level]) or saying(UNKNOWN, [level])
    else:
        lowest = list(compress(RAISED_LEVELS, plan.probed[watch.index].tolist()))[:1]
        findings = saying(FALSE, lowest) if level is Level.NONE else saying(UNKNOWN, [chain.last_raised])
        findings = _judgement(hearing, watch, step, level) + findings
    return (
        _together(findings) if level is not Level.UNKNOWN else replace(_together(findings), basis="observed")
    )


def _judgement(hearing: Hearing, watch: Watch, step: int, level: Level) -> list[Finding]:
    """The operator's record, if it is what sets the level, or has just been withdrawn or run out."""
    record, time = hearing.situation.notices.judgements.get(watch.key), hearing.timeline.times.item(step)
    if record is None or not (time == record.expires or (time < record.expires and record.level is level)):
        return []
    span = f"{'ran out at' if time == record.expires else 'until'} {format_time(record.expires)}"
    note = "; ".join(part for part in (record.note, record.by, span) if part)
    evidence = Evidence(quantity="judgement", value=record.level.rank, threshold=None, unit="", note=note)
    return [Finding(TRUE, evidence=[evidence])]


def _together(findings: list[Finding]) -> Finding:
    """The finding that was reached first, and seen rather than forecast, with the evidence of its fellows."""
    findings = [finding for finding in findings if finding.evidence]
    if not findings:
        return Finding(UNKNOWN)
    findings.sort(key=lambda finding: (finding.basis == "forecast", finding.onset or 0))
    evidence: list[Evidence] = []
    assumptions: list[str] = []
    for finding in findings[:_MOST_WITNESSES]:
        assumptions += finding.assumptions
        for item in finding.evidence:
            if item not in evidence:
                evidence.append(item)
    first, zones = findings[0], sorted({zone for finding in findings for zone in finding.zones})
    return Finding(first.truth, first.onset, first.basis, zones, evidence, assumptions)
