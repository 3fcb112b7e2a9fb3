"""An alert as an OASIS CAP 1.2 message, in Japanese and English."""

from xml.etree.ElementTree import Element

from criteria.records.alerts import Alert
from criteria.times import DAY, format_time, parse_time
from criteria.vocabulary import UNOFFICIAL, UNOFFICIAL_JA, Level
from streams.outputs.formats.markup import document, tag
from streams.outputs.formats.phrases import ENGLISH, JAPANESE, named_level, rests_on, standing
from streams.outputs.formats.sender import DEFAULT_SENDER, Sender

_SEVERITY = {
    Level.ADVISORY: "Moderate",
    Level.WARNING: "Severe",
    Level.URGENT: "Extreme",
    Level.EMERGENCY: "Extreme",
}
_PARAMETERS = ("hazard", "action", "level", "previous", "seq", "criteria_version", "replaced_by")

# With no `expires`, each reader chooses when a message lapses. A level sends nothing while it stands,
# so a near end would be a false all-clear: the next Update is what ends it.
_IN_FORCE_FOR = 90 * DAY
_CLEARED_FOR = DAY


def cap_message(alert: Alert, sender: Sender = DEFAULT_SENDER) -> bytes:
    """The first message of an episode is an Alert. Each later one is an Update of the one before.

    `sent` is the alert's own time. The wall clock would give a repeat other bytes under the same
    identifier, and the `references` of the next message could not name it.
    """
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
    record = dict(alert)
    fields = {name: str(record[name]) for name in _PARAMETERS if name in record} | standing(alert)
    lifetime = _CLEARED_FOR if alert["action"] == "clear" else _IN_FORCE_FOR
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
        tag("expires", format_time(parse_time(alert["time"]) + lifetime)),
        tag("senderName", sender.name),
        tag("headline", words.headline(alert)),
        tag("description", f"{UNOFFICIAL_JA if japanese else UNOFFICIAL} {words.grounds(alert)}".strip()),
        *(_pair("parameter", name, value) for name, value in fields.items()),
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
        return "AllClear", "Past", "Minor", _certainty(alert)
    severity = _SEVERITY[named_level(alert)]
    if alert["action"] == "expire":
        # The last known severity stays, so that a reader's filter does not drop the message.
        return "Monitor", "Unknown", severity, "Unknown"
    return "Monitor", "Future" if alert["basis"] == "forecast" else "Immediate", severity, _certainty(alert)


def _certainty(alert: Alert) -> str:
    marks = rests_on(alert)
    if "suspect" in marks:
        return "Possible"
    return "Likely" if marks or alert.get("unheard") else "Observed"


def _pair(kind: str, name: str, value: str) -> Element:
    return tag(kind, tag("valueName", name), tag("value", value))
