"""Hazards that leave the rules, and those that come back. Leaving is never an all-clear."""

from criteria.engine import reports
from criteria.engine.finding import UNKNOWN, Finding
from criteria.engine.plan import Plan
from criteria.engine.state import State
from criteria.records.alerts import Alert, Evidence
from criteria.vocabulary import Level, Status

_REASON = "it is no longer in the rules"


def retire(state: State, before: Plan, plan: Plan) -> list[Alert]:
    """Expire the levels that `plan` has no place for, and keep a record of each such hazard."""
    alerts = []
    for watch in (watch for watch in before.watches if watch.key not in plan.watch_of):
        if state.level_of(watch.key).rank > 0:
            evidence = Evidence(quantity="level", value=None, threshold=None, unit="", note=_REASON)
            finding = Finding(UNKNOWN, evidence=[evidence])
            alerts.append(state.chains[watch.key].next(watch, Level.UNKNOWN, plan.time, finding))
        record = state.retired[watch.key] = reports.level_record(before, watch, state)
        record.update({"level": str(Level.UNKNOWN), "status": str(Status.NOT_CONFIGURED), "lacks": [_REASON]})
    return alerts


def reinstate(state: State, plan: Plan) -> None:
    """A level that expired on leaving stays unknown until there is data to judge it."""
    for key in sorted(state.retired.keys() & plan.watch_of.keys()):
        del state.retired[key]
        if state.level_of(key) is Level.UNKNOWN:
            state.levels.expire(plan, plan.watch_of[key])
