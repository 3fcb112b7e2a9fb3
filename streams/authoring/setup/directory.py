"""One run of setup: office by office, the annexes and then each area's file; at the end, the normals."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from criteria.errors import InputError, counted
from criteria.rules.annex import Annex
from criteria.rules.area import Area
from criteria.rules.files import SHIPPED, read_directory, rule_paths
from criteria.rules.offices import OFFICE_NAMES, office_of
from criteria.text import decode_text
from criteria.times import NEVER
from criteria.vocabulary import is_amedas_id
from streams.authoring import checking
from streams.authoring.differences import changes
from streams.authoring.fetching import Fetcher
from streams.authoring.saving import rule_text, save
from streams.authoring.setup.annexes import install_annexes
from streams.authoring.setup.area_update import AreaUpdate
from streams.authoring.setup.findings import Findings
from streams.authoring.setup.normals import install_normals
from streams.authoring.setup.office_files import LIST_OF_OFFICES, OfficeFiles
from streams.authoring.setup.record import read_record, save_if_changed, write_record
from streams.authoring.setup.towns import Town, choose_towns
from streams.authoring.stations import names_wanted
from streams.authoring.tables import URLS, Tables, how_to_get
from streams.sources.criteria_directory import ANNEX, NORMALS

SHEETS = "sheets"


class Directory:
    def __init__(self, path: Path, tables: Tables, fetcher: Fetcher) -> None:
        self.path = path
        self.findings = Findings()
        self.failed: list[tuple[Town, str]] = []  # each with its cause
        self._tables = tables
        self._fetcher = fetcher
        self._record = read_record(path)
        self._shipped = {area.code: area for area in read_directory(SHIPPED)}
        self._files = _latest_revisions(path)

    def area(self, code: str) -> Area | None:
        return self._files[code][1] if code in self._files else None

    def choose(self, words: Sequence[str]) -> list[Town]:
        """With no word, the areas that are in the directory, or else the shipped ones."""
        known = self._shipped | {code: area for code, (_, area) in self._files.items()}
        return choose_towns(words or list(self._files or self._shipped), list(known.values()), self._tables)

    def fill(self, towns: Sequence[Town], on_step: Callable[[str], None]) -> Iterator[str]:
        """Yields a line for each area as it is done. An office's work is recorded before the next is begun."""
        for spelling, members in groupby(sorted(towns, key=_spelling), _spelling):
            files, of_office = OfficeFiles(spelling, self._fetcher), list(members)
            on_step(f"annexes of {spelling}")
            try:
                areas = [town.area for town in of_office]
                annex = install_annexes(
                    files, areas, self.path / ANNEX, self._fetcher, self._record, self.findings
                )
                for town in of_office:
                    on_step(town.area.name)
                    try:
                        yield self._set_up(town, files, annex)
                    except InputError as error:  # which must not stop a nation's
                        self.failed.append((town, str(error)))
                        yield f"{town.area.code} {town.area.name}: not set up: {error}"
            finally:
                self._keep_record()
        on_step("normals")
        install_normals(self._thermometers(), self.path / NORMALS, self._fetcher, self.findings)
        self._list_missing_tables()
        self._keep_record()

    def _set_up(self, town: Town, files: OfficeFiles, annex: Annex) -> str:
        before, code = self.area(town.area.code), town.area.code
        written = self._record.written.get(code, {}) if before else {}
        update = AreaUpdate(town.area, self._shipped.get(code), written, self._tables)
        name = files.sheet_name(town.area)
        if sheet := files.sheet(town.area):
            update.take_sheet(sheet)
            save_if_changed(self.path / SHEETS / name, sheet.data)
        elif not town.area.criteria:
            cause = self._fetcher.failures[name]
            self.findings.missing[self._how_to_get_sheet(cause)][f"the sheet of {town.area.name or code}"] = (
                cause
            )
            self.failed.append((town, cause))
            return f"{code} {town.area.name}: no rules, for want of its sheet"
        else:
            cause = self._fetcher.failures[name].partition(": ")[2]
            update.notes.append(
                f"The rules in hand are used. No sheet could be had to check them by ({cause})."
            )
        update.locate(annex.cells(code).tolist())
        self._write(update, before)
        self._report(update, town.area, before)
        return f"{code} {update.area.name}: {_contents(update.area)}" + " (no change)" * (
            update.area == before
        )

    def _how_to_get_sheet(self, cause: str) -> str:
        if "`pdf` extra" in cause:
            return "run `pip install '.[pdf]'` in kijun's directory, and then setup again"
        return (
            f"find the PDF at {LIST_OF_OFFICES}, run `kijun criteria import PDF --out {self.path}`, "
            "and then setup again"
        )

    def _write(self, update: AreaUpdate, before: Area | None) -> None:
        area = update.area
        path = self._files[area.code][0] if before else self._new_path(area)
        if area != before:
            earlier = (decode_text(path.read_bytes(), str(path)), before) if before else None
            if update.replaces_edits:
                save(copy := path.with_name(f"{path.name}.before"), path.read_bytes())
                update.notes.append(
                    f"The revised sheet replaces `criteria` that you had changed. See {copy}."
                )
            save(path, rule_text(area, earlier, f"the rules of {area.name}").encode())
        self._files[area.code] = path, area
        self._record.written[area.code] = update.written

    def _report(self, update: AreaUpdate, start: Area, before: Area | None) -> None:
        area = update.area
        doubts = checking.doubts_of(area)
        self.findings.doubtful += bool(doubts or (self._tables.stations and names_wanted(area)))
        for note in dict.fromkeys(update.notes + doubts):
            self.findings.notes[note].append(area.name)
        if update.lacking_tables:
            tiles = [cause for name, cause in self._fetcher.failures.items() if name.startswith("dem_")]
            cause = tiles[-1] if tiles else "the table of heights: it lacks many of these cells"
            self.findings.missing[how_to_get("heights")][f"the heights of {area.name}"] = cause
        is_revised = before or (start.criteria and start.criteria != area.criteria)
        if is_revised and (lines := list(changes(start, area, "en"))):
            self.findings.revised += [f"{area.code} {area.name}", *(f"  {line}" for line in lines)]

    def _new_path(self, area: Area) -> Path:
        words = [
            word
            for word in re.findall(r"[a-z]+", area.name_en.lower())
            if word not in ("city", "town", "village")
        ]
        path = self.path / f"{'-'.join([area.code, *words[:4]])}.yaml"
        if path.exists():
            raise InputError(f"is in the way, and does not hold the rules of {area.code}. Move it", str(path))
        return path

    def _thermometers(self) -> set[str]:
        return {
            station.id
            for _, area in self._files.values()
            for station in area.stations
            if is_amedas_id(station.id) and (station.measures is None or "temperature" in station.measures)
        }

    def _list_missing_tables(self) -> None:
        kinds = {url.rpartition("/")[2]: kind for kind, url in URLS.items() if kind != "areas"}
        stations = [area.stations for _, area in self._files.values()]
        if all(
            any(s.measures for s in listed) and all(s.measures is not None for s in listed)
            for listed in stations
        ):
            del kinds["amedastable.json"]  # it would only have told of a station that has closed
        if self._fetcher.stale:
            self.findings.notes["An older copy was used, so a revision may be missed."] += self._fetcher.stale
        for name, cause in self._fetcher.failures.items():
            if name in kinds or re.fullmatch(r"\d\d\.csv", name):
                self.findings.missing[how_to_get(kinds.get(name, "cells"), name[:2])][name] = cause

    def _keep_record(self) -> None:
        if self._files or self.path.is_dir():
            self._record.add(self._fetcher.origins)
            write_record(self.path, self._record)


def _latest_revisions(directory: Path) -> dict[str, tuple[Path, Area]]:
    areas, faults = checking.read_all(rule_paths(directory) if directory.is_dir() else ())
    if faults:
        raise faults[0]
    in_order = sorted(areas.items(), key=lambda item: item[1].effective or NEVER)
    return {area.code: (path, area) for path, area in in_order}


def _spelling(town: Town) -> str:
    return OFFICE_NAMES.get(town.area.office) or OFFICE_NAMES[office_of(town.area.code)]


def _contents(area: Area) -> str:
    stations = [station.name or station.id for station in area.stations if not station.reference]
    parts = [f"sheet of {area.as_of}"] if area.as_of else []
    parts.append(f"stations {', '.join(stations)}" if stations else "no station")
    parts += (
        [f"tide at {', '.join(gauge.name or gauge.station for gauge in area.tides)}"] if area.tides else []
    )
    return "; ".join([*parts, counted(sum(map(len, area.cells.values())), "cell")])
