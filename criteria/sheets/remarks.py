"""Taking remarks and footnote marks out of a wording, and applying the footnotes."""

import re
from collections.abc import Mapping
from dataclasses import replace

from criteria.rules import conditions as c
from criteria.sheets import meanings as m
from criteria.sheets.context import Context
from criteria.sheets.footnotes import read_footnote
from criteria.sheets.meanings import Sign, Token, Tokens

_MARK = re.compile(r"\*\d|※")
_PAUSES = (Sign.COMMA, Sign.STOP, Sign.GIVEN, Sign.AND)


def notes_in_cell(text: str, footnotes: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    """The wording and the footnotes, where the cell itself holds one: after a ※, or a mark said again."""
    notes = dict(footnotes)
    for mark in reversed(list(_MARK.finditer(text))):
        before, note = text[: mark.start()], text[mark.end() :].strip(" \n:)")
        is_repeated = mark[0] in before
        begins = is_repeated or mark[0] == "※" or before.endswith("\n")
        if note and begins and mark[0] not in notes and _is_note(note):
            notes[mark[0]] = note
            text = before.rstrip() if is_repeated else before + mark[0]
    return text, notes


def _is_note(words: str) -> bool:
    """And not the rest of the wording, as after the first mark of `陸上 12m/s※ 海上 15m/s`."""
    return read_footnote(words) is not None or not re.match(
        r"以[上下]|[陸海]上|[平山外]|雪[をに]|[、,①-⑳]", words
    )


def without_remarks(
    tokens: Tokens, footnotes: Mapping[str, str], context: Context
) -> tuple[Tokens, list[str]]:
    """Also gives back the footnotes that cannot be applied."""
    kept: list[Token] = []
    unread = []
    for token in _without_formulas(_without_preamble(tokens, context), context.text):
        if token.meaning is Sign.REMARK:
            _note(context, (token,))
        elif isinstance(token.meaning, m.FootnoteMark):
            mark = token.meaning.mark
            if mark not in footnotes:
                context.assumed.append("missing_footnote")
                context.notes.append(f"the footnote {mark} is missing")
            elif not _applied(footnotes[mark], kept, context):
                unread.append(f"{mark} {footnotes[mark]}")
        elif not _is_reference(token, context):
            kept.append(token)
    return tuple(kept), unread


def _note(context: Context, tokens: Tokens) -> None:
    context.notes.append(f"「{context.words(tokens)}」 is a remark that sets no condition")


def _without_preamble(tokens: Tokens, context: Context) -> Tokens:
    """What comes before 具体的には is said again after it in figures, but for a season or another warning."""
    for at in range(len(tokens) - 1, -1, -1):
        if tokens[at].meaning is not Sign.CONCRETELY:
            continue
        start = at
        while start and not _ends_preamble(tokens[start - 1].meaning):
            start -= 1
        if start and isinstance(tokens[start - 1].meaning, m.Amount):
            tokens = (*tokens[:at], replace(tokens[at], meaning=Sign.UNKNOWN), *tokens[at + 1 :])
            continue
        _note(context, tokens[start : at + 1])
        said_again = any(isinstance(token.meaning, m.Period) for token in tokens[at:])
        kept = [token for token in tokens[start:at] if _outlasts_preamble(token.meaning, said_again)]
        return (*_without_preamble(tokens[:start], context), *kept, *tokens[at + 1 :])
    return tokens


def _outlasts_preamble(word: m.Meaning, has_season: bool) -> bool:
    if isinstance(word, m.State):
        return word.condition == c.Assume("with_blinding_snow") or isinstance(word.condition, c.InForce)
    return isinstance(word, m.Period) and not has_season


def _ends_preamble(word: m.Meaning) -> bool:
    return isinstance(word, m.Amount | m.Item) or word is Sign.COLON


def _without_formulas(tokens: Tokens, text: str) -> Tokens:
    """被害が予想される is a remark beside figures. With none, or as an alternative, it is a criterion."""
    words = list(tokens)
    for at in range(len(words) - 1, -1, -1):
        if words[at].meaning is not Sign.DAMAGE:
            continue
        cause = at  # 早霜、晩霜により
        while cause and (
            isinstance(words[cause - 1].meaning, m.Period) or words[cause - 1].meaning is Sign.COMMA
        ):
            cause -= 1
        if _has_figures(words[: cause if text[words[at].start] in "に等な" else at][::-1], words[at + 1 :]):
            words[at] = replace(words[at], meaning=Sign.REMARK)
            if not any(isinstance(word.meaning, m.Amount) for word in words[at:]):
                while at and words[at - 1].meaning in _PAUSES:
                    at -= 1
                    del words[at]
                return _without_formulas(tuple(words), text)
    return tuple(words)


def _has_figures(*sides: list[Token]) -> bool:
    if any(word.meaning is Sign.OR for side in sides for word in side[:2]):
        return False
    for side in sides:
        for word in side:
            if isinstance(word.meaning, m.Item | m.Period):
                break
            inside = word.meaning.tokens if isinstance(word.meaning, m.Brackets) else (word,)
            if any(isinstance(each.meaning, m.Amount) for each in inside):
                return True
    return False


def _is_reference(token: Token, context: Context) -> bool:
    """(気温は神戸地方気象台の値) is a footnote in brackets."""
    if not isinstance(token.meaning, m.Brackets):
        return False
    note = read_footnote(context.text[token.start + 1 : token.end - 1])
    if note is None or note.wind_speeds or not note.references:
        return False
    context.references += note.references
    return True


def _applied(words: str, before: list[Token], context: Context) -> bool:
    footnote = read_footnote(words)
    if footnote is None or (footnote.wind_speeds and not _excepted(before, footnote.wind_speeds)):
        return False
    context.references += footnote.references
    context.exceptions |= {station: words for station, _ in footnote.wind_speeds}
    return True


def exceptions_left_out(condition: c.Condition, context: Context) -> list[str]:
    """The footnotes whose values qualify words that were not understood."""
    used = {station for node in c.walk(condition) if isinstance(node, c.Where) for station in node.only}
    return list(dict.fromkeys(words for station, words in context.exceptions.items() if station not in used))


def _excepted(tokens: list[Token], wind_speeds: tuple[tuple[str, float], ...]) -> bool:
    """Give the stations' own values to the wind speed that the mark follows."""
    for at, token in reversed(list(enumerate(tokens))):
        if isinstance(amount := token.meaning, m.Amount) and amount.unit == "m/s":
            tokens[at] = replace(token, meaning=replace(amount, exceptions=amount.exceptions + wind_speeds))
            return True
    return False
