"""Generated pages of JMA's past-data search, in its layouts, and what scrapers make of them."""

import re
from dataclasses import dataclass


@dataclass
class Page:
    caption: str
    header: list  # rows of cells like 気圧(hPa)*2x1: text, columns, rows. A | breaks the line.
    rows: list
    expected: list

    def cells(self):
        for row in self.header:
            yield [re.fullmatch(r"(.*?)(?:\*(\d)x(\d))?", cell).groups("1") for cell in row.split()]

    def grid(self, merged=False):
        """The header's rows. Unless `merged`, a cell's text stands in every place that it covers."""
        places = {}
        for top, row in enumerate(self.cells()):
            left = 0
            for text, across, down in row:
                while (top, left) in places:
                    left += 1
                for y in range(top, top + int(down)):
                    for x in range(left, left + int(across)):
                        places[y, x] = "" if merged and (y, x) != (top, left) else text.replace("|", " ")
        width = len(self.rows[0].split(","))
        return [[places[y, x] for x in range(width)] for y in range(len(self.header))]

    def html(self):
        head = "".join(
            "<tr class='mtx'>"
            + "".join(
                f"<th colspan={x} rowspan='{y}'>{text.replace('|', '<br />')}</th>" for text, x, y in row
            )
            + "</tr>\n"
            for row in self.cells()
        )
        body = ""
        for key, *cells in (row.split(",") for row in self.rows):
            first = f"<div><a href='#'>{key}</a></div>" if self.header[0].startswith("日") else key
            body += (
                f"<tr><td>{first}</td>"
                + "".join(f"<td class=data_0_0>{cell}</td>" for cell in cells)
                + "</tr>\n"
            )
        return (
            "<!doctype html><html lang='ja'><head><meta charset='UTF-8'><title>過去の気象データ検索</title></head>"
            "<body><h1>Generated</h1><table><tr><td>前日</td><td>翌日</td></tr></table>"
            f"<h3>{self.caption}</h3><table id='tablefix1'>\n{head}{body}</table>"
            "<h3>記事</h3><table><tr><td>－－</td></tr></table></body></html>"
        )

    def table(self, *titles, separator=","):
        rows = [*titles, *(row.split(",") for row in self.rows)]
        return "".join(separator.join(row) + "\n" for row in rows)


def numbered(titles):
    """As pandas tells equal titles apart."""
    return [f"{title}.{n}" if (n := titles[:at].count(title)) else title for at, title in enumerate(titles)]


def _timed(*rows):
    return [{"station": "14163", "time": f"2022-02-{time}:00+09:00", **values} for time, values in rows]


def _daily(*rows):
    return [{"station": "14163", "date": f"2022-02-{day:02}", **values} for day, values in rows]


_HOUR = {"precipitation_1h": 1.5, "temperature": -4.4, "humidity": 91, "wind_speed": 18.2, "sunshine_1h": 0.1}
_HOUR |= {"snowfall_1h": 3, "snow_depth": 66}
_CALM = {"precipitation_1h": 0, "temperature": -5, "wind_speed": 0.2, "snowfall_1h": 0, "snow_depth": 65}
_TEN = {"precipitation_10m": 0.5, "temperature": -4.4, "humidity": 91, "wind_speed": 18.2}
_DAY = {"precipitation_day": 31.5, "temperature_mean": -4.4, "temperature_max": -1, "temperature_min": -9.1}
_DAY |= {"humidity_mean": 80, "humidity_min": 55, "wind_speed_mean": 6.1, "wind_speed_max": 18.2}
_DAY |= {"snowfall_day": 41, "snow_depth_max": 66}
_DAY_CELLS = "31.5,4.5,1.0,-4.4,-1.0,-9.1,80,55,6.1,18.2,北西,29.9,北北西"
_AIR = "降水量|(mm)*1x2 気温|(℃)*1x2 露点|温度|(℃)*1x2 蒸気圧|(hPa)*1x2 湿度|(％)*1x2"

PAGES = {
    "hourly, observatory": Page(
        "札幌（石狩地方)　2022年2月6日　（１時間ごとの値）",
        [
            f"時*1x2 気圧(hPa)*2x1 {_AIR} 風向・風速(m/s)*2x1 日照|時間|(h)*1x2 "
            "全天|日射量|(MJ/㎡)*1x2 雪(cm)*2x1 天気*1x2 雲量*1x2 視程|(km)*1x2",
            "現地 海面 風速 風向 降雪 積雪",
        ],
        [
            "23,1001.0,1004.3,1.5,-4.4,-5.6,4.0,91,18.2 ),北西 ),0.1,0.00,3,66,,10-,0.20",
            "24,1001.2,1004.5,--,-5.0,-6.0,3.9,88 ],0.2,静穏,,,--,65,,,",
        ],
        _timed(("06T23:00", _HOUR | {"visibility": 200}), ("07T00:00", _CALM)),
    ),
    "hourly, AMeDAS": Page(
        "札幌（石狩地方)　2022年2月6日（１時間ごとの値）",
        [f"時*1x2 {_AIR} 風速・風向*2x1 日照|時間|(h)*1x2 雪*2x1", "平均風速|(m/s) 風向 降雪|(cm) 積雪|(cm)"],
        ["23,1.5,-4.4,-5.6,4.0,91,18.2,北西,0.1,3,66", "24,0.0,-5.0,///,///,///,0.2,静穏,,0,65"],
        _timed(("06T23:00", _HOUR), ("07T00:00", _CALM)),
    ),
    "ten minutes, observatory": Page(
        "札幌　2022年2月6日　（１０分ごとの値）",
        [
            "時分*1x2 気圧(hPa)*2x1 降水量|(mm)*1x2 気温|(℃)*1x2 相対湿度|(％)*1x2 "
            "風向・風速(m/s)*4x1 日照|時間|(分)*1x2",
            "現地 海面 平均 風向 最大瞬間 風向",
        ],
        [f"{clock},1001.0,1004.3,0.5,-4.4,91,18.2,北西,29.9,西,10" for clock in ("23:50", "24:00")],
        _timed(("06T23:50", _TEN), ("07T00:00", _TEN)),
    ),
    "ten minutes, AMeDAS": Page(
        "札幌（石狩地方) 2022年2月6日（１０分ごとの値）",
        [
            "時分*1x3 降水量|(mm)*1x3 気温|(℃)*1x3 相対湿度|(％)*1x3 風向・風速*4x1 日照|時間|(min)*1x3",
            "平均*2x1 最大瞬間*2x1",
            "風速(m/s) 風向 風速(m/s) 風向",
        ],
        [f"{clock},0.5,-4.4,91,18.2,北西,29.9,西," for clock in ("00:10", "00:20")],
        _timed(("06T00:10", _TEN), ("06T00:20", _TEN)),
    ),
    "daily, observatory": Page(
        "札幌（石狩地方)　2022年2月（日ごとの値）　主な要素",
        [
            "日*1x4 気圧(hPa)*2x1 降水量(mm)*3x2 気温(℃)*3x2 湿度(％)*2x2 風向・風速(m/s)*5x2 日照|時間|(h)*1x4 "
            "雪(cm)*2x2 天気概況*2x2",
            "現地 海面",
            "平均*1x2 平均*1x2 合計*1x2 最大*2x1 平均*1x2 最高*1x2 最低*1x2 平均*1x2 最小*1x2 "
            "平均|風速*1x2 最大風速*2x1 最大瞬間風速*2x1 降雪 最深積雪 昼|(06:00-18:00)*1x2 夜|(18:00-翌日06:00)*1x2",
            "1時間 10分間 風速 風向 風速 風向 合計 値",
        ],
        [f"{day},1001.0,1004.3,{_DAY_CELLS},0.4,41,66,大雪,雪後曇" for day in (5, 6)],
        _daily((5, _DAY), (6, _DAY)),
    ),
    "daily, AMeDAS": Page(
        "札幌（石狩地方)　2022年2月（日ごとの値）　主な要素",
        [
            "日*1x3 降水量*3x1 気温*3x1 湿度*2x1 風向・風速*6x1 日照|時間|(h)*1x3 雪*2x1",
            "合計|(mm)*1x2 最大1時間|(mm)*1x2 最大10分間|(mm)*1x2 平均|(℃)*1x2 最高|(℃)*1x2 "
            "最低|(℃)*1x2 平均|(％)*1x2 最小|(％)*1x2 平均風速|(m/s)*1x2 最大*2x1 最大瞬間*2x1 最多|風向*1x2 "
            "降雪の深さの合計|(cm)*1x2 最深積雪|(cm)*1x2",
            "風速|(m/s) 風向 風速|(m/s) 風向",
        ],
        [f"{day},{_DAY_CELLS},西,0.4,41,66" for day in (5, 6)],
        _daily((5, _DAY), (6, _DAY)),
    ),
}


def _joined(page, glue, unique):
    return [glue.join(dict.fromkeys(cells) if unique else cells) for cells in zip(*page.grid(), strict=True)]


def _with_dates(page):
    """A column of dates is put before every row but the first, the header's lower rows included."""
    top, *lower = page.grid()
    dated = page.header[0].startswith("時")
    lines = page.table(*lower).splitlines()
    days = ["2022-02-06" if dated else str(index) for index in range(len(lines))]
    return "\n".join(
        [",".join(["date" * dated, *numbered(top)]), *map(",".join, zip(days, lines, strict=True))]
    )


def _pasted(page):
    """A browser puts tabs between cells, keeps the line breaks inside them, and pads nothing."""
    rows = ["\t".join(text.replace("|", "\n") for text, _, _ in row) for row in page.cells()]
    return "\n".join([page.caption, *rows, page.table(separator="\t")])


# Those that keep the caption need nothing else. The rest take their date from the file's name.
SAVED = {
    "web page": Page.html,
    "pasted as text": _pasted,
    "pasted into a spreadsheet": lambda page: page.table([page.caption], *page.grid(merged=True)),
}
SCRAPED = {
    "all header rows": lambda page: page.table(*page.grid()),
    "top row": lambda page: page.table(numbered(page.grid()[0])),
    "bottom row": lambda page: page.table(page.grid()[-1]),
    "joined by _": lambda page: page.table(numbered(_joined(page, "_", unique=False))),
    "joined by nothing": lambda page: page.table(numbered(_joined(page, "", unique=True))),
    "tuples": lambda page: page.table(
        [str(cells) for cells in zip(*page.grid(), strict=True)], separator="\t"
    ),
    "no header": Page.table,
    "a column before it": _with_dates,
}
