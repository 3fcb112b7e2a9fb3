"""The account of an import: what became of every row."""

from collections import Counter
from collections.abc import Iterator

from criteria.sheets.compiler import CompiledRow, Fate
from streams.authoring.differences import changes
from streams.authoring.importing import Imported
from streams.authoring.phrasing import Phrasing
from streams.authoring.showing import heading
from streams.outputs.formats.terminal import padded

NEEDS_A_PERSON = (Fate.DOUBTFUL, Fate.PARTLY, Fate.JUDGEMENT, Fate.NO_RULE)
_SUMMARY = {
    Fate.COMPILED: "compiled",
    Fate.ASSUMED: "on a named assumption",
    Fate.BLANK: "blank",
    Fate.PARTLY: "partly left to judgement",
    Fate.JUDGEMENT: "left to judgement",
    Fate.DOUBTFUL: "doubtful",
    Fate.NO_RULE: "with no rule",
}
_FATE_WIDTH, _TITLE_WIDTH = 10, 25
_UNDER = " " * (2 + _FATE_WIDTH)


def report(imported: Imported, brief: bool) -> Iterator[str]:
    area, rows = imported.area, imported.compiled.rows
    say = Phrasing(area, "en")
    yield f"{heading(area)}: {imported.compiled.sheet.source} -> {imported.path}"
    for row in rows:
        if not brief or row.fate in NEEDS_A_PERSON:
            yield from _row(row, imported, say)
    fates = Counter(row.fate for row in rows)
    yield f"  {len(rows)} rows: " + ", ".join(
        f"{fates[fate]} {words}" for fate, words in _SUMMARY.items() if fates[fate]
    )
    for proposal in () if brief else imported.proposals:
        station = proposal.station
        role = "reference" if station.reference else station.zone
        yield f"  Station {station.id} {station.name} ({role}), {proposal.reason}"
    if imported.before:
        changed = list(changes(imported.before, area, "en"))
        yield "  Your stations and settings were kept. " + (
            "What changed:" if changed else "Nothing changed."
        )
        yield from (f"    {line}" for line in changed)
    yield from (f"  Note: {note}" for note in imported.notes)


def _row(compiled: CompiledRow, imported: Imported, say: Phrasing) -> Iterator[str]:
    row = compiled.row
    title, lines = row.label, [f"「{row.wording}」"]
    if compiled.criteria and row.level is None:
        lines = ["the marks of the river gauges of 別紙3" if compiled.fate is not Fate.BLANK else ""]
    elif compiled.criteria and row.level:
        first = compiled.criteria[0]
        title = (
            row.label + "注意報"
            if len(row.hazards) > 1
            else imported.area.hazard(first.hazard).titles(row.level)[0]
        )
        lines = say.alternatives(first) if first.when else [""]
    yield f"  {padded(compiled.fate, _FATE_WIDTH)}{padded(title, _TITLE_WIDTH)}{lines[0]}".rstrip()
    yield from (f"{_UNDER}{'or':>{_TITLE_WIDTH - 1}} {line}" for line in lines[1:])
    remarks = [f"doubtful (line {row.line}): {reason}" for reason in compiled.doubts]
    remarks += [f"assumes {', '.join(compiled.assumptions)}"] if compiled.assumptions else []
    remarks += [f"not understood (line {row.line}): 「{words}」" for words in dict.fromkeys(compiled.unknown)]
    yield from (f"{_UNDER}{' ' * _TITLE_WIDTH}{remark}" for remark in (*remarks, *compiled.notes))
