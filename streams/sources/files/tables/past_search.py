"""The pages of JMA's past-data search (過去の気象データ検索).

Their headers have up to four rows of merged cells. A browser's copy breaks them into ragged lines, and a
scraper often keeps one row, or none. The pages are few, so their columns can be restored.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from streams.sources.files.tables.header import Header
from streams.sources.files.tables.sample import Sample
from streams.sources.files.tables.titles import Title, parse_title
from streams.sources.tabular.cells import tidy
from streams.sources.tabular.dates import has_date
from streams.sources.tabular.rows import Row

FORMAT = "JMA's past-data search (過去の気象データ検索)"

_PRESSURE = "気圧(hPa)_現地 気圧(hPa)_海面"
_AIR = "降水量(mm) 気温(℃) 露点温度(℃) 蒸気圧(hPa) 湿度(%)"
_WIND = "風向・風速(m/s)_平均風速 風向・風速_平均風向"
_GUST = "風向・風速(m/s)_最大瞬間風速 風向・風速_最大瞬間風速_風向"
_SNOW = "雪(cm)_降雪 雪(cm)_積雪"
_DAY_RAIN = "降水量(mm)_合計 降水量(mm)_最大_1時間 降水量(mm)_最大_10分間"
_DAY_AIR = "気温(℃)_平均 気温(℃)_最高 気温(℃)_最低"
_DAY_HUMIDITY = "湿度(%)_平均 湿度(%)_最小"
_DAY_WIND = f"風向・風速(m/s)_平均風速 風向・風速(m/s)_最大風速 風向・風速_最大風速_風向 {_GUST}"
_DAY_SNOW = "日照時間(h) 雪(cm)_降雪の深さの合計 雪(cm)_最深積雪_値"

# For each period: an observatory's page, an AMeDAS station's, and the latter before it had humidity.
_PAGES = [
    [parse_title(title) for title in page.split()]
    for page in (
        f"時分 {_PRESSURE} 降水量(mm) 気温(℃) 相対湿度(%) {_WIND} {_GUST} 日照時間(分)",
        f"時分 降水量(mm) 気温(℃) 相対湿度(%) {_WIND} {_GUST} 日照時間(分)",
        f"時分 降水量(mm) 気温(℃) {_WIND} {_GUST} 日照時間(分)",
        f"時 {_PRESSURE} {_AIR} {_WIND} 日照時間(h) 全天日射量(MJ/m2) {_SNOW} 天気 雲量 視程(km)",
        f"時 {_AIR} {_WIND} 日照時間(h) {_SNOW}",
        f"時 降水量(mm) 気温(℃) {_WIND} 日照時間(h) {_SNOW}",
        f"日 気圧(hPa)_現地_平均 気圧(hPa)_海面_平均 {_DAY_RAIN} {_DAY_AIR} {_DAY_HUMIDITY} {_DAY_WIND} {_DAY_SNOW}"
        " 天気概況_昼(06:00-18:00) 天気概況_夜(18:00-翌日06:00)",
        f"日 {_DAY_RAIN} {_DAY_AIR} {_DAY_HUMIDITY} {_DAY_WIND} 風向・風速_最多風向 {_DAY_SNOW}",
        f"日 {_DAY_RAIN} {_DAY_AIR} {_DAY_WIND} 風向・風速_最多風向 {_DAY_SNOW}",
    )
]
_CAPTION = re.compile(r"\([^()]*ごとの値\)")
_LONE_DAY = re.compile(r"^(\d\d?)\n\t?(?=(?:[^\t\n]*\t){14})", re.MULTILINE)


def with_days_rejoined(text: str) -> str:
    """A daily page links each day, and a browser's copy gives the link a line of its own."""
    return _LONE_DAY.sub(r"\n\1\t", text)


def recognise(header: Header | None, heading: Sequence[Row], sample: Sample) -> Header | None:
    """The header, with whatever it has lost of a page's titles."""
    for page in _PAGES:
        if header and (start := _start_of(page, header.titles)) is not None:
            for position, title in enumerate(page[1:], start + 1):
                own = header.titles[position]
                header.titles[position] = replace(title, text=own.text, unit=own.unit or title.unit)
            header.format = FORMAT if _CAPTION.search(header.caption) else ""
            return header
    if not header or sum(bool(title.text) for title in header.titles) < _width(sample):
        words = re.sub(r"\s", "", tidy("".join(cell for row in heading for cell in row))) if header else ""
        for page in _PAGES:
            if _fits(page, sample, words):
                key = parse_title("日時") if all(map(has_date, sample.cells(0))) else page[0]
                return Header([key, *page[1:]], above=list(heading), format=FORMAT)
    if header and _CAPTION.search(header.caption):
        header.format = FORMAT
    return header


def _width(sample: Sample) -> int:
    return max((at + 1 for row in sample.first for at, cell in enumerate(row) if cell.strip()), default=0)


def _start_of(page: Sequence[Title], titles: Sequence[Title]) -> int | None:
    """Where the page's columns begin, if each title is a part of the page's own."""
    for start in range(-1, min(len(titles) - len(page) + 1, 8)):
        pairs = zip(titles[start + 1 :], page[1:], strict=False)
        if all(
            own.stem and not (own.given or own.role) and set(own.stem) <= set(title.stem)
            for own, title in pairs
        ):
            return start
    return None


def _fits(page: Sequence[Title], sample: Sample, words: str) -> bool:
    """No two pages have their wind directions in the same columns. Without any, the header's words must tell."""
    keys = sample.cells(0)
    if not keys or _width(sample) > len(page):
        return False
    if not all(
        has_date(key) or re.fullmatch(r"\d\d?:\d\d(:00)?" if page[0].stem == "時分" else r"\d\d?", key)
        for key in keys
    ):
        return False
    if words and not all(word in words for word in ("降水量", "気温", "風速", "日照")):
        return False
    expected = {at for at, title in enumerate(page) if title.stem.endswith("風向")}
    found = {at for at in range(len(page)) if sample.holds_directions(at)}
    is_as_wide = max(map(len, sample.first)) == len(page)
    return (found == expected and (is_as_wide or bool(words))) or (not found and is_as_wide and bool(words))
