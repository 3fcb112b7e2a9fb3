"""Levels that end for some other reason than the weather. That is never an all-clear."""

from criteria.engine.level_records import level_record
from criteria.engine.office_state import OfficeState
from criteria.evaluation.evidence import Finding
from criteria.evaluation.layout import AreaHazard, OfficeLayout
from criteria.evaluation.truth import UNKNOWN
from criteria.levels.spells import HazardState
from criteria.records.alerts import Alert, Evidence
from criteria.times import NEVER
from criteria.vocabulary import Level, Status

_RETIRED = "it is no longer in the rules"
_ABANDONED = "the time of the data that met it was not borne out"


def carry_over(state: OfficeState, before: OfficeLayout) -> list[Alert]:
    """To `state.layout`. A hazard that has left the rules expires, and keeps a record that says so."""
    layout, states, alerts = state.layout, state.levels.states, []
    for key in sorted(state.retired.keys() & layout.hazard_of.keys()):
        del state.retired[key]
        if state.levels.level_of(key) is Level.UNKNOWN:
            states[key] = HazardState(expired_at=NEVER)
    for hazard in before.hazards:
        if hazard.key not in layout.hazard_of:
            alerts += _expire(state, before, hazard, layout.time, _RETIRED)
            states.pop(hazard.key, None)
            chain = state.levels.chains.get(hazard.key)
            record = state.retired[hazard.key] = level_record(
                before, hazard, chain, Status.NOT_CONFIGURED, [_RETIRED]
            )
            record["level"] = str(Level.UNKNOWN)
    # A level that has lost its rows ends. If the hazard has lost them all, it expires in time.
    for key, its_state in states.items():
        if levels := layout.levels_with_rows(layout.hazard_of[key]):
            its_state.spells = {level: spell for level, spell in its_state.spells.items() if level in levels}
    return alerts


def abandon(state: OfficeState, time: int) -> list[Alert]:
    alerts = [
        alert
        for hazard in state.layout.hazards
        for alert in _expire(state, state.layout, hazard, time, _ABANDONED)
    ]
    unknown = (key for key, chain in state.levels.chains.items() if chain.level is Level.UNKNOWN)
    state.levels.states = {
        key: HazardState(expired_at=NEVER) for key in unknown if key in state.layout.hazard_of
    }
    return alerts


def _expire(
    state: OfficeState, layout: OfficeLayout, hazard: AreaHazard, time: int, reason: str
) -> list[Alert]:
    if state.levels.level_of(hazard.key).rank <= 0:
        return []
    finding = Finding(
        UNKNOWN, evidence=[Evidence(quantity="level", value=None, threshold=None, unit="", note=reason)]
    )
    return [
        state.levels.chains[hazard.key].next(
            hazard, layout.version_of(hazard.area), Level.UNKNOWN, time, finding
        )
    ]
