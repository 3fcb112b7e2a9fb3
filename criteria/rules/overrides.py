"""Areas changed for one run: other stations, or another hold."""

from collections.abc import Sequence
from dataclasses import replace

from criteria.rules import conditions as c
from criteria.rules.area import Area, Criterion, Gauge, Station
from criteria.vocabulary import HAZARDS


def with_hold(area: Area, hold: int) -> Area:
    return replace(area, holds=dict.fromkeys((*HAZARDS, *area.own_hazards), hold))


def with_stations(area: Area, stations: Sequence[Station]) -> Area:
    """These stations judge every quantity, those that a footnote gives to reference stations too."""
    return replace(
        area,
        stations=tuple(stations),
        criteria=tuple(map(_without_references, area.criteria)),
        own_criteria=tuple(map(_without_references, area.own_criteria)),
        rivers=_moved(area.rivers, stations),
        tides=_moved(area.tides, stations),
    )


def _without_references(criterion: Criterion) -> Criterion:
    def plain(node: c.Condition) -> c.Condition | None:
        return replace(node, at=()) if isinstance(node, c.Compare) else c.rebuilt(node, plain)

    return replace(criterion, when=criterion.when and plain(criterion.when))


def _moved(gauges: tuple[Gauge, ...], stations: Sequence[Station]) -> tuple[Gauge, ...]:
    """Marks belong to one gauge's datum, so they pass to other stations only where the area has one gauge."""
    ids = list(dict.fromkeys(station.id for station in stations))
    kept = tuple(gauge for gauge in gauges if gauge.station in ids)
    return kept if kept or len(gauges) != 1 else tuple(replace(gauges[0], station=id_) for id_ in ids)
