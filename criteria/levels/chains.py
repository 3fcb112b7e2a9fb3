"""Alerts. Those of one area and hazard form a chain: numbered without gaps, each starting where the last ended."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from criteria.evaluation.evidence import Finding
from criteria.evaluation.layout import AreaHazard
from criteria.evaluation.truth import is_forecast
from criteria.records.alerts import RECORD_VERSION, Action, Alert
from criteria.rules.ruleset import digest
from criteria.times import format_time
from criteria.vocabulary import Level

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
    estimates: list[str] = field(default_factory=list)  # its assumptions, if it rested on an estimate
    suspect: bool = False

    def next(
        self,
        of: AreaHazard,
        version: str,
        level: Level,
        time: int,
        finding: Finding,
        unheard: Sequence[str] = (),
        replaced_by: str = "",
    ) -> Alert:
        action, area = _action(self.level, level), of.area
        if level.rank > 0:
            self.last_raised = level
            self.zones = [str(zone) for zone in finding.zones] or ([] if action == "issue" else self.zones)
        self.seq += 1
        if action == "issue":
            self.episode = f"{area.code}-{of.hazard}-{digest([self.seq, time], 10)}"
        hazard, stamp = area.hazard(of.hazard), format_time(time)
        name, name_en = hazard.titles(self.last_raised)
        flood_code = _FLOOD_FALLS.get((action, level)) if of.hazard == "flood" else None
        alert: Alert = {
            "id": "",
            "area": area.code,
            "area_name": area.name,
            "area_name_en": area.name_en,
            "hazard": of.hazard,
            "action": action,
            "level": str(level),
            "previous": str(self.level),
            "code": flood_code or hazard.code(self.last_raised),
            "name": name,
            "name_en": name_en,
            "time": stamp,
            "basis": "forecast" if is_forecast(finding.truth) else "observed",
            "onset": stamp if finding.onset is None else format_time(finding.onset),
            "zones": list(self.zones),
            "episode": self.episode,
            "seq": self.seq,
            "previous_id": None if action == "issue" else self.id,
            "previous_time": None if action == "issue" else self.time,
            "criteria_version": version,
            "official": False,
            "assumptions": list(dict.fromkeys(finding.assumptions)),
            "evidence": finding.evidence,
            "version": RECORD_VERSION,
        }
        if finding.estimated:
            alert["estimated"] = True
        if finding.suspect:
            alert["suspect"] = True
        if unheard:
            alert["unheard"] = list(unheard)
        if replaced_by:
            alert["replaced_by"] = replaced_by
        # The id is a digest of everything else, so two alerts with one id cannot differ.
        alert["id"] = digest(alert, 32)
        self.level, self.id, self.time = level, alert["id"], stamp
        self.estimates, self.suspect = alert["assumptions"] * finding.estimated, finding.suspect
        return alert


def _action(previous: Level, level: Level) -> Action:
    if level.rank <= 0:
        return "clear" if level is Level.NONE else "expire"
    if previous.rank <= 0:
        return "issue"
    return "upgrade" if level.rank > previous.rank else "downgrade"
