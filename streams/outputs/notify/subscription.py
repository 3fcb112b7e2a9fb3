"""Which alerts a target wants."""

from dataclasses import dataclass

from criteria.records.alerts import Alert
from criteria.vocabulary import YIELDS_TO, Level


@dataclass(frozen=True)
class Subscription:
    areas: frozenset[str] = frozenset()  # empty for all
    hazards: frozenset[str] = frozenset()
    lowest: Level = Level.ADVISORY

    def wants(self, alert: Alert, last_told: Alert | None) -> bool:
        """Whoever was told of a level hears the rest of its episode, down to the clear."""
        if self.areas and alert["area"] not in self.areas:
            return False
        # The wind is `none` in a snowstorm, so whoever asks for the one needs the other.
        if self.hazards and alert["hazard"] not in {*self.hazards, *map(YIELDS_TO.get, self.hazards)}:
            return False
        if last_told and last_told["action"] != "clear":
            return True
        if alert["previous"] == Level.UNKNOWN and self.lowest is Level.ADVISORY:
            return True
        return max(Level(alert["level"]).rank, Level(alert["previous"]).rank) >= self.lowest.rank

    def __str__(self) -> str:
        areas, hazards = (", ".join(sorted(names)) or "all" for names in (self.areas, self.hazards))
        return f"areas {areas}; hazards {hazards}; {self.lowest} and above"
