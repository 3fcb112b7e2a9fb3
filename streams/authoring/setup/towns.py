"""From the words on a command line to areas: names, codes, prefectures, offices, or all of Japan."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from criteria.errors import InputError, quoted
from criteria.rules.area import Area
from criteria.rules.offices import OFFICE_NAMES, office_of
from streams.authoring.identity import same_name
from streams.authoring.tables import Tables, how_to_get

_EVERYWHERE = ("japan", "all", "全国", "日本")
_PREFECTURES = """
    北海道 青森県 岩手県 宮城県 秋田県 山形県 福島県 茨城県 栃木県 群馬県 埼玉県 千葉県 東京都 神奈川県 新潟県 富山県
    石川県 福井県 山梨県 長野県 岐阜県 静岡県 愛知県 三重県 滋賀県 京都府 大阪府 兵庫県 奈良県 和歌山県 鳥取県 島根県
    岡山県 広島県 山口県 徳島県 香川県 愛媛県 高知県 福岡県 佐賀県 長崎県 熊本県 大分県 宮崎県 鹿児島県 沖縄県
""".split()  # noqa: SIM905
_ROMANISED = {"hokkaido": "01", "gunma": "10", "kagoshima": "46", "okinawa": "47"} | {
    name: office[:2] for office, name in OFFICE_NAMES.items() if office.endswith("0000")
}
_MOST_LISTED = 8


@dataclass(frozen=True)
class Town:
    area: Area  # with no rules, if it has none yet
    is_named: bool  # asked for by itself, not as one of many


def choose_towns(words: Iterable[str], known: Sequence[Area], tables: Tables) -> list[Town]:
    """`known` are the areas that have rules already. JMA's table of areas is needed only for others."""
    chooser, towns = _Chooser(known, tables), dict[str, Town]()
    for word in words:
        for town in chooser.towns(unicodedata.normalize("NFKC", word).strip()):
            if town.is_named or town.area.code not in towns:
                towns[town.area.code] = town
    return list(towns.values())


class _Chooser:
    def __init__(self, known: Sequence[Area], tables: Tables) -> None:
        self._known = {area.code: area for area in known}
        self._tables = tables

    @cached_property
    def _all(self) -> list[Area]:
        listed = self._tables.areas.values()
        blank = {area.code: Area(area.code, area.name, area.office, area.name_en) for area in listed}
        return [area for _, area in sorted((blank | self._known).items())]

    def towns(self, word: str) -> list[Town]:
        known = [
            area for area in self._known.values() if word in (area.code, area.code.lstrip("0"), area.name)
        ]
        if len(known) == 1:
            return [Town(known[0], True)]
        if (prefecture := _prefecture(word)) is not None and self._tables.areas:
            return [Town(area, False) for area in self._all if area.code.startswith(prefecture)]
        found = self._by_code(word) if word.isdecimal() else self._by_name(word)
        if not found:
            raise InputError(self._why_not(word))
        if len({area.code[:5] for area in found}) > 1 and not self._is_office(word):
            listed = ", ".join(
                f"{_PREFECTURES[int(a.code[:2]) - 1]}{a.name} {a.code}" for a in found[:_MOST_LISTED]
            )
            raise InputError(
                f"{quoted(word)} could be {listed}. Give the code, or the name with its prefecture"
            )
        return [Town(area, not self._is_office(word)) for area in found]

    def _is_office(self, word: str) -> bool:
        return word in OFFICE_NAMES or any(word == area.office_name for area in self._tables.areas.values())

    def _by_code(self, code: str) -> list[Area]:
        """An office's 6 digits, an area's 7, or a municipality's 5, with or without its check digit."""
        if code in OFFICE_NAMES:
            return [area for area in self._all if area.office == code] if self._tables.areas else []
        if len(code) in (6, 7) and (exact := [area for area in self._all if area.code == code.zfill(7)]):
            return exact
        if re.fullmatch(r"(?:0[1-9]|[1-3][0-9]|4[0-7])[0-9]{5}", code) and not self._tables.areas:
            return [Area(code, "", office_of(code))]  # its sheet will name it
        is_municipality = len(code) in (4, 5, 6) or (len(code) == 7 and code.endswith("00"))
        return [area for area in self._all if is_municipality and area.code.startswith(code[:5].zfill(5))]

    def _by_name(self, word: str) -> list[Area]:
        if self._is_office(word):
            codes = {area.code for area in self._tables.areas.values() if area.office_name == word}
            return [area for area in self._all if area.code in codes]
        areas = self._all
        for number, prefecture in enumerate(_PREFECTURES, 1):
            if word.startswith(prefecture) and word != prefecture:
                word = re.sub(r"^.{1,4}郡(?=.+[町村]$)", "", word.removeprefix(prefecture).strip())
                areas = [area for area in areas if area.code.startswith(f"{number:02}")]
        english = _english(word)
        return (
            [area for area in areas if same_name(area.name, word)]
            or [area for area in areas if word[-1:] in "市町村区" and same_name(area.name[: len(word)], word)]
            or [area for area in areas if same_name(re.sub("(?<=.)[市町村区].*", "", area.name), word)]
            or [area for area in areas if english and _english(area.name_en) == english]
        )

    def _why_not(self, word: str) -> str:
        if not self._tables.areas:
            return (
                f"{quoted(word)} needs JMA's table of areas ({self._tables.why_not('areas')}). "
                f"Give the area's 7-digit code, or {how_to_get('areas')}"
            )
        names = {name.lower(): area for area in self._all for name in (area.name, _english(area.name_en))}
        close = [names[name] for name in get_close_matches(word.lower(), names, n=1)]
        hint = f". Is it {close[0].name} {close[0].code}?" if close else ""
        return f"{quoted(word)} is not an area, a prefecture or `japan`{hint}"


def _prefecture(word: str) -> str | None:
    """The start that its areas' codes have, which is empty for all of Japan."""
    if word.lower() in _EVERYWHERE:
        return ""
    for number, name in enumerate(_PREFECTURES, 1):
        if word in (name, name.rstrip("県府") if name != "東京都" else "東京", str(number), f"{number:02}"):
            return f"{number:02}"
    return _ROMANISED.get(re.sub(r"[- ](prefecture|ken|fu|to)$", "", word.lower()))


def _english(name: str) -> str:
    return re.sub(r"[- ](city|town|village|ward|shi|machi|cho|mura|ku)$", "", name.lower())
