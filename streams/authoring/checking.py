"""Whether rule files are valid, and what each area still lacks."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from criteria.errors import InputError
from criteria.rules.area import Area
from criteria.rules.files import read_area, rule_paths
from criteria.rules.ruleset import RuleSet
from criteria.sheets.plausibility import doubts
from streams.authoring.hazard_table import Survey
from streams.authoring.readiness import readiness
from streams.sources.criteria_directory import annex_in, normals_in
from streams.sources.files import StationNamer
from streams.sources.files.normals import read_all_normals
from streams.sources.grids.annex_files import read_annex


def read_all(paths: Iterable[Path]) -> tuple[dict[Path, Area], list[InputError]]:
    """Every valid file, and the first fault of each other one."""
    areas: dict[Path, Area] = {}
    faults = []
    seen: dict[tuple[str, int | None], Path] = {}
    for given in paths:
        if not (files := rule_paths(given)):
            faults.append(InputError("holds no rule file (*.yaml)", str(given)))
        for path in files:
            try:
                area = read_area(path)
                if (other := seen.setdefault((area.code, area.effective), path)) != path:
                    raise InputError(
                        f"area {area.code} is also in {other}; give one a later `effective`", str(path)
                    )
                areas[path] = area
            except InputError as error:
                faults.append(error)
    return areas, faults


def doubts_of(area: Area) -> list[str]:
    """What a forecaster would query in the sheet's rows."""
    return list(dict.fromkeys(f"{row.hazard}: doubtful: {reason}" for row, reason in doubts(area.criteria)))


def survey_of(
    areas: Sequence[Area],
    directories: Sequence[Path],
    annex: Path | None,
    normals: Iterable[Path],
    note: Callable[[str], None],
) -> Survey:
    """Each area's hazards, with the normals and the annex that are given, or that lie in the directories."""
    bare = RuleSet(areas)
    files = [*(path for directory in directories for path in normals_in(directory)), *normals]
    known = read_all_normals(files, StationNamer(bare.station_names, [], note), bare.offices_of_station, note)
    annex = annex or next(filter(None, map(annex_in, directories)), None)
    ruleset = RuleSet(areas, known, read_annex(annex) if annex else None)
    return [(area, readiness(area, ruleset)) for area in areas]
