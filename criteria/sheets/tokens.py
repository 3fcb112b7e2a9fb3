"""A wording as tokens. Nothing is dropped but spaces and particles: other words become UNKNOWN tokens."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from criteria.sheets import meanings as m
from criteria.sheets.lexicon import KANJI, word_at
from criteria.sheets.meanings import Sign, Token, Tokens
from criteria.sheets.spelling import one_line
from criteria.vocabulary import Zone

DEEPEST_BRACKETS = 4

# `1 気温`, `2.24時間` and `(3)` begin items. `1 m`, `1.5m` and `2 日以上` do not.
_NUMERAL = re.compile(
    r"\((?P<bracketed>\d)\)"
    r"|(?:^|(?<=[ :。か]))(?P<plain>\d)(?:\)|\.(?!\d)|\.(?=\d+時間)|(?=[最積実降気低山])"
    r"| (?![ a-z℃%~度月時]|日(?!最|平均|降)))"
)
_KANA = re.compile(r"(?:^|(?<=[ :。]))\(?([ア-オ])[ .)]")
_BULLET = re.compile(r"(?:^|(?<=[ :]))[・○●◯◎■◆]")
_NAME = rf"[{KANJI}り]{{2,8}}"
_NAMES = re.compile(rf"(?<![^ :、(])(?:(?:{_NAME}[、・]){{1,5}}{_NAME}(?=[の:])|{_NAME})")
_SEA = re.compile(rf"[{KANJI}]{{1,7}}(?:海|湾|灘|海峡|水道|湖|洋|瀬戸内)(?:側|沖|海域)?|瀬戸内側")
_DISTRICT = re.compile(rf"[{KANJI}]{{1,8}}(?:部|地方|地域|地区|周辺|盆地|山系|半島|諸島|市|町|村)")


def tokenize(text: str, regions: Collection[str] = ()) -> Tokens:
    """`regions` are the names of the districts that the sheet's area lies in."""
    text = one_line(text)
    tokens = _joined(list(_words(text, regions)), text)
    return _nested(_headings([_named_place(token, text) for token in tokens], text))


def _list_marks(text: str) -> list[Token]:
    """Numerals count as items only where they run 1, 2, and so on."""
    marks = [Token(m.Item("bullet"), *match.span()) for match in _BULLET.finditer(text)]
    if len(marks) == 1 and marks[0].start:  # a line that broke at 最高・最低
        marks = []
    kana = list(_KANA.finditer(text))
    if len(kana) > 1 and "アイウエオ".startswith("".join(match[1] for match in kana)):
        marks += [Token(m.Item("kana"), *match.span()) for match in kana]
    for style in ("plain", "bracketed"):
        runs: list[list[Token]] = [[]]
        for match in _NUMERAL.finditer(text):
            if match[style] == "1":
                runs.append([])
            if match[style] == str(len(runs[-1]) + 1):
                runs[-1].append(Token(m.Item(style), *match.span()))
        marks += [mark for run in runs if len(run) > 1 for mark in run]
    return marks


def _own_districts(text: str, regions: Collection[str]) -> list[Token]:
    """A district that the area lies in, alone or in a list, is all of the area."""
    return [
        Token(m.Place(m.EVERYWHERE), *match.span())
        for match in _NAMES.finditer(text)
        if any(name in regions for name in (match[0], *re.split("[、・]", match[0])))
    ]


def _words(text: str, regions: Collection[str]) -> Iterator[Token]:
    start = 0
    for mark in sorted(_list_marks(text) + _own_districts(text, regions), key=lambda mark: mark.start):
        yield from _words_between(text, start, mark.start)
        yield mark
        start = mark.end
    yield from _words_between(text, start, len(text))


def _words_between(text: str, start: int, end: int) -> Iterator[Token]:
    # A line can break inside a word, so words are matched as if there were no spaces, but between digits.
    kept = [i for i in range(start, end) if text[i] != " " or re.fullmatch(r"\d \d", text[i - 1 : i + 2])]
    letters = "".join(text[i] for i in kept)
    position = 0
    while position < len(letters):
        meaning, after = word_at(letters, position)
        if meaning is not Sign.FILLER:
            yield Token(meaning, kept[position], kept[after - 1] + 1)
        position = after


def _joined(words: list[Token], text: str) -> list[Token]:
    """Each with its gap, and unknown characters joined up to the next space."""
    tokens: list[Token] = []
    for word in words:
        gap = text[tokens[-1].end if tokens else 0 : word.start]
        if tokens and tokens[-1].meaning is word.meaning is Sign.UNKNOWN and " " not in gap:
            tokens[-1] = replace(tokens[-1], end=word.end)
        else:
            tokens.append(replace(word, gap=gap))
    return tokens


def _named_place(token: Token, text: str) -> Token:
    words = text[token.start : token.end]
    if token.meaning is not Sign.UNKNOWN:
        return token
    if _SEA.fullmatch(words):
        return replace(token, meaning=m.Place((Zone.SEA,), "named_sea"))
    return replace(token, meaning=m.Place(())) if _DISTRICT.fullmatch(words) else token


def _headings(words: list[Token], text: str) -> list[Token]:
    """会津の平地 is one place, and unknown words before a colon head a section of their own."""
    tokens: list[Token] = []
    for word in words:
        last = tokens[-1] if tokens else None
        if word.meaning == m.ALL_BUT:
            # The district cannot be placed, so the value of the rest is judged there too.
            if last and last.meaning == m.Place(()):
                tokens[-1] = replace(last, meaning=m.Place(m.EVERYWHERE, "sooner_reading"), end=word.end)
                continue
            word = replace(word, meaning=Sign.UNKNOWN)
        if last and isinstance(word.meaning, m.Place) and word.gap in ("の", ""):
            if last.meaning == m.Place(m.EVERYWHERE):
                tokens[-1] = replace(last, meaning=word.meaning, end=word.end)
                continue
            if last.meaning == m.Place(()) or (last.meaning is Sign.UNKNOWN and _stands_apart(last, text)):
                tokens[-1] = replace(last, meaning=m.Place(()), end=word.end)
                continue
        if last and word.meaning is Sign.COLON and last.meaning is Sign.UNKNOWN and _stands_apart(last, text):
            tokens[-1] = replace(last, meaning=m.Period(None))
        tokens.append(word)
    return tokens


def _stands_apart(token: Token, text: str) -> bool:
    return re.fullmatch(r"[ :、,①-⑳]?", text[max(token.start - 1, 0) : token.start]) is not None


def _nested(words: list[Token]) -> Tokens:
    """Brackets as single tokens. One that has no partner is unknown."""
    tokens: list[Token] = []
    opened: list[int] = []
    for word in words:
        if word.meaning is Sign.CLOSE and opened:
            at = opened.pop()
            inside = m.Brackets(tuple(tokens[at + 1 :]))
            meaning = inside if len(opened) < DEEPEST_BRACKETS and inside.tokens else Sign.UNKNOWN
            tokens[at:] = [replace(tokens[at], meaning=meaning, end=word.end)]
        elif word.meaning in (Sign.OPEN, Sign.CLOSE):
            opened += [len(tokens)] if word.meaning is Sign.OPEN else []
            tokens.append(replace(word, meaning=Sign.UNKNOWN))
        else:
            tokens.append(word)
    return _labels_unwrapped(tokens)


def _labels_unwrapped(tokens: list[Token]) -> Tokens:
    """`(最低気温)` is a label. So is `(平地)`, in a wording that puts such brackets before their values."""
    labels: tuple[type, ...] = (m.Quantity,)
    seen_amount = False
    unwrapped = []
    for token in tokens:
        seen_amount |= isinstance(token.meaning, m.Amount)
        if isinstance(token.meaning, m.Brackets) and len(token.meaning.tokens) == 1:
            inner = token.meaning.tokens[0].meaning
            if not seen_amount and isinstance(inner, m.Place | m.Period):
                labels += (type(inner),)
            if isinstance(inner, labels):
                token = replace(token, meaning=inner)
        unwrapped.append(token)
    return tuple(unwrapped)
