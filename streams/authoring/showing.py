"""An area's rules as a page to read beside its sheet."""

from collections.abc import Iterator, Mapping

from criteria.rules import conditions as c
from criteria.rules.area import Area
from criteria.rules.assumptions import assumed_condition, assumed_value, default_assumptions
from criteria.rules.values import NAME, written_duration
from criteria.sheets.compiler import assumptions_of
from criteria.times import format_time
from criteria.vocabulary import HAZARDS, UNOFFICIAL, UNOFFICIAL_JA
from streams.authoring.phrasing import Language, Phrasing


def heading(area: Area) -> str:
    since = "" if area.effective is None else f" (from {format_time(area.effective)})"
    return f"{area.code} {area.name}{since}"


def show(area: Area, language: Language, hazards: tuple[str, ...] = ()) -> Iterator[str]:
    say = Phrasing(area, language)
    criteria = [row for row in area.all_criteria if not hazards or row.hazard in hazards]
    yield "  ".join(filter(None, (heading(area), area.name_en, area.issuer, str(area.as_of or ""))))
    for hazard in (*HAZARDS, *area.own_hazards):
        rows = [row for row in criteria if row.hazard == hazard]
        if rows:
            hold, lead = written_duration(area.hold(hazard)), written_duration(area.hazard(hazard).lead)
            yield ""
            yield hazard + say.pick(f"  (保持 {hold}、予測 {lead}先まで)", f"  (hold {hold}, lead {lead})")
        for level in sorted({row.level for row in rows}, key=lambda level: -level.rank):
            yield f"  {say.title(hazard, level)}"
            for row in (row for row in rows if row.level is level):
                yield from [f"    「{row.wording}」"] if row.wording else []
                yield from (f"    - {line}" for line in say.alternatives(row))
    yield from _section(say.pick("観測所", "Stations"), list(_stations(area, say)))
    used = [name for row in criteria if row.when for name in assumptions_of(row.when)]
    yield from _section(
        say.pick("仮定 (気象庁の値ではありません)", "Assumptions (not JMA's)"),
        list(_assumed(area, used, say)),
    )
    yield ""
    yield say.pick(UNOFFICIAL_JA, UNOFFICIAL)


def _section(title: str, lines: list[str]) -> list[str]:
    return ["", title, *(f"  {line}" for line in lines)] if lines else []


def _stations(area: Area, say: Phrasing) -> Iterator[str]:
    for station in area.stations:
        role = say.pick("参照のみ", "reference") if station.reference else station.zone
        yield f"{station.id} {station.name} ({role})"
    for gauge in area.rivers + area.tides:
        marks = ", ".join(f"{level} {mark:g} m" for level, mark in gauge.marks.items())
        yield f"{gauge.station} {gauge.name} ({gauge.element}): {marks}"
    for zone, cells in area.cells.items():
        yield say.pick(f"1km格子 {len(cells)}個 ({zone})", f"{len(cells)} cells ({zone})")


def _assumed(area: Area, used: list[str], say: Phrasing) -> Iterator[str]:
    names = list(dict.fromkeys(used))
    for name in names:  # which grows, since one assumption may rest on another
        value = assumed_value(name, area.assumptions)
        text, inner = str(value), NAME.findall(str(value))
        if isinstance(value, Mapping) or "<" in text or ">" in text:
            condition: c.Condition = assumed_condition(name, area.assumptions)
            text, inner = say.condition(condition), assumptions_of(condition)
        names += [other for other in dict.fromkeys(inner) if other not in names]
        own = say.pick(" (この区域の設定)", " (this area's own)") if name in area.assumptions else ""
        yield f"${name} 「{default_assumptions()[name].words}」 = {text}{own}"
