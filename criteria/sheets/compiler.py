"""From a sheet's rows to criteria, with an account of what became of each row."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from criteria.rules import conditions as c
from criteria.rules.area import Criterion
from criteria.rules.standard import ANNEX_CRITERIA, FLOOD
from criteria.rules.values import NAME
from criteria.sheets.grammar import Reading
from criteria.sheets.plausibility import doubts
from criteria.sheets.sheet import Row, Sheet
from criteria.sheets.spelling import squeezed
from criteria.sheets.wordings import gives_rainfall, read_row
from criteria.vocabulary import HAZARDS, Level


class Fate(StrEnum):
    COMPILED = "compiled"
    ASSUMED = "assumed"  # compiled on a named assumption
    BLANK = "blank"
    PARTLY = "partly"  # some alternatives work, and others are left to judgement
    JUDGEMENT = "judgement"
    DOUBTFUL = "doubtful"  # a forecaster would query it
    NO_RULE = "no rule"  # the row is not one of the hazards


@dataclass(frozen=True)
class CompiledRow:
    row: Row
    criteria: tuple[Criterion, ...]
    unknown: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys(name for row in self.criteria if row.when for name in assumptions_of(row.when))
        )

    @property
    def fate(self) -> Fate:
        if self.doubts:
            return Fate.DOUBTFUL
        if not self.criteria:
            return Fate.NO_RULE
        if (when := self.criteria[0].when) is None:
            return Fate.BLANK
        left = [isinstance(node, c.LeftToJudgement) for node in c.walk(when) if not c.children(node)]
        if any(left):
            return Fate.JUDGEMENT if all(left) else Fate.PARTLY
        return Fate.ASSUMED if self.assumptions else Fate.COMPILED


@dataclass(frozen=True)
class CompiledSheet:
    sheet: Sheet
    rows: tuple[CompiledRow, ...]
    criteria: tuple[Criterion, ...]
    notes: tuple[str, ...]

    def doubting(self, found: Iterable[tuple[Criterion, str]]) -> "CompiledSheet":
        """With each reason on the row of its criterion. Of a joint row's criteria, the first speaks for both."""
        reasons = list(found)

        def doubted(row: CompiledRow) -> CompiledRow:
            own = (reason for criterion, reason in reasons if criterion in row.criteria[:1])
            return replace(row, doubts=tuple(dict.fromkeys((*row.doubts, *own))))

        return replace(self, rows=tuple(map(doubted, self.rows)))


def compile_sheet(sheet: Sheet) -> CompiledSheet:
    rows = [_compile_row(row, sheet) for row in sheet.rows]
    stated = {
        (criterion.hazard, criterion.level) for row in rows for criterion in row.criteria if criterion.when
    }
    rows = [_standing_alone(row, stated) for row in rows]
    criteria = tuple(criterion for row in rows for criterion in row.criteria)
    notes = []
    if not any(isinstance(criterion.when, c.AnnexCells) for criterion in criteria):
        criteria += ANNEX_CRITERIA
        notes.append("The sheet has no annex rows. Those of May 2026, the same for every area, were added.")
    if any(criterion.when and "指定河川" in squeezed(criterion.wording) for criterion in criteria):
        criteria += FLOOD
        notes.append("The sheet names forecast rivers, so the rows that judge `rivers` were added.")
    if missing := _missing(criteria):
        notes.append(f"The sheet has no row for {'、'.join(missing)}. Is a part of it missing?")
    notes += [
        f"No row is marked {mark}, so its footnote is not applied: {text}"
        for mark, text in sheet.footnotes.items()
        if not any(mark in row.wording for row in sheet.rows)
    ]
    return CompiledSheet(sheet, tuple(rows), criteria, tuple(notes)).doubting(doubts(criteria))


def _missing(criteria: tuple[Criterion, ...]) -> list[str]:
    """Every sheet has a row, if only a blank one, for each advisory and warning."""
    present = {(criterion.hazard, criterion.level) for criterion in criteria}
    return [
        hazard.titles(level)[0]
        for key, hazard in HAZARDS.items()
        for level in ((Level.ADVISORY,) if key == "flood" else (Level.WARNING, Level.ADVISORY))
        if hazard.code(level) and (key, level) not in present
    ]


def _compile_row(row: Row, sheet: Sheet) -> CompiledRow:
    if not row.hazards and row.doubt:
        return CompiledRow(row, (), doubts=(row.doubt,))
    if not row.hazards:
        return CompiledRow(row, (), notes=("not a warning or an advisory that kijun knows",))
    if row.level is None:
        return _rivers(row)
    if row.doubt:
        return _compiled(
            row, row.hazards, row.level, Reading(c.LeftToJudgement(row.wording), doubts=(row.doubt,))
        )
    # Before May 2026, landslides came under 大雨.
    is_landslide = "土壌雨量指数" in squeezed(row.wording) and not gives_rainfall(row.wording)
    hazards = ("landslide",) if is_landslide and row.hazards == ("heavy_rain",) else row.hazards
    reading = read_row(row.text, hazards[0], row.level, sheet.footnotes, tuple(sheet.regions.values()))
    return _compiled(row, hazards, row.level, reading)


def _compiled(row: Row, hazards: tuple[str, ...], level: Level, reading: Reading) -> CompiledRow:
    criteria = tuple(
        Criterion(hazard, level, reading.condition, row.wording, reading.lead) for hazard in hazards
    )
    return CompiledRow(row, criteria, reading.unknown, reading.notes, reading.doubts)


def _rivers(row: Row) -> CompiledRow:
    """The row only points to 別紙3, the list of rivers. Their levels are the same everywhere."""
    if re.search(r"観測所名[\Wー]*$", squeezed(row.wording)) and "別紙" not in row.wording:
        return CompiledRow(row, (Criterion("flood", Level.ADVISORY, None, row.wording),))
    return CompiledRow(row, FLOOD)


def _standing_alone(compiled: CompiledRow, stated: set[tuple[str, Level]]) -> CompiledRow:
    """A row that leans on another, which is blank or missing, is left to judgement."""
    when = compiled.criteria[0].when if compiled.criteria else None
    for node in c.walk(when) if when else ():
        if isinstance(node, c.Meets | c.InForce) and (node.hazard, node.level) not in stated:
            left = c.LeftToJudgement(compiled.row.wording)
            note = f"it depends on {HAZARDS[node.hazard].titles(node.level)[0]}, for which the sheet has no criterion"
            criteria = tuple(replace(criterion, when=left) for criterion in compiled.criteria)
            return replace(compiled, criteria=criteria, notes=(*compiled.notes, note))
    return compiled


def assumptions_of(condition: c.Condition) -> list[str]:
    """The names of the assumptions that a condition rests on, as it is written."""
    names = []
    for node in c.walk(condition):
        if isinstance(node, c.Assume):
            names.append(node.name)
        elif isinstance(node, c.Compare) and node.quantity == "snowfall":
            names.append("snowfall_period")
        elif isinstance(node, c.Compare) and "melt" in node.quantity:
            names.append("melt_rate")
        for value in () if isinstance(node, c.LeftToJudgement) else vars(node).values():
            if isinstance(value, str):
                names += NAME.findall(value)
                names += ["about" if value[0] == "~" else "range_end"] if "~" in value else []
    return names
