"""The record of one area and hazard. Nothing that is unseen looks calm in it."""

from criteria.evaluation.layout import AreaHazard, OfficeLayout
from criteria.levels.chains import Chain
from criteria.records.alerts import RECORD_VERSION, LevelRecord
from criteria.vocabulary import Level, Status

_NO_SITES = "stations or cells (`stations`, `cells`)"


def level_record(
    layout: OfficeLayout, of: AreaHazard, chain: Chain | None, status: Status, lacks: list[str]
) -> LevelRecord:
    area, hazard, level = of.area, of.area.hazard(of.hazard), chain.level if chain else Level.NONE
    return {
        "area": area.code,
        "area_name": area.name,
        "area_name_en": area.name_en,
        "office": area.office,
        "hazard": of.hazard,
        "hazard_name": hazard.name,
        "hazard_name_en": hazard.name_en,
        "level": str(Level.UNKNOWN if level is Level.NONE and status is not Status.OK else level),
        "status": str(status),
        "lacks": lacks,
        "since": chain.time if chain else None,
        "seq": chain.seq if chain else 0,
        "criteria_version": layout.version_of(area),
        "official": False,
        "version": RECORD_VERSION,
    }


def lacks_of(of: AreaHazard, has_rows: bool) -> list[str]:
    """The tables and settings that it needs."""
    lacks = list(dict.fromkeys([lack for rule in of.rules for lack in rule.lacks]))
    return [*lacks, _NO_SITES] if not has_rows and any(rule.can_be_judged for rule in of.rules) else lacks


def why_undecided(of: AreaHazard, has_rows: bool) -> Status:
    if not has_rows:
        blank = all(rule.blank for rule in of.rules)
        return (
            Status.NOT_APPLICABLE
            if blank
            else Status.NOT_CONFIGURED
            if lacks_of(of, False)
            else Status.NO_DATA
        )
    judged = [rule for rule in of.rules if rule.can_be_judged]
    lowest = min(rule.level.rank for rule in judged)
    hindered = all(rule.lacks for rule in judged if rule.level.rank == lowest)
    return Status.NOT_CONFIGURED if hindered else Status.NO_DATA
