"""Files through the engine, with no broker, and an account of what was and was not judged."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from criteria.engine.engine import Engine
from criteria.engine.office import Outcome, Record
from criteria.errors import InputError
from criteria.records.readings import Readings
from criteria.times import NEVER, format_time
from criteria.vocabulary import Status

_PROBLEMS_SHOWN = 20
_AREAS_SHOWN = 8


def play(engine: Engine, records: Sequence[Record]) -> Outcome:
    """Judge the next stretch of time. Offices that heard nothing in it move on too, since a replay has one clock."""
    outcome = engine.judge(records)
    outcome.add(engine.advance(engine.data_time))
    outcome.alerts.sort(key=lambda alert: alert["time"])
    return outcome


@dataclass
class Account:
    say: Callable[[str], None]
    strict: bool = False
    readings: int = 0
    alerts: int = 0
    skipped: int = 0
    first_time: int = NEVER
    decided: set[str] = field(default_factory=set)

    def skip(self, error: InputError) -> None:
        if self.strict:
            raise error
        self.skipped += 1
        if self.skipped <= _PROBLEMS_SHOWN:
            self.say(f"skipped: {error}")

    def count(self, records: Sequence[Record], outcome: Outcome) -> None:
        self.readings += sum(len(record) for record in records if isinstance(record, Readings))
        self.alerts += len(outcome.alerts)
        self.decided |= outcome.decided
        if self.first_time == NEVER:
            starts = (int(r.known_at.min()) if isinstance(r, Readings) else r.known_at for r in records)
            self.first_time = min(starts, default=NEVER)

    def summary(self, engine: Engine, unused_rows: int, unused_stations: dict[str, str]) -> Iterator[str]:
        span = f"{format_time(self.first_time)[:16]} to {format_time(engine.data_time)[:16]} JST"
        yield f"{self.readings:,} readings judged, {span}: {self.alerts:,} alerts."
        if self.skipped:
            shown = f"the first {_PROBLEMS_SHOWN} are" if self.skipped > _PROBLEMS_SHOWN else "all are"
            yield f"{self.skipped:,} bad lines or values were skipped; {shown} named above. --strict stops at the first."
        if unused_rows:
            yield f"{unused_rows:,} readings were skipped as no area uses their station: {describe(unused_stations)}."
        yield from self._never_judged(engine)

    def _never_judged(self, engine: Engine) -> Iterator[str]:
        """Silence about a hazard must not pass for an all-clear."""
        hazards: dict[tuple[str, str], list[str]] = defaultdict(list)
        heard = {key.partition("/")[0] for key in self.decided}
        for record in engine.levels():
            if (
                f"{record['area']}/{record['hazard']}" not in self.decided
                and record["status"] != Status.NOT_APPLICABLE
            ):
                hazard = record["hazard"] if record["area"] in heard else "any hazard"
                status = record["status"] if record["area"] in heard else Status.NO_DATA
                hazards[f"{record['area_name']} {record['area']}", status].append(hazard)
        areas: dict[tuple[str, str], list[str]] = defaultdict(list)
        for (area, status), names in hazards.items():
            areas[status, ", ".join(dict.fromkeys(names))].append(area)
        for (status, listed), where in sorted(areas.items())[: 2 * _AREAS_SHOWN]:
            yield f"Not judged ({status}) in {_some(where)}: {listed}."
        if any(status == Status.NOT_CONFIGURED for status, _ in areas):
            yield "`kijun criteria check` says what each area lacks."


def describe(stations: dict[str, str]) -> str:
    """Stations, each with the place where it was first seen."""
    return _some([f"{station!r} ({place})" for station, place in stations.items()], 3)


def _some(names: list[str], most: int = _AREAS_SHOWN) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
