"""Which forecast office (府県予報区) an area belongs to, and where JMA publishes that office's annexes."""

from bisect import bisect_right

# In most prefectures the office's code is the prefecture's number. These are in that order, from 01.
_PREFECTURES = """
    - aomori iwate miyagi akita yamagata fukushima ibaraki tochigi gumma saitama chiba tokyo kanagawa
    niigata toyama ishikawa fukui yamanashi nagano gifu shizuoka aichi mie shiga kyoto osaka hyogo nara
    wakayama tottori shimane okayama hiroshima yamaguchi tokushima kagawa ehime kochi fukuoka saga nagasaki
    kumamoto oita miyazaki
""".split()  # noqa: SIM905

# Hokkaido, Kagoshima and Okinawa have several offices. Each has the runs of municipality codes that start
# at these numbers. Tokachi's tables are published with Kushiro's, and Amami's with Kagoshima's.
_DIVIDED = {
    "011000": ("wakkanai", (1214, 1511)),
    "012000": ("asahikawa", (1204, 1212, 1220, 1229, 1452)),
    "013000": ("abashiri", (1208, 1211, 1219, 1543)),
    "014030": ("kushiro", (1207, 1631)),
    "014100": ("kushiro", (1206, 1223, 1661)),
    "015000": ("muroran", (1205, 1213, 1230, 1233, 1571)),
    "016000": ("sapporo", (1000, 1203, 1209, 1215, 1222, 1224, 1231, 1234, 1303, 1391)),
    "017000": ("hakodate", (1202, 1236, 1331)),
    "460040": ("kagoshima", (46222, 46304, 46523)),
    "460100": ("kagoshima", (46000, 46223, 46392)),
    "471000": ("okinawahonto", (47000, 47208, 47215, 47359)),
    "472000": ("daitojima", (47357,)),
    "473000": ("miyakojima", (47214, 47375)),
    "474000": ("yaeyama", (47207, 47381)),
}
_RUNS = sorted((first, office) for office, (_, firsts) in _DIVIDED.items() for first in firsts)

OFFICE_NAMES = {
    **{f"{number:02}0000": name for number, name in enumerate(_PREFECTURES, 1) if number > 1},
    **{office: name for office, (name, _) in _DIVIDED.items()},
}


def office_of(area: str) -> str:
    """The office of a 7-digit area code, from 01 to 47."""
    prefecture = f"{area[:2]}0000"
    if prefecture in OFFICE_NAMES:
        return prefecture
    return _RUNS[bisect_right(_RUNS, int(area[:5]), key=lambda run: run[0]) - 1][1]


def annex_url(table: str, office: str) -> str:
    name = OFFICE_NAMES[office]
    return f"https://www.jma.go.jp/jma/kishou/know/kijun_new/{name}/{table}_{name}.csv"
