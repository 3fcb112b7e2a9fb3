"""Whether rule files are valid, and what each area still lacks."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from criteria.errors import InputError
from criteria.rules import conditions as c
from criteria.rules.area import Area
from criteria.rules.files import read_area, rule_paths
from criteria.rules.ruleset import RuleSet
from criteria.vocabulary import HAZARDS, Zone
from streams.sources.files import StationNamer, read_normals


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


def ruleset_of(
    areas: list[Area], annex: Path | None, normals: Iterable[Path], note: Callable[[str], None]
) -> RuleSet:
    namer = StationNamer(RuleSet(areas).station_names, [], note)
    known: dict[str, dict[str, Sequence[float | None]]] = defaultdict(dict)
    for path in normals:
        for station, elements in read_normals(path, namer).items():
            known[station].update(elements)
    if annex is None:
        return RuleSet(areas, known)
    from streams.sources.grids import read_annex

    return RuleSet(areas, known, read_annex(annex))


def gaps(area: Area, ruleset: RuleSet) -> Iterator[tuple[str, str, list[str]]]:
    """What keeps a criterion from being judged: its kind, what it is, and the hazards that it holds up."""
    hazards: dict[tuple[str, str], list[str]] = defaultdict(list)
    witnessed = {station.zone for station in area.stations if not station.reference}
    for rule in ruleset.offices[area.office].resolve(area, ruleset.annex):
        for lack in rule.lacks:
            hazards["lacks", lack].append(rule.hazard)
        for node in c.walk(rule.when) if rule.when else ():
            if isinstance(node, c.Where) and node.zones and not witnessed.intersection(node.zones):
                hazards["lacks", _witness(area, node.zones)].append(rule.hazard)
            elif isinstance(node, c.Compare) and not witnessed and not node.quantity.endswith("_level"):
                hazards["lacks", _witness(area, tuple(Zone))].append(rule.hazard)
    for criterion in area.all_criteria:
        for node in c.walk(criterion.when) if criterion.when else ():
            if isinstance(node, c.LeftToJudgement):
                hazards["needs an operator for", f"「{node.words}」"].append(criterion.hazard)
    order = [*HAZARDS, *area.own_hazards]
    for kind, what in sorted(hazards, key=lambda gap: (order.index(hazards[gap][0]), gap)):
        yield kind, what, list(dict.fromkeys(hazards[kind, what]))


def _witness(area: Area, zones: tuple[Zone, ...]) -> str:
    where = f" in the {zones[0]} zone" if len(zones) == 1 and area.stations else ""
    if any(area.cells.get(zone) for zone in zones):
        return f"a station{where} (`stations`), so only grids can judge it"
    return f"a station or cells{where} (`stations`, `cells`)"
