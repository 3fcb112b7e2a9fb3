"""An alert for each transition, with the reason for it. Evidence is built only here, and for questions."""

from collections.abc import Callable, Sequence

import numpy as np

from criteria.arrays import FOREVER
from criteria.evaluation.evidence import Finding
from criteria.evaluation.truth import FORECAST_TRUE, TRUE, UNKNOWN, is_forecast
from criteria.levels.chains import Chain
from criteria.levels.in_force import Doubt, LevelsAtSteps
from criteria.levels.reasons import Question, reasons
from criteria.levels.transitions import Transition, transitions
from criteria.records.alerts import Alert, Evidence
from criteria.records.notices import Judgement
from criteria.times import format_time
from criteria.vocabulary import RAISED_LEVELS, YIELDS_TO, Level

_MOST_FINDINGS = 5  # whose evidence one alert carries

Findings = Callable[[Sequence[Question]], dict[Question, Finding]]


def alerts(at: LevelsAtSteps, findings_of: Findings) -> list[Alert]:
    table, due = at.levels.table, list(transitions(at.levels, at.changes))
    stages, made = table.stage.take([each.hazard for each in due]), dict[int, Alert]()
    # Stage by stage, since a later one asks what an earlier alert rested on.
    for vote in at.votes:
        if not (places := np.flatnonzero(stages == table.stage[vote.hazards[0]]).tolist()):
            continue
        why = reasons(vote, [due[place] for place in places])
        findings = findings_of([question for met, fallen, _ in why for question in (*met, *fallen)])
        for place, (met, fallen, unheard) in zip(places, why, strict=True):
            made[place] = _alert(
                at, due[place], [findings[q] for q in met], [findings[q] for q in fallen], unheard
            )
    return [made[place] for place in range(len(due))]


def _alert(
    at: LevelsAtSteps,
    transition: Transition,
    met: list[Finding],
    fallen: list[Finding],
    unheard: Sequence[str],
) -> Alert:
    step, hazard, _, level, _, replaced_by = transition
    table, time = at.levels.table, at.steps.time.item(step)
    of, office = table.hazards[hazard], table.office_of_hazard.item(hazard)
    if replaced_by:
        other = table.beside(hazard, YIELDS_TO[of.hazard])
        assert other is not None
        grade = at.in_force_at(other, step)[RAISED_LEVELS.index(replaced_by)]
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
        if not (findings := [each for each in part if each.evidence]):
            continue
        findings.sort(key=_onset)
        first = findings[0]
        if not whole.evidence:
            whole.onset, whole.zones = first.onset, sorted({zone for each in findings for zone in each.zones})
        whole.truth = FORECAST_TRUE if is_forecast(first.truth) else whole.truth
        whole.estimated = whole.estimated or first.estimated
        whole.suspect = whole.suspect or first.suspect
        for finding in findings[:_MOST_FINDINGS]:
            whole.assumptions += finding.assumptions
            for item in finding.evidence:
                if item not in whole.evidence:
                    whole.evidence.append(item)
    return whole


def _onset(finding: Finding) -> int:
    return finding.onset or FOREVER
