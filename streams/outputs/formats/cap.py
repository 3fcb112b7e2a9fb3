"""An alert as an OASIS CAP 1.2 message, in Japanese and English."""

from xml.etree.ElementTree import Element

from criteria.records.alerts import Alert
from criteria.vocabulary import UNOFFICIAL, UNOFFICIAL_JA, Level
from streams.outputs.formats.markup import document, tag
from streams.outputs.formats.phrases import ENGLISH, JAPANESE, is_forecast, named_level
from streams.outputs.formats.sender import DEFAULT_SENDER, Sender

_SEVERITY = {
    Level.ADVISORY: "Moderate",
    Level.WARNING: "Severe",
    Level.URGENT: "Extreme",
    Level.EMERGENCY: "Extreme",
}
_PARAMETERS = ("hazard", "action", "level", "previous", "seq", "criteria_version", "replaced_by")


def cap_message(alert: Alert, sender: Sender = DEFAULT_SENDER) -> bytes:
    """The first message of an episode is an Alert. Each later one is an Update of the one before."""
    earlier = alert["previous_id"]
    return document(
        tag(
            "alert",
            tag("identifier", alert["id"]),
            tag("sender", sender.name),
            tag("sent", alert["time"]),
            tag("status", "Actual" if sender.operational else "Test"),
            tag("msgType", "Update" if earlier else "Alert"),
            tag("scope", "Restricted"),
            tag("restriction", "For the sender's own use. In Japan only JMA may issue warnings."),
            tag("note", UNOFFICIAL),
            tag("references", f"{sender.name},{earlier},{alert['previous_time']}") if earlier else None,
            tag("incidents", alert["episode"]),
            _info(alert, sender, japanese=True),
            _info(alert, sender, japanese=False),
            xmlns="urn:oasis:names:tc:emergency:cap:1.2",
        )
    )


def _info(alert: Alert, sender: Sender, japanese: bool) -> Element:
    response, urgency, severity, certainty = _assessment(alert)
    # The flood codes collide with the others, so they go under the name of their own table.
    table = "JMA flood code" if alert["hazard"] == "flood" else "JMA warning code"
    fields = dict(alert)
    words = JAPANESE if japanese else ENGLISH
    return tag(
        "info",
        tag("language", "ja-JP" if japanese else "en-US"),
        tag("category", "Met"),
        tag("event", alert["name"] if japanese else alert["name_en"]),
        tag("responseType", response),
        tag("urgency", urgency),
        tag("severity", severity),
        tag("certainty", certainty),
        _pair("eventCode", table, alert["code"]) if alert["code"] else None,
        tag("onset", alert["onset"]) if Level(alert["level"]).rank > 0 else None,
        tag("senderName", sender.name),
        tag("headline", words.headline(alert)),
        tag("description", f"{UNOFFICIAL_JA if japanese else UNOFFICIAL} {words.grounds(alert)}".strip()),
        *(_pair("parameter", name, str(fields[name])) for name in _PARAMETERS if name in fields),
        _pair("parameter", "official", "false"),
        tag(
            "area",
            tag("areaDesc", alert["area_name"] if japanese else alert["area_name_en"] or alert["area_name"]),
            _pair("geocode", "JMA class20", alert["area"]),
        ),
    )


def _assessment(alert: Alert) -> tuple[str, str, str, str]:
    """CAP's responseType, urgency, severity and certainty."""
    if "replaced_by" in alert:
        return "Monitor", "Unknown", "Unknown", "Unknown"
    if alert["action"] == "clear":
        return "AllClear", "Past", "Minor", "Observed"
    severity = _SEVERITY[named_level(alert)]
    if alert["action"] == "expire":
        # The last known severity stays, so that a reader's filter does not drop the message.
        return "Monitor", "Unknown", severity, "Unknown"
    if is_forecast(alert):
        return "Monitor", "Future", severity, "Likely"
    return "Monitor", "Immediate", severity, "Observed"


def _pair(kind: str, name: str, value: str) -> Element:
    return tag(kind, tag("valueName", name), tag("value", value))
