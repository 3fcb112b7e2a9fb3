"""The Japanese for what a record says in English: an evidence's note and suspicion, and what a level lacks.

What is not known here stays as it is.
"""

import re
from collections.abc import Callable, Mapping

from criteria.records.alerts import Evidence
from criteria.series.labels import label_of
from criteria.vocabulary import HAZARDS

Wordings = Mapping[str, str | Callable[[re.Match[str]], str]]  # by a pattern for the whole English

_DURATION_UNITS = {"d": "日", "h": "時間", "m": "分", "s": "秒"}
_LEVELS = {"advisory": "注意報", "warning": "警報", "urgent": "危険警報", "emergency": "特別警報"}
_CHECKS = {
    "step": ("急な変化", "a sudden jump"),
    "flat_line": ("値が変化しない", "it does not change"),
    "consistency": ("他の要素と矛盾", "at odds with another element"),
}
_UNITS = {"strikes": "回", "cells": "格子", "level": "", "h": "時間"}


def _duration(text: str) -> str:
    return re.sub("[dhms]", lambda unit: _DURATION_UNITS[unit[0]], text)


def _elements(text: str) -> str:
    """As in `snowmelt_1h, or snow_depth with temperature`."""
    joins = {", or ": "、または", " or ": "か", " with ": "と"}
    return "".join(joins.get(part) or label_of(part)[0] for part in re.split(f"({'|'.join(joins)})", text))


_NOTES: Wordings = {
    r"too few readings": "観測値が不足",
    r"for ([\d.dhms]+)": lambda found: f"{_duration(found[1])}継続",
    r"for the next ([\d.dhms]+)": lambda found: f"今後{_duration(found[1])}継続",
    r"(\d+) days running": r"\1日連続",
    r"in season \((.+)\)": lambda found: f"{found[1].replace('..', '～')}の内",
    r"out of season \((.+)\)": lambda found: f"{found[1].replace('..', '～')}の外",
    r"of (\d+) gauges": r"全\1地点中",
    r"rules it out": "除外条件に該当",
    r"the time of the data that met it was not borne out": "基準に到達したデータの時刻が誤りとみられます",
    r"no cyclone record stands": "台風などの情報なし",
    r"replaced by (.+)": r"\1に切り替え",
    r"it is no longer in the rules": "基準ファイルから外れました",
    r"provisional criteria \(暫定基準\): (\d+%) of the annex's value": r"暫定基準：別紙の値の\1",
}

# These follow an operator's own words, which stay as they were typed.
_JUDGEMENT_ENDS: Wordings = {
    r"(.*; )?until (\S+)T(\d\d:\d\d)\S+": r"\1\2 \3まで",
    r"(.*; )?ran out at (\S+)T(\d\d:\d\d)\S+": r"\1\2 \3に期限切れ",
}

_LACKS: Wordings = {
    r"it is no longer in the rules": "この基準（基準ファイルから外れました）",
    r"readings of (.+)": lambda found: f"{_elements(found[1])}の観測",
    r"a level of (.+)": lambda found: f"{HAZARDS[found[1]].name if found[1] in HAZARDS else found[1]}の判定",
    r"stations or cells \((.+)\)": r"地点または格子（\1）",
    r"the station (.+) \((`stations`)\)": r"地点「\1」（\2）",
    r"the 50-year snow depths of two or more gauges \((.+)\)": r"2地点以上の50年に一度の積雪深（\1）",
    r"normals \(平年値\) of (\w+) \((.+)\)": lambda found: f"{label_of(found[1])[0]}の平年値（{found[2]}）",
    r"the (\w+) mark of (別紙\d) \((.+)\)": lambda found: (
        f"{found[2]}の{_LEVELS.get(found[1], found[1])}の基準値（{found[3]}）"
    ),
    r"(別紙\d) \((.+)\)": r"\1（\2）",
    r"(別紙[\d-]+) with rows for (\S+), which the one given lacks(: .+)": lambda found: (
        f"{found[2]} の行がある{lack_in_japanese(found[1] + found[3])}"
    ),
    r"(別紙[\d-]+): put its CSV in the --annex directory": r"\1：CSV を --annex のディレクトリに置いてください",
    r"(別紙[\d-]+): put (\S+) in the --annex directory, from (\S+)": (
        r"\1：\2 を --annex のディレクトリに置いてください。入手先 \3"
    ),
}


def note_in_japanese(evidence: Evidence) -> str:
    note = evidence.get("note", "")
    if evidence["quantity"] == "judgement":
        return _translated(note, _JUDGEMENT_ENDS)
    return "、".join(_translated(clause, _NOTES) for clause in re.split(r", (?![^(]*\))", note))


def suspicion_in_words(checks: str) -> tuple[str, str]:
    """From the names of sensor checks, with commas between."""
    japanese, english = zip(*(_CHECKS.get(name, (name, name)) for name in checks.split(", ")), strict=True)
    return "、".join(japanese), ", ".join(english)


def lack_in_japanese(lack: str) -> str:
    return _translated(lack, _LACKS)


def unit_in_japanese(unit: str) -> str:
    return _UNITS.get(unit, unit)


def _translated(text: str, wordings: Wordings) -> str:
    for english, japanese in wordings.items():
        if found := re.fullmatch(english, text, re.DOTALL):
            return found.expand(japanese) if isinstance(japanese, str) else japanese(found)
    return text
