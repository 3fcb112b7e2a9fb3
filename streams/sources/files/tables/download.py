"""JMA's past-data downloads (過去の気象データ・ダウンロード).

The header has a row of stations, a row of elements, and up to two rows that qualify a column: as a
sub-value (風向, 時分, 平年値) or as a flag of the value before it.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from criteria.errors import InputError, quoted
from criteria.records.elements import ELEMENTS
from criteria.times import HOUR, to_datetime
from streams.sources.context import ReadContext
from streams.sources.files.tables.layout import Layout, Measure, Series, Stamp
from streams.sources.tabular.cells import NumberColumn, split_title, tidy
from streams.sources.tabular.dates import TimeColumn
from streams.sources.tabular.rows import Row

_HOURLY = {
    "気温": "temperature",
    "相対湿度": "humidity",
    "湿度": "humidity",
    "風速": "wind_speed",
    "平均風速": "wind_speed",
    "視程": "visibility",
    "積雪": "snow_depth",
    "積雪の深さ": "snow_depth",
}
_HOURLY_TOTALS = {
    "降水量": "precipitation_1h",
    "降雪": "snowfall_1h",
    "降雪の深さ": "snowfall_1h",
    "日照時間": "sunshine_1h",
}
_TEN_MINUTE_TOTALS = {"降水量": "precipitation_10m"}
_DAILY = {
    "平均気温": "temperature_mean",
    "最低気温": "temperature_min",
    "最高気温": "temperature_max",
    "平均湿度": "humidity_mean",
    "平均相対湿度": "humidity_mean",
    "最小相対湿度": "humidity_min",
    "最大風速": "wind_speed_max",
    "最深積雪": "snow_depth_max",
    "降雪量合計": "snowfall_day",
    "降雪量の合計": "snowfall_day",
    "降水量の合計": "precipitation_day",
}
_NAMES = _HOURLY.keys() | _HOURLY_TOTALS.keys() | _DAILY.keys()
_QUALITY, _NOTHING, _GAUGE = _FLAGS = ("品質情報", "現象なし情報", "均質番号")
# In the order in which their cells make up a time.
_DATE_TITLES = ("年月日時分", "年月日時", "日時", "年月日", "年月", "年", "月", "日", "時", "分")
_PERIODS = {
    "半旬": "five-day (半旬)",
    "旬": "ten-day (旬)",
    "集計開始": "five-day, ten-day or other multi-day (半旬, 旬, N日間)",
    "日間": "multi-day (N日間)",
    "~": "multi-day (N日間)",
    "〜": "multi-day (N日間)",
}

# A station's name, an element's title and a sub-value's, to the position of its value ("") and each flag.
Groups = dict[tuple[str, str, str], dict[str, int]]


def download_layout(
    heading: Sequence[Row], sample: Sequence[Row], separator: str, place: str, context: ReadContext
) -> Layout | None:
    """The layout under `heading`, if that is a download's."""
    width = max(map(len, heading))
    rows = [[tidy(cell) for cell in row] + [""] * (width - len(row)) for row in heading]
    index = next((index for index in reversed(range(len(rows))) if _lists_elements(rows[index])), None)
    if index is None:
        return None
    titles = rows[index]
    dated = sorted(
        (at for at, title in enumerate(titles) if title in _DATE_TITLES),
        key=lambda at: _DATE_TITLES.index(titles[at]),
    )
    spelled = "".join(titles[at] for at in dated)
    dated = dated[:5] or [next(at for at, title in enumerate(titles) if title) - 1]  # as on JMA's web page
    stations = rows[index - 1] if index and any(rows[index - 1][1:]) else [""] * width
    sample = [row for row in sample if len(row) > max(dated)]
    words = [row[at] for row in (stations, *sample) for at in dated] + titles[: max(dated) + 2]
    _refuse_long_periods(spelled, " ".join(words), place)

    groups = _groups(stations, titles, rows[index + 1 :], dated, place)
    found = {split_title(title)[0] for _, title, _ in groups}
    daily = "時" not in spelled and (bool(spelled) or not found.isdisjoint(_DAILY))
    stamp = Stamp("date" if daily else "time", dated, TimeColumn(place, context.on_note, daily=daily))
    elements = _elements(stamp, sample, place)
    measures = _measures(groups, elements, separator)
    if not measures:
        raise InputError(f"a JMA download with no element that is judged: {quoted(sorted(found))}", place)

    if "" in measures:
        ids = {"": context.namer.only_station(place, "restore the row of station names")}
    else:
        ids = context.namer.identify(list(measures), place)
    series = [Series(station, measures[name]) for name, station in ids.items()]
    titled = max(position for group in groups.values() for position in group.values()) + 1
    return Layout(width, titled, series, None if daily else stamp, stamp if daily else None)


def _lists_elements(row: Row) -> bool:
    with_units = {name for name, unit in map(split_title, row) if unit and not name.isascii()}
    if any(title in _DATE_TITLES for title in row):
        return bool(with_units) or not _NAMES.isdisjoint(row)
    return not row[0] and not _NAMES.isdisjoint(with_units)


def _refuse_long_periods(date_titles: str, text: str, place: str) -> None:
    period = next((period for word, period in _PERIODS.items() if word in text), "")
    if not period and (date_titles == "年月" or re.search(r"年\d\d?月(?!\d)", text)):
        period = "monthly (月別値)"
    if period or date_titles == "年":
        raise _cannot_be_judged(period or "yearly (年別値)", place)


def _cannot_be_judged(period: str, place: str) -> InputError:
    cause = f"a JMA download of {period} values, which cannot be judged"
    return InputError(f"{cause}. Download hourly (時別値) or daily (日別値) values", place)


def _elements(stamp: Stamp, sample: Sequence[Row], place: str) -> dict[str, str]:
    """What JMA's titles mean. They are the same for several periods, so the first rows' times decide."""
    times = stamp.read(list(zip(*sample, strict=False))).tolist() if sample else []
    known = {int(time) for time in times if abs(time) < 1e12}
    if stamp.title == "time":
        return _HOURLY | (_TEN_MINUTE_TOTALS if any(time % HOUR for time in known) else _HOURLY_TOTALS)
    if len(known) > 2 and all(to_datetime(time - HOUR).day == 1 for time in known):
        raise _cannot_be_judged("monthly (月別値)", place)  # a spreadsheet has made days of the months
    return _DAILY


def _groups(stations: Row, titles: Row, qualifiers: Sequence[Row], dated: list[int], place: str) -> Groups:
    groups: Groups = defaultdict(dict)
    station = title = ""
    for position in range(len(titles)):
        words = [row[position] for row in qualifiers if row[position]]
        if position in dated or not (titles[position] or words):
            continue
        # Cells that a spreadsheet has merged keep their text in the first alone.
        station, title = stations[position] or station, titles[position] or title
        flag = next((word for word in words if word in _FLAGS), "")
        sub_value = next((split_title(word)[0] for word in words if word not in _FLAGS), "")
        taken = groups[station, title, sub_value].setdefault(flag, position) != position
        if taken and not sub_value and split_title(title)[0] in _NAMES:
            raise InputError(
                f"{quoted(station)} has {title} twice. Download stations of one name each by itself, "
                "and keep all the header rows",
                place,
            )
    return groups


def _measures(groups: Groups, elements: dict[str, str], separator: str) -> dict[str, dict[str, Measure]]:
    measures: dict[str, dict[str, Measure]] = defaultdict(dict)
    for (station, title, sub_value), group in groups.items():
        name, unit = split_title(title)
        element = elements.get(name, "") + {"": "", "平年値": "_normal"}.get(sub_value, "_other")
        if element not in ELEMENTS or "" not in group:
            continue
        numbers = NumberColumn(element, unit or ("km" if element == "visibility" else ""), separator)
        measures[station][element] = Measure(group[""], numbers, group.get(_QUALITY), group.get(_NOTHING))
        if element == "snow_depth" and _GAUGE in group:
            measures[station]["snow_gauge"] = Measure(
                group[_GAUGE], NumberColumn("snow_gauge", "", separator)
            )
    return measures
