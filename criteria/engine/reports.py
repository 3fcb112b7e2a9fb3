"""What an office shows of itself between alerts: its levels, why they stand, and how near the next ones are."""

import math

import numpy as np

from criteria.engine.finding import FALSE, TRUE
from criteria.engine.grounds import Ground, nearness, plain_number
from criteria.engine.hearing import Hearing
from criteria.engine.plan import Plan, Probe, Watch
from criteria.engine.state import State
from criteria.records.alerts import RECORD_VERSION, Check, Explanation, LevelRecord
from criteria.rules import conditions as c
from criteria.rules.resolve import Rule
from criteria.series.quantities import measure
from criteria.times import DAY, HOUR, format_time
from criteria.vocabulary import Level, Status

_NO_WITNESS = "stations or cells (`stations`, `cells`)"
_MET = {TRUE: True, FALSE: False}


def level_record(plan: Plan, watch: Watch, state: State) -> LevelRecord:
    chain, level = state.chains.get(watch.key), state.level_of(watch.key)
    status = Status.OK if watch.key in state.decided else why_undecided(plan, watch)
    hazard = watch.area.hazard(watch.hazard)
    return LevelRecord(
        area=watch.area.code,
        area_name=watch.area.name,
        area_name_en=watch.area.name_en,
        office=watch.area.office,
        hazard=watch.hazard,
        hazard_name=hazard.name,
        hazard_name_en=hazard.name_en,
        level=str(Level.UNKNOWN if level is Level.NONE and status is not Status.OK else level),
        status=str(status),
        lacks=_lacks(plan, watch),
        since=chain.time if chain else None,
        seq=chain.seq if chain else 0,
        criteria_version=watch.version,
        official=False,
        version=RECORD_VERSION,
    )


def _lacks(plan: Plan, watch: Watch) -> list[str]:
    unwitnessed = any(rule.can_be_judged for rule in watch.rules) and not plan.probed[watch.index].any()
    return [*dict.fromkeys(lack for rule in watch.rules for lack in rule.lacks), *[_NO_WITNESS] * unwitnessed]


def why_undecided(plan: Plan, watch: Watch) -> Status:
    if all(rule.blank for rule in watch.rules):
        return Status.NOT_APPLICABLE
    if not plan.probed[watch.index].any():
        return Status.NOT_CONFIGURED if _lacks(plan, watch) else Status.NO_DATA
    judged = [rule for rule in watch.rules if rule.can_be_judged]
    lowest = min(rule.level.rank for rule in judged)
    hindered = all(rule.lacks for rule in judged if rule.level.rank == lowest)
    return Status.NOT_CONFIGURED if hindered else Status.NO_DATA


def explain(plan: Plan, watch: Watch, hearing: Hearing | None) -> list[Explanation]:
    """Highest level first."""
    return [
        _explain(plan, watch, rule, hearing)
        for rule in sorted(watch.rules, key=lambda rule: -rule.level.rank)
    ]


def _explain(plan: Plan, watch: Watch, rule: Rule, hearing: Hearing | None) -> Explanation:
    stage = plan.stages[watch.stage]
    checks: list[Check] = []
    assumptions: list[str] = []
    truths = set()
    for place in stage.places_of(watch.rung(rule.level)):
        if hearing is None or (probe := stage.probes[place]).rule is not rule:
            continue
        finding, grounds = hearing.finding(stage, place, 0)
        truths.add(finding.truth)
        assumptions += finding.assumptions
        for ground in grounds or [Ground(probe.condition, finding.truth, item) for item in finding.evidence]:
            check: Check = {
                **ground.evidence,
                "met": _MET.get(ground.truth),
                "series": _series(plan, hearing, probe, ground),
            }
            if check not in checks:
                checks.append(check)
    return Explanation(
        level=str(rule.level),
        wording=rule.wording,
        met=True if TRUE in truths else False if FALSE in truths else None,
        lacks=list(rule.lacks),
        assumptions=list(dict.fromkeys(assumptions)),
        checks=checks,
    )


def _series(plan: Plan, hearing: Hearing, probe: Probe, ground: Ground) -> list[tuple[str, float | None]]:
    """The quantity at each hour of the last day, at present, and on the forecast."""
    if not isinstance(ground.node, c.Compare):
        return []
    timeline = hearing.outlook.timeline if hearing.outlook else hearing.timeline
    if "station" in ground.evidence:
        source = plan.row_of[ground.evidence["station"]]
    elif cells := hearing.cells_of(probe.watch.area_index):
        timeline, source = cells.outlook.timeline, cells.cells.cells.index(ground.evidence["cell"])
    now = int(timeline.times[0])
    times = np.union1d(np.arange((now - DAY) // HOUR + 1, now // HOUR + 1) * HOUR, timeline.times)
    recent = timeline.once("recent", lambda: timeline.detached(times, HOUR))
    values = measure(recent, ground.node.quantity, ground.node.melt_rate).value[source]
    return [
        (format_time(time), plain_number(value))
        for time, value in zip(times.tolist(), values.tolist(), strict=True)
    ]


def nearest(plan: Plan, hearing: Hearing) -> dict[tuple[str, str], float]:
    near = np.full(plan.probed.size, np.nan)
    for stage in plan.stages:
        for stack, trace in zip(stage.stacks, hearing.heard[stage.number].traces, strict=True):
            np.fmax.at(near, stage.rung_of[stack.places], nearness(stack.conditions[0], trace, 0))
    lowest = near.reshape(plan.probed.shape)[np.arange(len(plan.watches)), plan.probed.argmax(axis=1)]
    return {
        (watch.area.code, watch.hazard): round(value, 3)
        for watch, value in zip(plan.watches, lowest.tolist(), strict=True)
        if not math.isnan(value)
    }
