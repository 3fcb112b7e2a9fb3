"""Clauses joined by "and" and "or", which Japanese does not bracket.

    A で B 又は C        A and (B or C)      a premise governs all that follows
    A、又は A' で C       A or (A' and C)     the same quantity again starts a new alternative
    A で B。又は C で D   (A and B) or (C and D)

Where the words allow two readings, "and" binds first, which warns sooner, and the rule is marked as assumed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise

from criteria.rules import conditions as c
from criteria.series.names import total_of
from criteria.sheets import meanings as m
from criteria.sheets.clauses import Unreadable, read_clause
from criteria.sheets.combining import all_of, any_of, quantities
from criteria.sheets.context import Context
from criteria.sheets.meanings import Sign, Token, Tokens

SectionReader = Callable[[Tokens, Context], c.Condition]
_JOINERS = (Sign.GIVEN, Sign.AND, Sign.OR, Sign.COMMA, Sign.STOP)
_OPENERS = (Sign.NORMAL, Sign.ABOUT, Sign.SNOW_COVERED, Sign.INDEX, Sign.DAMAGE)


class _Link(Enum):
    NONE = auto()  # side by side, or a comma
    GIVEN = auto()
    AND = auto()
    OR = auto()


@dataclass(frozen=True)
class _Clause:
    tokens: Tokens
    signs: frozenset[m.Meaning]  # those that join it to the clause before
    condition: c.Condition
    link: _Link = _Link.NONE

    @property
    def pause(self) -> int:
        return 2 if Sign.STOP in self.signs else int(Sign.COMMA in self.signs)

    @property
    def quantities(self) -> frozenset[str]:
        return quantities(self.condition)


def read_sentence(
    tokens: Tokens, context: Context, section: SectionReader, listed: bool = False
) -> c.Condition:
    """`listed` means that いずれか makes alternatives of clauses that stand side by side."""
    clauses = [_Clause(words, signs, _condition(words, context, section)) for signs, words in _split(tokens)]
    if not clauses or tokens[-1].meaning in (Sign.OR, Sign.AND):
        return context.not_understood(tokens)
    try:
        clauses[1:] = [
            replace(after, link=_link(before, after, listed)) for before, after in pairwise(clauses)
        ]
    except Unreadable:
        return context.not_understood(tokens)
    lines = _lines_as_alternatives(clauses, context)
    is_assumed = lines != clauses
    condition = context.settled(_joined(_sharing_runs(lines), context), tokens)
    return context.read_sooner(condition, tokens) if is_assumed else condition


def _lines_as_alternatives(clauses: list[_Clause], context: Context) -> list[_Clause]:
    """Any one cause of a thaw may be enough, so a line that only adds another is taken as an alternative."""
    linked: list[_Clause] = []
    has_premise = context.hazard == "snowmelt"
    for clause in clauses:
        has_premise |= context.hazard == "avalanche" and clause.link is _Link.GIVEN
        begins_line = context.lines[: clause.tokens[0].start].endswith("\n")
        is_loose = bool(linked) and has_premise and begins_line and clause.link is _Link.NONE
        linked.append(replace(clause, link=_Link.OR) if is_loose else clause)
    return linked


def _split(tokens: Tokens) -> list[tuple[frozenset[m.Meaning], Tokens]]:
    pieces: list[tuple[frozenset[m.Meaning], Tokens]] = []
    signs: set[m.Meaning] = set()
    for at, token in enumerate(tokens):
        current = pieces[-1][1] if pieces else ()
        if token.meaning is Sign.PROVISO and current:
            aside = Token(m.Brackets(tokens[at:]), token.start, tokens[-1].end)
            return [*pieces[:-1], (pieces[-1][0], (*current, aside))]
        if token.meaning in _JOINERS:
            signs.add(token.meaning)
        elif current and _continues(current, signs, token):
            pieces[-1] = (pieces[-1][0], (*current, token))
            signs = set()
        else:
            pieces.append((frozenset(signs), (token,)))
            signs = set()
    return pieces


def _continues(clause: Tokens, signs: set[m.Meaning], token: Token) -> bool:
    meanings = [earlier.meaning for earlier in clause]
    if not any(isinstance(meaning, m.Amount | m.State | m.Brackets) for meaning in meanings):
        is_whole = any(meaning in (Sign.UNKNOWN, Sign.INDEX, Sign.DAMAGE) for meaning in meanings)
        return not signs or (signs <= {Sign.COMMA, Sign.GIVEN} and not is_whole)
    if signs:
        return False
    if token.meaning is Sign.UNKNOWN:
        return " " not in token.gap
    begins = isinstance(token.meaning, m.Quantity | m.Amount | m.State | m.Observatory)
    return not (begins or token.meaning in _OPENERS)


def _condition(tokens: Tokens, context: Context, section: SectionReader) -> c.Condition:
    if len(tokens) == 1 and isinstance(tokens[0].meaning, m.Brackets):
        return section(tokens[0].meaning.tokens, context)
    try:
        return read_clause(tokens, context)
    except Unreadable:
        context.topics.append(None)
        return context.not_understood(tokens)


def _link(before: _Clause, after: _Clause, listed: bool) -> _Link:
    if Sign.OR in after.signs:
        if after.signs & {Sign.AND, Sign.GIVEN}:
            raise Unreadable
        return _Link.OR
    if after.signs & {Sign.AND, Sign.GIVEN}:
        return _Link.AND if Sign.AND in after.signs else _Link.GIVEN
    if after.tokens[0].gap.strip() == "の":  # 気温3℃以上の好天
        return _Link.AND
    if listed:
        return _Link.OR
    if after.quantities and before.quantities == after.quantities:
        if _scope(before.condition) != _scope(after.condition):
            return _Link.OR
        if _directions(before.condition) & _directions(after.condition):
            raise Unreadable  # two values for one thing: a heading has been lost
    totals = [total_of(name) for name in (*before.quantities, *after.quantities)]
    if (
        len(totals) == 2
        and totals[0]
        and totals[1]
        and totals[0][0] == totals[1][0]
        and totals[0] != totals[1]
    ):
        return _Link.OR  # 6時間降雪の深さ30cm 12時間降雪の深さ40cm
    if Sign.STOP in after.signs and not isinstance(after.condition, c.LeftToJudgement):
        raise Unreadable
    return _Link.NONE


def _scope(condition: c.Condition) -> set[object]:
    """The stations, zones and seasons that a condition is about."""
    scope: set[object] = set()
    for node in c.walk(condition):
        match node:
            case c.Compare(at=found) | c.Where(zones=found) | c.Season(dates=found):
                scope.add(found)
    return scope


def _directions(condition: c.Condition) -> set[str]:
    return {node.comparison[0] for node in c.walk(condition) if isinstance(node, c.Compare)}


def _sharing_runs(clauses: list[_Clause]) -> list[_Clause]:
    """が続く belongs to the last clause, and to its twin, its かつ partner or the temperature that it is at."""
    for at in range(len(clauses) - 1, 0, -1):
        before, after = clauses[at - 1], clauses[at]
        run = after.condition
        at_temperature = before.quantities == {"temperature"} or before.condition == c.Assume("near_freezing")
        if isinstance(run, c.Sustained) and after.link is _Link.GIVEN and at_temperature:
            both = replace(run, that=all_of((before.condition, run.that)))
            clauses[at - 1 : at + 1] = [replace(before, condition=both), replace(after, condition=both)]
        if not isinstance(run, c.DaysRunning) or not before.quantities:
            continue
        if any(isinstance(node, c.DaysRunning | c.Sustained) for node in c.walk(before.condition)):
            continue
        twins = before.quantities == after.quantities and _scope(before.condition) != _scope(run)
        daily = all(name.startswith("temperature_") for name in before.quantities)
        if (after.link is _Link.OR and twins) or (after.link is _Link.AND and daily):
            clauses[at - 1] = replace(before, condition=replace(run, that=before.condition))
    return clauses


def _cut(clauses: list[_Clause], where: Callable[[int], bool]) -> list[list[_Clause]]:
    starts = [0, *filter(where, range(1, len(clauses))), len(clauses)]
    return [clauses[start:end] for start, end in pairwise(starts)]


def _words(clauses: list[_Clause]) -> Tokens:
    return clauses[0].tokens + clauses[-1].tokens


def _joined(clauses: list[_Clause], context: Context) -> c.Condition:
    sides = _cut(clauses, lambda at: _parts_alternatives(clauses, at))
    if len(sides) > 1:
        if _may_reach_across(clauses):
            return c.LeftToJudgement(context.words(_words(clauses)))
        return any_of(context.settled(_joined(side, context), _words(side)) for side in sides)
    groups = _cut(clauses, lambda at: clauses[at].link is not _Link.OR)
    if _has_two_readings(groups) and not _may_reach_across(clauses):
        return _sooner(clauses, context)
    return all_of(
        c.LeftToJudgement(context.words(_words(group)))
        if _may_reach_across(group)
        else any_of(clause.condition for clause in group)
        for group in groups
    )


def _sooner(clauses: list[_Clause], context: Context) -> c.Condition:
    """A premise that comes before any "or" still governs all that follows."""
    first_or = next(at for at, clause in enumerate(clauses) if clause.link is _Link.OR)
    start = max((at for at in range(first_or) if clauses[at].link is _Link.GIVEN), default=0)
    rest = clauses[start:]
    sides = _cut(rest, lambda at: rest[at].link is _Link.OR)
    either = any_of(context.settled(all_of(each.condition for each in side), _words(side)) for side in sides)
    premise = (clause.condition for clause in clauses[:start])
    return all_of((*premise, context.read_sooner(either, _words(clauses))))


def _parts_alternatives(clauses: list[_Clause], at: int) -> bool:
    """Whether an "or" here divides the whole sentence, and not just its neighbours."""
    clause = clauses[at]
    if clause.link is not _Link.OR:
        return False
    if clause.pause == 2:
        return True
    ands_before = [other for other in clauses[1:at] if other.link is not _Link.OR]
    and_follows = at + 1 < len(clauses) and clauses[at + 1].link is not _Link.OR
    if clause.quantities and clause.quantities == clauses[0].quantities and (ands_before or and_follows):
        return _scope(clause.condition) == _scope(clauses[0].condition)
    if ands_before:
        return clause.pause == 1 and all(other.link is _Link.AND and not other.pause for other in ands_before)
    return and_follows and clause.pause > clauses[at + 1].pause


def _has_two_readings(groups: list[list[_Clause]]) -> bool:
    for before, after in pairwise(groups):
        joint = after[0]
        if len(before) > 1 and joint.pause <= before[-1].pause:
            return True
        governs = joint.link is _Link.GIVEN or (joint.link is _Link.AND and joint.pause > after[-1].pause)
        if len(after) > 1 and not governs:
            return True
    return False


def _may_reach_across(clauses: list[_Clause]) -> bool:
    """Whether unknown words at either end could qualify every alternative: 前日の最高気温…又は…."""

    def overhang(clause: _Clause, end: int) -> bool:
        kinds = {type(token.meaning) for token in clause.tokens}
        known = m.Amount in kinds and (end == -1 or m.Quantity in kinds)
        return known and clause.tokens[end].meaning is Sign.UNKNOWN

    return len(clauses) > 1 and (overhang(clauses[0], 0) or overhang(clauses[-1], -1))
