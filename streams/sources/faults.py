"""A fault that repeats is said once, with a count."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from criteria.errors import InputError

_REPEATS = 3  # fewer than this are each said in full
_PLACES_NAMED = 5
_KINDS = 1_000

# What differs between faults of one kind: a quoted value, or a number that is not part of a name.
_PARTICULARS = re.compile(r"""'[^']*(?:'|$)|"[^"]*(?:"|$)|(?<!\w)-?\d[\dT:.,e+-]*""")


class RepeatedFaultError(InputError):
    """The first of `count` faults of one kind."""

    def __init__(self, cause: str, place: str = "", count: int = 1) -> None:
        super().__init__(cause, place)
        self.count = count


@dataclass
class _Kind:
    firsts: list[tuple[int, str]] = field(default_factory=list)  # origin and cause
    count: int = 0


class Faults:
    def __init__(self) -> None:
        self._kinds: dict[str, _Kind] = {}

    @property
    def full(self) -> bool:
        return len(self._kinds) >= _KINDS

    def add(self, origin: int, cause: str) -> None:
        kind = self._kinds.setdefault(_PARTICULARS.sub("", cause), _Kind())
        kind.count += 1
        if len(kind.firsts) < _PLACES_NAMED:
            kind.firsts.append((origin, cause))

    def take(self, place_of: Callable[[int], str]) -> list[InputError]:
        """What has gathered, in the order of the lines."""
        kinds, self._kinds = self._kinds, {}
        errors = [error for kind in kinds.values() for error in _said(kind, place_of)]
        return [error for _, error in sorted(errors, key=lambda error: error[0])]


def _said(kind: _Kind, place_of: Callable[[int], str]) -> Iterator[tuple[int, InputError]]:
    if kind.count < _REPEATS:
        yield from ((origin, InputError(cause, place_of(origin))) for origin, cause in kind.firsts)
        return
    origin, cause = min(kind.firsts)
    lines = dict.fromkeys(re.split("[: ]", place_of(origin))[-1] for origin, _ in sorted(kind.firsts))
    where = ", ".join(lines) + ", ..." * (kind.count > len(kind.firsts))
    cause = f"{cause} ({kind.count:,} such faults, at {where})"
    yield origin, RepeatedFaultError(cause, place_of(origin), kind.count)
