"""Conditions put together in their plainest form."""

from collections.abc import Iterable

from criteria.rules import conditions as c


def all_of(parts: Iterable[c.Condition]) -> c.Condition:
    flat = dict.fromkeys(p for part in parts for p in (part.parts if isinstance(part, c.All) else (part,)))
    return c.All(tuple(flat)) if len(flat) > 1 else next(iter(flat))


def any_of(parts: Iterable[c.Condition]) -> c.Condition:
    flat = dict.fromkeys(p for part in parts for p in (part.parts if isinstance(part, c.AnyOf) else (part,)))
    return c.AnyOf(tuple(flat)) if len(flat) > 1 else next(iter(flat))


def needs_judgement(condition: c.Condition) -> bool:
    """Whether no reading could ever make it true."""
    if isinstance(condition, c.LeftToJudgement):
        return True
    parts = map(needs_judgement, c.children(condition))
    return all(parts) if isinstance(condition, c.AnyOf) else any(parts)


def quantities(condition: c.Condition) -> frozenset[str]:
    return frozenset(node.quantity for node in c.walk(condition) if isinstance(node, c.Compare))
