"""One clause: a comparison or a state, and how long it lasts.

clause     = (comparison | state) aside* [lasting | running] aside*
comparison = (station | quantity | 平年より | おおむね | 積雪地域の)* amount [bound] [低い | 高い]
aside      = "(" (station | place | season | exceptions | ただし clause) ")"
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from criteria.rules import conditions as c
from criteria.series.names import ANOMALIES, unit_of
from criteria.sheets import meanings as m
from criteria.sheets.combining import all_of, any_of
from criteria.sheets.context import Context
from criteria.sheets.lexicon import BARE_STATION
from criteria.sheets.meanings import Sign, Tokens

T = TypeVar("T")

# What a bare value measures in a hazard's row.
_OWN_QUANTITY = {
    "wind": "wind_speed",
    "snowstorm": "wind_speed",
    "fog": "visibility",
    "high_wave": "wave_height",
    "storm_surge": "tide_level",
}
# Sheets leave out 以下 for these, and 以上 for all else that is not a temperature or a plain humidity.
_FALLING = ("visibility", "humidity_min", "effective_humidity", "temperature_min")
_MIRRORED: dict[c.Comparison, c.Comparison] = {">=": "<=", ">": "<", "<=": ">=", "<": ">"}
_MOST_ENDINGS = 3  # asides and durations, each of which nests the condition once more


class Unreadable(Exception):
    """The words do not fit the grammar. They will be left to judgement."""


class Cursor:
    def __init__(self, tokens: Tokens) -> None:
        self.rest = tokens

    def take(self, kind: type[T]) -> T | None:
        if self.rest and isinstance(meaning := self.rest[0].meaning, kind):
            self.rest = self.rest[1:]
            return meaning
        return None

    def skip(self, *signs: Sign) -> Sign | None:
        return self.take(Sign) if self.rest and self.rest[0].meaning in signs else None


@dataclass(frozen=True)
class _Subject:
    """All that comes before the amount."""

    quantity: m.Quantity | None = None
    stations: tuple[str, ...] = ()
    from_normal: bool = False
    about: bool = False
    snow_covered: bool = False


def read_clause(tokens: Tokens, context: Context) -> c.Condition:
    cursor = Cursor(tokens)
    condition = _state(cursor, context) or _comparison(cursor, context)
    if len(cursor.rest) > _MOST_ENDINGS:
        raise Unreadable
    while cursor.rest:
        if brackets := cursor.take(m.Brackets):
            condition = _with_aside(condition, brackets.tokens, context)
        elif lasting := cursor.take(m.Lasting):
            condition = c.Sustained(lasting.duration, condition)
        elif running := cursor.take(m.Running):
            condition = c.DaysRunning(running.days, condition, running.then)
        else:
            raise Unreadable
    return condition


def read_topic(tokens: Tokens, context: Context) -> bool:
    """Take note of words that only name a quantity, such as the heading 平均風速."""
    if not all(isinstance(t.meaning, m.Quantity) or t.meaning in (Sign.COLON, Sign.COMMA) for t in tokens):
        return False
    named = [token.meaning for token in tokens if isinstance(token.meaning, m.Quantity)]
    context.topics += [later.finer(named[0]) or later for later in named]
    return True


def placed(condition: c.Condition, place: m.Place) -> c.Condition:
    if place.assumption:
        condition = all_of((condition, c.Assume(place.assumption)))
    return condition if place.zones == m.EVERYWHERE else c.Where(condition, place.zones)


def elsewhere(condition: c.Condition, places: list[m.Place]) -> list[c.Condition]:
    """The general value, where these places have none of their own."""
    taken = {zone for place in places if place.assumption in m.WHOLE_ZONES for zone in place.zones}
    zones = tuple(zone for zone in m.EVERYWHERE if zone not in taken)
    return [placed(condition, m.Place(zones))] if zones else []


def _state(cursor: Cursor, context: Context) -> c.Condition | None:
    state = cursor.take(m.State)
    if (
        state
        and isinstance(state.condition, c.InForce | c.Meets)
        and state.condition.hazard == context.hazard
    ):
        raise Unreadable
    return state.condition if state else None


def _subject(cursor: Cursor) -> _Subject:
    subject = _Subject()
    while True:
        if quantity := cursor.take(m.Quantity):
            subject = replace(subject, quantity=_both(subject.quantity, quantity))
        elif observatory := cursor.take(m.Observatory):
            subject = replace(subject, stations=(*subject.stations, observatory.name))
        elif cursor.skip(Sign.NORMAL):
            subject = replace(subject, from_normal=True)
        elif cursor.skip(Sign.ABOUT):
            subject = replace(subject, about=True)
        elif cursor.skip(Sign.SNOW_COVERED):
            subject = replace(subject, snow_covered=True)
        elif not cursor.skip(Sign.COLON, Sign.COMMA):
            return subject


def _both(first: m.Quantity | None, second: m.Quantity) -> m.Quantity:
    """A quantity may be named twice, and one name made exact: 降雪の深さ 12時間降雪の深さ."""
    if not (finer := (first or second).finer(second)):
        raise Unreadable
    return finer


def _named(subject: _Subject, amount: m.Amount, context: Context) -> m.Quantity | None:
    if amount.of is None:
        return subject.quantity
    if subject.quantity:
        return _both(subject.quantity, amount.of)
    topic = context.topics[-1] if context.topics else None  # 12時間で平地20cm、山地30cmの降雪
    return (topic and topic.finer(amount.of)) or amount.of


def _comparison(cursor: Cursor, context: Context) -> c.Condition:
    subject = _subject(cursor)
    if not (amount := cursor.take(m.Amount)):
        raise Unreadable
    amount = replace(amount, about=amount.about or subject.about)
    bound = cursor.take(m.Bound)
    side = cursor.skip(Sign.LOWER, Sign.HIGHER)
    named = _named(subject, amount, context)
    quantity = named or _inherited(amount, context)
    is_other_humidity = named and named.unit == "%" and any(t and t.unit == "%" for t in context.topics[-1:])
    if subject.stations or (named and not is_other_humidity):
        context.observatories = subject.stations
    assumed = ["snow_cover"] if subject.snow_covered else []
    if quantity:
        context.topics.append(quantity)
        context.notes += [quantity.note] if quantity.note else []
        assumed += [quantity.assumption] if quantity.assumption else []
    elif context.hazard in ("low_temperature", "frost"):
        quantity = m.Quantity(("temperature_mean" if subject.from_normal else "temperature_min",))
        assumed.append("unnamed_temperature")
    else:
        raise Unreadable
    if quantity.names == ("precipitation",):  # over how long?
        raise Unreadable
    if quantity.names[0].startswith("rain_and_melt"):
        assumed.append("melting_snow")

    comparison = bound.comparison if bound else None
    names = quantity.names
    if subject.from_normal:
        names, comparison, amount = _from_normal(names, comparison, side, amount)
    elif side:
        raise Unreadable
    compared = (_compared(name, comparison, amount, context.stations_for(name)) for name in names)
    return all_of((any_of(compared), *map(c.Assume, assumed)))


def _inherited(amount: m.Amount, context: Context) -> m.Quantity | None:
    own = _OWN_QUANTITY.get(context.hazard, "wind_speed" if amount.unit == "m/s" else None)
    for topic in reversed(context.topics):
        if topic is None:
            raise Unreadable
        if topic.unit == amount.unit:
            return topic
    return m.Quantity((own,)) if own else None


def _from_normal(
    names: tuple[str, ...], comparison: c.Comparison | None, side: Sign | None, amount: m.Amount
) -> tuple[tuple[str, ...], c.Comparison, m.Amount]:
    """5℃以上低い is a departure of -5 or less."""
    names = tuple(f"{name}_anomaly" for name in names)
    if not set(names) <= set(ANOMALIES):
        raise Unreadable
    if side is None and comparison and (amount.value < 0) == ("<" in comparison):  # 平年差-4℃以下
        return names, comparison, amount
    comparison = comparison or ">="
    if side is None or "<" in comparison or amount.value < 0:
        raise Unreadable
    if side is Sign.HIGHER:
        return names, comparison, amount
    upto = None if amount.upto is None else -amount.upto
    return names, _MIRRORED[comparison], replace(amount, value=-amount.value, upto=upto)


def _compared(
    name: str, comparison: c.Comparison | None, amount: m.Amount, at: tuple[str, ...]
) -> c.Condition:
    unit = unit_of(name)
    factor = 1 if unit == amount.unit else m.FACTORS.get((amount.unit, unit))
    if factor is None or (amount.value < 0 and unit != "°C"):
        raise Unreadable
    ends = sorted(round(end * factor, 6) for end in (amount.value, amount.upto) if end is not None)
    if comparison is None:
        if name == "temperature" and ends == [0] and amount.about and not at:
            return c.Assume("near_freezing")
        if unit == "°C" or name in ("humidity", "humidity_mean"):
            if len(ends) == 2 and name != "temperature_min" and not amount.about:
                return c.All((c.Compare(name, ">=", ends[0], at), c.Compare(name, "<=", ends[1], at)))
            if name not in _FALLING:
                raise Unreadable
        comparison = "<=" if name in _FALLING else ">="
    vague = "~".join(f"{end:g}" for end in ends) if len(ends) == 2 else f"~{ends[0]:g}"
    general = c.Compare(name, comparison, vague if len(ends) == 2 or amount.about else ends[0], at)
    own = [(station, replace(general, threshold=value)) for station, value in amount.exceptions]
    return _except_at(general, own)


def _except_at(general: c.Condition, own: Sequence[tuple[str, c.Condition]]) -> c.Condition:
    if not own:
        return general
    others = c.Where(general, excluding=tuple(station for station, _ in own))
    return any_of((others, *(c.Where(condition, only=(station,)) for station, condition in own)))


def _with_aside(condition: c.Condition, tokens: Tokens, context: Context) -> c.Condition:
    match [token.meaning for token in tokens]:
        case [Sign.PROVISO, Sign.COMMA, m.Period()] | [Sign.PROVISO, m.Period()]:
            return _with_aside(condition, tokens[-1:], context)
        case [m.Observatory(name)] if isinstance(condition, c.Compare):
            return replace(condition, at=(name,))
        case [m.Place() as place] if place.zones:
            return placed(condition, place)
        case [m.Period(), *_] as words if all(isinstance(w, m.Period) or w is Sign.COMMA for w in words):
            if m.Period(None) not in words:
                seasons = (
                    c.Season(word.dates) for word in words if isinstance(word, m.Period) and word.dates
                )
                return all_of((any_of(seasons), condition))
    cursor = Cursor(tokens)
    proviso = cursor.skip(Sign.PROVISO)
    cursor.skip(Sign.COMMA)
    while cursor.rest and cursor.rest[-1].meaning is Sign.STOP:
        cursor.rest = cursor.rest[:-1]
    if cursor.rest and _names_a_place(cursor.rest, context):
        return _with_exceptions(condition, cursor, context)
    if not proviso:
        raise Unreadable
    return all_of((condition, read_clause(cursor.rest, context)))


def _names_a_place(tokens: Tokens, context: Context) -> bool:
    if isinstance(tokens[0].meaning, m.Observatory | m.Place):
        return True
    return tokens[0].meaning is Sign.UNKNOWN and bool(re.fullmatch(BARE_STATION, context.words(tokens[:1])))


def _heads(cursor: Cursor, context: Context) -> Tokens:
    """The places that share a value: 根室、納沙布は."""
    heads: Tokens = ()
    while cursor.rest and _names_a_place(cursor.rest, context):
        heads, cursor.rest = (*heads, cursor.rest[0]), cursor.rest[1:]
        cursor.skip(Sign.GIVEN, Sign.COMMA, Sign.AND)
    if not heads:
        raise Unreadable
    return heads


def _with_exceptions(general: c.Condition, cursor: Cursor, context: Context) -> c.Condition:
    """(ただし、根室 15m/s、納沙布 15m/s) or (山沿いは-10℃以下)."""
    at_stations: list[tuple[str, c.Condition]] = []
    in_places: list[tuple[m.Place, c.Condition]] = []
    while cursor.rest:
        before = cursor.rest
        heads = _heads(cursor, context)
        own = _comparison(cursor, context)
        if not (
            isinstance(own, c.Compare) and isinstance(general, c.Compare) and own.quantity == general.quantity
        ):
            raise Unreadable
        for head in heads:
            if isinstance(head.meaning, m.Observatory):
                at_stations.append((head.meaning.name, own))
            elif not isinstance(head.meaning, m.Place):
                at_stations.append((context.words((head,)), own))
                context.notes.append(f"{context.words((head,))} is taken for the name of a station")
            elif head.meaning.zones:
                in_places.append((head.meaning, own))
            else:
                words = before[: len(before) - len(cursor.rest)]
                in_places.append((m.Place(()), context.not_understood(words)))
        cursor.skip(Sign.COMMA)
    rest = elsewhere(_except_at(general, at_stations), [place for place, _ in in_places])
    if not rest:
        context.notes.append("the area lies in the district named, so its value replaces the general one")
    return any_of((*rest, *(placed(own, place) if place.zones else own for place, own in in_places)))
