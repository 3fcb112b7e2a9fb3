"""The one way from a header to a layout, for every table of readings.

The station comes first, then the time, its zone and its period, and then each column's element and unit.
Whatever is left over is named as ignored.
"""

from collections.abc import Sequence
from dataclasses import replace

from criteria.errors import quoted
from criteria.times import JST_OFFSET
from streams.sources.files.tables import json_names, latest, past_search, rivers
from streams.sources.files.tables.draft import Draft
from streams.sources.files.tables.header import Header, find_header, is_called, with_hint
from streams.sources.files.tables.hour_columns import series_by_hour
from streams.sources.files.tables.layout import Layout, Series
from streams.sources.files.tables.measures import work_out_measures
from streams.sources.files.tables.reporting import describe, note_unread, nothing_to_read
from streams.sources.files.tables.sample import Sample
from streams.sources.files.tables.stations import identify, repeat_check, station_column, stations_in_titles
from streams.sources.files.tables.timing import Timing, work_out_timing
from streams.sources.files.tables.titles import Title, parse_title
from streams.sources.files.tables.vocabulary import CLOCK_ROLES
from streams.sources.hints import TableHints
from streams.sources.tabular.rows import Row

_DOWNLOAD = "JMA's download (過去の気象データ・ダウンロード)"


def header_of(heading: Sequence[Row], sample: Sample, hints: TableHints, *, is_first: bool) -> Header | None:
    """The header that the rows of words above some data make, if they make one."""
    header = find_header(heading, hints.columns)
    if header and not is_first and not _has_time(header):
        return None  # a remark between rows
    if (header or is_first) and not (header and header.hours):
        header = past_search.recognise(header, heading, sample)
    if not header and is_first and sample.first and any(map(str.isdigit, hints.columns)):
        width = max(map(len, sample.first))
        last = heading[-1] if heading and len(heading[-1]) == width else [""] * width
        header = Header(list(map(parse_title, last)))
    return header


def _has_time(header: Header) -> bool:
    return (
        bool(header.hours)
        or not header.titles[0].text
        or any(title.role in CLOCK_ROLES for title in header.titles)
    )


def plan(draft: Draft) -> Layout:
    _complete_titles(draft)
    column = station_column(draft)
    if column is None:
        stations_in_titles(draft)
    timing = work_out_timing(draft, column)
    sources = draft.positions("source")[:1]
    draft.uses |= dict.fromkeys(sources, "source")
    named = series_by_hour(draft) if draft.header.hours else _series_by_station(draft, timing)
    note_unread(draft)
    if draft.used_as("tide_level") and draft.header.is_gauge and draft.context.hints.datum is None:
        draft.note(
            "its tides are above the gauge's own datum, and surge marks above TP. --datum converts them"
        )
    ids = identify(draft, column, [str(one.station) for one in named])
    describe(draft, timing.offset if timing.time else JST_OFFSET, ids)
    return Layout(
        width=len(draft.titles),
        titled=max(at for at, title in enumerate(draft.titles) if title.text or at in draft.uses) + 1,
        series=[replace(one, station=ids[str(one.station)]) for one in named if one.station in ids],
        time=timing.time,
        date=timing.date,
        issued=timing.issued,
        source=sources[0] if sources else None,
        repeats=repeat_check(draft, column),
        gauges=draft.header.is_gauge,
    )


def _complete_titles(draft: Draft) -> None:
    header, hints = draft.header, draft.context.hints.columns
    if header.hours:  # the last hour's flag has no title
        width = min(max(map(len, draft.sample.first), default=0), max(header.hours) + 2)
        header.titles += [Title()] * (width - len(header.titles))
    header.titles = [with_hint(title, position, hints) for position, title in enumerate(header.titles)]
    for name in hints:
        if not any(is_called(title, at, name) for at, title in enumerate(header.titles)) and not header.hours:
            draft.note(f"--column {quoted(name)} names none of its columns")
    if header.stations:
        header.stations += header.stations[-1:] * (len(header.titles) - len(header.stations))
    has_flags = any(title.is_flag for title in header.titles)
    if header.stations and (has_flags or "ダウンロードした時刻" in header.caption):
        header.format = _DOWNLOAD
    latest.recognise(header, draft.name.name)
    rivers.recognise(header)
    json_names.recognise(draft)


def _series_by_station(draft: Draft, timing: Timing) -> list[Series]:
    """Each under its station's name in the header, if it has one there."""
    if not (measures := work_out_measures(draft, timing)):
        raise nothing_to_read(draft)
    return [Series(name, own) for name, own in measures.items()]
