"""The options that say what is judged, shared by every command that needs rules."""

import functools
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from criteria.errors import InputError, quoted
from criteria.rules.area import Area, Station
from criteria.rules.files import SHIPPED
from criteria.rules.overrides import with_hold, with_stations
from criteria.rules.ruleset import RuleSet, annex_areas
from criteria.series.normals import Normals
from criteria.times import parse_duration
from criteria.vocabulary import Zone
from streams.runners.annex_cache import read_annex_cached
from streams.runners.rule_cache import read_cached
from streams.sources.criteria_directory import annex_in, normals_in
from streams.sources.naming import StationNamer


@dataclass(frozen=True)
class RuleOptions:
    criteria: Path | None = None
    areas: tuple[str, ...] = ()
    stations: tuple[Station, ...] = ()
    hold: int | None = None
    normals: tuple[Path, ...] = ()
    annex: Path | None = None

    def load(self) -> RuleSet:
        """Read the files as they are now."""
        annex = None
        areas = read_cached(self.criteria or SHIPPED)
        known = {station.id: station for area in areas for station in area.stations}
        if directory := self.annex or annex_in(self.criteria):
            annex = read_annex_cached(directory)
        if annex and self.annex:  # the one beside the rules holds whole offices, but is there for these areas
            areas += annex_areas(annex, besides=areas)
        areas = self._chosen(areas)
        if self.stations:
            stations = [_described(station, known) for station in self.stations]
            areas = [with_stations(area, stations) for area in areas]
        if self.hold is not None:
            areas = [with_hold(area, self.hold) for area in areas]
        return RuleSet(areas, self._normals(areas), annex)

    def station_namer(self, ruleset: RuleSet, note: Callable[[str], None]) -> StationNamer:
        return StationNamer(ruleset.station_names, [station.id for station in self.stations], note)

    def _chosen(self, areas: list[Area]) -> list[Area]:
        chosen: set[str] = set()
        for wanted in self.areas:
            found = {area.code for area in areas if wanted.zfill(7) == area.code or wanted == area.name}
            if not found:
                some = ", ".join(dict.fromkeys(f"{area.code} {area.name}" for area in areas[:8]))
                raise InputError(
                    f"there are no rules for {quoted(wanted)}, only for {some}{'...' * (len(areas) > 8)}. "
                    "`kijun setup` makes them, and --criteria loads them",
                    "--area",
                )
            chosen |= found
        return [area for area in areas if area.code in chosen] if chosen else areas

    def _normals(self, areas: list[Area]) -> Normals:
        if not (paths := [*normals_in(self.criteria), *self.normals]):
            return {}
        from streams.sources.files.normals import read_all_normals  # the readers would slow a worker's start

        ruleset = RuleSet(areas)
        wanted = ruleset.offices_of_station.keys()
        normals = read_all_normals(paths, self.station_namer(ruleset, _note), wanted, _note)
        if self.normals and not normals.keys() & wanted:
            _note(f"--normals holds only stations that no area uses: {', '.join(normals)[:200]}".rstrip(": "))
        return normals


def _note(text: str) -> None:
    click.echo(f"note: {text}", err=True)


def _described(station: Station, known: dict[str, Station]) -> Station:
    """A station that the rule files know keeps its name and position."""
    return replace(known.get(station.id, station), zone=station.zone, reference=False)


def split_values(values: Sequence[str]) -> list[str]:
    """Repeat an option, or separate its values by commas."""
    parts = (part.strip() for value in values for part in unicodedata.normalize("NFKC", value).split(","))
    return list(dict.fromkeys(part for part in parts if part))


def _stations(text: str) -> list[Station]:
    zone, _, id_ = text.rpartition("=")
    zones = {"": [Zone.LOWLAND], "land": [Zone.LOWLAND, Zone.UPLAND]} | {str(zone): [zone] for zone in Zone}
    if zone not in zones or not id_:
        raise InputError(
            f"{quoted(text)} is not ID or ZONE=ID, with a zone of {', '.join(Zone)}", "--station"
        )
    return [Station(id_, zone=each) for each in zones[zone]]


def _hold(text: str | None) -> int | None:
    try:
        return None if text is None else parse_duration(text)
    except InputError as error:
        raise InputError(error.cause, "--hold") from None


def rule_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes one argument, `rules: RuleOptions`."""
    existing = click.Path(exists=True, path_type=Path)

    @click.option(
        "--criteria", type=existing, metavar="DIR", help="Rule files, in place of the five shipped areas."
    )
    @click.option("--area", multiple=True, metavar="CODE", help="Judge only this area. May be repeated.")
    @click.option(
        "--station",
        multiple=True,
        metavar="[ZONE=]ID",
        help="Judge the areas by this station, in place of their own. May be repeated.",
    )
    @click.option(
        "--hold", metavar="DURATION", help="How long every level outlasts its criterion; 0 for not at all."
    )
    @click.option("--normals", type=existing, multiple=True, metavar="FILE", help="Daily normals (平年値).")
    @click.option(
        "--annex", type=existing, metavar="DIR", help="JMA's annex tables (別紙) for rain and landslides."
    )
    @functools.wraps(command)
    def with_rules(
        criteria: Path | None,
        area: tuple[str, ...],
        station: tuple[str, ...],
        hold: str | None,
        normals: tuple[Path, ...],
        annex: Path | None,
        **others: Any,
    ) -> None:
        stations = tuple(dict.fromkeys(each for text in split_values(station) for each in _stations(text)))
        command(
            rules=RuleOptions(criteria, tuple(split_values(area)), stations, _hold(hold), normals, annex),
            **others,
        )

    return with_rules
