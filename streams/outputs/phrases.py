"""An alert in plain words, shared by every output that a person reads."""

import re
from functools import lru_cache

from criteria.records.alerts import Alert, Evidence
from criteria.vocabulary import Level

SHOWN_EVIDENCE = 4  # the record itself holds the rest

# Controls, line separators, direction overrides, and what XML cannot hold.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_WINDOW = re.compile(r"(.+)_(\d+)([hm])")
_MET = {">=": "≥", ">": ">", "<=": "≤", "<": "<"}
_MISSED = {">=": "<", ">": "≤", "<=": ">", "<": "≥"}

_HEADLINES = {
    "issue": "{area}: {name} criteria reached",
    "upgrade": "{area}: raised to {name} criteria",
    "downgrade": "{area}: lowered to {name} criteria",
    "clear": "{area}: {name} criteria no longer met",
    "expire": "{area}: data lost under {name} criteria. This is not an all-clear",
}
_HEADLINES_JA = {
    "issue": "{area}：{name}の基準に到達",
    "upgrade": "{area}：{name}の基準に上昇",
    "downgrade": "{area}：{name}の基準に低下",
    "clear": "{area}：{name}の基準に該当しなくなりました",
    "expire": "{area}：データが途絶え、{name}の基準を判定できません。危険が続いているおそれがあります",
}


def printable(text: str) -> str:
    """Users' text on one line, with nothing in it that a terminal or an XML parser would act on."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def named_level(alert: Alert) -> Level:
    """The level that an alert is about: the new one, or on `clear` and `expire` the one that ends."""
    return Level(alert["previous" if alert["action"] in ("clear", "expire") else "level"])


def is_forecast(alert: Alert) -> bool:
    return alert["basis"] == "forecast" and Level(alert["level"]).rank > 0


def headline(alert: Alert) -> str:
    area = alert["area_name_en"] or alert["area_name"]
    words = _HEADLINES[alert["action"]].format(area=area, name=alert["name_en"])
    return printable(f"{words} (forecast)" if is_forecast(alert) else words)


def headline_ja(alert: Alert) -> str:
    words = _HEADLINES_JA[alert["action"]].format(area=alert["area_name"], name=alert["name"])
    return printable(f"{words}（予測）" if is_forecast(alert) else words)


def grounds(alert: Alert) -> str:
    """Why the level changed: the evidence, the onset of a forecast, and the assumptions."""
    if alert["action"] == "expire":
        return "data lost: the level is unknown, not cleared"
    parts = [_evidence(alert["evidence"])]
    if is_forecast(alert):
        same_day = alert["onset"][:10] == alert["time"][:10]
        parts.insert(0, f"forecast for {alert['onset'][11:16] if same_day else minute(alert['onset'])}")
    if alert["assumptions"]:
        parts.append(f"assumes {', '.join(alert['assumptions'])}")
    return printable("; ".join(filter(None, parts)))


def minute(time: str) -> str:
    """`2022-02-06 13:00`, from a time of a record."""
    return f"{time[:10]} {time[11:16]}"


def _evidence(evidence: list[Evidence]) -> str:
    by_place: dict[str, list[str]] = {}
    for item in evidence[:SHOWN_EVIDENCE]:
        by_place.setdefault(_place(item), []).append(_comparison(item))
    words = "; ".join(", ".join(found) + place for place, found in by_place.items())
    more = len(evidence) - SHOWN_EVIDENCE
    return f"{words} and {more} more" if more > 0 else words


def _place(item: Evidence) -> str:
    river = f" on {item['river']}" if item.get("river") else ""
    if item.get("cells", 0) > 1 and "cell" in item:
        return f"{river} at {item['cell']}, the worst of {item['cells']} cells"
    if "cell" in item:
        return f"{river} at cell {item['cell']}"
    return f"{river} at {item['station']}" if item.get("station") else river


def _comparison(item: Evidence) -> str:
    words = _quantity(item["quantity"])
    value, threshold = item["value"], item["threshold"]
    if value is not None:
        words += f" {value:g}"
        if threshold is not None:
            words += f" {_relation(value, threshold, item.get('comparison', '>='))} {threshold:g}"
        words += f" {item['unit']}".rstrip()
    elif threshold is not None:
        words += " unknown"
    return f"{words} ({item['note']})" if item.get("note") else words


def _relation(value: float, threshold: float, comparison: str) -> str:
    """The sign that is true of the two numbers. The evidence of a fall misses its threshold."""
    on_the_line = value == threshold
    met = "=" in comparison if on_the_line else (value > threshold) == (">" in comparison)
    return (_MET if met else _MISSED).get(comparison, "against")


@lru_cache(maxsize=256)
def _quantity(name: str) -> str:
    if window := _WINDOW.fullmatch(name):
        name = f"{window[2]} {'h' if window[3] == 'h' else 'min'} {window[1]}"
    return name.replace("_", " ")
