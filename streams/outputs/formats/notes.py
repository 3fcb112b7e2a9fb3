"""The engine's notes on evidence in Japanese. A record holds them in English, among an operator's own words."""

import re

_NOTES = {
    r"too few readings": "観測値が不足",
    r"it is no longer in the rules": "ルールから外れました",
    r"^of (\d+) gauges": r"全\1地点中",
    r"provisional criteria \(暫定基準\): (\d+%) of the annex's value": r"暫定基準：別紙の値の\1",
    r"ran out at (\S+)T(\d\d:\d\d)\S+$": r"\1 \2に期限切れ",
    r"until (\S+)T(\d\d:\d\d)\S+$": r"\1 \2まで",
}


def note_in_japanese(note: str) -> str:
    """What is not known here stays as it is."""
    for english, japanese in _NOTES.items():
        note = re.sub(english, japanese, note)
    return note
