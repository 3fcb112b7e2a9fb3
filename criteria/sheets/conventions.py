"""What a hazard's row means without saying it."""

from dataclasses import replace

from criteria.rules import conditions as c
from criteria.sheets import meanings as m
from criteria.sheets.combining import all_of, any_of, needs_judgement, quantities
from criteria.sheets.context import Context
from criteria.sheets.meanings import Sign, Token, Tokens

_BULLET = m.Item("bullet")


def seasons_of(hazard: str, token: Token) -> Token:
    """Only in a frost row does 3月20日以降 have an end that can be assumed."""
    if isinstance(token.meaning, m.Brackets):
        inside = tuple(seasons_of(hazard, each) for each in token.meaning.tokens)
        return replace(token, meaning=m.Brackets(inside))
    if hazard != "frost" and isinstance(token.meaning, m.Period) and "_frost_" in (token.meaning.dates or ""):
        return replace(token, meaning=m.Period(None))
    return token


def bullets_resolved(tokens: Tokens) -> Tokens:
    """Bullets list alternatives, unless they are the fields of one condition: ・降雪の深さ:20cm ・気温:2℃以下."""
    if is_humidity_pair(tokens):
        return tuple(replace(t, meaning=Sign.COMMA) if t.meaning == _BULLET else t for t in tokens)
    for bullet, name, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if bullet.meaning == _BULLET and name.meaning == m.Quantity(("temperature",)):
            rest = [token.meaning for token in tokens if token.start > after.start]
            if after.meaning is Sign.COLON or not any(
                isinstance(word, m.Quantity | m.State) for word in rest
            ):
                return tuple(replace(t, meaning=Sign.COMMA) if t.meaning == _BULLET else t for t in tokens)
    return tokens


def is_humidity_pair(tokens: Tokens) -> bool:
    """Sheets join 最小湿度 and 実効湿度 by "and", however they are set out."""
    names = sorted(token.meaning.names for token in tokens if isinstance(token.meaning, m.Quantity))
    return names == [("effective_humidity",), ("humidity_min",)]


def completed(condition: c.Condition, hazard: str) -> c.Condition:
    """Add what the hazard's name implies and the wording left out."""
    nodes = list(c.walk(condition))
    if needs_judgement(condition):
        return condition
    if hazard == "frost" and not any(isinstance(node, c.Season) for node in nodes):
        return all_of((c.Season("$frost_season"), condition))
    return _with_snow(condition) if hazard == "snowstorm" else condition


def _with_snow(condition: c.Condition) -> c.Condition:
    """Every alternative gets its snow, even where only one of them says so."""
    if not {c.Assume("with_snow"), c.Assume("with_blinding_snow")} & set(c.walk(condition)):
        return condition if needs_judgement(condition) else all_of((condition, c.Assume("with_snow")))
    return any_of(map(_with_snow, condition.parts)) if isinstance(condition, c.AnyOf) else condition


def with_its_wind(condition: c.Condition, tokens: Tokens, context: Context) -> c.Condition:
    """A snowstorm row that has lost its number would be met by any snow."""
    calm = context.hazard == "snowstorm" and not needs_judgement(condition) and not quantities(condition)
    return context.not_understood(tokens) if calm else condition
