"""Generated files in the layouts of their publishers."""


def latest(titles, *rows):
    """最新の気象データ at 13:10."""
    clock = ",".join(f"現在時刻({part})" for part in "年月日時分")
    lines = [f"{station},2022,02,06,13,10,{row}" for station, row in zip(_STATIONS, rows, strict=False)]
    return "\n".join([f"観測所番号,都道府県,地点,国際地点番号,{clock},{titles}", *lines, ""])


def extreme(title, unit):
    return f"{title}({unit}),{title}の品質情報,{title}起時（時）,{title}起時（分）,{title}起時の品質情報"


def river(caption, *lines):
    facts = ["水系名,作り物川", "河川名,作り物川", "観測所名,作り橋", "観測所記号,301234567890120", "#"]
    return "\n".join([caption, *facts, *lines, ""])


def tide(heights, date="22 2 6", gauge="ZZ"):
    return "".join(f"{height:3}" for height in heights) + date + gauge + " 544348" + "9" * 49 + "\n"


_STATIONS = ["14163,北海道 石狩地方,札幌（サッポロ）,47412", "11001,北海道 宗谷地方,宗谷岬（ソウヤミサキ）,"]
_LEGEND = "#  フラグの意味： *:暫定値, $:欠測, #:閉局, -:未登録"

RIVER_BY_TIME = river(
    "リアルタイム10分水位一覧表",
    "#日付,時刻,データ,フラグ",
    _LEGEND,
    "2022/02/06,01:00,2.41,*",
    "2022/02/06,01:10,-99999.99,$",
    "2022/02/06,01:20,0.00,-",
    "2022/02/06,24:00,2.50, ",
)
RIVER_BY_DAY = river(
    "時刻水位月表検索結果",
    _LEGEND,
    "," + ",".join(f"{hour}時," for hour in range(1, 25)),
    "2022/02/06," + ",".join(["2.41,*", *["-9999.99,#"] * 22, "2.50, "]),
)
TIDE = tide([-12, 999, *range(100, 122)])
WAVES = (
    "年月日時分 ﾌﾗｸﾞ 波数 平均波 有義波 1/10波 最高波 波向\n"
    "2022 2 6 1 0   0   120  2.10  7.0  3.45  8.5  4.20  8.6  5.50  8.4  310\n"
    "2022 2 6 1209999  9999 99.99 999.9 99.99 999.9 99.99 999.9 99.99 999.9 9999\n"
    "2022 2 613 0  77  9999 77.77 777.7  6.10  9.5 77.77 777.7  9.90  9.4 6666\n"
)
OPEN_METEO = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    "35.7,139.75,25.0,32400,Asia/Tokyo,JST\n\n"
    "time,temperature_2m (°C)\n2022-02-06T12:15,1.5\n\n"
    "time,temperature_2m (°C),wind_speed_10m (km/h),precipitation (mm),cloud_cover (%)\n"
    "2022-02-06T13:00,-4.5,72.0,1.50,100\n2022-02-06T14:00,NaN,36.0,0.00,90\n\n"
    "time,temperature_2m_min (°C),sunrise (iso8601)\n"
    "2022-02-06,-9.5,2022-02-06T06:37\n2022-02-07,-8.5,2022-02-07T06:36\n"
)
