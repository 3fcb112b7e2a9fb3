"""Which area a sheet is for. A sheet gives only a name, and 23 names are shared by areas of different offices."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from criteria.errors import InputError, quoted
from criteria.sheets.layout import Sheet
from streams.authoring.table_formats import ListedArea
from streams.authoring.tables import how_to_get

_VARIANTS = str.maketrans("ヶヵ檮﨑髙諌鯵竃龍惠", "ケカ梼崎高諫鰺竈竜恵", " ")


def same_name(one: str, other: str) -> bool:
    return one.translate(_VARIANTS) == other.translate(_VARIANTS)


def find_area(sheet: Sheet, areas: Mapping[str, ListedArea], office: str | None) -> ListedArea:
    """`office` is the user's word on the office: its code or its name."""
    if not sheet.name:
        raise InputError("the sheet does not name its area. Give the 7-digit code with --area", sheet.source)
    if not areas:
        cause = f"{sheet.name} is not a shipped area, so its code must come from JMA's table of areas"
        raise InputError(
            f"{cause}: {how_to_get('areas')}, or give the 7-digit code with --area", sheet.source
        )
    named = [area for area in areas.values() if same_name(area.name, sheet.name)]
    fitting = [area for area in named if _in_office(area, sheet, office)]
    if len(fitting) > 1:
        fitting = [area for area in fitting if area.districts[1] in sheet.regions.values()] or fitting
    if len(fitting) == 1:
        return fitting[0]
    if named:
        listed = ", ".join(f"{area.code} ({area.office_name})" for area in named)
        cause = (
            f"{sheet.name} could be {listed}"
            if fitting
            else f"{sheet.name} is only in another office: {listed}"
        )
        raise InputError(f"{cause}. Choose with --area or --office", sheet.source)
    raise InputError(
        _not_listed(sheet, [a for a in areas.values() if _in_office(a, sheet, office)]), sheet.source
    )


def _in_office(area: ListedArea, sheet: Sheet, office: str | None) -> bool:
    if office:
        return office in (area.office, area.office_name, area.issuer)
    if not (sheet.office_name or sheet.issuer):
        return True
    # The table divides a few 府県予報区 that sheets name whole, such as 鹿児島県 and 釧路・根室・十勝地方.
    stem = re.sub(r"\(.*|地方$", "", area.office_name)
    same_districts = set(area.districts) <= set(sheet.regions.values())
    return stem in sheet.office_name or area.issuer == sheet.issuer or same_districts


def _not_listed(sheet: Sheet, areas: list[ListedArea]) -> str:
    cause = f"{quoted(sheet.name)} is not in the table of areas"
    if kin := [
        area for area in areas if sheet.name.startswith(area.name) or area.name.startswith(sheet.name)
    ]:
        listed = ", ".join(f"{area.name} {area.code}" for area in kin)
        cause += f", which has {listed}. JMA split some areas in May 2026: use a table as old as the sheet"
    elif close := get_close_matches(sheet.name, [area.name for area in areas], n=1):
        cause += f". Is it {close[0]}?"
    return (
        f"{cause.removesuffix('.')}{'' if cause.endswith('?') else '.'} --area gives the 7-digit code by hand"
    )
