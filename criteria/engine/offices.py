"""The offices of a process: adding them, changing their rules, and joining them when they are to be judged."""

from criteria.engine.joined import Joined
from criteria.engine.office_state import OfficeState
from criteria.engine.retirement import abandon, carry_over
from criteria.engine.state import dump_state, load_state
from criteria.evaluation.layout import OfficeLayout
from criteria.records.alerts import Alert
from criteria.rules.annex import Annex
from criteria.rules.ruleset import OfficeRules


class Offices:
    def __init__(self) -> None:
        self.states: dict[str, OfficeState] = {}
        self.ever_decided: set[str] = set()
        self._joined: Joined | None = None

    @property
    def joined(self) -> Joined:
        if self._joined is None:
            self._joined = Joined(self.states.values())
        return self._joined

    def put(self, state: OfficeState) -> None:
        self._part()
        self.states[state.rules.office] = state

    def drop(self, code: str) -> None:
        self._part()
        self.states.pop(code, None)

    def dump(self, state: OfficeState) -> bytes:
        joined = self._joined
        return dump_state(state, joined.arrays(joined.number[state.rules.office]) if joined else state.arrays)

    def lay_out(self, state: OfficeState, rules: OfficeRules, annex: Annex, time: int) -> list[Alert]:
        """Take the rules as they stand at a time, and keep the windows. Levels that lose their place expire."""
        self._part()
        before, state.layout = state.layout, OfficeLayout(rules, time, annex)
        state.rules, state.annex = rules, annex
        if state.has_grids:
            state.grids.adopt(state.layout.areas, annex)
        return carry_over(state, before)

    def restore(self, state: OfficeState, stored: bytes, time: int) -> list[Alert]:
        """Go back to an earlier state. Alerts are never taken back, so the levels in force expire."""
        earlier = (
            load_state(stored, state.annex, state.rules) if stored else OfficeState(state.rules, state.annex)
        )
        alerts = abandon(state, time)
        earlier.levels.chains, earlier.retired = state.levels.chains, state.retired
        for key, expired in state.levels.states.items():
            earlier.levels.states.setdefault(key, expired)
        self.put(earlier)
        if earlier.rules is not state.rules:
            alerts += self.lay_out(earlier, state.rules, state.annex, earlier.clocks.judged)
        return alerts

    def _part(self) -> None:
        if self._joined:
            self._joined.part()
            self._joined = None
