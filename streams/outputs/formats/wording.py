"""The words of an alert, in Japanese and English."""

import re

PHRASES = {
    "headline": ("【非公式】{}：{}", "Unofficial, {}: {}"),
    "issue": ("{}の基準に到達", "{} criteria reached"),
    "upgrade": ("{}の基準に上昇", "raised to {} criteria"),
    "downgrade": ("{}の基準に低下", "lowered to {} criteria"),
    "clear": ("{}の基準に該当しなくなりました", "{} criteria no longer met"),
    "expire": ("{}の基準をデータ途絶のため判定できません", "data lost while {} criteria were met"),
    "replaced": ("{}の基準から切り替え", "{} criteria replaced"),
    "forecast": ("予測", "forecast"),
    "estimate": ("推定値", "estimated"),
    "suspect": ("疑わしい値", "suspect value"),
    "some unheard": ("未入電の地点あり", "not every station heard from"),
    "on forecast": ("予測による判定", "rests on a forecast"),
    "on estimate": ("推定値による判定", "rests on an estimate"),
    "on suspect": ("疑わしい値による判定", "rests on a suspect value"),
    "suspect, because": ("疑わしい値：{}", "suspect: {}"),
    "unheard": ("未入電：{}", "not heard from: {}"),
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
    "aside": ("（{}）", " ({})"),
    "comma": ("、", ", "),
    "and": ("／", "; "),
    "stop": ("。", "; "),
}

UNITS_IN_JAPANESE = {"strikes": "回", "level": "", "h": "時間"}

# A record holds the engine's notes in English, among an operator's own words.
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
