"""An alert for each transition, with the reason for it. Evidence is built only here, and for questions."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from criteria.arrays import FOREVER, changes, items_of
from criteria.evaluation.evidence import Finding
from criteria.evaluation.table import RuleTable
from criteria.evaluation.truth import FALSE, FORECAST_TRUE, TRUE, UNKNOWN, is_forecast
from criteria.evaluation.votes import FIRST_CELL, cell_of, place_of, row_of
from criteria.grids.soil import rain_gauges
from criteria.levels.chains import Chain
from criteria.levels.in_force import Doubt, LevelsAtSteps
from criteria.levels.silences import WAIT
from criteria.levels.transitions import Transition, transitions
from criteria.levels.vote import Vote
from criteria.records.alerts import Alert, Evidence
from criteria.records.notices import Judgement
from criteria.times import format_time
from criteria.vocabulary import RAISED_LEVELS, YIELDS_TO, Level

_MOST_FINDINGS = 5  # whose evidence one alert carries
_MOST_UNHEARD = 50

Question = tuple[int, int, int]  # a row, a step, and the truth that it had
Findings = Callable[[Sequence[Question]], dict[Question, Finding]]


@dataclass
class _Said:
    """What one level's voters said at one step."""

    rows: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))  # by truth
    unheard: list[str] = field(default_factory=list)

    def best(self, step: int, *kinds: range) -> list[Question]:
        """The rows with the best evidence, of the first kind that has any."""
        truth = next((grade for kind in kinds for grade in kind if grade in self.rows), None)
        return [] if truth is None else [(row, step, truth) for row in self.rows[truth]]


_TRUES, _FALSES, _UNKNOWNS = range(TRUE, UNKNOWN, -1), range(FALSE, UNKNOWN), range(UNKNOWN, UNKNOWN + 1)


def alerts(at: LevelsAtSteps, findings_of: Findings) -> list[Alert]:
    table, due = at.levels.table, list(transitions(at.levels, at.changes))
    made: dict[int, Alert] = {}
    # Stage by stage, since a later one asks what an earlier alert rested on.
    for vote in at.votes if due else ():
        stage = table.stage[vote.hazards[0]]
        own = {place: each for place, each in enumerate(due) if table.hazards[each.hazard].stage == stage}
        said = _what_was_said(vote, list(own.values()))
        questions = {place: _questions(table, each, said) for place, each in own.items()}
        findings = findings_of(
            [question for pair in questions.values() for part in pair for question in part]
        )
        for place, each in own.items():
            met, fallen = ([findings[question] for question in part] for part in questions[place])
            fell_from = said.get((each.hazard, _place(each.previous), each.step))
            made[place] = _alert(at, each, met, fallen, fell_from.unheard if fell_from else [])
    return [made[place] for place in range(len(due))]


def _place(level: Level) -> int:
    return level.rank - RAISED_LEVELS[0].rank


def _levels_asked(table: RuleTable, transition: Transition) -> set[int]:
    _, hazard, previous, level, _, replaced_by = transition
    if replaced_by:
        return set()
    asked = {_place(level) if level.rank > 0 else table.lowest_level.item(hazard)}
    return asked | {_place(previous)} if previous.rank > max(level.rank, 0) else asked


def _what_was_said(vote: Vote, due: Sequence[Transition]) -> dict[tuple[int, int, int], _Said]:
    asks = [
        (each.hazard, level, each.step, each.began)
        for each in due
        for level in _levels_asked(vote.table, each)
    ]
    said = [_Said() for _ in asks]
    if asks:
        hazards, levels, steps, began = np.array(asks).T
        asked, voter, truth, wait_ends = vote.of_levels(hazards, levels, steps)
        rows = row_of(voter)
        new = np.flatnonzero(changes(asked, rows, truth))
        for ask, row, grade in dict.fromkeys(items_of(asked[new], rows[new], truth[new])):
            said[ask].rows[grade].append(row)
        # Its silence began during the spell that now ends.
        for place in np.flatnonzero((wait_ends < FOREVER) & (wait_ends - WAIT >= began[asked])).tolist():
            if len(unheard := said[asked[place]].unheard) < _MOST_UNHEARD:
                name = _name(vote.table, rows.item(place), place_of(voter[place]).item())
                if name and name not in unheard:
                    unheard.append(name)
    return {ask[:3]: each for ask, each in zip(asks, said, strict=True)}


def _name(table: RuleTable, row: int, place: int) -> str:
    if place >= FIRST_CELL:
        return f"cell {cell_of(place)}"
    if place:
        return "".join(rain_gauges(table.hazard_at(row).area)[place - 1 : place])
    return table.stations[table.site_of_row[row]] if table.site_of_row[row] >= 0 else ""


def _questions(
    table: RuleTable, transition: Transition, said: dict[tuple[int, int, int], _Said]
) -> tuple[list[Question], list[Question]]:
    """The rows that tell why the new level stands, and those that tell why the old one ended."""
    step, hazard, previous, level, _, replaced_by = transition

    def best(place: int, *kinds: range) -> list[Question]:
        return said[hazard, place, step].best(step, *kinds) if (hazard, place, step) in said else []

    if replaced_by:
        return [], []
    if level is Level.UNKNOWN:
        return [], best(_place(previous), _UNKNOWNS)
    if level is Level.NONE:
        return [], best(table.lowest_level.item(hazard), _FALSES) or best(_place(previous), _FALSES)
    fallen = best(_place(previous), _FALSES) if previous.rank > level.rank else []
    return best(_place(level), _TRUES, _FALSES, _UNKNOWNS), fallen


def _alert(
    at: LevelsAtSteps, transition: Transition, met: list[Finding], fallen: list[Finding], unheard: list[str]
) -> Alert:
    step, hazard, _, level, _, replaced_by = transition
    table, time = at.levels.table, at.steps.time.item(step)
    of, office = table.hazards[hazard], table.office_of_hazard.item(hazard)
    if replaced_by:
        other = table.beside(hazard, YIELDS_TO[of.hazard])
        assert other is not None
        grade = at.in_force_at(other, step)[_place(replaced_by)]
        note = f"replaced by {of.area.hazard(YIELDS_TO[of.hazard]).titles(replaced_by)[0]}"
        evidence = Evidence(quantity="level", value=replaced_by.rank, threshold=None, unit="", note=note)
        finding = Finding(grade, evidence=[evidence])
    else:
        declared = _declared(at.levels.judgements.get(hazard), time, level)
        if level.rank > 0 and declared and not (met and met[0].truth > UNKNOWN):
            met, declared = declared, []
        finding = _together(met if level.rank > 0 else declared, fallen)
        finding.truth = UNKNOWN if level is Level.UNKNOWN else finding.truth

    chain = at.levels.offices[office].chains.setdefault(of.key, Chain())
    doubts = at.doubts.setdefault(hazard, [Doubt(-1, chain.estimates, chain.suspect)])
    version, heir = table.layouts[office].version_of(of.area), YIELDS_TO[of.hazard] if replaced_by else ""
    alert = chain.next(of, version, level, time, finding, unheard, heir)
    doubts.append(Doubt(step, chain.estimates, chain.suspect))
    return alert


def _declared(record: Judgement | None, time: int, level: Level) -> list[Finding]:
    """The operator's record, if it is what sets the level, or has just been withdrawn or run out."""
    if record is None or not (time == record.expires or (time < record.expires and record.level is level)):
        return []
    span = f"{'ran out at' if time == record.expires else 'until'} {format_time(record.expires)}"
    note = "; ".join(part for part in (record.note, record.by, span) if part)
    evidence = Evidence(quantity="judgement", value=record.level.rank, threshold=None, unit="", note=note)
    return [Finding(TRUE, evidence=[evidence])]


def _together(*parts: list[Finding]) -> Finding:
    """Each part's first findings, by onset. The alert rests on the first of each."""
    whole = Finding(UNKNOWN)
    for part in parts:
        findings = sorted((each for each in part if each.evidence), key=lambda each: each.onset or FOREVER)
        for first in findings[:1]:
            if not whole.evidence:
                whole.onset = first.onset
                whole.zones = sorted({zone for each in findings for zone in each.zones})
            whole.truth = FORECAST_TRUE if is_forecast(first.truth) else whole.truth
            whole.estimated = whole.estimated or first.estimated
            whole.suspect = whole.suspect or first.suspect
        for finding in findings[:_MOST_FINDINGS]:
            whole.assumptions += finding.assumptions
            for item in finding.evidence:
                if item not in whole.evidence:
                    whole.evidence.append(item)
    return whole
