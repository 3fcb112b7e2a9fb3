"""How each of an area's hazards can be judged on the live feeds, and what it lacks."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum, StrEnum

from criteria.rules import conditions as c
from criteria.rules.area import INSTRUMENTS, SEA_INSTRUMENTS, Area, Station
from criteria.rules.resolve import Rule
from criteria.rules.ruleset import RuleSet
from criteria.series.names import ANOMALIES
from criteria.vocabulary import HAZARDS, LAND_HAZARDS, Zone, is_amedas_id
from streams.authoring.locating import is_of_the_sea


class State(StrEnum):
    LIVE = "live"
    ESTIMATED = "estimated"
    FORECAST = "forecast only"
    LACKING = "cannot fire"
    OPERATOR = "operator"
    BLANK = "blank"


@dataclass(frozen=True)
class Readiness:
    state: State
    lacks: tuple[str, ...] = ()  # tables, marks and stations that it needs, for all or for a part of it
    remarks: tuple[str, ...] = ()


class _Basis(IntEnum):
    NOTHING = 0
    FORECAST = 1
    ESTIMATE = 2
    MEASUREMENT = 3


_STATES = dict(zip(_Basis, (State.LACKING, State.FORECAST, State.ESTIMATED, State.LIVE), strict=True))
_Found = tuple[_Basis, frozenset[str]]  # with the instruments that would make it a measurement
_MEASURED: _Found = _Basis.MEASUREMENT, frozenset()

# By the start of a quantity's name.
_INSTRUMENT_OF = {
    "sea_temperature": "sea_temperature",
    "temperature": "temperature",
    "precipitation": "precipitation",
    "rain_and_melt": "precipitation",
    "humidity": "humidity",
    "effective_humidity": "humidity",
    "wind": "wind",
    "sunshine": "sunshine",
    "snow": "snow",
    "visibility": "visibility",
    "wave": "waves",
    "thunder": "weather",
    "lightning": "weather",
}
_SPOKEN = {"weather": "thunder", "sea_temperature": "sea temperature"}
_UNLESS_FETCHED = "Where `kijun setup` cannot fetch them"
_LACKS = {
    r"^normals": f"Lacks normals (平年値). {_UNLESS_FETCHED}, put JMA's files in DIR/normals or --normals.",
    r"^別紙4": f"Lacks surge marks and a tide gauge (別紙4). {_UNLESS_FETCHED}, enter them under `tides`.",
    r"^別紙3": "Lacks river gauges and their marks (別紙3), which JMA does not list. Enter them under `rivers`.",
    r"50-year": "The emergency level lacks the 50-year snow depths of two gauges. Enter them under `snow_depth_50y`.",
}
_INDICES = "Lacks grids of JMA's surface and basin indices (表面雨量指数, 流域雨量指数), which are not free."


def readiness(area: Area, ruleset: RuleSet) -> dict[str, Readiness]:
    """For JMA's 17 hazards and the area's own, but for those that it has no row of."""
    rules = ruleset.offices[area.office].resolve(area, ruleset.annex)
    survey = _Survey(area, rules, ruleset)
    hazards = {rule.hazard for rule in rules}
    return {hazard: survey.of(hazard) for hazard in (*HAZARDS, *area.own_hazards) if hazard in hazards}


class _Survey:
    def __init__(self, area: Area, rules: tuple[Rule, ...], ruleset: RuleSet) -> None:
        self._area = area
        self._rules = rules
        self._normals = ruleset.normals
        self._judging = [station for station in area.stations if not station.reference]
        self._gauges = [Station(gauge.station, measures=()) for gauge in area.rivers + area.tides]
        self._found: dict[str, _Found] = {}

    def of(self, hazard: str) -> Readiness:
        rules = [rule for rule in self._rules if rule.hazard == hazard]
        if all(rule.blank for rule in rules):
            return Readiness(State.BLANK)
        written = [row.when for row in self._area.all_criteria if row.hazard == hazard and row.when]
        nodes = [node for condition in written for node in c.walk(condition)]
        words = dict.fromkeys(node.words for node in nodes if isinstance(node, c.LeftToJudgement))
        remarks = [f"Needs an operator for 「{text}」 (`kijun declare`)." for text in words]
        lacks = [*self._lacking_tables(rules), *self._lacking_zones(rules)]
        if any(isinstance(node, c.AnnexCells) and node.index != "soil" for node in nodes):
            lacks.insert(0, _INDICES)
        if words and not lacks and not any(rule.can_be_judged for rule in rules):
            return Readiness(State.OPERATOR, remarks=tuple(remarks))
        basis, missing = self._hazard(hazard)
        if basis < _Basis.MEASUREMENT and missing:
            unmeasured = self._unmeasured(missing)
            if basis:
                remarks.append(f"{unmeasured}.")
            elif self._judging:
                lacks.append(f"{unmeasured}, and no forecast stands in (`stations`).")
        if not (basis or lacks):
            lacks.append("Lacks a station (`stations`), so only grids can judge it.")
        return Readiness(_STATES[basis], tuple(dict.fromkeys(lacks)), tuple(remarks))

    def _unmeasured(self, instruments: frozenset[str]) -> str:
        nowhere = instruments.difference(*map(_measures, self._judging))
        names = [_SPOKEN.get(name, name) for name in sorted(nowhere or instruments)]
        return f"No station {'' if nowhere else 'that has the rest '}measures {' or '.join(names)}"

    def _lacking_tables(self, rules: list[Rule]) -> Iterator[str]:
        annexes: dict[str, bool] = {}
        for lack in (lack for rule in rules for lack in rule.lacks):
            if table := re.match(r"別紙([12]-[1-4])", lack):
                annexes[table[1]] = "with rows for" in lack
            else:
                yield next(
                    (text for words, text in _LACKS.items() if re.search(words, lack)), f"Lacks {lack}."
                )
        if annexes and all(annexes.values()):
            yield f"Lacks rows in 別紙{', '.join(sorted(annexes))}: the office's tables have none for the area."
        elif annexes:
            name = f"{min(annexes).replace('-', '_')}_OFFICE.csv"
            yield f"Lacks 別紙{', '.join(sorted(annexes))}. {_UNLESS_FETCHED}, put {name} etc. in DIR/annex or --annex."

    def _lacking_zones(self, rules: list[Rule]) -> Iterator[str]:
        zones = {station.zone for station in self._judging}
        for node in (node for rule in rules if rule.when for node in c.walk(rule.when)):
            if zones and isinstance(node, c.Where) and node.zones and zones.isdisjoint(node.zones):
                zone = node.zones[0]
                if any(self._area.cells.get(each) for each in node.zones):
                    yield f"Lacks a station in the {zone} zone (`stations`), so only grids judge that zone."
                else:
                    yield f"Lacks a station or cells in the {zone} zone (`stations`, `cells`)."

    def _hazard(self, hazard: str) -> _Found:
        if hazard not in self._found:
            rules = [rule for rule in self._rules if rule.hazard == hazard]
            found = [
                self._at(rule.when, station) for rule in rules if rule.when for station in self._sites(rule)
            ]
            found += [self._at(rule.when, gauge) for rule in rules if rule.when for gauge in self._gauges]
            if any(node.index == "soil" for rule in rules for node, _ in rule.on_annex):
                found += [self._instrument("precipitation", station) for station in self._judging]
            self._found[hazard] = _best(found)
        return self._found[hazard]

    def _sites(self, rule: Rule) -> list[Station]:
        """A point at sea says nothing of the land's snow and cold."""
        if rule.hazard not in LAND_HAZARDS or (rule.when and any(map(is_of_the_sea, c.walk(rule.when)))):
            return self._judging
        return [
            station for station in self._judging if station.zone is not Zone.SEA or station.measures != ()
        ]

    def _at(self, node: c.Condition, station: Station) -> _Found:
        """The best on which one station could meet the condition."""
        match node:
            case c.Compare():
                sources = [other for other in self._area.stations if other.id in node.at] or [station]
                return _best(self._quantity(node.quantity, source) for source in sources)
            case c.Where() if not _applies(node, station):
                return _Basis.NOTHING, frozenset()
            case c.InForce():
                return self._hazard(node.hazard)
            case c.AnyOf():
                return _best(self._at(part, station) for part in node.parts)
            case c.AnyMeasured():
                found = (self._at(part, station) for part in node.parts)
                return _best(
                    (_Basis.NOTHING if basis is _Basis.ESTIMATE else basis, missing)
                    for basis, missing in found
                )
            case c.IfReported() | c.Unless():
                return _MEASURED
        parts = [self._at(child, station) for child in c.children(node)] or [_MEASURED]
        worst = min(basis for basis, _ in parts)
        return worst, frozenset().union(*(missing for basis, missing in parts if basis == worst))

    def _quantity(self, quantity: str, station: Station) -> _Found:
        if quantity in ANOMALIES and quantity.removesuffix("_anomaly") not in self._normals.get(
            station.id, ()
        ):
            return _Basis.NOTHING, frozenset()
        for start, instrument in _INSTRUMENT_OF.items():
            if quantity.startswith(start):
                return self._instrument(instrument, station)
        is_gauged = station in self._gauges or (station.measures is None and not is_amedas_id(station.id))
        return _MEASURED if is_gauged else (_Basis.NOTHING, frozenset([quantity]))

    def _instrument(self, instrument: str, station: Station) -> _Found:
        measures = _measures(station)
        if instrument in measures:
            return _MEASURED
        is_forecast = station.latitude is not None and (
            station.zone is Zone.SEA or instrument not in SEA_INSTRUMENTS
        )
        if instrument == "snow" and {"temperature", "precipitation"} <= set(measures):
            return _Basis.ESTIMATE, frozenset([instrument])
        return _Basis.FORECAST if is_forecast else _Basis.NOTHING, frozenset([instrument])


def _measures(station: Station) -> tuple[str, ...]:
    """Where its file does not say, a station is taken to measure all that one of its kind can."""
    if station.measures is not None:
        return station.measures
    return INSTRUMENTS if is_amedas_id(station.id) else INSTRUMENTS + SEA_INSTRUMENTS


def _applies(node: c.Where, station: Station) -> bool:
    in_zone = not node.zones or station.zone in node.zones
    return in_zone and (not node.only or station.id in node.only) and station.id not in node.excluding


def _best(found: Iterable[_Found]) -> _Found:
    """Of equals, the one that is nearest to being measured."""
    return min(
        found, key=lambda f: (-f[0], len(f[1]) or 99, sorted(f[1])), default=(_Basis.NOTHING, frozenset())
    )
