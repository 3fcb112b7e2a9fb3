"""The value of an assumption, as the area's rules have it, in words for the page."""

import re
from collections.abc import Mapping

from criteria.rules.assumption_words import assumption_words
from criteria.series.labels import label_of
from streams.outputs.formats.notes import unit_in_japanese

Words = tuple[str, str]  # Japanese, English

_COMPARISON = re.compile(r"([a-z]\w*) *([<>]=?) *(.+)")
_SIGNS = {">=": "≥", "<=": "≤"}
_JOINS = {"all": (" かつ ", " and "), "any": (" または ", " or "), "any_measured": (" または ", " or ")}
_FRAMES = {
    "if_reported": ("観測があれば {}", "{} where it is reported"),
    "not": ("「{}」でない", "not ({})"),
    "unless": ("「{}」の場合を除く", "unless {}"),
}
_NUMBERS = {
    "several_days": ("{}日", "{} days"),
    "continuing_days": ("{}日", "{} days"),
    "intense_rain": ("{} mm/h 以上", "{} mm/h or more"),
    "about": ("記載の値の{}倍", "{} × the figure"),
    "melt_rate": ("1℃あたり {} mm/日", "{} mm a day for each °C"),
}
_NAMED = {  # as a part of another assumption
    "with_snow": ("雪を伴う", "with snow"),
    "blowing_snow": ("地ふぶき", "blowing snow"),
    "snow_cover": ("積雪がある", "snow is lying"),
}
_CHOICES = {
    "sooner": ("早く到達する側", "the one that warns sooner"),
    "later": ("遅く到達する側", "the one that warns later"),
    "01-01..12-31": ("", ""),  # of those that are only there to be named
}
_NONE = ("", "")


def assumed_in_words(name: str, values: Mapping[str, object]) -> Words:
    """Empty where the value has no short reading."""
    value = values.get(name)
    if name in _NUMBERS:
        return _framed(_NUMBERS[name], (str(value), str(value)))
    return _NONE if value is None else _said(value, values)


def _said(value: object, values: Mapping[str, object], nested: bool = False) -> Words:
    if not isinstance(value, Mapping):
        text = re.sub(r"\$(\w+)", lambda name: str(values.get(name[1], name[0])), str(value))
        if comparison := _COMPARISON.fullmatch(text):
            test = f"{{}} {_SIGNS.get(comparison[2], comparison[2])} {comparison[3]}"
            figure, _, unit = test.rpartition(" ")
            return _framed((f"{figure} {unit_in_japanese(unit)}".rstrip(), test), label_of(comparison[1]))
        if hours := re.fullmatch(r"(\d+)h", text):
            return f"{hours[1]}時間", f"{hours[1]} h"
        return _CHOICES.get(text, (text.replace("..", "～"), text.replace("..", " to ")))
    if len(value) != 1:
        return _NONE
    ((word, inner),) = value.items()
    if word == "season":
        return _said(inner, values)
    if word == "assume":
        return _NAMED.get(inner) or assumption_words(inner)
    if word in _FRAMES and (said := _said(inner, values)) != _NONE:
        return _framed(_FRAMES[word], said)
    if word not in _JOINS or _NONE in (parts := [_said(part, values, nested=True) for part in inner]):
        return _NONE
    joined = _JOINS[word][0].join(part[0] for part in parts), _JOINS[word][1].join(part[1] for part in parts)
    return _framed(("（{}）", "({})"), joined) if nested else joined


def _framed(frames: Words, words: Words) -> Words:
    return frames[0].replace("{}", words[0], 1), frames[1].replace("{}", words[1], 1)
