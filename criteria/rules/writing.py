"""An area as the plain data of a rule file."""

import weakref

from criteria.rules.area import FORMAT_VERSION, Area, Criterion, Gauge, Station
from criteria.rules.notation import condition_data
from criteria.rules.values import written, written_duration
from criteria.times import format_duration, format_time

Data = dict[str, object]

# Many areas share a row. It is known by identity, since hashing its tree costs as much as writing it.
_ROWS: dict[int, Data] = {}


def area_data(area: Area) -> Data:
    return _given(
        version=_version(area),
        area=area.code,
        name=area.name,
        name_en=area.name_en,
        office=area.office,
        issuer=area.issuer,
        as_of=area.as_of and area.as_of.isoformat(),
        effective=None if area.effective is None else format_time(area.effective),
        stations=[_station(station) for station in area.stations],
        rivers=[_gauge(gauge) for gauge in area.rivers],
        tides=[_gauge(gauge) for gauge in area.tides],
        snow_depth_50y={station: written(depth) for station, depth in area.snow_depth_50y.items()},
        provisional=[
            _given(
                factor=p.factor,
                first=p.first.isoformat(),
                last=p.last and p.last.isoformat(),
                hazards=[*p.hazards],
            )
            for p in area.provisional
        ],
        holds={hazard: format_duration(hold) for hazard, hold in area.holds.items()},
        assumptions=dict(area.assumptions),
        own_hazards={
            key: _given(
                name=h.name, name_en=h.name_en, hold=format_duration(h.hold), lead=format_duration(h.lead)
            )
            for key, h in area.own_hazards.items()
        },
        own_criteria=[_criterion(criterion) for criterion in area.own_criteria],
        criteria=[_criterion(criterion) for criterion in area.criteria],
        cells={str(zone): list(cells) for zone, cells in area.cells.items()},
    )


def _version(area: Area) -> int:
    """The oldest format that can hold the area, so that rules stored in it keep their digest."""
    stated = any(station.measures is not None for station in area.stations)
    return FORMAT_VERSION if stated or any(gauge.datum for gauge in area.rivers + area.tides) else 1


def _given(**fields: object) -> Data:
    return {key: value for key, value in fields.items() if value not in (None, "", [], {})}


def _criterion(criterion: Criterion) -> Data:
    """Shared between callers, who must not change it."""
    if id(criterion) not in _ROWS:
        _ROWS[id(criterion)] = _row(criterion)
        weakref.finalize(criterion, _ROWS.pop, id(criterion), None)
    return _ROWS[id(criterion)]


def _row(criterion: Criterion) -> Data:
    return _given(
        hazard=criterion.hazard,
        level=str(criterion.level),
        wording=criterion.wording,
        lead=None if criterion.lead is None else written_duration(criterion.lead),
        when="not_applicable" if criterion.when is None else condition_data(criterion.when),
    )


def _station(station: Station) -> Data:
    return _given(
        id=station.id,
        name=station.name,
        zone=str(station.zone),
        latitude=station.latitude,
        longitude=station.longitude,
        reference=station.reference or None,
    ) | ({} if station.measures is None else {"measures": list(station.measures)})


def _gauge(gauge: Gauge) -> Data:
    marks = {str(level): written(mark) for level, mark in gauge.marks.items()}
    return _given(
        station=gauge.station, name=gauge.name, element=gauge.element, datum=gauge.datum, marks=marks
    )
