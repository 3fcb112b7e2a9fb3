"""Most rows recur in hundreds of areas. Each is resolved once, for each state of the facts that it asks about."""

import weakref
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from criteria.rules import conditions as c
from criteria.rules.annex import Annex
from criteria.rules.area import Area, Criterion
from criteria.rules.resolve import FEWEST_SNOW_GAUGES, Rule, resolve, resolve_criterion
from criteria.series.names import ANOMALIES
from criteria.series.normals import Normals

_MOST_KEPT = 4_096  # for one row
_NO_ANNEX = Annex()


@dataclass(eq=False)
class _Row:
    """What a criterion asks of its area, and the rules that it has given."""

    name: tuple[str, object]
    meets: list[tuple[str, object]]
    facts: tuple[str, ...]
    rules: dict[Hashable, Rule] = field(default_factory=dict)


# By identity, since hashing a tree costs as much as resolving it; and by value, for a row that is new.
_BY_IDENTITY: dict[int, _Row] = {}
_BY_VALUE: weakref.WeakKeyDictionary[Criterion, _Row] = weakref.WeakKeyDictionary()


def resolve_sharing(
    area: Area, annex: Annex | None, normals: Normals, snow_gauges: Mapping[str, float]
) -> tuple[Rule, ...]:
    """As `resolve`, but equal rules are one object."""
    if area.assumptions or area.own_hazards:
        return resolve(area, annex, normals, snow_gauges)
    facts = {
        "stations": tuple(
            [(station.id, station.name, *normals.get(station.id, ())) for station in area.stations]
        ),
        "normals": frozenset(element for station in area.station_ids for element in normals.get(station, ()))
        if normals
        else None,
        "gauges": repr((area.rivers, area.tides)),
        "snow gauges": len(snow_gauges) >= FEWEST_SNOW_GAUGES,
        "annex": (annex or _NO_ANNEX).coverage(area),
    }
    criteria = area.all_criteria
    rows = [_BY_IDENTITY.get(id(criterion)) or _row_of(criterion) for criterion in criteria]

    def key_of(row: _Row) -> Hashable:
        own = tuple([facts[name] for name in row.facts])
        met = [other for other in rows if other.name in row.meets] if row.meets else ()
        # A row that meets one that meets another is rare, and is not shared.
        return (own, *[(other, object() if other.meets else key_of(other)) for other in met]) if met else own

    rules = []
    for criterion, row in zip(criteria, rows, strict=True):
        if (rule := row.rules.get(key := key_of(row) if row.facts or row.meets else ())) is None:
            if len(row.rules) >= _MOST_KEPT:
                row.rules.clear()
            rule = row.rules[key] = resolve_criterion(area, criterion, annex, normals, snow_gauges)
        rules.append(rule)
    return tuple(rules)


def _row_of(criterion: Criterion) -> _Row:
    if (row := _BY_VALUE.get(criterion)) is None:
        nodes = list(c.walk(criterion.when)) if criterion.when else []
        meets: list[tuple[str, object]] = [
            (node.hazard, node.level) for node in nodes if isinstance(node, c.Meets)
        ]
        facts = tuple(sorted({fact for node in nodes for fact in _facts_of(node)}))
        row = _BY_VALUE[criterion] = _Row((criterion.hazard, criterion.level), meets, facts)
    _BY_IDENTITY[id(criterion)] = row
    weakref.finalize(criterion, _BY_IDENTITY.pop, id(criterion), None)
    return row


def _facts_of(node: c.Condition) -> tuple[str, ...]:
    """No default assumption asks about any."""
    match node:
        case c.Compare():
            return ("stations",) * bool(node.at) + ("normals",) * (node.quantity in ANOMALIES)
        case c.Where():
            return ("stations",) * bool(node.only or node.excluding)
        case c.Mark():
            return ("gauges",)
        case c.RecordSnowDepth():
            return ("snow gauges",)
    return ("annex",) * isinstance(node, c.AnnexCells)
