"""Generated files in the publishers' layouts, by the publishers' paths. Every value in them is made up."""

import io
import json
import zipfile
from functools import cache

from criteria.rules.annex import CURVE_COLUMNS
from criteria.rules.files import SHIPPED, read_directory
from criteria.rules.offices import OFFICE_NAMES
from criteria.vocabulary import Zone
from tests.sheets.support import ROWS, sheet_text

KIJUN = "/jma/kishou/know/kijun"
NORMALS = "/stats/data/mdrr/normal/2020/data/normal_amedas_daily.zip"
TIDES = "/bosai/tidelevel/const/tide_area.json"
AREAS, STATIONS = "/bosai/common/const/area.json", "/bosai/amedas/const/amedastable.json"
TP = "TP（東京湾平均海面）"

# 架空町 is a row of four cells on a coast that faces north and south. The last is a hill.
KAKU, KAKU_CELLS, KAKU_TILE = "1599900", (56380604, 56380605, 56380606, 56380607), "/xyz/dem/9/453/198.txt"
KAKU_SHEET = f"{KIJUN}/niigata/kijun_{KAKU}.pdf"
_SURGE = (
    "別紙4のレベル4高潮危険警報の基準値に到達することが予想される場合"
    "(基準値に到達することが予想される場合に、おおむね%d時間前までに発表)"
)
_LEVELS = ("レベル５大雨特別警報", "レベル４大雨危険警報", "レベル３大雨警報", "レベル２大雨注意報")
_BASIN = [f"{level}の流域雨量指数基準値" for level in _LEVELS] + [
    f"{level}の複合基準における{index}雨量指数基準値" for level in _LEVELS[2:] for index in ("流域", "表面")
]


@cache
def shipped():
    return {area.code: area for area in read_directory(SHIPPED)}


def gauge_of(code):
    return code[:5] + "9"


def annex(table, cells_by_area, dry=None, revised="令和8年5月28日"):
    """`dry` is where a curve starts."""
    if table[0] == "2":
        dry = dry or {"2_1": 300, "2_2": 220, "2_3": 130}[table]
        columns = {f"60分雨量{mm}ミリの時の土壌雨量指数": dry - mm // 2 for mm in range(CURVE_COLUMNS)}
    else:
        columns = {
            "1_1": {f"{level}の表面雨量指数基準値": 40 - 8 * n for n, level in enumerate(_LEVELS)},
            "1_2": {"河川番号": 8001, "河川名": "仮川"} | dict.fromkeys(_BASIN, 100),
            "1_3": {},
            "1_4": {"河川番号": 8001},
        }[table]
    values = "".join(f",{value}" for value in columns.values())
    lines = [
        f"#件名:（別紙{table.replace('_', '－')}）,更新日:{revised}",
        ",".join(["二次細分区域コ－ド", "格子番号", *columns]),
    ]
    lines += [f"{int(code)},{cell}{values}" for code, cells in cells_by_area.items() for cell in cells]
    return "\r\n".join([*lines, ""]).encode("cp932")


def annexes(spelling, cells_by_area):
    tables = ("1_1", "1_2", "1_3", "1_4", "2_1", "2_2", "2_3")
    return {f"{KIJUN}/{spelling}/{table}_{spelling}.csv": annex(table, cells_by_area) for table in tables}


def normals_file(station, mean=15.0, kind=25, flag=8):
    """The same every day, with the maximum and the minimum 4 °C from the mean."""
    rows = []
    for element, value in (
        ("0500", mean),
        ("0510", 1.5),
        ("0600", mean + 4),
        ("0700", mean - 4),
        ("4000", 555),
    ):
        for month, days in enumerate((31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31), 1):
            pairs = f",{round(value * 10):6},{flag}" * days + ",     0,0" * (31 - days)
            rows.append(f"{kind},{station},{element},30,1991,2020,{month:2}{pairs}\r\n")
    return "".join(rows).encode()


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def normals_zip(stations, mean=15.0):
    return zipped({f"daily/area{id_[:2]}/nml_amd_d_{id_}.csv": normals_file(id_, mean) for id_ in stations})


def tide_gauge(code, latitude, longitude, reference=TP, **more):
    return {
        "code": code,
        "name": f"港{code[:2]}",
        "reference": reference,
        "lat": latitude,
        "lon": longitude,
    } | more


def coast(code, gauges=(), standard=None):
    stations = {"stations": list(gauges)} if gauges else {}
    return {"code": code, "standard": standard or {"level4": 180, "level5": 260}} | stations


def tide_area(coasts_by_area):
    return json.dumps(
        {code: {"name": "", "class30s": coasts} for code, coasts in coasts_by_area.items()}
    ).encode()


def five_towns():
    """No sheet, list of cells or heights: the shipped areas need none."""
    files, coasts, stations = {}, {}, []
    for area in shipped().values():
        files |= annexes(OFFICE_NAMES[area.office], {area.code: area.cells[Zone.LOWLAND][:12]})
        sea = area.stations[-1]
        coasts[area.code] = [
            coast(f"{area.code}0", [tide_gauge(gauge_of(area.code), sea.latitude, sea.longitude)])
        ]
        stations += [station.id for station in area.stations if station.measures]
    return files | {TIDES: tide_area(coasts), NORMALS: normals_zip(stations)}


def kaku_sheet():
    """With the surge rows of May 2026."""
    hours = iter((12, 18))
    rows = [["", "高潮", "潮位", _SURGE % next(hours), ""] if row[1] == "高潮" else row for row in ROWS]
    return (
        sheet_text(rows).replace("夏期:最低気温16℃以下が", "夏期:平均気温が平年より4℃以上低い日が").encode()
    )


def _station(name, north, east, height, elems):
    return {
        "type": "C",
        "kjName": name,
        "lat": [37, 20 + north],
        "lon": [138, east],
        "alt": height,
        "elems": elems,
    }


@cache
def _kaku_tile():
    row = ",".join("10.00" if column < 117 else "400.00" if column < 140 else "e" for column in range(256))
    return f"{row}\n".encode() * 256


def kaku():
    """A town that is not shipped, with a neighbour in its office and a namesake in another."""
    areas = {
        "offices": {
            "150000": {"name": "新潟県", "officeName": "新潟地方気象台"},
            "200000": {"name": "長野県", "officeName": "長野地方気象台"},
        },
        "class10s": {
            "150020": {"name": "中越", "parent": "150000"},
            "200010": {"name": "北部", "parent": "200000"},
        },
        "class15s": {
            "150021": {"name": "長岡地域", "parent": "150020"},
            "200011": {"name": "北信", "parent": "200010"},
        },
        "class20s": {
            KAKU: {"name": "架空町", "enName": "Kaku Town", "parent": "150021"},
            "1599800": {"name": "隣村", "enName": "Tonari Village", "parent": "150021"},
            "2099900": {"name": "架空町", "enName": "Kaku Town", "parent": "200011"},
        },
    }
    stations = {
        "90001": _station("里", 0.2, 48.5, 20, "11112010"),
        "90002": _station("峠", 0.2, 50.6, 450, "01000100"),
        "90006": _station("新潟", 35, 50, 4, "11111111"),
        "90007": _station("寺泊", 18, 50, 44, "11112010"),
    }
    cells = [*(f"15999,架空町,{cell}" for cell in KAKU_CELLS), "15998,隣村,56380608"]
    return annexes("niigata", {KAKU: KAKU_CELLS, "1599800": [56380608]}) | {
        AREAS: json.dumps(areas).encode(),
        "/bosai/common/const/class20relm.json": b'{"1599900": {"ne": [37.342, 138.85], "sw": [37.333, 138.8]}}',
        STATIONS: json.dumps(stations).encode(),
        "/data/mesh/csv/15.csv": "\n".join(
            ["都道府県市区町村コード,市区町村名,基準メッシュ・コード", *cells]
        ).encode("cp932"),
        KAKU_TILE: _kaku_tile(),
        KAKU_SHEET: kaku_sheet(),
        TIDES: tide_area({KAKU: [coast("15001100", [tide_gauge("155401", 37.34, 138.81)])]}),
        NORMALS: normals_zip(["90001", "90006", "90007", "11001"]),
    }
