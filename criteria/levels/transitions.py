"""From changes of state to changes of the level that is shown, which are what alerts tell of."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from criteria.arrays import FOREVER
from criteria.levels.in_force import Change, Levels
from criteria.vocabulary import LEVEL_OF_RANK, YIELDS_TO, Level

_YIELDED_TO_BY = {other: hazard for hazard, other in YIELDS_TO.items()}


class Transition(NamedTuple):
    step: int
    hazard: int
    previous: Level
    level: Level
    began: int  # as `Change.began`
    replaced_by: Level | None = None  # the level of the hazard that it yields to


def transitions(levels: Levels, changes: list[Change]) -> Iterator[Transition]:
    """Within a step rises come first, so that no gap opens."""
    table, shown = levels.table, dict[int, Level]()
    for step, together in groupby(sorted(changes), attrgetter("step")):
        changed = {change.hazard: change for change in together}
        levels.ranks.update((hazard, change.rank) for hazard, change in changed.items())
        partners = (
            table.beside(h, name) for h in changed if (name := _YIELDED_TO_BY.get(table.hazards[h].hazard))
        )
        found = []
        for hazard in {*changed, *(each for each in partners if each is not None)}:
            previous = shown.get(hazard) or (chain.level if (chain := levels.chain(hazard)) else Level.NONE)
            change, (level, replaced_by) = changed.get(hazard), _shown(levels, hazard)
            began = change.began if change else FOREVER
            if change and change.expired and 0 < level.rank < previous.rank:
                # A lesser level is no news that the higher one has ended.
                found.append((0, Transition(step, hazard, previous, previous := Level.UNKNOWN, began)))
            # Only a level that was announced can expire.
            if level is not previous and (level is not Level.UNKNOWN or previous is not Level.NONE):
                order = 1 if level.rank > previous.rank else 2
                found.append((order, Transition(step, hazard, previous, level, began, replaced_by)))
                shown[hazard] = level
        yield from (transition for _, transition in sorted(found))


def _shown(levels: Levels, hazard: int) -> tuple[Level, Level | None]:
    rank, name = levels.ranks.get(hazard, 0), YIELDS_TO.get(levels.table.hazards[hazard].hazard)
    if rank and name and (other := levels.table.beside(hazard, name)) is not None:
        other_rank = levels.ranks.get(other, 0)
        if other_rank >= max(rank, 1):
            return Level.NONE, LEVEL_OF_RANK[other_rank]
    return LEVEL_OF_RANK[rank], None
