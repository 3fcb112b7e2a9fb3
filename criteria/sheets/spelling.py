"""One spelling for text that has been through a PDF, a converter or a keyboard."""

import html
import re
import unicodedata

DIGITS = "〇一二三四五六七八九"
COUNT = rf"(?:(?<![\d.])\d{{1,4}}|[{DIGITS}十百]{{1,5}})"
NUMBER = rf"(?:(?<![\d.])\d{{1,5}}(?:\.\d{{1,3}})?|[{DIGITS}十百]{{1,5}})"

# NFKC would turn ① into 1, which could then join the next number.
_FOLDABLE = re.compile(r"[^①-⑳℃…]+")
_LOOKALIKES = str.maketrans("〜∼˜−‐‑‒–﹣關續豫靈繼•·･〔〕", "~~~------関続予霊継・・・【】")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"<br\s*/?>", " "),
        (r"\\([*~|()\[\].%-])", r"\1"),
        (r"\*\*(?=[^\s*])([^*]+)\*\*", r"\1"),
        (r"<sup>\s*[*※]?(\d)\)?\s*</sup>|\$?\^\{\s*[*※]?(\d)\s*\}\$?", r"*\1\2"),
        (r"</?(?:sup|sub|b|i|u|p|span|strong|em)>", ""),
        (r"[※*] ?(?=\d)", "*"),
        (r"\*(?!\d)", "※"),
        (r"[°º゜] ?C", "℃"),
        (r"(?<![ァ-ヶ])[ー―—─](?=\d)", "-"),
        (r"(?<=\d),(?=\d{3} ?m)", ""),
        (r"\.{3,}|・{3,}|…+", "…"),
        (r"\s+", " "),
    )
]


def tidy(text: str) -> str:
    """Half-width digits, no markup, single spaces, and every footnote mark as `*1`."""
    text = html.unescape(re.sub(r"\x1b\[[\d;]*m", "", text)).translate(_LOOKALIKES)
    text = _FOLDABLE.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text)
    text = "".join(c for c in text if c.isspace() or not unicodedata.category(c).startswith("C"))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text.strip()


def squeezed(text: str) -> str:
    """Without spaces, since a line can break anywhere. One between two digits stays."""
    return re.sub(r"(?<!\d) | (?!\d)", "", text)


def number(text: str) -> float:
    """`2.5`, `二十四` or `二四`."""
    if text[0] not in DIGITS + "十百":
        value = float(text)
        return int(value) if value.is_integer() else value
    total = digits = 0
    for character in text:
        if character in DIGITS:
            digits = 10 * digits + DIGITS.index(character)
        else:
            total, digits = total + (digits or 1) * (10 if character == "十" else 100), 0
    return total + digits
