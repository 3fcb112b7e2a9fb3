"""A whole wording: lists, seasons and zones around sentences.

    section = statement+ | [premise] (heading section)+ | sentence
    heading = item | season+ | place+

The kind of heading that comes first is the outer one, so both `冬期:① ②` and `①夏期 ②冬期` nest as meant.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from criteria.rules import conditions as c
from criteria.sheets import conventions, statements
from criteria.sheets import meanings as m
from criteria.sheets.clauses import elsewhere, placed, read_topic
from criteria.sheets.combining import all_of, any_of, needs_judgement, quantities
from criteria.sheets.context import Context
from criteria.sheets.ellipsis import spelt_out
from criteria.sheets.meanings import Sign, Token, Tokens
from criteria.sheets.remarks import exceptions_left_out, notes_in_cell, without_remarks
from criteria.sheets.sentences import read_sentence
from criteria.sheets.spelling import one_line
from criteria.sheets.tokens import tokenize

MOST_HEADINGS = 40
_Heading = m.Item | m.Period | m.Place
_TEMPERATURE = m.Quantity(("temperature",))
_PAUSES = (Sign.COMMA, Sign.STOP, Sign.COLON)


@dataclass(frozen=True)
class Reading:
    """What a wording was found to say."""

    condition: c.Condition | None  # None for a blank
    unknown: tuple[str, ...] = ()  # the words that were not understood
    notes: tuple[str, ...] = ()
    lead: int | None = None
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Part:
    heads: Tokens
    body: Tokens


def read_wording(
    text: str, hazard: str, footnotes: Mapping[str, str] | None = None, regions: Collection[str] = ()
) -> Reading:
    whole = one_line(text)
    text, footnotes = notes_in_cell(text, footnotes or {})
    context = Context(text, hazard)
    text = context.text
    tokens = tuple(conventions.seasons_of(hazard, token) for token in tokenize(text, regions))
    tokens, unread_notes = without_remarks(tokens, footnotes, context)
    tokens = spelt_out(tokens, text)
    only_a_heading = read_topic(tokens, context)
    has_remarks = len(context.notes) > len(context.assumed) or unread_notes
    if only_a_heading and not has_remarks and not _has_prose(text, tokens):
        return Reading(None)
    headings = sum(isinstance(token.meaning, _Heading) for token in tokens)
    if only_a_heading or headings > MOST_HEADINGS:
        return Reading(c.LeftToJudgement(whole), (whole,))
    context.topics.clear()
    condition = conventions.with_its_wind(
        _section(conventions.bullets_resolved(tokens), context), tokens, context
    )
    if needs_judgement(condition):
        condition = c.LeftToJudgement(text.strip())
    else:
        condition = all_of((condition, *map(c.Assume, context.assumed)))
    unread_notes += exceptions_left_out(condition, context)
    condition = any_of((conventions.completed(condition, hazard), *map(c.LeftToJudgement, unread_notes)))
    notes = tuple(dict.fromkeys(context.notes))
    return Reading(condition, (*context.unknown, *unread_notes), notes, doubts=tuple(context.doubts))


def _has_prose(text: str, tokens: Tokens) -> bool:
    """A cell that says 次のとおり and no more has lost its criterion. It is not blank."""
    edges = [0, *(edge for token in tokens for edge in (token.start, token.end)), len(text)]
    return any(
        re.search("[ぁ-ん]", text[start:end]) for start, end in zip(edges[::2], edges[1::2], strict=True)
    )


def _trimmed(tokens: Tokens, front: tuple[Sign, ...] = (), back: tuple[Sign, ...] = ()) -> Tokens:
    while tokens and tokens[0].meaning in _PAUSES + front:
        tokens = tokens[1:]
    while tokens and tokens[-1].meaning in _PAUSES + back:
        tokens = tokens[:-1]
    return tokens


def _section(tokens: Tokens, context: Context) -> c.Condition:
    if not (words := _trimmed(tokens)):
        return context.not_understood(tokens)
    if any(token.meaning is Sign.ALL_OF for token in words):
        return _all_of_these(words, context)
    pieces, is_assumed = statements.split(words, context)
    if len(pieces) > 1:
        either = _each(pieces, context)
        return context.read_sooner(either, words) if is_assumed else either
    meanings = [token.meaning for token in words]
    first = next(
        (at for at, word in enumerate(meanings) if isinstance(word, _Heading) or word is Sign.ANY_OF), None
    )
    if first is None:
        return read_sentence(words, context, _section)
    if meanings[first] is Sign.ANY_OF:
        return context.settled(_any_of_these(words[:first], _trimmed(words[first + 1 :]), context), words)
    premise = words[:first]
    parts, shared = _shared_ending(premise, _parts(words[first:]))
    # Between zones or seasons, で is only "is": nothing can be in two of them at once.
    joints = (Sign.AND, Sign.GIVEN) if isinstance(meanings[first], m.Item) else (Sign.AND,)
    if any(part.body and part.body[-1].meaning in joints for part in parts[:-1]):
        return context.not_understood(words)
    condition = _headed(premise, parts, context)
    if isinstance(meanings[first], m.Item) and len(parts) == 2 and conventions.is_humidity_pair(words):
        condition = context.read_sooner(condition, words)
    context.notes += (
        [f"「{context.words(shared)}」 is taken to apply to every part before it"] if shared else []
    )
    return context.settled(all_of((condition, _section(shared, context))) if shared else condition, words)


def _each(pieces: list[Tokens], context: Context) -> c.Condition:
    alternatives = []
    for piece in pieces:
        alternatives.append(context.settled(_section(piece, context), piece))
        context.observatories = ()
    return any_of(alternatives)


def _all_of_these(words: Tokens, context: Context) -> c.Condition:
    """次のすべて ①… ②…, or ①… ②…の両方を満たす."""
    at = next(at for at, token in enumerate(words) if token.meaning is Sign.ALL_OF)
    items = _trimmed(words[at + 1 :] if at == 0 else words[:at] if at == len(words) - 1 else ())
    if not items or not isinstance(items[0].meaning, m.Item):
        return context.not_understood(words)
    return context.settled(all_of(_section(part.body, context) for part in _parts(items)), words)


def _any_of_these(before: Tokens, after: Tokens, context: Context) -> c.Condition:
    if not after:
        return read_sentence(before, context, _section, listed=True) if before else c.LeftToJudgement("")
    premise = _trimmed(before, back=(Sign.GIVEN, Sign.AND))
    given = [_section(premise, context)] if premise else []
    lines, _ = statements.split(after, context, listed=True)
    if len(lines) > 1:
        return all_of((*given, any_of(_any_of_these((), line, context) for line in lines)))
    if any(isinstance(token.meaning, _Heading) for token in after):
        return all_of((*given, _section(after, context)))
    return all_of((*given, read_sentence(after, context, _section, listed=True)))


def _parts(tokens: Tokens) -> list[_Part]:
    """Cut at each heading of the first one's kind. Headings in a row, such as 早霜・晩霜期, share a body."""
    kind = tokens[0].meaning

    def is_heading(token: Token) -> bool:
        return token.meaning == kind if isinstance(kind, m.Item) else type(token.meaning) is type(kind)

    starts = [at for at, token in enumerate(tokens) if is_heading(token)]
    parts = []
    heads: Tokens = ()
    for start, end in pairwise([*starts, len(tokens)]):
        heads += (tokens[start],)
        between = tokens[start + 1 : end]
        body = _trimmed(between, front=(Sign.GIVEN, Sign.AND, Sign.OR), back=(Sign.OR,))
        if body or end == len(tokens) or any(token.meaning is Sign.COLON for token in between):
            parts.append(_Part(heads, body))
            heads = ()
    return parts


def _shared_ending(premise: Tokens, parts: list[_Part]) -> tuple[list[_Part], Tokens]:
    """In `陸上 10m/s 海上 15m/s 雪を伴う` the ending belongs to both, since only the last part has its like."""
    *others, last = parts
    kind = last.heads[0].meaning
    said = {token.meaning for token in premise} | {token.meaning for part in others for token in part.body}
    for at in range(1, len(last.body) if others else 0):
        word, before = last.body[at].meaning, [token.meaning for token in last.body[:at]]
        if word is Sign.PROVISO and not isinstance(kind, m.Place):
            return [*others, replace(last, body=last.body[:at])], _trimmed(last.body[at + 1 :]) or last.body[
                at:
            ]
        apart = before[-1] is Sign.COMMA or (" " in last.body[at].gap and not isinstance(before[-1], Sign))
        is_state = isinstance(word, m.State)
        apart |= is_state and isinstance(kind, m.Place) and before[-1] is not Sign.OR
        apart |= word == _TEMPERATURE and before[-1] in (Sign.GIVEN, Sign.AND)  # of accretion, in every zone
        if apart and word not in said and any(isinstance(earlier, m.Amount) for earlier in before):
            of_zones = isinstance(kind, m.Place) and (word is Sign.UNKNOWN or _is_new_quantity(word, said))
            if of_zones or (is_state and not isinstance(kind, m.Item)):
                return [*others, replace(last, body=last.body[:at])], last.body[at:]
    return parts, ()


def _is_new_quantity(word: m.Meaning, said: set[m.Meaning]) -> bool:
    families = {other.names[0].split("_")[0] for other in said if isinstance(other, m.Quantity)}
    return isinstance(word, m.Quantity) and word.names[0].split("_")[0] not in families


def _headed(premise: Tokens, parts: list[_Part], context: Context) -> c.Condition:
    if read_topic(premise, context):
        return _alternatives(parts, context)
    premise, topic = _topic_apart(premise)
    joint = (_trimmed(premise) or premise)[-1].meaning
    words = _trimmed(premise, back=(Sign.GIVEN, Sign.AND, Sign.OR, Sign.PROVISO)) or premise
    if len(parts) == 1 and not parts[0].body:  # 最低気温4℃以下 4月1日~5月20日
        return _part(_Part(parts[0].heads, words), context)
    general = _section(words, context)
    read_topic(topic, context)
    particular = _alternatives(parts, context)
    if joint is Sign.OR or [token.meaning for token in words] == [Sign.DAMAGE]:
        return any_of((general, particular))
    heads = [head.meaning for part in parts for head in part.heads]
    places = [head for head in heads if isinstance(head, m.Place)]
    if joint in (Sign.GIVEN, Sign.AND) or isinstance(heads[0], m.Item) or needs_judgement(general):
        return all_of((general, particular))
    if not places or (needs_judgement(particular) and not _same_unit(words, parts)):
        return context.not_understood(premise + parts[-1].heads + parts[-1].body)
    if not needs_judgement(particular) and quantities(general) != quantities(particular):
        return all_of((general, particular))
    # -7℃以下、山沿い-9℃以下
    if not (rest := elsewhere(general, places)):
        context.notes.append(
            f"the area lies in the district named, so 「{context.words(words)}」 does not apply"
        )
    return any_of((*rest, particular))


def _topic_apart(premise: Tokens) -> tuple[Tokens, Tokens]:
    """In `1時間雨量30mm又は24時間雨量が平地で…` the last quantity is that of the zones."""
    words = _trimmed(premise)
    after_a_value = any(isinstance(token.meaning, m.Amount | m.State) for token in words)
    if after_a_value and isinstance(words[-1].meaning, m.Quantity):
        return words[:-1], words[-1:]
    return premise, ()


def _same_unit(premise: Tokens, parts: list[_Part]) -> bool:
    def units(tokens: Tokens) -> set[str]:
        return {token.meaning.unit for token in tokens if isinstance(token.meaning, m.Amount)}

    return all(units(part.body) == units(premise) for part in parts)


def _alternatives(parts: list[_Part], context: Context) -> c.Condition:
    topics, season = list(context.topics), context.season
    conditions = []
    for part in parts:
        conditions.append(_part(part, context))
        # A quantity carries on from zone to zone, but each season and item names its own.
        if not isinstance(part.heads[0].meaning, m.Place):
            context.topics, context.season = list(topics), season
    if name := _given_twice(parts, conditions, context):
        context.doubts.append(f"{name} has two values. They may be those of two districts, or of two rows")
        return context.not_understood(parts[0].heads + parts[-1].heads + parts[-1].body)
    either = any_of(_seas_merged(conditions))
    if _last_zone_adds_more(parts[-1], conditions):
        return context.read_sooner(either, parts[0].heads + parts[-1].body)
    return either


def _last_zone_adds_more(part: _Part, conditions: list[c.Condition]) -> bool:
    """What only the last zone goes on to say may be meant for them all."""
    *others, last = map(quantities, conditions)
    if not others or not isinstance(part.heads[0].meaning, m.Place):
        return False
    goes_on = any(token.meaning in (Sign.GIVEN, Sign.AND) for token in part.body)
    return goes_on and all(other and other < last for other in others)


def _given_twice(parts: list[_Part], conditions: list[c.Condition], context: Context) -> str:
    """The zone or season, if any, that heads two different values of one quantity."""
    seen: dict[tuple[str, frozenset[str]], c.Condition] = {}
    for part, condition in zip(parts, conditions, strict=True):
        key = (context.words(part.heads), quantities(condition))
        if (
            key[1]
            and not isinstance(part.heads[0].meaning, m.Item)
            and seen.setdefault(key, condition) != condition
        ):
            return key[0]
    return ""


def _part(part: _Part, context: Context) -> c.Condition:
    heads = [head.meaning for head in part.heads]
    words = part.heads + part.body
    if not part.body or m.Period(None) in heads or m.Place(()) in heads:
        return context.not_understood(words)
    seasons = [c.Season(head.dates) for head in heads if isinstance(head, m.Period) and head.dates]
    places = [head for head in heads if isinstance(head, m.Place)]
    context.season = seasons[0].dates if seasons else context.season
    context.notes += [
        f"{context.words((head,))} is taken for the {head.meaning.zones[0]} zone"
        for head in part.heads
        if isinstance(head.meaning, m.Place) and head.meaning.assumption == "height_band"
    ]
    condition = conventions.with_its_wind(_section(part.body, context), words, context)
    context.observatories = ()
    if seasons:
        condition = all_of((any_of(seasons), condition))
    elif places:
        condition = any_of(placed(condition, place) for place in places)
    return context.settled(condition, words)


def _seas_merged(conditions: list[c.Condition]) -> list[c.Condition]:
    """Where every sea has the same criterion, it does not matter which of them a station is on."""
    named = c.Assume("named_sea")

    def unnamed(node: c.Condition) -> c.Condition:
        if isinstance(node, c.Where) and isinstance(node.that, c.All) and named in node.that.parts:
            return replace(node, that=all_of(part for part in node.that.parts if part != named))
        return node

    flat = [
        part for whole in conditions for part in (whole.parts if isinstance(whole, c.AnyOf) else (whole,))
    ]
    at_sea = {unnamed(node) for node in flat if isinstance(node, c.Where) and node.zones == ("sea",)}
    return list(map(unnamed, flat)) if len(at_sea) == 1 else flat
