"""The words of which columns' titles are made."""

import re


def _words(kind: str, spellings: dict[str, str]) -> dict[str, tuple[str, str]]:
    return {word: (kind, meaning) for meaning, words in spellings.items() for word in words.split()}


_WHEN = "(?:観測|測定|計測|記録|現在|対象|予報|予想|予測|obs|observation|observed|valid|local|forecast)?"
_PART = "(?:現在時刻|観測)?"

# Titles that are a whole key. The cells show whether a `time` or a `date` is a day, a clock or both.
ROLES = {
    role: re.compile(pattern)
    for role, pattern in {
        "year": f"{_PART}年|西暦|year|yr|yyyy",
        "month": f"{_PART}月|month|mon",
        "day": "(?:現在時刻)?日|day",
        "hour": f"{_PART}時|hour|hr|hh",
        "minute": f"{_PART}分|minutes?",
        "date": f"{_WHEN}(?:年月日|日付|月日|年月|日にち|日|date|ymd|yyyymmdd)",
        "time": f"{_WHEN}(?:年月日時分?秒?|月日時|日時|(?:日付|年月日)(?:時刻|時間)|時刻|時間|時分秒?|タイムスタンプ"
        "|time|datetime|timestamp|hourminutes?|hhmm)|(?:observed|measured|valid)at",
        "issued": "issued(?:at)?|(?:発表|初期)(?:日時|時刻)|(?:issue|ref|reference|init|initial|base)time",
        "zone": "timezone|tz|タイムゾーン",
        "source": "source",
    }.items()
}
CLOCK_ROLES = ("year", "month", "day", "hour", "minute", "date", "time")
ZONES = {"jst", "utc", "gmt", "日本時間"}

# A word anywhere in a title. A `label` may as well number the rows, and a `region` holds many stations.
PLACES = {
    "station": re.compile(
        "地点|観測所|観測点|観測局|測定局|局名|局番|測候所|気象台|官署|都市|場所|地名|市区?町村|アメダス|拠点|現場|港名"
        "|station|^stn|^site|location|^city|^place|^town|^point|amedas|amdno|blockno"
    ),
    "region": re.compile("府県|県名|^県$|地方|地域|地区|エリア|^pref|precno|region|^area"),
    "label": re.compile("^(?:名前|名称|番号|コード|id|no|code|name|(?:sensor|device|gauge)(?:id|name)?)$"),
}
NOT_A_STATION = re.compile("緯度|経度|標高|高さ|種類|数$|lat|lon|elev|height|alt|type|count|dist|^dew")

FLAGS = {"品質情報": "quality", "現象なし情報": "nothing", "均質番号": "gauge"}
TOTALS = ("precipitation", "snowfall", "sunshine", "snowmelt")

UNITS = {
    *("°c", "c", "degc", "°f", "f", "度", "%", "pct", "percent", "パーセント"),
    *("mm", "cm", "m", "km", "in", "inch", "ft", "ミリ", "センチ", "メートル"),
    *("m/s", "ms", "mps", "km/h", "kmh", "kph", "kt", "kn", "knots", "mph"),
    *("h", "hours", "時間", "分", "hpa"),
}

_STATISTICS = {
    "mean": "平均 mean avg ave average",
    "min": "最低 最小 min minimum lowest",
    "max": "最高 最大 最深 max maximum highest",
    "sum": "合計 sum total accum amount",
    "normal": "平年値 normal",
    "day": "日 日別 daily",
}

JAPANESE = (
    _words(
        "quantity",
        {
            "temperature": "気温 外気温 温度",
            "sea_temperature": "海面水温 海水温",
            "humidity": "湿度 相対湿度",
            "wind_speed": "風速",
            "visibility": "視程",
            "precipitation": "降水量 降水 雨量 降雨量",
            "snowfall": "降雪 降雪量 降雪の深さ 降雪深",
            "snow_depth": "積雪 積雪量 積雪の深さ 積雪深",
            "snowmelt": "融雪量",
            "sunshine": "日照 日照時間",
            "wave_height": "波高 有義波高 有義波波高",
            "tide_level": "潮位 実測潮位 毎時潮位",
            "water_level": "水位 河川水位",
            "other": "風向 風向き 瞬間 気圧 露点 露天 日射 天気 天候 雲量 起時 時分 起日 周期 波向 波数 平年差 平年比"
            " 前日差 流量 偏差 天文 満潮 干潮 備考",
        },
    )
    | _words("group", {"wind_speed": "風", "snow": "雪"})
    | _words("span", {"1時間": "時間 一時間"})
    | _words("statistic", _STATISTICS)
    | _words("filler", {"": "の 値 内 現在 前 観測 毎時 - /"})
)

ENGLISH = (
    _words(
        "quantity",
        {
            "temperature": "temperature temp airtemperature airtemp",
            "sea_temperature": "seatemperature sst",
            "humidity": "humidity relativehumidity rh",
            "wind_speed": "windspeed wspd",
            "visibility": "visibility vis",
            "precipitation": "precipitation precip prcp rain rainfall",
            "snowfall": "snowfall",
            "snow_depth": "snowdepth snowcover",
            "sunshine": "sunshine sunshineduration sunlit",
            "wave_height": "waveheight significantwaveheight",
            "tide_level": "tidelevel tide",
            "water_level": "waterlevel",
            "other": "direction winddirection dir wdir gust gusts inst pressure dew dewpoint dewtemp"
            " vapor radiation solar weather cloud cloudcover period",
        },
    )
    | _words("group", {"wind_speed": "wind"})
    | _words("both", {"temperature max": "tmax", "temperature min": "tmin", "temperature mean": "tavg tmean"})
    | _words("statistic", _STATISTICS)
)

_LONGEST_FIRST = sorted({*JAPANESE, *(UNITS - {"時間", "分"})}, key=len, reverse=True)
JAPANESE_WORD = re.compile(
    "|".join([r"\d{1,3}(?:時間|分間?|日間|h|min)", *map(re.escape, _LONGEST_FIRST), "."])
)
# The English words that people also write as two.
_PAIRS = (
    "air_temp(?:erature)?|sea_temperature|relative_humidity|wind_speed|snow_(?:depth|cover)|sunshine_duration"
    "|(?:significant_)?wave_height|tide_level|water_level"
)
ENGLISH_WORD = re.compile(rf"(?:{_PAIRS})(?![^_])|[^_]+")
