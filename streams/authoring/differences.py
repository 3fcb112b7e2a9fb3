"""What a revision changes."""

from collections.abc import Iterator, Sequence

import orjson

from criteria.rules.area import Area
from criteria.rules.writing import area_data
from criteria.times import NEVER
from criteria.vocabulary import Level
from streams.authoring.phrasing import Language, Phrasing
from streams.authoring.showing import heading

_OF_ROWS = ("criteria", "own_criteria", "cells")


def compare(old: Sequence[Area], new: Sequence[Area], language: Language) -> Iterator[str]:
    """Revisions with the same start are paired, and any other with the last of its area on the old side."""
    exact = {(area.code, area.effective): area for area in old}
    last = {area.code: area for area in sorted(old, key=lambda area: area.effective or NEVER)}
    for area in new:
        before = exact.get((area.code, area.effective)) or last.get(area.code)
        if before is None:
            yield f"+ {heading(area)}"
        elif lines := list(changes(before, area, language)):
            yield heading(area)
            yield from (f"  {line}" for line in lines)
    codes, kept = {area.code for area in new}, {(area.code, area.effective) for area in new}
    for key, area in exact.items():
        replaced = area is last[area.code] and any(code == area.code for code, _ in kept - exact.keys())
        if area.code not in codes or (key not in kept and not replaced):
            yield f"- {heading(area)}"


def changes(old: Area, new: Area, language: Language) -> Iterator[str]:
    say_old, say = Phrasing(old, language), Phrasing(new, language)
    for hazard, level in dict.fromkeys(
        (row.hazard, row.level) for row in new.all_criteria + old.all_criteria
    ):
        (rules_before, words_before), (rules, words) = (
            _row(old, say_old, hazard, level),
            _row(new, say, hazard, level),
        )
        title = (say if rules else say_old).title(hazard, level)
        if lines := _marked(rules_before, rules):
            yield title
        elif lines := _marked(words_before, words):
            yield title + say.pick(" (文言のみ)", " (wording only)")
        yield from lines
    before, after = area_data(old), area_data(new)
    for key in dict.fromkeys([*after, *before]):
        if key not in _OF_ROWS and (lines := _marked(_entries(before.get(key)), _entries(after.get(key)))):
            yield key
            yield from lines
    for zone in dict.fromkeys([*new.cells, *old.cells]):
        had, has = set(old.cells.get(zone, ())), set(new.cells.get(zone, ()))
        if had != has:
            yield f"cells ({zone}): +{len(has - had)} -{len(had - has)}"


def _row(area: Area, say: Phrasing, hazard: str, level: Level) -> tuple[list[str], list[str]]:
    rows = [row for row in area.all_criteria if (row.hazard, row.level) == (hazard, level)]
    return [line for row in rows for line in say.alternatives(row)], [
        row.wording for row in rows if row.wording
    ]


def _marked(before: list[str], after: list[str]) -> list[str]:
    return [f"  - {line}" for line in before if line not in after] + [
        f"  + {line}" for line in after if line not in before
    ]


def _entries(value: object) -> list[str]:
    if isinstance(value, dict):
        return [f"{key}: {_flat(item)}" for key, item in value.items()]
    return list(map(_flat, value)) if isinstance(value, list) else [] if value is None else [str(value)]


def _flat(value: object) -> str:
    return orjson.dumps(value).decode().replace('":', ": ").replace(',"', ", ").replace('"', "")
