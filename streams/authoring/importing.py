"""From a sheet to its rule file, keeping all that the user has added to an earlier one."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from criteria.errors import InputError, quoted
from criteria.rules.area import Area
from criteria.rules.files import SHIPPED, read_area, read_directory, rule_paths
from criteria.rules.offices import office_of
from criteria.sheets.compiler import CompiledSheet, compile_sheet
from criteria.sheets.layout import Sheet
from criteria.sheets.plausibility import unlisted_stations
from criteria.text import decode_text, text_blocks
from criteria.times import NEVER, to_datetime
from streams.authoring import stations
from streams.authoring.identity import find_area, same_name
from streams.authoring.locating import locate_imported
from streams.authoring.saving import rule_text, save
from streams.authoring.sheet_files import read_sheet_file
from streams.authoring.tables import Tables


@dataclass
class Imported:
    compiled: CompiledSheet
    area: Area
    path: Path
    before: Area | None  # the rules that this replaces or follows
    proposals: list[stations.Proposal] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def doubtful(self) -> bool:
        return any(row.doubts for row in self.compiled.rows)


@dataclass
class Importer:
    out: Path
    tables: Tables
    code: str | None = None
    office: str | None = None
    effective: int | None = None
    _sources: dict[str, str] = field(default_factory=dict)  # the sheet of each area so far

    def add_file(self, path: Path) -> Iterator[Imported | InputError]:
        """A fault is handed back, so that one bad sheet does not stop a nation's."""
        try:
            sheets = read_sheet_file(path)
        except InputError as error:
            yield error
            return
        for sheet in sheets:
            try:
                yield self._add(sheet)
            except InputError as error:
                yield error

    def _add(self, sheet: Sheet) -> Imported:
        compiled = compile_sheet(sheet)
        blank = self._identify(sheet)
        if blank.code in self._sources:
            raise InputError(f"{blank.name} was just imported from {self._sources[blank.code]}", sheet.source)
        earlier_path, before = self._earlier(blank.code)
        base = before or next((area for area in self._shipped if area.code == blank.code), blank)
        area = replace(base, issuer=sheet.issuer, as_of=sheet.as_of, criteria=compiled.criteria)
        area = area if self.effective is None else replace(area, effective=self.effective)
        same_revision = earlier_path and before and before.effective == area.effective
        path = earlier_path if earlier_path and same_revision else self._new_path(area)
        result = Imported(compiled, area, path, before, notes=list(compiled.notes))
        if before and before.as_of and sheet.as_of and sheet.as_of < before.as_of:
            result.notes.append(f"This sheet is older than the one that it replaces, of {before.as_of}.")
        located = locate_imported(area, self.tables)
        result.area, result.proposals = located.area, located.proposals
        result.notes += located.notes
        if (unlisted := stations.names_wanted(result.area)) and self.tables.stations:
            result.compiled = compiled.doubting(unlisted_stations(compiled.criteria, unlisted))
        earlier = (
            (decode_text(earlier_path.read_bytes(), str(earlier_path)), before)
            if earlier_path and before
            else None
        )
        save(path, rule_text(result.area, earlier, f"the rules of {sheet.source}").encode())
        self._sources[blank.code] = sheet.source
        return result

    @cached_property
    def _shipped(self) -> list[Area]:
        return read_directory(SHIPPED)

    @cached_property
    def _existing(self) -> dict[str, list[Path]]:
        """Rule files by the area codes and names in them. A glance spares parsing a nation's files."""
        paths = defaultdict(list)
        for path in rule_paths(self.out) if self.out.is_dir() else ():
            text = "".join(text_blocks([path.read_bytes()], str(path)))
            for value in re.findall(r"""(?:\barea|^name)["']?:[ "']*([^\s"',#]+)""", text, re.MULTILINE):
                paths[value].append(path)
        return paths

    def _earlier(self, code: str) -> tuple[Path | None, Area | None]:
        """The revision that is in effect at --effective, or else the last."""
        revisions = {path: read_area(path) for path in self._existing.get(code, ())}
        starts = {path: area.effective or NEVER for path, area in revisions.items() if area.code == code}
        begun = [path for path in starts if self.effective is None or starts[path] <= self.effective]
        path = max(begun or starts, key=starts.__getitem__, default=None)
        return path, revisions[path] if path else None

    def _identify(self, sheet: Sheet) -> Area:
        """The area with no rules yet."""
        known = [*map(read_area, self._existing.get(self.code or sheet.name, ())), *self._shipped]
        if self.code:
            return self._given(sheet, self.code, [area for area in known if area.code == self.code])
        for area in known:
            if same_name(area.name, sheet.name) and area.issuer == sheet.issuer != "" and not self.office:
                return Area(area.code, area.name, area.office, area.name_en)
        listed = find_area(sheet, self.tables.areas, self.office)
        return Area(listed.code, listed.name, listed.office, listed.name_en)

    def _given(self, sheet: Sheet, code: str, known: list[Area]) -> Area:
        if not re.fullmatch(r"(?:0[1-9]|[1-3][0-9]|4[0-7])[0-9]{5}", code):
            raise InputError(f"{quoted(code)} is not a 7-digit area code like 0120300", "--area")
        listed = known[0] if known else self.tables.areas.get(code)
        if listed and sheet.name and not same_name(listed.name[:2], sheet.name[:2]):
            raise InputError(f"{code} is {listed.name}, but the sheet is for {sheet.name}", "--area")
        office = self.office if self.office and self.office.isdecimal() else office_of(code)
        name = sheet.name or (listed.name if listed else code)
        return Area(code, name, office, listed.name_en if listed else "")

    def _new_path(self, area: Area) -> Path:
        words = [
            word
            for word in re.findall(r"[a-z]+", area.name_en.lower())
            if word not in ("city", "town", "village")
        ]
        since = [] if area.effective is None else [f"{to_datetime(area.effective):%Y%m%dT%H%M}"]
        path = self.out / f"{'-'.join([area.code, *words[:4], *since])}.yaml"
        if path.exists():
            raise InputError(
                f"is in the way, and does not hold these rules of {area.code}. Move it", str(path)
            )
        return path
