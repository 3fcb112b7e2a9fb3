"""An alert from the wire. Anyone can write to a topic, and one stray message must not stop its readers."""

import re
from typing import Any

import orjson

from criteria.errors import InputError
from criteria.records.alerts import RECORD_VERSION, Alert
from criteria.times import parse_time
from criteria.vocabulary import Level
from streams.outputs.formats.phrases import ENGLISH, named_level

_TEXTS = ("id", "area", "area_name", "area_name_en", "hazard", "name", "name_en")
_ID = re.compile(r"[!-~]{1,200}")  # it goes into HTTP headers


class NewerRecord(InputError):
    """A real alert that this release might misread. To pass over it would be to lose it."""


def parse_alert(data: bytes, place: str) -> Alert:
    try:
        alert: Alert = orjson.loads(data)
        is_newer = alert["version"] > RECORD_VERSION and "id" in alert
        if not is_newer and _can_be_told(alert):
            return alert
    except (ValueError, KeyError, TypeError, AttributeError):
        is_newer = False
    if is_newer:
        raise NewerRecord(f"the alert has version {alert['version']}: upgrade kijun to read it", place)
    raise InputError("is not an alert record", place)


def _can_be_told(alert: Alert) -> bool:
    """False, or an error, if an output would stumble on it."""
    fields: dict[str, Any] = dict(alert)
    parse_time(alert["time"])
    return (
        fields.keys() >= Alert.__required_keys__
        and all(isinstance(fields[name], str) for name in _TEXTS)
        and bool(_ID.fullmatch(alert["id"]))
        and Level(alert["level"]) is not Level(alert["previous"])
        and (alert["action"] == "clear" or named_level(alert).rank > 0)
        and bool(ENGLISH.headline(alert) + ENGLISH.grounds(alert))
    )
