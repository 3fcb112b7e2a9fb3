"""What a run of setup has to tell."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

_MOST_NAMED = 6


@dataclass
class Findings:
    revised: list[str] = field(default_factory=list)
    notes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # the areas of each
    # By the way to supply them: each thing's name, and why it could not be had.
    missing: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    doubtful: int = 0

    def lines(self) -> Iterator[str]:
        if self.revised:
            yield from ["", "Revised since the last run:", *(f"  {line}" for line in self.revised)]
        if self.notes:
            yield from ["", "Notes:", *(f"  {_some(areas)}: {note}" for note, areas in self.notes.items())]
        if self.missing:
            yield from ["", "Could not be fetched:"]
        for how, causes in self.missing.items():
            # One cause of each kind is enough where a whole site is down.
            kinds = {cause.partition(": ")[2]: cause for cause in reversed(causes.values())}
            yield f"  {_some(list(causes))}"
            yield from (f"    {cause}" for cause in list(kinds.values())[:_MOST_NAMED])
            yield f"    To supply it, {how}."


def _some(names: list[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")
