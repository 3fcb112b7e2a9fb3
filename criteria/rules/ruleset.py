"""All the areas that are judged, shared out by forecast office (府県予報区)."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np
import numpy.typing as npt
import orjson

from criteria import limits
from criteria.errors import InputError
from criteria.records.notices import Cyclone, Notice
from criteria.rules.annex import Annex
from criteria.rules.area import Area
from criteria.rules.assumptions import default_assumptions
from criteria.rules.document import Entry
from criteria.rules.reading import area_from
from criteria.rules.resolve import Rule
from criteria.rules.sharing import resolve_sharing
from criteria.rules.standard import ANNEX_CRITERIA
from criteria.rules.writing import area_data
from criteria.series.normals import Normals
from criteria.times import NEVER


def digest(data: object, length: int = 12) -> str:
    return hashlib.sha256(orjson.dumps(data, option=orjson.OPT_SORT_KEYS)).hexdigest()[:length]


@dataclass(frozen=True)
class OfficeRules:
    """Everything but the annex that one office is judged by. An area may be there in several revisions."""

    office: str
    areas: tuple[Area, ...]
    normals: Normals = field(default_factory=dict)
    annex_digest: str = ""

    @cached_property
    def version(self) -> str:
        return digest(self._data)

    def to_data(self) -> dict[str, Any]:
        return self._data

    @cached_property
    def _data(self) -> dict[str, Any]:
        areas = [area_data(area) for area in self.areas]
        return {"office": self.office, "areas": areas, "normals": self.normals, "annex": self.annex_digest}

    @staticmethod
    def from_data(data: Mapping[str, Any]) -> "OfficeRules":
        areas = tuple(area_from(Entry.of(area, "stored rules")) for area in data["areas"])
        return OfficeRules(data["office"], areas, data["normals"], data["annex"])

    @cached_property
    def stations(self) -> list[str]:
        return sorted({station for area in self.areas for station in area.station_ids})

    @cached_property
    def revisions(self) -> tuple[int, ...]:
        """The times at which an area's rules change."""
        return tuple(sorted({area.effective for area in self.areas if area.effective is not None}))

    def in_effect(self, time: int) -> tuple[Area, ...]:
        """Each area's latest revision that has taken effect."""
        started = [area for area in self.areas if area.effective is None or area.effective <= time]
        started.sort(key=lambda area: (area.code, NEVER if area.effective is None else area.effective))
        return tuple({area.code: area for area in started}.values())

    @cached_property
    def snow_gauges(self) -> Mapping[str, float]:
        return {station: depth for area in self.areas for station, depth in area.snow_depth_50y.items()}

    def resolve(self, area: Area, annex: Annex | None) -> tuple[Rule, ...]:
        return resolve_sharing(area, annex, self.normals, self.snow_gauges)

    def version_of(self, area: Area) -> str:
        """The sheet's date, and a digest of all else that decides the area's alerts."""
        normals = [self.normals.get(station) for station in area.station_ids]
        assumed = [assumption.value for assumption in default_assumptions().values()]
        mark = digest([area_data(area), normals, assumed, self.annex_digest], 8)
        return f"{area.as_of}.{mark}" if area.as_of else mark


class RuleSet:
    def __init__(
        self, areas: Iterable[Area], normals: Normals | None = None, annex: Annex | None = None
    ) -> None:
        self.areas = tuple(areas)
        self.normals = normals or {}
        self.annex = Annex() if annex is None else annex
        self._office_of_area: dict[str, str] = {}
        self.station_names: dict[str, set[str]] = {}
        by_office = defaultdict(list)
        for area in self.areas:
            if self._office_of_area.setdefault(area.code, area.office) != area.office:
                raise InputError("its revisions name different offices", f"area {area.code}")
            by_office[area.office].append(area)
            for station in area.stations:
                if station.name:
                    self.station_names.setdefault(station.name, set()).add(station.id)

        self.offices: dict[str, OfficeRules] = {}
        self.offices_of_station: dict[str, tuple[str, ...]] = {}
        for office, members in sorted(by_office.items()):
            rules = OfficeRules(office, tuple(members), annex_digest=self.annex.digest(office))
            stations = rules.stations
            if len(stations) > limits.STATIONS_PER_OFFICE:
                raise InputError(f"has more than {limits.STATIONS_PER_OFFICE:,} stations", f"office {office}")
            known = {station: self.normals[station] for station in stations if station in self.normals}
            self.offices[office] = replace(rules, normals=known)
            for id_ in stations:
                self.offices_of_station[id_] = (*self.offices_of_station.get(id_, ()), office)

        # The distinct sets of offices that a station serves. The first, the empty one, is that of a stranger.
        self.homes = [(), *dict.fromkeys(self.offices_of_station.values())]
        numbers = {offices: number for number, offices in enumerate(self.homes)}
        self._home_of = {id_: numbers[offices] for id_, offices in self.offices_of_station.items()}

    def homes_of(self, stations: npt.NDArray[np.str_]) -> npt.NDArray[np.unsignedinteger[Any]]:
        """Each station's place in `homes`, in the smallest integers, which numpy sorts fastest."""
        places = map(self._home_of.get, stations.tolist(), repeat(0))
        return np.fromiter(places, np.min_scalar_type(len(self.homes)), len(stations))

    def offices_of(self, notice: Notice) -> tuple[str, ...]:
        codes = notice.areas if isinstance(notice, Cyclone) else (notice.area,)
        return tuple(sorted({self._office_of_area.get(code, code) for code in codes} & self.offices.keys()))


def annex_areas(annex: Annex, besides: Iterable[Area] = ()) -> list[Area]:
    """The areas that only the annex knows. They are judged for heavy rain and landslide alone."""
    known = {area.code for area in besides}
    return [
        Area(code, listed.name or code, listed.office, criteria=ANNEX_CRITERIA)
        for code, listed in annex.areas.items()
        if code not in known
    ]
