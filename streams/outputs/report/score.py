"""Our episodes against JMA's: caught, missed, ours alone, and the lead."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import median

from criteria.times import MINUTE
from criteria.vocabulary import Level
from streams.outputs.report.spans import Span

Stretch = tuple[int, int]


@dataclass
class Score:
    caught: int = 0  # JMA's episodes during which ours stood at some time
    missed: int = 0
    unjudged: int = 0  # JMA's episodes of a hazard that the replay could never decide
    ours_alone: int = 0
    leads: list[float] = field(default_factory=list)  # minutes by which ours began sooner

    def __bool__(self) -> bool:
        return bool(self.caught or self.missed or self.unjudged or self.ours_alone)

    @property
    def lead(self) -> tuple[float, float, float] | None:
        """The least, the median and the most."""
        return (min(self.leads), median(self.leads), max(self.leads)) if self.leads else None

    def add_theirs(
        self, theirs: Iterable[Stretch], ours: Sequence[Stretch], start: int, judged: bool
    ) -> None:
        """An episode that began before the replay's `start` has no lead: ours could not have begun with it."""
        for stretch in theirs:
            if not (beside := [own for own in ours if _overlap(own, stretch)]):
                self.missed += judged
                self.unjudged += not judged
                continue
            self.caught += 1
            if stretch[0] >= start:
                self.leads.append((stretch[0] - beside[0][0]) / MINUTE)

    def add_ours(self, ours: Iterable[Stretch], theirs: Sequence[Stretch]) -> None:
        self.ours_alone += sum(not any(_overlap(own, stretch) for stretch in theirs) for own in ours)


def stretches(spans: Iterable[Span], level: Level) -> list[Stretch]:
    """The unbroken times at that level or above, in order."""
    found: list[Stretch] = []
    for start, end, _ in sorted(span for span in spans if span.level.rank >= level.rank):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((start, end))
    return found


def _overlap(one: Stretch, other: Stretch) -> bool:
    return one[0] < other[1] and other[0] < one[1]
