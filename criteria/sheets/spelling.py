"""One spelling for text that has been through a PDF, a converter or a keyboard."""

import html
import re
import unicodedata

DIGITS = "〇一二三四五六七八九"
COUNT = rf"(?:(?<![\d.])\d{{1,4}}|[{DIGITS}十百]{{1,5}})"
NUMBER = rf"(?:(?<![\d.])\d{{1,5}}(?:\.\d{{1,3}})?|[{DIGITS}十百]{{1,5}})"

# NFKC would turn ① into 1, which could then join the next number.
_FOLDABLE = re.compile(r"[^①-⑳℃…]+")
_LOOKALIKES = str.maketrans("〜∼˜⁓−‐‑‒–﹣•·･‧∙⋅〔〕", "~~~~------・・・・・・【】")
# A font that draws a kanji and a radical alike gives a PDF the radical. NFKC folds only the Kangxi radicals,
# and some of those to forms that Japanese does not use.
_KANJI = str.maketrans(
    "⺟⺠⻁⻄⻆⻑⻗⻘⻝⻣⻤⻨⻩⻫⻭⻯⻲戶靑黃黑麥齊齒龜關續豫靈繼",
    "母民虎西角長雨青食骨鬼麦黄斉歯竜亀戸青黄黒麦斉歯亀関続予霊継",
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?i)<br\s*/?>|</p>|</li>|[\r\v\u2028]", "\n"),
        (r"\\([*~|()\[\].%-])", r"\1"),
        (r"\*\*(?=[^\s*])([^*]+)\*\*", r"\1"),
        (r"<sup>\s*[*※]?(\d)\)?\s*</sup>|\$?\^\{\s*[*※]?(\d)\s*\}\$?", r"*\1\2"),
        (r"</?(?:sup|sub|b|i|u|p|span|strong|em|li|ul|ol)>", ""),
        (r"\((?:注|※|\*) ?(\d)\)|注 ?(\d)(?![\d.])\)?", r"*\1\2"),
        (r"\((?:注|※|\*)\)", "※"),
        (r"[※*] ?(?=\d)", "*"),
        (r"\*(?!\d)", "※"),
        (r"(?<![\d/])(1?\d)/([123]?\d)~(1?\d)/([123]?\d)(?![\d/])", r"\1月\2日~\3月\4日"),
        (r"[°º゜] ?C", "℃"),
        (r"(?<![ァ-ヶ])[ー―—─](?=\d)", "-"),
        (r"(?<=\d),(?=\d{3} ?m)", ""),
        (r"\.{3,}|・{3,}|…+", "…"),
        (r"[^\S\n]+", " "),
        (r" ?\n\s*", "\n"),
    )
]


def tidy(text: str) -> str:
    """Half-width digits, no markup, single spaces and line breaks, and every footnote mark as `*1`."""
    text = html.unescape(re.sub(r"\x1b\[[\d;]*m", "", text)).translate(_LOOKALIKES)
    text = _FOLDABLE.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text).translate(_KANJI)
    text = "".join(c for c in text if c.isspace() or not unicodedata.category(c).startswith("C"))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text.strip()


def one_line(text: str) -> str:
    return text.replace("\n", " ")


def squeezed(text: str) -> str:
    """Without spaces, since a line can break anywhere. One between two digits stays."""
    return re.sub(r"(?<!\d) | (?!\d)", "", one_line(text))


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
