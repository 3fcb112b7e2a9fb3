"""What a column's title says, in Japanese or English.

A title is taken apart into words, because people and scrapers join JMA's header rows in every order:
最大風速(m/s), 風向・風速(m/s)_最大風速_風速 and max_wind_ms are one thing. A title with a word that is not
known here is not understood, so 路面温度 is never taken for the air's.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from criteria.records.screening import VALUE_FIELDS
from criteria.times import DAY, HOUR, MINUTE
from streams.sources.files.tables import vocabulary
from streams.sources.tabular.cells import CELL_LENGTH, split_title, tidy

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNNAMED = re.compile(r"unnamed: ?\d+(_level_\d+)?", re.IGNORECASE)
_NUMBERED = re.compile(r"(?<=\D)\.\d{1,3}(?=$|_|')")  # how pandas tells equal titles apart
_PUNCTUATION = re.compile(r"[\s_()\[\]'\",.:#・/-]+")
_SPAN = re.compile(r"(\d{1,3})(時間|分間?|日間|h|hr|hours?|min)")
_SECONDS = {"時": HOUR, "h": HOUR, "分": MINUTE, "m": MINUTE, "日": DAY}


@dataclass(frozen=True)
class Title:
    text: str = ""
    role: str = ""  # a key of vocabulary.ROLES or a value of vocabulary.FLAGS; none for a value
    field: str = ""  # an element by its own name, which needs no working out
    quantity: str = ""  # `other` for one that is known and not judged
    statistics: frozenset[str] = frozenset()  # mean, min, max, sum, normal, day
    span: int = 0  # of a total, in seconds
    unit: str = ""  # or a time's zone
    stem: str = ""  # the words without units, by which a flag finds its value
    unknown: str = ""  # the words that were not understood
    numbered: bool = False
    given: bool = False  # by the user

    @property
    def understood(self) -> bool:
        return bool(self.role or self.field or (self.quantity and not self.unknown))

    @property
    def is_flag(self) -> bool:
        return self.role in vocabulary.FLAGS.values()


def squeezed(text: str) -> str:
    """A title without its case, spaces and punctuation."""
    return _PUNCTUATION.sub("", tidy(text).lower())


def unnumbered(cell: str) -> str:
    """A header's cell without what pandas adds to it."""
    return _NUMBERED.sub("", _UNNAMED.sub("", cell)).strip("_ ")


@lru_cache(maxsize=4096)
def parse_title(*cells: str) -> Title:
    """The title that a column's header cells make, from the top down."""
    spelled = [" ".join(cell[:CELL_LENGTH].strip("'\"# ").split()) for cell in cells]
    cells = tuple(tidy(cell).lstrip("# ") for cell in spelled)
    parts = [part for part in dict.fromkeys(map(unnumbered, cells)) if part]
    if len(parts) > 1 and parts[-1].lower() in vocabulary.UNITS | vocabulary.ZONES:
        parts[-1] = f"({parts[-1]})"
    words, unit = _without_units(" ".join(parts).lower())
    numbered = any(_NUMBERED.search(cell) for cell in cells)
    text = " ".join(dict.fromkeys(cell for cell in spelled if unnumbered(cell)))
    title = Title(text, unit=unit, stem=squeezed(words), numbered=numbered)

    name, own_unit = split_title(" ".join(parts))
    if name in VALUE_FIELDS:
        quantity = name if name in vocabulary.TOTALS else ""  # `precipitation` is of whatever a row covers
        return replace(title, field=name, quantity=quantity, unit=own_unit)
    for word, flag in vocabulary.FLAGS.items():
        if word in title.stem:
            return replace(title, role=flag, stem=title.stem.replace(word, "").removesuffix("の"))
    if keyed := _as_key(title, squeezed(" ".join(parts))):
        return keyed
    title = _as_value(title, _english(words) if words.isascii() else _japanese(words))
    if not title.quantity and not vocabulary.NOT_A_STATION.search(title.stem):
        role = next((role for role, words in vocabulary.PLACES.items() if words.search(title.stem)), "")
        return replace(title, role=role)
    return title


def _without_units(text: str) -> tuple[str, str]:
    units = []

    def taken(brackets: re.Match[str]) -> str:
        inside = brackets[1].strip()
        words, _, last = inside.rpartition("/")  # 降水量(合計/mm)
        if not words.isascii() and last in vocabulary.UNITS:
            units.append(last)
            return f" {words} "
        if inside == "min" and re.search("日照|sun", text):
            inside = "分"
        if inside in vocabulary.UNITS or not re.search(r"[ぁ-ヶ一-龠]|^(max|min|mean|avg|\d+h)$", inside):
            units.append(inside)
            return " "
        return f" {inside} "

    if text.startswith("('"):  # a tuple, as pandas prints one
        text = text.strip("()'") + ")" * (text.rstrip(")").rstrip("'").endswith(")"))
    return _BRACKETS.sub(taken, text), units[-1] if units else ""


def _as_key(title: Title, whole: str) -> Title | None:
    for spelled, unit in ((whole, ""), (title.stem, title.unit)):
        spelled = re.sub(r"^(.+?)\1+$", r"\1", spelled) if not spelled.isascii() else spelled
        if zone := next(
            (zone for zone in vocabulary.ZONES if zone in (spelled[:3], spelled[-3:], spelled[-4:])), ""
        ):
            spelled, unit = spelled.replace(zone, "") or "time", zone
        for role, pattern in vocabulary.ROLES.items():
            if pattern.fullmatch(spelled):
                return replace(title, role=role, unit=unit, stem=spelled)
    return None


def _japanese(words: str) -> Iterator[tuple[str, str]]:
    """Each word's kind and meaning."""
    text = re.sub(r"[\s_()\[\]'\",:・]+", "", words).replace("風速風向", "風向風速", "風速・風向" in words)
    # Only the heading over both columns is neutral. Anywhere else 風向 makes the column a direction.
    text = text.replace("風向風速", "風", len(re.findall("風向[・ ]?風速|風速・風向", words)))
    for match in vocabulary.JAPANESE_WORD.finditer(text):
        word = match[0]
        if word in vocabulary.JAPANESE:
            yield vocabulary.JAPANESE[word]
        else:
            yield (
                ("span" if _SPAN.fullmatch(word) else "unit" if word in vocabulary.UNITS else "unknown"),
                word,
            )


def _english(words: str) -> Iterator[tuple[str, str]]:
    text = "_".join(re.findall(r"\d+[a-z]*|[a-z]+/[a-z]|[a-z]+|[%°]c?", words))
    for match in vocabulary.ENGLISH_WORD.finditer(text):
        word = match[0]
        if meaning := vocabulary.ENGLISH.get(word.replace("_", "")):
            yield meaning
        else:
            yield (
                ("span" if _SPAN.fullmatch(word) else "unit" if word in vocabulary.UNITS else "unknown"),
                word,
            )


def _as_value(title: Title, words: Iterator[tuple[str, str]]) -> Title:
    found: dict[str, list[str]] = {}
    for kind, meaning in words:
        found.setdefault(kind, []).append(meaning)
    quantities = set(found.get("quantity") or found.get("group", []))
    statistics = set(found.get("statistic", ()))
    for quantity, statistic in (pair.split() for pair in found.get("both", ())):
        quantities = (quantities - set(found.get("group", ()))) | {quantity}
        statistics.add(statistic)
    unknown = "".join(found.get("unknown", ()))
    if "other" in quantities or len(quantities) > 1:
        quantities, unknown = {"other"}, unknown if "other" not in quantities else ""
    spans = [match for word in found.get("span", ()) if (match := _SPAN.fullmatch(word))]
    return replace(
        title,
        quantity=next(iter(quantities), ""),
        statistics=frozenset(statistics),
        span=int(spans[-1][1]) * _SECONDS[spans[-1][2][0]] if spans else 0,
        unit=title.unit or found.get("unit", [""])[-1],
        unknown=unknown,
    )
