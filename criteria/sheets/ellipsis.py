"""Japanese says a thing once, often at the end. These passes give every amount what it leaves unsaid.

12時間で25cm                    a span of hours names a total, and the unit says of what
22cm以上(12時間降雪の深さ)      a quantity after its value
陸上で150m、海上で600mを下回る  a bound that closes a list
氷点下12度以下、同18度以下      同 repeats the sign, and 平年より
13m/s、八王子は16m/s            an exception without its brackets
その他 20cm                     the zones not named before
"""

import re
from dataclasses import replace

from criteria.rules import conditions as c
from criteria.sheets import meanings as m
from criteria.sheets.lexicon import BARE_STATION
from criteria.sheets.meanings import Sign, Token, Tokens

_TOTALS = {"cm": "snowfall", "mm": "precipitation"}
_LENGTHS = {"m", "km"}
_BETWEEN_VALUES = (Sign.COMMA, Sign.GIVEN, Sign.OR, Sign.COLON, Sign.ABOUT)
_RAIN = m.State(c.Assume("rain"))


def spelt_out(tokens: Tokens, text: str) -> Tokens:
    words = _plain_brackets_opened(tokens)
    _name_totals(words)
    _bracket_exceptions(words, text)
    _attach_quantities(words, text)
    _about_beside_its_value(words)
    return tuple(_rest_named(_dittos_filled(_endings_shared(_bounds_before_brackets(words)))))


def _implied(meaning: m.Meaning, at: int) -> Token:
    return Token(meaning, at, at)


def _plain_brackets_opened(tokens: Tokens) -> list[Token]:
    """`。(雪を伴う。)` and `(又は…)` carry their sentence on, and `(12時間)` is a label."""
    words: list[Token] = []
    for token in tokens:
        inside = token.meaning.tokens if isinstance(token.meaning, m.Brackets) else ()
        said = [word for word in inside if word.meaning is not Sign.STOP]
        if len(said) == 1 and isinstance(said[0].meaning, m.State | m.Hours):
            words = words[:-1] if words and words[-1].meaning is Sign.STOP else words
            words.append(replace(token, meaning=said[0].meaning, gap=" "))
        elif len(said) > 1 and said[0].meaning in (Sign.OR, Sign.AND):
            words += [*said[:-1], replace(said[-1], end=token.end)]
        else:
            words.append(token)
    return words


def _name_totals(words: list[Token]) -> None:
    for at, word in enumerate(words):
        if not isinstance(word.meaning, m.Hours):
            continue
        nearby = (other.meaning for other in (*words[at:], *reversed(words[:at])))
        total = _TOTALS.get(next((amount.unit for amount in nearby if isinstance(amount, m.Amount)), ""))
        words[at] = replace(
            word, meaning=m.Quantity((f"{total}_{word.meaning.count}h",)) if total else Sign.UNKNOWN
        )
        for later, other in enumerate(words[at : at + 4], at):  # what lies after 12 hours has fallen in them
            if other.meaning == m.Quantity(("snow_depth",)) and other.gap == "の":
                words[later] = replace(other, meaning=m.Quantity(("snowfall",)))


def _bracket_exceptions(words: list[Token], text: str) -> None:
    at = 0
    while (at := at + 1) < len(words) - 2:
        comma, name, value = words[at : at + 3]
        is_named = name.meaning is Sign.UNKNOWN and re.fullmatch(BARE_STATION, text[name.start : name.end])
        is_after_value = comma.meaning is Sign.COMMA and isinstance(words[at - 1].meaning, m.Amount | m.Bound)
        if is_named and is_after_value and isinstance(value.meaning, m.Amount) and "は" in value.gap:
            end = at + 3 + any(isinstance(word.meaning, m.Bound) for word in words[at + 3 : at + 4])
            words[at:end] = [Token(m.Brackets(tuple(words[at + 1 : end])), name.start, words[end - 1].end)]


def _attach_quantities(words: list[Token], text: str) -> None:
    at = 0
    while (at := at + 1) < len(words):
        word = words[at]
        quantity = m.Quantity(("precipitation",)) if word.meaning == _RAIN else word.meaning
        if not isinstance(quantity, m.Quantity):
            continue
        last = at - 1 - (words[at - 1].meaning is Sign.COLON)
        follows = word.gap.strip() == "の" or text[word.start] in "(/" or last < at - 1
        follows |= not word.gap.strip() and text[words[last].end - 1] == "る"  # 40mmを超える雨
        values = _values_named_by(quantity, words[: last + 1]) if follows else {}
        for position, amount in values.items():
            words[position] = replace(words[position], meaning=replace(amount, of=quantity))
        if values:
            words[last : at + 1] = [replace(words[last], end=word.end)]
            at = last


def _values_named_by(quantity: m.Quantity, words: list[Token]) -> dict[int, m.Amount]:
    """The value that the words end with, and those listed with it that have no other quantity."""
    values: dict[int, m.Amount] = {}
    for at in range(len(words) - 1, -1, -1):
        word = words[at].meaning
        if isinstance(word, m.Amount) and word.of is None and quantity.takes(word.unit):
            values[at] = word
        elif isinstance(word, m.Quantity) and values and not word.finer(quantity):
            return {position: values[position] for position in list(values)[:-1][:1]}
        elif not isinstance(word, m.Bound) and not (values and _is_between_values(word)):
            break
    return values


def _is_between_values(word: m.Meaning) -> bool:
    return word in _BETWEEN_VALUES or isinstance(word, m.Place | m.Observatory)


def _about_beside_its_value(words: list[Token]) -> None:
    """おおむね陸上で20m/s."""
    for at in range(len(words) - 2, -1, -1):
        if words[at].meaning is Sign.ABOUT and isinstance(words[at + 1].meaning, m.Place):
            for later, word in enumerate(words[at:], at):
                if isinstance(word.meaning, m.Amount):
                    words[later] = replace(word, meaning=replace(word.meaning, about=True))
                    del words[at]
                    break


def _bounds_before_brackets(words: list[Token]) -> list[Token]:
    """In 500m(瀬戸内海では1km)以下 the bound is that of both."""
    for at in range(len(words) - 3, -1, -1):
        match [word.meaning for word in words[at : at + 3]]:
            case [m.Amount(), m.Brackets(inside), m.Bound() as bound]:
                if isinstance(inside[-1].meaning, m.Amount):
                    inside = tuple(_endings_shared([*inside, _implied(bound, inside[-1].end)]))
                brackets = replace(words[at + 1], meaning=m.Brackets(inside), end=words[at + 2].end)
                words[at + 1 : at + 3] = [_implied(bound, words[at].end), brackets]
    return words


def _endings_shared(words: list[Token]) -> list[Token]:
    for at in range(len(words) - 2, -1, -1):
        if isinstance(amount := words[at].meaning, m.Amount) and amount.upto is None and not amount.about:
            ending = _ending_of_next(amount, [word.meaning for word in words[at + 1 :]])
            words[at + 1 : at + 1] = [_implied(word, words[at].end) for word in ending]
    return words


def _ending_of_next(amount: m.Amount, after: list[m.Meaning]) -> list[m.Meaning]:
    """The bound of the next value in a sentence's list, with the 低い and が続く that follow it."""
    if after[0] not in (Sign.COMMA, Sign.OR):
        return []
    rest = list(after)
    while rest and (_is_between_values(rest[0]) or isinstance(rest[0], m.Quantity)):
        rest.pop(0)
    match rest:
        case [m.Amount(unit=unit), m.Bound() as bound, *more] if (
            unit == amount.unit or {unit, amount.unit} == _LENGTHS
        ):
            ending: list[m.Meaning] = [bound]
            for word in more:
                if word not in (Sign.LOWER, Sign.HIGHER) and not isinstance(word, m.Lasting | m.Running):
                    break
                ending.append(word)
            return ending
    return []


def _dittos_filled(words: list[Token]) -> list[Token]:
    filled: list[Token] = []
    earlier: m.Amount | None = None
    from_normal = False
    for at, word in enumerate(words):
        if isinstance(word.meaning, m.Brackets) and earlier:
            _, *inside = _dittos_filled([_implied(earlier, 0), *word.meaning.tokens])
            word = replace(word, meaning=m.Brackets(tuple(inside)))
        elif isinstance(amount := word.meaning, m.Amount):
            if amount.ditto and (earlier is None or earlier.unit != amount.unit):
                word = replace(word, meaning=Sign.UNKNOWN)
            elif amount.ditto and earlier and earlier.value < 0 < amount.value:
                amount = replace(amount, value=-amount.value, upto=amount.upto and -amount.upto)
                word = replace(word, meaning=amount)
            elif amount.ditto and from_normal:
                filled.append(replace(word, meaning=Sign.NORMAL, end=word.start))
            if not amount.ditto:
                from_normal = any(before.meaning is Sign.NORMAL for before in words[max(at - 3, 0) : at])
            earlier = amount
        filled.append(word)
    return filled


def _is_elsewhere(words: list[Token], named: list[m.Place]) -> bool:
    """In `陸上 20m/s、ただし海上は25m/s` the exception is only one more zone."""
    place = next((word.meaning for word in words if word.meaning is not Sign.COMMA), None)
    taken = {zone for other in named for zone in other.zones}
    return isinstance(place, m.Place) and bool(place.zones) and not taken & set(place.zones)


def _rest_named(words: list[Token]) -> list[Token]:
    """Beside a district that cannot be placed, その他 cannot be placed either."""
    named: list[m.Place] = []
    for at, word in enumerate(words):
        if word.meaning is Sign.PROVISO and named and _is_elsewhere(words[at + 1 : at + 3], named):
            words[at] = replace(word, meaning=Sign.COMMA)
        elif word.meaning == m.REST:
            known = named and all(place.zones and place.assumption in m.WHOLE_ZONES for place in named)
            taken = {zone for place in named for zone in place.zones}
            rest = tuple(zone for zone in m.EVERYWHERE if known and zone not in taken)
            words[at] = replace(word, meaning=m.Place(rest))
            named = []
        elif isinstance(word.meaning, m.Place):
            named.append(word.meaning)
        elif isinstance(word.meaning, m.Item | m.Period):
            named = []
    return words
