"""The one way from a header to a layout, for every table of readings.

The station comes first, then the time, its zone and its period, and then each column's element and unit.
Whatever is left over is named as ignored.
"""

from collections.abc import Sequence
from dataclasses import replace

from criteria.errors import InputError, quoted
from criteria.times import HOUR, JST_OFFSET
from streams.sources.description import ColumnUse, Description, zone_name
from streams.sources.files.tables import latest, past_search, rivers
from streams.sources.files.tables.draft import Draft
from streams.sources.files.tables.header import Header, find_header, is_called, with_hint
from streams.sources.files.tables.layout import Layout, Series
from streams.sources.files.tables.measures import NOT_JUDGED, measure, option_for, work_out_measures
from streams.sources.files.tables.repeats import RepeatCheck
from streams.sources.files.tables.sample import Sample
from streams.sources.files.tables.stations import (
    sole_station,
    station_column,
    station_of_file,
    stations_in_titles,
)
from streams.sources.files.tables.timing import Timing, work_out_timing
from streams.sources.files.tables.titles import Title, parse_title
from streams.sources.hints import TableHints
from streams.sources.tabular.rows import Row

_DOWNLOAD = "JMA's download (過去の気象データ・ダウンロード)"


def header_of(heading: Sequence[Row], sample: Sample, hints: TableHints, *, is_first: bool) -> Header | None:
    """The header that the rows of words above some data make, if they make one."""
    header = find_header(heading, hints.columns)
    if (header or is_first) and not (header and header.hours):
        header = past_search.recognise(header, heading, sample)
    if not header and is_first and sample.first and any(map(str.isdigit, hints.columns)):
        width = max(map(len, sample.first))
        last = heading[-1] if heading and len(heading[-1]) == width else [""] * width
        header = Header(list(map(parse_title, last)))
    return header


def plan(draft: Draft) -> Layout:
    _complete_titles(draft)
    column = station_column(draft)
    if column is None:
        stations_in_titles(draft)
    timing = work_out_timing(draft, column)
    sources = draft.positions("source")[:1]
    draft.uses |= dict.fromkeys(sources, "source")
    named = _by_hour(draft) if draft.header.hours else _by_station(draft, timing)
    _note_ignored(draft)
    ids = _identify(draft, column, [name for name, _ in named])
    series = [replace(one, station=ids[name]) for name, one in named if name in ids]
    _describe(draft, timing, ids)
    titled = max(at for at, title in enumerate(draft.titles) if title.text or at in draft.uses) + 1
    stamps = timing.time, timing.date, timing.issued
    repeats = RepeatCheck.for_table(draft, column, series)
    return Layout(
        len(draft.titles), titled, series, *stamps, next(iter(sources), None), repeats, draft.header.is_gauge
    )


def _complete_titles(draft: Draft) -> None:
    header, hints = draft.header, draft.context.hints.columns
    if header.hours:  # the last hour's flag has no title
        header.titles += [Title()] * (
            min(max(map(len, draft.sample.first), default=0), max(header.hours) + 2) - len(header.titles)
        )
    header.titles = [with_hint(title, position, hints) for position, title in enumerate(header.titles)]
    for name in hints:
        if not any(is_called(title, at, name) for at, title in enumerate(header.titles)) and not header.hours:
            draft.note(f"--column {quoted(name)} names none of its columns")
    if header.stations:
        header.stations += header.stations[-1:] * (len(header.titles) - len(header.stations))
    if "ダウンロードした時刻" in header.caption or any(title.is_flag for title in header.titles):
        header.format = header.format or _DOWNLOAD * bool(header.stations)
    latest.recognise(header, draft.name.name)
    rivers.recognise(header)


def _by_station(draft: Draft, timing: Timing) -> list[tuple[str, Series]]:
    measures = work_out_measures(draft, timing)
    if not measures:
        reasons = "; ".join(
            f"{draft.listed(positions)} ({why})" for why, positions in _by_reason(draft).items()
        )
        mendable = [draft.titles[at] for at, why in draft.ignored.items() if why != NOT_JUDGED]
        example = option_for(next((title for title in mendable if title.text), Title("TITLE")))
        raise InputError(
            f"no column is an element such as temperature or snow_depth: it has {reasons or 'only times'}. "
            f"Say which is, as with {example}"
        )
    return [(name, Series("", own)) for name, own in measures.items()]


def _by_hour(draft: Draft) -> list[tuple[str, Series]]:
    """A row is a day and a column an hour, so the caption or --column must say what they hold."""
    subject = parse_title(rivers.subject_of(draft.header))
    given = [Title(field=name, unit=unit) for name, unit in draft.context.hints.columns.values()]
    title = next((title for title in given if not subject.text and title.field.islower()), subject)
    element = title.field or {"precipitation": "precipitation_1h"}.get(title.quantity, title.quantity)
    if not title.understood or element == "other":
        what = f"of {subject.text}, which is not judged" if subject.text else "but does not say of what"
        raise InputError(f"has a column for each hour, {what}. --column hours=ELEMENT says what they hold")
    series = []
    for position, hour in draft.header.hours.items():
        draft.titles[position] = replace(title, text=draft.titles[position].text)
        values = measure(draft, position, element)
        if position + 1 in draft.positions("mark"):
            values = replace(values, flags={"mark": position + 1})
            draft.uses[position + 1] = f"flag of {element}"
        series.append(("", Series("", {element: values}, hour * HOUR)))
    draft.ignored |= {at: NOT_JUDGED for at in range(len(draft.titles)) if at not in draft.uses}
    return series


def _by_reason(draft: Draft) -> dict[str, list[int]]:
    """The ignored columns that have a title or a value."""
    reasons: dict[str, list[int]] = {}
    for position, why in sorted(draft.ignored.items()):
        if draft.titles[position].text or draft.sample.spellings(position):
            reasons.setdefault(why, []).append(position)
    return reasons


def _note_ignored(draft: Draft) -> None:
    if reasons := _by_reason(draft):
        listed = "; ".join(f"{draft.listed(positions)} ({why})" for why, positions in reasons.items())
        options = (option_for(draft.titles[at]) for why in reasons if "title" in why for at in reasons[why])
        option = next((option for option in options if "ELEMENT" not in option), "")
        draft.note(f"ignored columns: {listed}" + (f". To have one read, pass {option}" if option else ""))
    for key in ("station", "time"):
        if again := [at for at, use in sorted(draft.uses.items()) if use == f"{key}, again"]:
            own = draft.listed(
                at for at, use in sorted(draft.uses.items()) if use in (key, key.replace("time", "date"))
            )
            draft.note(f"the {key} is read from {own}, and is also in {draft.listed(again)}")
    if "tide_level" in draft.uses.values() and draft.header.is_gauge and draft.context.hints.datum is None:
        draft.note(
            "its tides are above the gauge's own datum, and surge marks above TP. --datum converts them"
        )


def _identify(draft: Draft, column: int | None, names: list[str]) -> dict[str, str | int]:
    if column is not None:
        return dict.fromkeys(names, (not draft.header.is_gauge and sole_station(draft, column)) or column)
    named = list(dict.fromkeys(filter(None, names)))
    ids = draft.context.namer.identify(named, draft.place) if named else {}
    return {**ids, **({"": station_of_file(draft)} if "" in names else {})}


def _with_hours_as_one(columns: list[ColumnUse], hours: list[str]) -> list[ColumnUse]:
    titles = dict.fromkeys(hours, f"{hours[0]} to {hours[-1]}")
    renamed = (
        replace(
            column, title="flags" if column.use.startswith("flag") else titles.get(column.title, column.title)
        )
        for column in columns
    )
    return list(dict.fromkeys(renamed))


def _describe(draft: Draft, timing: Timing, ids: dict[str, str | int]) -> None:
    header, ignored = draft.header, {at: why for why, found in _by_reason(draft).items() for at in found}
    columns = []
    for position in sorted({*draft.uses, *ignored}):
        name = header.stations[position] if header.stations else ""
        use, why = draft.uses.get(position, ""), ignored.get(position, "")
        if name and name not in ids and position in draft.units:
            use, why = "", "its station is not known"
        station = str(ids.get(name, name)) if name else ""
        columns.append(ColumnUse(header.label(position), use, draft.units.get(position, ""), station, why))
    if header.hours:
        columns = _with_hours_as_one(columns, [header.label(position) for position in header.hours])
    zone = zone_name(timing.offset if timing.time else JST_OFFSET)
    draft.context.on_description(draft.place, Description(header.format or "a table", zone, columns))
