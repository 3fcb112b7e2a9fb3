"""A forecaster's check of compiled rules: does each measure the right thing, by a likely value, in the right order?

The ranges are wide of every sheet that is known to the project. They find slips and set no threshold.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import product
from typing import NamedTuple

from criteria.rules import conditions as c
from criteria.rules.area import Criterion
from criteria.series.labels import label_of
from criteria.series.names import total_of, unit_of
from criteria.vocabulary import HAZARDS, Level, Zone


class _Usual(NamedTuple):
    sides: str  # of the threshold, on which the hazard lies
    least: float
    most: float


_RAIN = {"precipitation": _Usual(">", 10, 600)}
_BREEZE = {"wind_speed": _Usual(">", 3, 20)}
_GALE = {"wind_speed": _Usual(">", 7, 40)}
_SNOW = {"snowfall": _Usual(">", 2, 150), "snow_depth": _Usual(">", 0, 400)}
_THAW = _BREEZE | {
    "temperature": _Usual(">", 0, 20),
    "anomaly": _Usual(">", 1, 12),
    "precipitation": _Usual(">", 1, 150),
}
_ACCRETION = _BREEZE | _SNOW | {"temperature": _Usual("<>", -12, 5), "humidity": _Usual(">", 60, 100)}
_SUITED: dict[str, dict[str, _Usual]] = {
    "heavy_rain": _RAIN,
    "landslide": _RAIN,
    "flood": _RAIN | {"water_level": _Usual(">", 0, 1000)},
    "storm_surge": {"tide_level": _Usual(">", 0.3, 7)},
    "wind": _GALE,
    "snowstorm": _GALE | {"visibility": _Usual("<", 30, 1000)},
    "heavy_snow": _SNOW,
    "high_wave": {"wave_height": _Usual(">", 0.5, 9)},
    "thunder": {"lightning": _Usual(">", 0, 1000)},
    "snowmelt": _THAW | {"snow_depth": _SNOW["snow_depth"], "melt": _Usual(">", 10, 200)},
    "fog": {"visibility": _Usual("<", 30, 1000)},
    "dry_air": _BREEZE | {"humidity": _Usual("<", 10, 60), "effective_humidity": _Usual("<", 40, 80)},
    "avalanche": _SNOW | _THAW,
    "low_temperature": _BREEZE | {"temperature": _Usual("<", -30, 22), "anomaly": _Usual("<", -12, -1)},
    "frost": {"temperature": _Usual("<", -1, 6)},
    "ice_accretion": _ACCRETION | {"sea_temperature": _Usual("<", -2, 10)},
    "snow_accretion": _ACCRETION | {"sea_temperature": _Usual("<", -2, 10)},
}
_NARROWER = {
    ("wind_speed", Level.ADVISORY): (7, 25),
    ("wind_speed", Level.WARNING): (13, 40),
    ("wave_height", Level.ADVISORY): (0.5, 5),
    ("wave_height", Level.WARNING): (1.5, 9),
}
# A row of these hazards must measure one of these, whatever else it does.
_ESSENTIAL = {
    "dry_air": {"humidity", "effective_humidity"},
    "avalanche": {"snowfall", "snow_depth", "snow_cover"},
    "low_temperature": {"temperature", "anomaly"},
}
_ONLY_FOR = {
    "lightning_damage": ("thunder",),
    "with_snow": ("snowstorm", "snow_accretion", "ice_accretion"),
    "with_blinding_snow": ("snowstorm",),
}


def doubts(criteria: Iterable[Criterion]) -> Iterator[tuple[Criterion, str]]:
    """Each criterion that a forecaster would query, with the reason."""
    stated = [(row, row.when) for row in criteria if row.when and row.hazard in _SUITED]
    for row, when in stated:
        yield from ((row, reason) for reason in doubts_about(when, row.hazard, row.level))
    for (advisory, lower), (warning, higher) in product(stated, stated):
        in_order = (advisory.level, warning.level) == (Level.ADVISORY, Level.WARNING)
        if in_order and advisory.hazard == warning.hazard and (reason := _out_of_order(lower, higher)):
            yield from ((warning, reason), (advisory, reason))


def unlisted_stations(
    criteria: Iterable[Criterion], names: Collection[str]
) -> Iterator[tuple[Criterion, str]]:
    """Each criterion that names one of these, which the table of stations does not have."""
    for row in criteria:
        for node in c.walk(row.when) if row.when else ():
            named = node.at if isinstance(node, c.Compare) else node.only if isinstance(node, c.Where) else ()
            yield from ((row, f"the table of stations has no {name}") for name in named if name in names)


def doubts_about(condition: c.Condition, hazard: str, level: Level) -> list[str]:
    reasons, kinds = [], set()
    name = HAZARDS[hazard].name
    for node in c.walk(condition):
        if isinstance(node, c.Assume):
            kinds.add(node.name)
            reasons += [] if suits(node, hazard) else [f"${node.name} does not belong to {name}"]
        elif isinstance(node, c.Compare):
            kinds.add(_kind(node.quantity))
            reasons += filter(None, [_doubt(node, hazard, level)])
        elif hazard == "low_temperature" and _has_lost_a_minus(node):
            reasons.append("a minimum above 0 °C may have lost its minus sign")
    measured = any(isinstance(node, c.Compare) for node in c.walk(condition))
    if measured and not reasons and not kinds & _ESSENTIAL.get(hazard, kinds):
        reasons.append(f"it lacks what every row for {name} measures")
    return list(dict.fromkeys(reasons))


def _has_lost_a_minus(node: c.Condition) -> bool:
    """A minimum above 0 °C in winter, or beside one below it in the same season."""
    nodes = list(c.walk(node))
    compared = (part for part in nodes if isinstance(part, c.Compare) and part.quantity == "temperature_min")
    minima = [value for part in compared for value in _values(part)]
    seasons = {part for part in nodes if isinstance(part, c.Season)}
    if not minima or max(minima) <= 0:
        return False
    return min(minima) < 0 if not seasons else isinstance(node, c.All) and seasons == {c.Season("$winter")}


def suits(what: str | c.Condition, hazard: str) -> bool:
    """Whether a quantity, or a condition in words, has a place in the hazard's row."""
    if isinstance(what, str):
        return _kind(what) in _SUITED[hazard]
    return not isinstance(what, c.Assume) or hazard in _ONLY_FOR.get(what.name, (hazard,))


def _kind(quantity: str) -> str:
    for kind in ("anomaly", "melt"):
        if kind in quantity:
            return kind
    return re.sub(r"_(?:\d+[hm]|min|max|mean|mean_change|activity)$", "", quantity)


def _values(node: c.Compare) -> list[float]:
    """None for an assumption's name, and both ends of a range."""
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", str(node.threshold))]


def _doubt(node: c.Compare, hazard: str, level: Level) -> str:
    kind, label, name = _kind(node.quantity), label_of(node.quantity)[1], HAZARDS[hazard].name
    if not (usual := _SUITED[hazard].get(kind)):
        return f"{label} does not belong to {name}"
    if node.comparison[0] not in usual.sides:
        return f"{label} is compared the wrong way round for {name}"
    has_levels = hazard in ("wind", "snowstorm", "high_wave")
    least, most = _NARROWER.get((kind, level), usual[1:]) if has_levels else usual[1:]
    unit = unit_of(node.quantity)
    for value in _values(node):
        if not least <= value <= most:
            return (
                f"{label} of {value:g} {unit} is outside the {least:g} to {most:g} {unit} that such rows use"
            )
    return ""


def _out_of_order(advisory: c.Condition, warning: c.Condition) -> str:
    for zone in Zone:
        lower, higher = _easiest(advisory, zone), _easiest(warning, zone)
        if _names(advisory, zone) and _leaves_out(warning, zone):
            return f"the advisory has a value for the {zone} zone, and the warning has none"
        if _names(warning, zone) and _leaves_out(advisory, zone):
            return f"the warning has a value for the {zone} zone, and the advisory has none"
        for first, second in product(lower, higher):
            (kind, hours), (other_kind, longer) = (total_of(name) or (name, 0) for name in (first, second))
            if kind == other_kind and hours <= longer and higher[second] <= lower[first]:
                unit = unit_of(first)
                return (
                    f"the warning ({label_of(second)[1]} {higher[second]:g} {unit}) is no harder to meet than "
                    f"the advisory ({label_of(first)[1]} {lower[first]:g} {unit}) in the {zone} zone"
                )
    return ""


def _names(condition: c.Condition, zone: Zone) -> bool:
    return any(isinstance(node, c.Where) and node.zones == (zone,) for node in c.walk(condition))


def _leaves_out(condition: c.Condition, zone: Zone) -> bool:
    is_known = not any(isinstance(node, c.LeftToJudgement) for node in c.walk(condition))
    return is_known and not _easiest(condition, zone) and any(_easiest(condition, other) for other in Zone)


def _easiest(node: c.Condition, zone: Zone) -> dict[str, float]:
    """The least threshold of each quantity in a zone. Single stations' values are left out."""
    if isinstance(node, c.Compare):
        return {node.quantity: min(_values(node))} if ">" in node.comparison and _values(node) else {}
    if isinstance(node, c.Where) and (node.only or zone not in (node.zones or (zone,))):
        return {}
    least: dict[str, float] = {}
    for child in c.children(node):
        for quantity, value in _easiest(child, zone).items():
            least[quantity] = min(value, least.get(quantity, value))
    return least
