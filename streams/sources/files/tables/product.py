"""The product's CSV: a header of the names that readings have on the wire."""

from collections.abc import Sequence

from criteria.errors import InputError, quoted
from criteria.records.elements import DAILY_ALIASES, DAILY_ELEMENTS, ELEMENTS, TIMED_ELEMENTS
from criteria.records.screening import VALUE_FIELDS
from streams.sources.context import ReadContext
from streams.sources.files.tables.layout import Layout, Measure, Series, Stamp
from streams.sources.tabular.cells import NumberColumn, split_title
from streams.sources.tabular.dates import ZONES, TimeColumn, has_clock
from streams.sources.tabular.rows import Row

_KEYS = ("station", "time", "date", "issued")
_SYNONYMS = {"station_id": "station", "datetime": "time", "date_time": "time", "timestamp": "time"}


def product_layout(
    heading: Sequence[Row], sample: Sequence[Row], separator: str, place: str, context: ReadContext
) -> Layout | None:
    """The layout under the last row of `heading` that has a time or date column, if one has."""
    for header in reversed(heading):
        titles = [(_SYNONYMS.get(name, name), unit) for name, unit in map(split_title, header)]
        if sum(bool(name) for name, _ in titles) > 1 and any(name in ("time", "date") for name, _ in titles):
            break
    else:
        return None

    positions: dict[str, int] = {}
    unknown = []
    for position, (name, _) in enumerate(titles):
        if name in positions:
            raise InputError(f"two columns are called {name}", place)
        if name in _KEYS or name in VALUE_FIELDS:
            positions[name] = position
        elif name:
            unknown.append(name)
    fields = [name for name in positions if name not in _KEYS]
    if not fields:
        raise InputError(
            f"no column is an element such as temperature or snow_depth; it has {quoted(unknown)}", place
        )
    if unknown:
        context.on_note(f"{place}: columns that are not elements are ignored: {quoted(unknown)}")

    # Some people call every such column "date", and some "time". The rows show which it is.
    if "time" not in positions and TIMED_ELEMENTS.keys() & fields:
        if any(has_clock(cell) for row in sample for cell in row[positions["date"] :][:1]):
            positions["time"] = positions.pop("date")
    elif "date" not in positions and DAILY_ELEMENTS.keys() >= set(fields):
        positions["date"] = positions.pop("time")

    def stamp(name: str, *parts: str) -> Stamp | None:
        if name not in positions:
            return None
        zone = titles[positions[name]][1].lower()
        if zone not in ZONES:
            raise InputError(f"the {name} column is in {quoted(zone)}; expected JST or UTC", place)
        times = TimeColumn(place, context.on_note, daily=name == "date", offset=ZONES[zone])
        return Stamp(name, [positions[part] for part in (*parts, name) if part in positions], times)

    measures = {}
    for name in fields:
        element = name if name in ELEMENTS else DAILY_ALIASES[name]
        unit = titles[positions[name]][1]
        measures[name] = Measure(positions[name], NumberColumn(element, unit, separator))
    station = positions.get("station")
    only = context.namer.only_station(place, "add a station column") if station is None else station
    titled = max(position for position, (name, _) in enumerate(titles) if name) + 1
    series = [Series(only, measures)]
    return Layout(len(header), titled, series, stamp("time", "date"), stamp("date"), stamp("issued"))
