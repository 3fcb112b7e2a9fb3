"""Statements with no word between them. Those that could each be a criterion alone are alternatives.

    24時間降雪の深さ40cm以上 ⏎ 積雪70cm以上で、日平均気温4℃以上    either: each tells of an avalanche
    24時間降雪の深さ20cm以上 ⏎ 気温2℃以下                          both: accretion needs the two

A line's end or a full stop settles it. After a mere space or comma "and" is possible too, so "or" is assumed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from criteria.sheets import meanings as m
from criteria.sheets.context import Context
from criteria.sheets.meanings import Sign, Tokens
from criteria.sheets.spelling import squeezed

# The quantities that tell of a hazard with no other's help, by the start of their names.
_ENOUGH = {
    "heavy_rain": ("precipitation",),
    "flood": ("precipitation",),
    "heavy_snow": ("snowfall", "snow_depth"),
    "avalanche": ("snowfall", "snow_depth"),
    "snowmelt": ("snowmelt", "rain_and_melt", "snow_depth"),
    "low_temperature": ("temperature",),
}
_PAUSES = (Sign.COMMA, Sign.STOP, Sign.OR)
_UNFINISHED = (Sign.GIVEN, Sign.AND, Sign.COLON, Sign.PROVISO, Sign.NORMAL, Sign.SNOW_COVERED)
_IN_WORDS = (Sign.INDEX, Sign.DAMAGE)
_GOES_ON = re.compile(r"(?:[くりえして]|の|され)[、, ]*$")  # 低く、 を超え、 と予想され、


@dataclass(frozen=True)
class _Gap:
    """The pause between two statements."""

    start: int
    end: int
    is_clear: bool


def split(tokens: Tokens, context: Context, listed: bool = False) -> tuple[list[Tokens], bool]:
    """The alternatives, and whether "or" was assumed. After いずれか (`listed`), every line is one."""
    gaps = list(_gaps(tokens, context))
    for is_clear in (True, False):
        if not is_clear and (listed or any(token.meaning is Sign.ANY_OF for token in tokens)):
            break  # the sentence says which of its clauses are alternatives
        chosen = [gap for gap in gaps if gap.is_clear == is_clear]
        cuts = [_Gap(0, 0, True)]
        for at, gap in enumerate(chosen):
            before = tokens[cuts[-1].end : gap.start]
            after = tokens[gap.end : chosen[at + 1].start if at + 1 < len(chosen) else None]
            apart = (listed and is_clear) or _are_alternatives(before, after, context.hazard, is_clear)
            if apart and not _is_under_heading(before, tokens[gap.end :], is_clear):
                cuts.append(gap)
        if len(cuts) > 1:
            ends = pairwise([*cuts, _Gap(len(tokens), 0, True)])
            pieces = [tokens[first.end : last.start] for first, last in ends]
            unsure = not all(
                _is_whole(piece, context) if is_clear else _is_one_total(piece) for piece in pieces
            )
            return pieces, unsure and not listed
    return [tokens], False


def _gaps(tokens: Tokens, context: Context) -> Iterator[_Gap]:
    for end in range(1, len(tokens)):
        start = end
        while start and tokens[start - 1].meaning in _PAUSES:
            start -= 1
        if not start or not _can_begin(tokens[end:], context):
            continue
        last, signs = tokens[start - 1], [token.meaning for token in tokens[start:end]]
        between = context.lines[last.end : tokens[end].start]
        if last.meaning in _UNFINISHED or isinstance(last.meaning, m.Quantity | m.Observatory | m.Place):
            continue
        if _GOES_ON.search(context.text[last.start : tokens[end].start]):
            continue
        if Sign.OR in signs:
            if _is_table_of_zones(tokens[:start]) and isinstance(tokens[end].meaning, m.Quantity):
                yield _Gap(start, end, True)
        elif Sign.STOP in signs or between.endswith("\n") or re.search("(?:場 ?合|と ?き) $", between):
            yield _Gap(start, end, True)
        elif (signs or between.endswith(" ")) and tokens[end].meaning is not Sign.UNKNOWN:
            yield _Gap(start, end, False)


def _can_begin(tokens: Tokens, context: Context) -> bool:
    word = tokens[0].meaning
    if word is Sign.UNKNOWN:  # a particle would carry on the line above
        return not re.match("[ぁ-ん]", context.text[tokens[0].start])
    if isinstance(word, m.Amount):
        return word.of is not None
    return word in (*_IN_WORDS, Sign.SNOW_COVERED) or isinstance(
        word, m.Quantity | m.Observatory | m.Place | m.Period | m.State
    )


def _are_alternatives(before: Tokens, after: Tokens, hazard: str, is_clear: bool) -> bool:
    first, second = _comparisons(before), _comparisons(after)
    if first == second and len(first) == 1 and not (is_clear and _has_run(before) != _has_run(after)):
        return False  # two values for one thing: the sentence will tell whose they are
    if set(first) & set(second) and (len(first) > 1 or is_clear):
        return True
    if is_clear and (_is_unknown(before) or _is_unknown(after)):
        return bool(first or second)
    return _stands_alone(before, hazard) and _stands_alone(after, hazard)


def _comparisons(tokens: Tokens) -> list[tuple[tuple[str, ...], bool, str]]:
    """For each quantity that is given a value: its names, whether against normals, and which way."""
    found = []
    quantity, from_normal = None, False
    for token, following in zip(tokens, (*tokens[1:], None), strict=False):
        word = token.meaning
        from_normal |= word is Sign.NORMAL
        if isinstance(word, m.Quantity):
            quantity = word
        elif isinstance(word, m.Amount) and (named := quantity or word.of):
            bound = following.meaning if following else None
            way = bound.comparison[0] if isinstance(bound, m.Bound) else ""
            found.append((named.names, from_normal, "" if named.takes("%") else way))
            quantity, from_normal = None, False
    return found


def _stands_alone(tokens: Tokens, hazard: str) -> bool:
    words = [token.meaning for token in tokens]
    if any(word in _IN_WORDS for word in words):
        return True
    found = _comparisons(tokens)
    on_snow = bool(found) and (Sign.SNOW_COVERED in words or m.SNOW_LIES in words)
    return on_snow or any(names[0].startswith(_ENOUGH.get(hazard, ())) for names, _, _ in found)


def _is_unknown(tokens: Tokens) -> bool:
    return tokens[0].meaning is Sign.UNKNOWN


def _is_whole(tokens: Tokens, context: Context) -> bool:
    """Unknown words may qualify the line above, unless they are a sentence."""
    return not _is_unknown(tokens) or squeezed(context.words(tokens)).endswith(("場合", "とき"))


def _has_run(tokens: Tokens) -> bool:
    return any(isinstance(token.meaning, m.Running | m.Lasting) for token in tokens)


def _is_one_total(tokens: Tokens) -> bool:
    """Sheets list totals over different hours, and indices, only as alternatives."""
    found = _comparisons(tokens)
    if any(token.meaning in _IN_WORDS for token in tokens):
        return not found
    return len(found) == 1 and found[0][0][0].startswith(("snowfall", "precipitation"))


def _is_table_of_zones(tokens: Tokens) -> bool:
    """24時間雨量 平地100mm 山地150mm: a new quantity after it is for every zone again."""
    kinds = [type(token.meaning) for token in tokens]
    return m.Place in kinds and m.Quantity in kinds and m.Quantity not in kinds[kinds.index(m.Place) :]


def _is_under_heading(before: Tokens, after: Tokens, is_clear: bool) -> bool:
    """Whether a heading above governs what follows, or what follows heads a part of the same list."""
    kinds, later = ([type(token.meaning) for token in side] for side in (before, after))
    if m.Item in kinds or m.Period in kinds or any(token.meaning is Sign.ANY_OF for token in before):
        return True
    if m.Place not in kinds:
        return False
    if _is_table_of_zones(before):
        return later[0] is m.Place
    return not is_clear or kinds.count(m.Place) + later.count(m.Place) > 1
