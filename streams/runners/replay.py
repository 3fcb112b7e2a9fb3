"""Files through the engine, with no broker, and an account of what was and was not judged."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from criteria.engine.engine import Engine
from criteria.engine.office import Outcome, Record
from criteria.errors import InputError, counted, quoted
from criteria.records.alerts import Alert
from criteria.records.readings import Readings
from criteria.times import NEVER, format_time
from criteria.vocabulary import Status, is_amedas_id
from streams.sources.faults import RepeatedFaultError
from streams.sources.files import ReadContext

_PROBLEMS_SHOWN = 20
_AREAS_SHOWN = 8
_NORMALS = "normals (平年値, --normals)"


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
    problems: int = 0  # a fault that repeats is one
    first_time: int = NEVER
    decided: set[str] = field(default_factory=set)

    def skip(self, error: InputError) -> None:
        if self.strict:
            raise error
        self.skipped += error.count if isinstance(error, RepeatedFaultError) else 1
        self.problems += 1
        if self.problems <= _PROBLEMS_SHOWN:
            self.say(f"skipped: {error}")

    def note(self, text: str) -> None:
        self.say(f"note: {text}")

    def skip_unknown_stations(self, context: ReadContext) -> None:
        for id_, place in context.unwanted_stations.items():
            if not is_amedas_id(id_):
                self.skip(InputError(f"unknown station {quoted(id_)}, here and wherever it recurs", place))

    def count(self, records: Sequence[Record], outcome: Outcome) -> None:
        self.readings += sum(len(record) for record in records if isinstance(record, Readings))
        self.alerts += len(outcome.alerts)
        self.decided |= outcome.decided
        for note in outcome.notes:
            self.note(note)
        if self.first_time == NEVER:
            starts = (int(r.known_at.min()) if isinstance(r, Readings) else r.known_at for r in records)
            self.first_time = min(starts, default=NEVER)

    def close(self, engine: Engine, context: ReadContext) -> None:
        unused = _some([f"{quoted(id_)} ({place})" for id_, place in context.unwanted_stations.items()], 3)
        if engine.data_time == NEVER:
            how = f"no area uses {unused}. Name the area and the station with --area CODE --station ID"
            why = how if unused else "the files hold no usable record for these areas"
            raise InputError(f"nothing was judged: {why}")
        span = f"{format_time(self.first_time)[:16]} to {format_time(engine.data_time)[:16]} JST"
        self.say(f"Judged {span}: {counted(self.readings, 'reading')}, {counted(self.alerts, 'alert')}.")
        if self.skipped:
            shown = f"the first {_PROBLEMS_SHOWN} " if self.problems > _PROBLEMS_SHOWN else ""
            self.say(
                f"Skipped {counted(self.skipped, 'bad item')}, {shown}named above. --strict stops instead."
            )
        if unused:
            readings = counted(context.unwanted_rows, "reading")
            self.say(f"Passed over {readings} of stations that no area uses: {unused}.")
        for line in self._never_judged(engine):
            self.say(line)

    def _never_judged(self, engine: Engine) -> Iterator[str]:
        """Silence about a hazard must not pass for an all-clear."""
        hazards: dict[tuple[str, str], list[str]] = defaultdict(list)
        lacking: dict[str, dict[str, None]] = defaultdict(dict)
        heard = {key.partition("/")[0] for key in self.decided}
        for record in engine.levels():
            if (
                f"{record['area']}/{record['hazard']}" not in self.decided
                and record["status"] != Status.NOT_APPLICABLE
            ):
                hazard = record["hazard"] if record["area"] in heard else "any hazard"
                status = record["status"] if record["area"] in heard else Status.NO_DATA
                hazards[f"{record['area_name']} {record['area']}", status].append(hazard)
                for lack in record["lacks"] if record.get("can_fire") is False else ():
                    if lack.startswith(("readings", "a level", "normals")):
                        lacking[_NORMALS if lack.startswith("normals") else lack][record["hazard"]] = None
        areas: dict[tuple[str, str], list[str]] = defaultdict(list)
        for (area, status), names in hazards.items():
            areas[status, ", ".join(dict.fromkeys(names))].append(area)
        for (status, listed), where in sorted(areas.items())[: 2 * _AREAS_SHOWN]:
            yield f"Not judged ({status}) in {_some(where)}: {listed}."
        for lack, unable in list(lacking.items())[: 2 * _AREAS_SHOWN]:
            yield f"  Could not fire without {lack}: {', '.join(unable)}."
        if any(status == Status.NOT_CONFIGURED for status, _ in areas):
            yield "`kijun criteria check` says what each area lacks."


@dataclass
class Changes:
    """How the alerts of another rule set differ, by area and hazard."""

    counts: dict[str, list[int]] = field(default_factory=lambda: defaultdict(lambda: [0, 0]))
    differing: set[str] = field(default_factory=set)

    def add(self, alerts: Sequence[Alert], instead: Sequence[Alert]) -> None:
        said: list[set[tuple[str, str, str]]] = [set(), set()]
        for side, of_side in enumerate((alerts, instead)):
            for alert in of_side:
                key = f"{alert['area']} {alert['hazard']}"
                self.counts[key][side] += alert["action"] == "issue"
                said[side].add((key, alert["time"], alert["level"]))
        self.differing |= {key for key, _, _ in said[0] ^ said[1]}

    def summary(self, name: str) -> Iterator[str]:
        yield f"With the rules of {name}{':' if self.differing else ' the levels would be the same.'}"
        for key in sorted(self.differing):
            now, instead = self.counts[key]
            yield f"  {key}: {counted(instead, 'episode')} " + (
                f"in place of {now:,}" if now != instead else "too, but other times or levels"
            )


def _some(names: list[str], most: int = _AREAS_SHOWN) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
