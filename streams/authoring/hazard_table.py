"""The table of hazards that `setup` and `criteria check` end with. Each lack is a note, and is said once."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from criteria.errors import counted
from criteria.rules.area import Area
from criteria.vocabulary import HAZARDS, is_amedas_id
from streams.authoring.readiness import Readiness, State
from streams.outputs.formats.terminal import padded, width

Survey = Sequence[tuple[Area, Mapping[str, Readiness]]]

_MOST_COLUMNS = 6  # more areas than this are counted, not listed
_MOST_NAMED = 5
_CAN_FIRE = (State.LIVE, State.ESTIMATED, State.FORECAST)


def hazard_table(survey: Survey) -> Iterator[str]:
    if not survey:
        return
    hazards = list(dict.fromkeys([*HAZARDS, *(hazard for _, found in survey for hazard in found)]))
    hazards = [hazard for hazard in hazards if any(hazard in found for _, found in survey)]
    notes: dict[str, dict[str, str]] = {}  # the names of the areas of each, by code
    for hazard in hazards:
        for area, found in survey:
            for note in _notes(found.get(hazard)):
                notes.setdefault(note, {})[area.code] = area.name
    numbers = {note: number for number, note in enumerate(notes, 1)}

    def marks(entries: Sequence[Readiness | None]) -> str:
        cited = sorted({numbers[note] for entry in entries for note in _notes(entry)})
        return f" [{','.join(map(str, cited))}]" if cited else ""

    is_short = len(survey) <= _MOST_COLUMNS
    rows = [["", "", *(area.name for area, _ in survey)] if is_short else ["", "", *State, ""]]
    for hazard in hazards:
        entries = [found.get(hazard) for _, found in survey]
        name = next(area.hazard(hazard).name for area, found in survey if hazard in found)
        if is_short:
            cells = [entry.state + marks([entry]) if entry else "no row" for entry in entries]
        else:
            counts = Counter(entry.state for entry in entries if entry)
            cells = [*(f"{counts[state]:,}" if counts[state] else "-" for state in State), marks(entries)]
        rows.append([hazard, name, *cells])
    widths = [max(map(width, column)) + 2 for column in zip(*rows, strict=True)]
    yield from ("".join(map(padded, row, widths)).rstrip() for row in rows)
    yield ""
    for note, areas in notes.items():
        yield f"[{numbers[note]}] {note}" + ("" if is_short else f" ({_some(list(areas.values()), 'area')})")
    yield from _unstated(survey)
    states = Counter(entry.state for _, found in survey for entry in found.values())
    yield (
        f"{sum(states[state] for state in _CAN_FIRE):,} of {counted(states.total(), 'hazard')} can fire: "
        + ", ".join(f"{states[state]:,} {state}" for state in _CAN_FIRE)
        + "."
    )


def _notes(entry: Readiness | None) -> tuple[str, ...]:
    return entry.lacks + entry.remarks if entry else ()


def _unstated(survey: Survey) -> Iterator[str]:
    stations = (station for area, _ in survey for station in area.stations if station.measures is None)
    if ids := list(dict.fromkeys(station.id for station in stations)):
        how = " `kijun setup` fills it in for AMeDAS." if any(map(is_amedas_id, ids)) else ""
        yield f"With no `measures`, a station is taken to measure everything: {_some(ids, 'station')}.{how}"


def _some(names: list[str], noun: str) -> str:
    return ", ".join(names) if len(names) <= _MOST_NAMED else counted(len(names), noun)
