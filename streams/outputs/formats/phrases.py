"""An alert in plain words, shared by every output that a person reads."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from criteria.records.alerts import Alert, Evidence
from criteria.series.labels import label_of
from criteria.vocabulary import HAZARDS, Level

SHOWN_EVIDENCE = 4  # the record itself holds the rest

# Controls, line separators, direction overrides, and what XML cannot hold.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MET = {">=": "≥", ">": ">", "<=": "≤", "<": "<"}
_MISSED = {">=": "<", ">": "≤", "<=": ">", "<": "≥"}


def printable(text: str) -> str:
    """Users' text on one line, with nothing in it that a terminal or an XML parser would act on."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def named_level(alert: Alert) -> Level:
    """The level that an alert is about: the new one, or on `clear` and `expire` the one that ends."""
    return Level(alert["previous" if alert["action"] in ("clear", "expire") else "level"])


def is_forecast(alert: Alert) -> bool:
    return alert["basis"] == "forecast" and Level(alert["level"]).rank > 0


def minute(time: str) -> str:
    """`2022-02-06 13:00`, from a time of a record."""
    return f"{time[:10]} {time[11:16]}"


@dataclass(frozen=True)
class Language:
    japanese: bool
    phrases: Mapping[str, str]

    def headline(self, alert: Alert) -> str:
        area = self._ours(alert["area_name"], alert["area_name_en"])
        name = self._ours(alert["name"], alert["name_en"])
        words = self.phrases["replaced" if "replaced_by" in alert else alert["action"]].format(name)
        if is_forecast(alert):
            words = self.phrases["forecast"].format(words)
        return printable(self.phrases["headline"].format(area, words))

    def grounds(self, alert: Alert) -> str:
        """Why the level changed: the onset of a forecast, the evidence, and the assumptions."""
        if alert["action"] == "expire":
            notes = (item["note"] for item in alert["evidence"] if item.get("note"))
            return printable("; ".join((self.phrases["lost"], *notes)))
        if "replaced_by" in alert:
            heir = HAZARDS.get(alert["replaced_by"])
            name = self._ours(heir.name, heir.name_en) if heir else printable(alert["replaced_by"])
            return self.phrases["replaced by"].format(name)
        parts = []
        if is_forecast(alert):
            onset = minute(alert["onset"]).removeprefix(f"{alert['time'][:10]} ")
            parts.append(self.phrases["onset"].format(onset))
        if alert["action"] == "downgrade" and alert["evidence"] and not any(map(_is_met, alert["evidence"])):
            parts.append(self.phrases["held"])
        parts += self._evidence(alert["evidence"])
        if alert["assumptions"]:
            parts.append(self.phrases["assumes"].format(", ".join(alert["assumptions"])))
        return printable("; ".join(parts))

    def _evidence(self, evidence: list[Evidence]) -> list[str]:
        by_place: dict[str, list[str]] = {}
        for item in evidence[:SHOWN_EVIDENCE]:
            by_place.setdefault(self._place(item), []).append(self._comparison(item))
        parts = [", ".join(dict.fromkeys(found)) + place for place, found in by_place.items()]
        if len(evidence) > SHOWN_EVIDENCE:
            parts.append(self.phrases["more"].format(len(evidence) - SHOWN_EVIDENCE))
        return parts

    def _place(self, item: Evidence) -> str:
        river = self.phrases["river"].format(item["river"]) if item.get("river") else ""
        if "cell" in item:
            count = item.get("cells", 1)
            return river + self.phrases["cells" if count > 1 else "cell"].format(item["cell"], count)
        return river + self.phrases["station"].format(item["station"]) if item.get("station") else river

    def _comparison(self, item: Evidence) -> str:
        words = self._ours(*label_of(item["quantity"]))
        value, threshold = item["value"], item["threshold"]
        if value is not None:
            words += f" {value:g}"
            if threshold is not None:
                sign = (_MET if _is_met(item) else _MISSED).get(item.get("comparison", ">="), "/")
                words += f" {sign} {threshold:g}"
            words += f" {item['unit']}".rstrip()
        elif threshold is not None:
            words += f" {self.phrases['unknown']}"
        return f"{words} ({item['note']})" if item.get("note") else words

    def _ours(self, japanese: str, english: str) -> str:
        return japanese if self.japanese else english or japanese


def _is_met(item: Evidence) -> bool:
    """The evidence of a fall misses its threshold. A mere remark has none to miss."""
    value, threshold, comparison = item["value"], item["threshold"], item.get("comparison", ">=")
    if value is None or threshold is None:
        return threshold is None
    return "=" in comparison if value == threshold else (value > threshold) == (">" in comparison)


_PHRASES = {
    "headline": ("【非公式】{}：{}", "Unofficial, {}: {}"),
    "issue": ("{}の基準に到達", "{} criteria reached"),
    "upgrade": ("{}の基準に上昇", "raised to {} criteria"),
    "downgrade": ("{}の基準に低下", "lowered to {} criteria"),
    "clear": ("{}の基準に該当しなくなりました", "{} criteria no longer met"),
    "expire": ("{}の基準をデータ途絶のため判定できません", "data lost while {} criteria were met"),
    "replaced": ("{}の基準から切り替え", "{} criteria replaced"),
    "forecast": ("{}（予測）", "{} (forecast)"),
    "lost": (
        "データ途絶：危険が続いているおそれがあります",
        "data lost: not an all-clear, the level is unknown",
    ),
    "replaced by": ("{}に切り替え：危険は続いています", "not an all-clear: {} stands in its place"),
    "onset": ("{}に到達する予測", "forecast for {}"),
    "held": ("保持時間中", "kept for its hold"),
    "assumes": ("仮定：{}", "assumes {}"),
    "more": ("ほか{}件", "and {} more"),
    "river": ("（{}）", " on {}"),
    "station": ("（地点{}）", " at {}"),
    "cell": ("（格子{}）", " at cell {}"),
    "cells": ("（格子{}など{}格子）", " at {}, the worst of {} cells"),
    "unknown": ("不明", "unknown"),
}
JAPANESE = Language(True, {key: both[0] for key, both in _PHRASES.items()})
ENGLISH = Language(False, {key: both[1] for key, both in _PHRASES.items()})
LANGUAGES = {"en": ENGLISH, "ja": JAPANESE}
