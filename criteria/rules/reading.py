"""The tree of a rule file as an area, checked throughout."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.rules.area import (
    FORMAT_VERSION,
    INSTRUMENTS,
    SEA_INSTRUMENTS,
    Area,
    Criterion,
    Gauge,
    Provisional,
    Station,
)
from criteria.rules.assumptions import default_assumptions
from criteria.rules.document import Entry, one_of, parse_number
from criteria.rules.notation import parse_condition
from criteria.rules.resolve import resolve_criterion, stages
from criteria.rules.settings import overrides
from criteria.rules.sharing import resolve_sharing
from criteria.rules.values import or_assumed, parse_lead
from criteria.times import parse_date, parse_duration, parse_time
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, Hazard, Zone

T = TypeVar("T")
Fields = dict[str, Entry]
MESH_CODE = r"\d{4}[0-7]{2}\d{2}"
_BLANK = Entry(None)
_REQUIRED = ("version", "area", "name", "office")
_OPTIONAL = (
    *("name_en", "issuer", "as_of", "criteria", "effective", "stations", "cells", "rivers", "tides"),
    *("snow_depth_50y", "provisional", "holds", "assumptions", "own_hazards", "own_criteria"),
)


def area_from(
    document: Entry, criteria: tuple[Criterion, ...] = (), cells: Mapping[Zone, tuple[int, ...]] | None = None
) -> Area:
    """`criteria` and `cells` stand in for those of the document, where they were read apart."""
    version = document.mapping().get("version")
    if version and version.number() not in range(1, FORMAT_VERSION + 1):
        version.fail(
            f"format version {version.text()} is not known; this release reads 1 to {FORMAT_VERSION}"
        )
    fields = dict.fromkeys(_OPTIONAL, _BLANK) | document.fields(_REQUIRED, _OPTIONAL)
    own_hazards = {key: _hazard(key, entry) for key, entry in fields["own_hazards"].mapping().items()}
    hazards = HAZARDS | own_hazards
    area = Area(
        code=fields["area"].parsed(_matching(r"\d{7}", "a 7-digit area code like 0120300")),
        name=fields["name"].text(),
        office=fields["office"].parsed(_matching(r"\d{6}", "a 6-digit office code like 016000")),
        name_en=_text(fields, "name_en"),
        issuer=_text(fields, "issuer"),
        as_of=_optional(fields, "as_of", parse_date),
        criteria=criteria or tuple(criterion_from(entry, hazards) for entry in fields["criteria"].items()),
        effective=_optional(fields, "effective", parse_time),
        stations=_stations(fields["stations"]),
        cells=cells or _cells(fields["cells"]),
        rivers=tuple(_gauge(entry, "water_level") for entry in fields["rivers"].items()),
        tides=tuple(_gauge(entry, "tide_level") for entry in fields["tides"].items()),
        snow_depth_50y={
            station: depth.number() for station, depth in fields["snow_depth_50y"].mapping().items()
        },
        provisional=tuple(map(_provisional, fields["provisional"].items())),
        holds={key: hold.parsed(parse_duration) for key, hold in fields["holds"].fields((), hazards).items()},
        assumptions={
            key: e.plain() for key, e in fields["assumptions"].fields((), default_assumptions()).items()
        },
        own_hazards=own_hazards,
        own_criteria=tuple(criterion_from(entry, hazards) for entry in fields["own_criteria"].items()),
    )
    rows = [document] * len(criteria) + fields["criteria"].items() + fields["own_criteria"].items()
    _check_resolves(area, rows, document)
    return area


def _check_resolves(area: Area, rows: list[Entry], document: Entry) -> None:
    """Refuse now what would otherwise fail when the area is first judged."""
    try:
        stages(area, resolve_sharing(area, None, {}, area.snow_depth_50y))
        overrides([area])
    except InputError as fault:
        for criterion, row in zip(area.all_criteria, rows, strict=True):
            try:
                resolve_criterion(area, criterion)
            except InputError as error:
                row.fail(f"{criterion.hazard} {criterion.level}: {error.cause}")
        document.fail(fault.cause)


def _matching(pattern: str, description: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if not re.fullmatch(pattern, text, re.ASCII):
            raise InputError(f"{quoted(text)} is not {description}")
        return text

    return parse


def _degrees(most: int) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if abs(degrees := parse_number(text)) > most:
            raise InputError(f"{text} is not within ±{most} degrees. Are latitude and longitude swapped?")
        return degrees

    return parse


_mesh_code = _matching(MESH_CODE, "an 8-digit third-level mesh code")
_station_id = _matching(
    rf"\S.{{0,{limits.NAME_LENGTH - 1}}}", f"an id of 1 to {limits.NAME_LENGTH} characters"
)


def _optional(fields: Fields, key: str, parse: Callable[[str], T]) -> T | None:
    entry = fields.get(key, _BLANK)
    return None if entry.value is None else entry.parsed(parse)


def _text(fields: Fields, key: str) -> str:
    entry = fields.get(key, _BLANK)
    return "" if entry.value is None else entry.text()


def criterion_from(entry: Entry, hazards: Collection[str]) -> Criterion:
    fields = entry.fields(("hazard", "level", "when"), ("wording", "lead"))
    return Criterion(
        fields["hazard"].choice(hazards),
        fields["level"].choice(RAISED_LEVELS),
        None if fields["when"].value == "not_applicable" else parse_condition(fields["when"]),
        _text(fields, "wording"),
        _optional(fields, "lead", or_assumed(parse_lead)),
    )


def _cells(entry: Entry) -> dict[Zone, tuple[int, ...]]:
    return {
        Zone(zone): tuple(int(cell.parsed(_mesh_code)) for cell in cells.items())
        for zone, cells in entry.fields((), list(Zone)).items()
    }


def _hazard(key: str, entry: Entry) -> Hazard:
    if key in HAZARDS or not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", key):
        entry.fail(f"{quoted(key)} must be a new name in lower-case letters, digits and _, like railway_wind")
    fields = entry.fields(("name",), ("name_en", "hold", "lead"))
    hazard = Hazard(fields["name"].text(), _text(fields, "name_en") or fields["name"].text())
    hold, lead = _optional(fields, "hold", parse_duration), _optional(fields, "lead", parse_lead)
    return replace(
        hazard, hold=hazard.hold if hold is None else hold, lead=hazard.lead if lead is None else lead
    )


def _stations(entries: Entry) -> tuple[Station, ...]:
    stations: dict[tuple[str, Zone], Station] = {}
    for entry in entries.items():
        station = _station(entry)
        if stations.setdefault((station.id, station.zone), station) is not station:
            entry.fail(f"station {station.id} is listed twice for the {station.zone} zone")
    return tuple(stations.values())


def _station(entry: Entry) -> Station:
    if isinstance(entry.value, str):
        return Station(entry.parsed(_station_id))
    fields = entry.fields(("id",), ("name", "zone", "latitude", "longitude", "reference", "measures"))
    measures = fields.get("measures", _BLANK)
    return Station(
        fields["id"].parsed(_station_id),
        _text(fields, "name"),
        fields["zone"].choice(list(Zone)) if "zone" in fields else Zone.LOWLAND,
        _optional(fields, "latitude", _degrees(90)),
        _optional(fields, "longitude", _degrees(180)),
        "reference" in fields and fields["reference"].flag(),
        None
        if measures.value is None
        else tuple(e.choice(INSTRUMENTS + SEA_INSTRUMENTS) for e in measures.items()),
    )


def _gauge(entry: Entry, element: str) -> Gauge:
    fields = entry.fields(("station", "marks"), ("name", "element", "datum"))
    given = fields["marks"].fields((), RAISED_LEVELS)
    marks = {level: given[level].number() for level in RAISED_LEVELS if level in given}
    if any(lower > higher for lower, higher in pairwise(marks.values())):
        fields["marks"].fail("a higher level's mark must not be below a lower one's")
    element = (
        _optional(fields, "element", lambda text: one_of(text, ("water_level", "tide_level"))) or element
    )
    return Gauge(
        fields["station"].parsed(_station_id), marks, _text(fields, "name"), element, _text(fields, "datum")
    )


def _provisional(entry: Entry) -> Provisional:
    fields = entry.fields(("factor", "first"), ("last", "hazards"))
    hazards = tuple(
        item.choice(("landslide", "heavy_rain")) for item in fields.get("hazards", _BLANK).items()
    )
    provisional = Provisional(
        fields["factor"].number(), fields["first"].parsed(parse_date), _optional(fields, "last", parse_date)
    )
    if not 0 < provisional.factor <= 1:
        fields["factor"].fail("the factor must be above 0 and at most 1; 80% is 0.8")
    if provisional.last and provisional.last < provisional.first:
        fields["last"].fail("`last` is before `first`")
    return replace(provisional, hazards=hazards or provisional.hazards)
