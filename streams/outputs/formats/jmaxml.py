"""An alert in the layout of JMA's warning telegrams, VPWW55 to VPWW61.

JMA's telegram restates every area of an office. Ours holds one change, of one area and one hazard.
"""

from datetime import UTC, datetime
from xml.etree.ElementTree import Element

from criteria.records.alerts import Alert
from criteria.vocabulary import HAZARDS, LEVEL_NAMES, UNOFFICIAL, UNOFFICIAL_JA, Level
from streams.outputs.formats.markup import document, tag
from streams.outputs.formats.phrases import JAPANESE, standing
from streams.outputs.formats.sender import DEFAULT_SENDER, Sender

_NAMESPACE = "http://xml.kishou.go.jp/jmaxml1/"
_BY_MUNICIPALITY = "気象警報・注意報（市町村等）"

# The word in each telegram's title. Floods are not here: JMA sends them by river, with codes that
# would read as other hazards in this layout (20 is both a level 2 flood and dense fog).
_TELEGRAMS = {
    "heavy_rain": "大雨",  # VPWW55
    "landslide": "土砂",  # VPWW56
    "storm_surge": "高潮",  # VPWW57
    "wind": "暴風",  # VPWW58
    "snowstorm": "暴風",
    "high_wave": "波浪",  # VPWW59
    "heavy_snow": "大雪",  # VPWW60
} | {key: "その他注意報" for key, hazard in HAZARDS.items() if not hazard.code(Level.WARNING)}  # VPWW61


def jmaxml_message(alert: Alert, sender: Sender = DEFAULT_SENDER) -> bytes:
    return document(tag("Report", _control(alert, sender), _head(alert), _body(alert), xmlns=_NAMESPACE))


def _control(alert: Alert, sender: Sender) -> Element:
    word = _TELEGRAMS.get(alert["hazard"])
    return tag(
        "Control",
        tag("Title", f"気象警報・注意報（Ｒ０６）（{word}）" if word else "基準到達情報（kijun）"),
        tag("DateTime", f"{datetime.fromisoformat(alert['time']).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"),
        tag("Status", "通常" if sender.operational else "試験"),
        tag("EditorialOffice", sender.name),
        tag("PublishingOffice", sender.name),
    )


def _head(alert: Alert) -> Element:
    cleared = alert["action"] == "clear"
    kind = (tag("Name", "解除"), tag("Code", "00")) if cleared else _kind(alert)
    item = tag(
        "Item", tag("Kind", *kind), tag("Areas", _area(alert), codeType="気象・地震・火山情報／市町村等")
    )
    # A headline's 解除 says that nothing of this telegram is left, and a snowstorm shares the wind's.
    summary = None if "replaced_by" in alert else tag("Information", item, type=_BY_MUNICIPALITY)
    return tag(
        "Head",
        tag("Title", f"【非公式】{alert['area_name']}{alert['name']}"),
        tag("ReportDateTime", alert["time"]),
        tag("TargetDateTime", alert["time"]),
        tag("EventID"),
        tag("InfoType", "発表"),
        tag("Serial"),
        tag("InfoKind", "気象警報・注意報"),
        tag("InfoKindVersion", "1.5_0"),
        tag("Headline", tag("Text", JAPANESE.headline(alert)), summary),
        xmlns=f"{_NAMESPACE}informationBasis1/",
    )


def _body(alert: Alert) -> Element:
    kind = tag("Kind", *_kind(alert), tag("Status", _status(alert)), _last_kind(alert))
    change = "変化無" if alert["action"] == "expire" else "警報・注意報種別に変化有"
    item = tag("Item", kind, _area(alert), tag("ChangeStatus", change))
    return tag(
        "Body",
        tag("Notice", UNOFFICIAL_JA),
        tag("Notice", UNOFFICIAL),
        tag("Warning", item, type=_BY_MUNICIPALITY),
        tag(
            "Comment",
            tag("Text", JAPANESE.grounds(alert), type="根拠"),
            tag("Text", alert["id"], type="kijun id"),
            *(tag("Text", value, type=f"kijun {name}") for name, value in standing(alert).items()),
        ),
        xmlns=f"{_NAMESPACE}body/meteorology1/",
    )


def _status(alert: Alert) -> str:
    match alert["action"]:
        case "issue" | "upgrade":
            return "発表"
        case "downgrade":
            return f"{LEVEL_NAMES[Level(alert['previous'])]}から{LEVEL_NAMES[Level(alert['level'])]}"
        case "clear":
            return "解除"
        case "expire":
            # JMA has no word for lost data. Readers refuse a new word, or take it for an end.
            return "継続"


def _kind(alert: Alert, earlier: Level | None = None) -> tuple[Element, Element]:
    """The name and code of the alert's level, or of an earlier one."""
    name, code = alert["name"], alert["code"]
    if earlier and (hazard := HAZARDS.get(alert["hazard"])):
        name, code = hazard.titles(earlier)[0], hazard.code(earlier)
    elif earlier:
        name = name.removesuffix(LEVEL_NAMES[Level(alert["level"])]) + LEVEL_NAMES[earlier]
    return tag("Name", name), tag("Code", code if alert["hazard"] in _TELEGRAMS else "")


def _last_kind(alert: Alert) -> Element | None:
    if alert["action"] in ("clear", "expire"):
        return tag("LastKind", *_kind(alert))
    previous = Level(alert["previous"])
    return tag("LastKind", *_kind(alert, previous)) if previous.rank > 0 else None


def _area(alert: Alert) -> Element:
    return tag("Area", tag("Name", alert["area_name"]), tag("Code", alert["area"]))
