"""The words of the criteria language. At each position the first entry that matches wins."""

import re
from collections.abc import Callable

from criteria import limits
from criteria.rules import conditions as c
from criteria.sheets import boilerplate
from criteria.sheets import meanings as m
from criteria.sheets.meanings import Meaning, Sign
from criteria.sheets.seasons import SEASON, season_dates
from criteria.sheets.spelling import COUNT, NUMBER, number
from criteria.times import HOUR
from criteria.vocabulary import Level, Zone

Match = re.Match[str]

KANJI = "一-龥々ァ-ヶー"
OBSERVATORY = (
    rf"([{KANJI}]{{1,7}}?|[ぁ-ん]{{2,4}})"
    r"(?:(?:地方|管区|海洋)?気象台|特別地域気象観測所|(?:地域|航空)気象観測所|測候所|\(アメダス\)|アメダス)"
)
# With no 観測所 after it, a name must at least not end as those of times, winds and quantities do.
BARE_STATION = (
    rf"(?:[{KANJI}]{{1,6}}|[ぁ-ん]{{2,4}}[岬崎島])(?<![間期季時日風中量速度温数値深圧差率向雪雨合報準夏冬])"
)
ENDING = re.compile(boilerplate.ENDING)
_OR = "又は|または|あるいは|或いは|若しくは|もしくは"
_MINUS = "氷点下|零下|マイナス|[-▲△]"
_UNITS = {
    "℃|度C?": "°C",
    "%|パーセント": "%",
    r"m/[sS](?:ec)?|(?:m|メートル)(?:/秒|毎秒|\(毎秒\))": "m/s",
    "cm|センチ(?:メートル)?": "cm",
    "mm|ミリ(?:メートル)?": "mm",
    "km|キロ(?:メートル)?": "km",
    "m|メートル": "m",
}
_UNIT = "|".join(_UNITS)
_AMOUNT = (
    rf"(?P<ditto>同(?:じく)?)?(?P<speed>秒速|毎秒)?(?P<sign>{_MINUS}|\+|プラス)?(?P<value>{NUMBER})"
    rf"(?:(?P<first_unit>{_UNIT})?(?:~|から)(?P<second_sign>{_MINUS}|\+|プラス)?(?P<upto>{NUMBER}))?"
    rf"(?P<unit>{_UNIT})(?P<about>くらい|ぐらい|位|程度|前後|付近)?"
)
_TEMPERATURES = {"最高": "temperature_max", "最低": "temperature_min", "平均": "temperature_mean"}
_DAILY = "(?:[1一]?日の?)?(?:最高|最低|平均)"
_GOES_ON = "(?:継続|連続|持続)(?:する|した|して(?:吹く|降る)?)?|(?:降り|吹き)?続(?:く|いた|いて|き)"
_AT_LEAST = "(?:以上|程度)?(?:にわた(?:り|って))?"
_SNOWFALL = "(?:降雪(?:の深さ|の量|量|深)?|新積雪(?:の深さ|深)?)"
_RAINFALL = "(?:雨量|降水量|降雨量)"
_THESE = "(?:(?:次|以下|下記)の(?:条件|基準)?)?"
_DATUM = r"(?:東京湾平均海面(?:\(T\.?P\.?\))?|T\.?P\.?)上?"
_HEIGHT = rf"(?:標高|海抜)(?:おおむね|概ね|約)?{NUMBER}(?:m|メートル)"
_INDEX = (
    r"複合基準(?:(?!雨量基準).)*|(?:[(【]土砂災害[)】])?(?:土壌|表面|流域)雨量指数(?:基準値?)?[がは:=]?(?:基準値?(?:以上)?)?"
    rf"(?:\({NUMBER}\)|{NUMBER})?(?:以上)?"
)
_IN_FORCE = {"大雪": "heavy_snow", "風雪": "snowstorm", "暴風雪": "snowstorm", "強風": "wind", "暴風": "wind"}
_WHOLE_DAY = "a day's total is judged over the past 24 hours"


def _unit(text: str) -> str:
    return next(unit for pattern, unit in _UNITS.items() if re.fullmatch(pattern, text))


def _amount(match: Match) -> Meaning:
    def signed(sign: str | None, digits: str) -> float:
        return -number(digits) if sign and re.fullmatch(_MINUS, sign) else number(digits)

    unit = _unit(match["unit"])
    if match["first_unit"] and _unit(match["first_unit"]) != unit:
        return Sign.UNKNOWN
    if match["speed"] and unit not in ("m", "m/s"):
        return Sign.UNKNOWN
    # 氷点下2~3℃ is below zero at both ends, and -2~2℃ and 氷点下2度から2度 are not.
    is_band = match["first_unit"] and not match.string.startswith("以", match.end())
    carried = match["sign"] if match["sign"] in ("氷点下", "零下") and not is_band else None
    upto = signed(match["second_sign"] or carried, match["upto"]) if match["upto"] else None
    unit = "m/s" if match["speed"] else unit
    return m.Amount(
        signed(match["sign"], match["value"]), unit, upto, bool(match["about"]), ditto=bool(match["ditto"])
    )


def _total(name: str) -> Callable[[Match], Meaning]:
    def meaning(match: Match) -> Meaning:
        hours = int(number(match[1]))
        return (
            m.Quantity((f"{name}_{hours}h",)) if 0 < hours * HOUR <= limits.LONGEST_WINDOW else Sign.UNKNOWN
        )

    return meaning


def _temperatures(match: Match) -> Meaning:
    names = tuple(_TEMPERATURES[word] for word in re.findall("最高|最低|平均", match[0]))
    is_clear = len(names) == 1 or re.search(f"いずれか|{_OR}", match[0])
    return m.Quantity(names, assumption="" if is_clear else "sooner_reading")


def _hours(match: Match) -> Meaning:
    hours = int(number(match[1]))
    return m.Hours(hours) if 0 < hours * HOUR <= limits.LONGEST_WINDOW else Sign.UNKNOWN


def _lasting(match: Match) -> Meaning:
    if match[1] == "数":
        return m.Lasting("$several_hours")
    duration = int(number(match[1])) * HOUR
    return m.Lasting(duration) if 0 < duration <= limits.LONGEST_WINDOW else Sign.UNKNOWN


def _running(match: Match) -> Meaning:
    counts = [int(number(text)) for text in match.groups() if text not in (None, "数")]
    if not all(1 <= count <= limits.LONGEST_RUN_DAYS for count in counts):
        return Sign.UNKNOWN
    return m.Running("$several_days" if match[1] == "数" else counts[0], counts[-1] if match[2] else 0)


def _in_force(match: Match) -> Meaning:
    return m.State(c.InForce(_IN_FORCE[match[1]], Level.ADVISORY if "注意報" in match[0] else Level.WARNING))


def _meets(match: Match) -> Meaning:
    return m.State(c.Meets(_IN_FORCE[match[1]], Level.ADVISORY if match[2] == "注意報" else Level.WARNING))


def _warming(match: Match) -> Meaning:
    rise = c.Compare("temperature_mean_change", ">=", number(match[1]))
    return m.State(c.All((rise, c.Assume("warming_rate"))))


def _height_band(match: Match) -> Meaning:
    return m.Place((Zone.UPLAND if match[1] in ("以上", "超") else Zone.LOWLAND,), "height_band")


def _assumed(name: str) -> m.State:
    return m.State(c.Assume(name))


def _quantity(name: str, note: str = "") -> m.Quantity:
    return m.Quantity((name,), note)


_WORDS: list[tuple[str, Meaning | Callable[[Match], Meaning]]] = [
    (r"\*\d|※", lambda match: m.FootnoteMark(match[0])),
    (r"\([^()\d]{1,40}考慮(?:し(?:て)?実施)?する。?\)|このほか[^()\d]{1,40}考慮する", Sign.REMARK),
    (r"\((?:10分間の?平均値?|気象官署の値|(?:いずれも)?予想値|目安)\)", Sign.REMARK),
    (r"具体的(?:には?|な基準は)[、,]?", Sign.CONCRETELY),
    # Whole conditions
    (boilerplate.LIGHTNING, _assumed("lightning_damage")),
    (boilerplate.DAMAGE, Sign.DAMAGE),
    (boilerplate.GLOSSED, Sign.FILLER),
    (_INDEX, Sign.INDEX),
    (r"雪による視程障害を(?:伴|ともな)(?:う|い|って|った)", _assumed("with_blinding_snow")),
    (r"降?雪を(?:伴|ともな)(?:う|い|って|った)", _assumed("with_snow")),
    (r"(?:強度)?並み?以上の降?雪", _assumed("moderate_snow")),
    (r"好天", _assumed("fair_weather")),
    (r"(?:低気圧(?:等|など)?による)?降雨(?![量雪])", _assumed("rain")),
    (r"(?<!以上の)積雪(?=[がの]あ[っりる])", m.SNOW_LIES),
    (r"積雪地域?(?:の|で)", Sign.SNOW_COVERED),
    (rf"昇温率\(\+?({NUMBER})℃/日\)が大きい", _warming),
    (
        rf"({'|'.join(_IN_FORCE)})(?:注意報|警報)(?:(?:[・、,]|及び|{_OR})\1?(?:注意報|警報))?(?:の(?:条件|基準)下|[のが]?発表(?:中|時|されている))",
        _in_force,
    ),
    (rf"({'|'.join(_IN_FORCE)})(注意報|警報)の?基準(?:に達する|を満たす|以上)", _meets),
    # Time
    (rf"(?:状態が)?({COUNT}|数)時間{_AT_LEAST}(?:{_GOES_ON})", _lasting),
    (
        rf"(?:(?:日|状態)が)?({COUNT}|数)日間?{_AT_LEAST}(?:{_GOES_ON})"
        rf"(?:(?:[、,]?その)?(?:後|あと|のち)?[にも]?[、,]?(?:さらに|更に|なお|引き続き)[、,]?({COUNT})日間?{_AT_LEAST}(?:{_GOES_ON}))?",
        _running,
    ),
    (rf"日が(?:{_GOES_ON})", m.Running("$continuing_days")),
    (SEASON, lambda match: m.Period(season_dates(match[0]))),
    # Quantities
    (rf"({COUNT})時間の?{_RAINFALL}と融雪量(?:\(相当水量\))?の合計", _total("rain_and_melt")),
    (rf"{_RAINFALL}と融雪量(?:\(相当水量\))?の合計が({COUNT})時間[でに]", _total("rain_and_melt")),
    (rf"融雪(?:量|に相当する水量)と({COUNT})時間の?{_RAINFALL}の合計", _total("rain_and_melt")),
    (rf"({COUNT})時間の?融雪量", _total("snowmelt")),
    (rf"({COUNT})時間の?{_SNOWFALL}", _total("snowfall")),
    (rf"{_SNOWFALL}\(({COUNT})時間\)", _total("snowfall")),
    (rf"({COUNT})時間の?{_RAINFALL}", _total("precipitation")),
    (r"(?<![A-Za-z])R(1|3|24)[=:]", _total("precipitation")),
    (rf"(?<!\d)時間{_RAINFALL}", _quantity("precipitation_1h")),
    (rf"({COUNT})時間(?:(?:あたり|当たり|の間)[にで]?|につき|で)?", _hours),
    (rf"/({COUNT})(?:時間|h)", _hours),
    (rf"(?:総|累加|累積|積算|連続){_RAINFALL}", Sign.UNKNOWN),  # no reading says when a storm began
    (r"雨量基準", Sign.FILLER),
    (rf"(?:[1一]日の?|日){_RAINFALL}", _quantity("precipitation_24h", _WHOLE_DAY)),
    (rf"(?:[1一]日の?|日){_SNOWFALL}", _quantity("snowfall_24h", _WHOLE_DAY)),
    (rf"{_SNOWFALL}|(?<=[のる])雪(?![{KANJI}])", _quantity("snowfall")),
    (rf"{_RAINFALL}|(?<=[のる])(?:降水|(?:激しい|強い|大)?雨)(?![{KANJI}])", _quantity("precipitation")),
    (r"積雪(?:の深さ|深|量)?", _quantity("snow_depth")),
    (rf"(?:{_DAILY}(?:気温)?(?:[・、,]|{_OR})){{0,2}}{_DAILY}気温(?:のいずれか)?", _temperatures),
    (r"気温", _quantity("temperature")),
    (r"(?:海面|海)?水温", _quantity("sea_temperature")),
    (r"日?最[小少低]湿度", _quantity("humidity_min")),
    (r"実効湿度", _quantity("effective_humidity")),
    (r"日平均湿度", _quantity("humidity_mean")),
    (r"(?:相対)?湿度", _quantity("humidity")),
    (r"最大瞬間風速", Sign.UNKNOWN),  # no reading holds gusts
    (r"日平均風速", _quantity("wind_speed_mean")),
    (rf"(?:10分間の?)?(?:平均|最大)?風速|(?<=[のる])(?:強い?|暴)?風(?![{KANJI}])", _quantity("wind_speed")),
    (r"視程|見通し", _quantity("visibility")),
    (rf"(?:有義)?波高|波の高さ|(?<=[のる])高?波(?![{KANJI}])", _quantity("wave_height")),
    (rf"潮位(?::?(?:標高|{_DATUM})|\((?:標高|{_DATUM})\))?", _quantity("tide_level")),
    (
        rf"[(【]TP:東京湾平均海面[)】]|\((?:標高|{_DATUM})\)|{_DATUM}|標高(?=\d(?:\.\d+)?(?:m|メートル))",
        Sign.FILLER,
    ),
    # Places. Named seas and districts are found among the words that are left unknown.
    (rf"{_HEIGHT}(以上|超|以下|未満)(?:の(?:地域|所|ところ))?", _height_band),
    (
        rf"(?:山地|山沿い|山間部|平地|平野部)\({_HEIGHT}(以上|超|以下|未満)(?:の(?:地域|所|ところ))?\)",
        _height_band,
    ),
    (rf"[{KANJI}]{{1,4}}湖を除く地域|陸上", m.Place(m.LAND)),
    (r"(?:山地|山沿い|山間部)(?:を除く|以外の)(?:地域)?", m.Place((Zone.LOWLAND,))),
    (r"海上を除く(?:地域)?", m.Place(m.LAND)),
    (r"海上\([^()\d]{1,8}[湾灘海]\)", m.Place((Zone.SEA,), "named_sea")),
    (r"平坦地以外|山地|山沿い?|山間(?:部|地)|山岳(?:部|地帯?)|山間", m.Place((Zone.UPLAND,))),
    (r"(?:その(?:他|ほか)|(?:上記|それ)以外)の(?=陸上|海上|平地|山地)", Sign.FILLER),
    (r"(?:その(?:他|ほか)|(?:上記|それ)以外)(?:の(?:地域|地方))?", m.REST),
    (r"(?:を除く|以外の)(?:地域|地方)", m.ALL_BUT),
    (r"高冷地", m.Place((Zone.UPLAND,), "height_band")),
    (r"平地部?|平野部?|平坦[地部]", m.Place((Zone.LOWLAND,))),
    (r"海上|外海|湖上", m.Place((Zone.SEA,))),
    (r"(?:沿岸|海岸)(?:部|地方|地域)?", m.Place((Zone.LOWLAND,), "coast")),
    (r"内陸(?:部|地方|地域)?", m.Place(m.LAND, "inland")),
    # Comparisons
    (_AMOUNT, _amount),
    (r"(?<=[mル])以内", m.Bound("<=")),
    (r"以上", m.Bound(">=")),
    (r"以下(?!のいずれか[:①1]|の(?:条件|基準|とおり|通り)(?!下))", m.Bound("<=")),
    (r"未満|よりも?低[いく]|を(?:下(?:回|まわ)|下|割|切)(?:る|り|った|って)|に満たない", m.Bound("<")),
    (
        r"よりも?高[いく]|を(?:[超越]|こ)(?:え[るたて]?|す)|を上(?:回|まわ)(?:る|り|った|って)|を?超過(?:する|した)?|超",
        m.Bound(">"),
    ),
    (r"平年値?(?:よりも?|[にと]比べて?|[にと]比較して|との差|差|比|を)", Sign.NORMAL),
    (r"低[いく]|下(?:回|まわ)[るり]", Sign.LOWER),
    (r"高[いく]|上(?:回|まわ)[るり]", Sign.HIGHER),
    (r"おおむね|概ね|およそ|約", Sign.ABOUT),
    # Structure
    (r"[①-⑳]", m.Item("circled")),
    (r"(?:表層|全層)(?:なだれ|雪崩):?|船体着氷:?", m.Item("label")),
    (
        r"(?:次|以下|下記)?(?:の(?:条件|基準))?のいずれか(?:の(?:条件|基準))?(?:に該当する|を満たす|以上)?",
        Sign.ANY_OF,
    ),
    (r"(?:いずれも|ともに)(?=雪)|(?<=[上地部い海])(?:とも|共)に?", Sign.FILLER),  # 陸上、海上とも
    (
        rf"{_THESE}[のを]?(?:すべて|全て|両方|いずれも|ともに|共に|同時に)(?:の条件)?(?:を?満たす|に該当する)?",
        Sign.ALL_OF,
    ),
    (rf"{_OR}|(?:(?<=以[上下])|(?<=[なあ]る)|(?<=未満)|(?<=場合)|(?<=とき))か(?![つならも])", Sign.OR),
    (r"かつ|且つ|及び|および", Sign.AND),
    (
        r"であって|であり|あって|あり|(?:[とに]|(?<=く))な(?:り(?!ます)|って)|に達し(?!た)て?|で(?!ある|す)は?",
        Sign.GIVEN,
    ),
    (r"ただし|但し", Sign.PROVISO),
    (r"[(【]浸水害[)】]", Sign.FILLER),
    (r"[、,;/・【】\[\]「」]|だが|(?<=[陸海]上|平地)と(?=[陸海]上|山)", Sign.COMMA),
    (r"。", Sign.STOP),
    (r"[:…=]", Sign.COLON),
    (r"\(", Sign.OPEN),
    (r"\)", Sign.CLOSE),
    (boilerplate.FILLERS, Sign.FILLER),
    (rf"{OBSERVATORY}(?:の観測値|の値|では?)?", lambda match: m.Observatory(match[1])),
]
_COMPILED = [(re.compile(pattern), meaning) for pattern, meaning in _WORDS]


def word_at(text: str, position: int) -> tuple[Meaning, int]:
    """The meaning of the word at a position, and where it ends."""
    for pattern, meaning in _COMPILED:
        if match := pattern.match(text, position):
            return (meaning(match) if callable(meaning) else meaning), match.end()
    return Sign.UNKNOWN, position + 1
