"""From criteria as written to rules that can be judged: assumptions filled in, shorthands spelt out."""

from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.rules import conditions as c
from criteria.rules.area import Area, Criterion, Gauge
from criteria.rules.assumptions import assumed_condition, assumed_value
from criteria.rules.document import Entry, one_of, parse_number
from criteria.rules.values import NAME, parse_days, parse_lead, parse_window, season_days
from criteria.series.names import ANOMALIES, unit_of
from criteria.series.normals import Normals
from criteria.times import HOUR
from criteria.vocabulary import Level

if TYPE_CHECKING:
    from criteria.rules.annex import Annex

T = TypeVar("T")
FEWEST_SNOW_GAUGES = 2
_MOST_NODES = 2_000  # shorthands that name each other twice over would otherwise double at every step

# What every sheet means and none says. Adding it here corrects stored rule files too.
_UNDERSTOOD = {"fog": c.Assume("dense_fog"), "frost": c.Assume("no_lying_snow")}


@dataclass(frozen=True, eq=False)
class Rule:
    """A criterion, ready to judge. What cannot be judged is left out of it, and `lacks` says why."""

    hazard: str
    level: Level
    lead: int
    wording: str
    when: c.Condition | None  # for stations and cells
    on_annex: tuple[
        tuple[c.AnnexCells, tuple[str, ...]], ...
    ]  # alternatives to `when`, with their assumptions
    lacks: tuple[str, ...]
    blank: bool

    @property
    def can_be_judged(self) -> bool:
        return self.when is not None or bool(self.on_annex)

    @cached_property
    def needs(self) -> frozenset[str]:
        """The hazards whose levels it asks about."""
        nodes = c.walk(self.when) if self.when else ()
        return frozenset(node.hazard for node in nodes if isinstance(node, c.InForce))


def resolve(
    area: Area,
    annex: "Annex | None" = None,
    normals: Normals | None = None,
    snow_gauges: Mapping[str, float] | None = None,
) -> tuple[Rule, ...]:
    """The area's rules. `snow_gauges` are the 50-year depths of its whole office."""
    return tuple(
        resolve_criterion(area, criterion, annex, normals, snow_gauges) for criterion in area.all_criteria
    )


def resolve_criterion(
    area: Area,
    criterion: Criterion,
    annex: "Annex | None" = None,
    normals: Normals | None = None,
    snow_gauges: Mapping[str, float] | None = None,
) -> Rule:
    resolver = _Resolver(area, normals or {}, area.snow_depth_50y if snow_gauges is None else snow_gauges)
    lead = area.hazard(criterion.hazard).lead if criterion.lead is None else criterion.lead
    alternatives = () if criterion.when is None else _alternatives(criterion.when)
    on_annex = [
        resolved
        for node in alternatives
        if isinstance(node, c.AnnexCells) and (resolved := resolver.annex_cells(node, annex))
    ]
    others = tuple(node for node in alternatives if not isinstance(node, c.AnnexCells))
    when = resolver.condition(c.AnyOf(others)) if others else None
    if (
        when
        and criterion.hazard in _UNDERSTOOD
        and (also := resolver.condition(_UNDERSTOOD[criterion.hazard]))
    ):
        when = c.All((when, also))
    return Rule(
        criterion.hazard,
        criterion.level,
        resolver.value(lead, parse_lead, []),
        criterion.wording,
        when,
        tuple(on_annex),
        tuple(dict.fromkeys(resolver.lacks)),
        blank=criterion.when is None,
    )


def _alternatives(node: c.Condition) -> tuple[c.Condition, ...]:
    return node.parts if isinstance(node, c.AnyOf) else (node,)


class _Resolver:
    def __init__(self, area: Area, normals: Normals, snow_gauges: Mapping[str, float]) -> None:
        self.lacks: list[str] = []
        self._area = area
        self._normals = normals
        self._snow_gauges = snow_gauges
        self._expanding: list[str] = []
        self._nodes = 0

    def condition(self, node: c.Condition) -> c.Condition | None:
        """None where nothing of it can be judged."""
        self._nodes += 1
        if self._nodes > _MOST_NODES:
            raise InputError(f"the condition has more than {_MOST_NODES:,} parts once it is spelt out")
        assumed: list[str] = []
        resolved = self._resolved(node, assumed)
        return c.Assuming(tuple(assumed), resolved) if assumed and resolved else resolved

    def _resolved(self, node: c.Condition, assumed: list[str]) -> c.Condition | None:
        match node:
            case c.Compare():
                return self._compare(node, assumed)
            case c.Season():
                dates = self._filled(node.dates, assumed)
                season_days(dates)
                return c.Season(dates)
            case c.Where() if node.only or node.excluding:
                node = replace(
                    node, only=self._ids(node.only), excluding=self._ids(node.excluding, ignorable=True)
                )
                if node.only == ("",):
                    return None
            case c.Sustained() | c.Continues():
                node = replace(node, duration=self.value(node.duration, parse_window, assumed))
            case c.DaysRunning():
                node = replace(node, days=self.value(node.days, parse_days, assumed))
            case c.Assume():
                assumed.append(node.name)
                with self._inside(node.name):
                    return self.condition(assumed_condition(node.name, self._area.assumptions))
            case c.Meets():
                with self._inside(f"{node.hazard} {node.level}"):
                    return self.condition(c.AnyOf(self._row(node)))
            case c.Mark():
                return self._marks(node)
            case c.RecordSnowDepth():
                if len(self._snow_gauges) < FEWEST_SNOW_GAUGES:
                    self.lacks.append("the 50-year snow depths of two or more gauges (`snow_depth_50y`)")
                    return None
                return c.RecordSnowDepth(self._amount(node.share, assumed))
            case c.LeftToJudgement():
                return None
            case c.AnnexCells():
                raise InputError("`annex` must be a criterion's whole condition, or one of its alternatives")
        return c.rebuilt(node, self.condition)

    def annex_cells(
        self, node: c.AnnexCells, annex: "Annex | None"
    ) -> tuple[c.AnnexCells, tuple[str, ...]] | None:
        from criteria.rules.annex import Annex

        assumed: list[str] = []
        rain = None if node.rain is None else self._amount(node.rain, assumed)
        node = replace(node, cluster=self._amount(node.cluster, assumed), rain=rain)
        lacks = (Annex() if annex is None else annex).lacks(self._area, node)
        self.lacks += lacks
        return None if lacks else (node, tuple(assumed))

    def value(self, value: T | str, parse: Callable[[str], T], assumed: list[str]) -> T:
        return Entry.of(self._filled(value, assumed)).parsed(parse) if isinstance(value, str) else value

    def _filled(self, text: str, assumed: list[str]) -> str:
        """The text with each `$name` replaced. Only the outermost names are noted."""
        for name in NAME.findall(text):
            assumed.append(name)
            with self._inside(name):
                value = assumed_value(name, self._area.assumptions)
                if isinstance(value, Mapping | list):
                    raise InputError(f"${name} is a condition, and a plain value is needed here")
                text = text.replace(f"${name}", self._filled(str(value), []), 1)
            if len(text) > limits.NAME_LENGTH:
                raise InputError(f"${name} is too long to be a value")
        return text

    def _amount(self, amount: float | str, assumed: list[str], rising: bool = True) -> float:
        if not isinstance(amount, str):
            return amount
        start, tilde, end = self._filled(amount, assumed).rpartition("~")
        if not tilde:
            return parse_number(end)
        if not start:
            return parse_number(end) * self.value("$about", parse_number, assumed)
        sooner = self.value("$range_end", lambda text: one_of(text, ("sooner", "later")), assumed) == "sooner"
        return (min if sooner == rising else max)(parse_number(start), parse_number(end))

    def _compare(self, node: c.Compare, assumed: list[str]) -> c.Condition | None:
        quantity = node.quantity
        if quantity == "snowfall":
            quantity = f"snowfall_{self.value('$snowfall_period', parse_window, assumed) / HOUR:g}h"
            unit_of(quantity)
        threshold = self._amount(node.threshold, assumed, rising=">" in node.comparison)
        melt_rate = self.value("$melt_rate", parse_number, []) if "melt" in quantity else 0
        node = c.Compare(quantity, node.comparison, threshold, self._ids(node.at), melt_rate)
        if quantity in ANOMALIES:
            element = quantity.removesuffix("_anomaly")
            if not any(
                element in self._normals.get(station, ()) for station in node.at or self._area.station_ids
            ):
                self.lacks.append(f"normals (平年値) of {element} (--normals)")
        return None if node.at == ("",) else node

    def _ids(self, names: tuple[str, ...], ignorable: bool = False) -> tuple[str, ...]:
        """Stations by id. Where names were given and the area has none of them, `("",)`, which matches nothing."""
        ids = []
        for name in names:
            found = [station.id for station in self._area.stations if name in (station.id, station.name)]
            if not found and not ignorable:
                self.lacks.append(f"the station {name} (`stations`)")
            ids += found
        return tuple(ids) if ids or not names else ("",)

    def _row(self, node: c.Meets) -> tuple[c.Condition, ...]:
        rows = [
            row for row in self._area.all_criteria if (row.hazard, row.level) == (node.hazard, node.level)
        ]
        if not rows:
            raise InputError(f"there is no {node.level} criterion for {quoted(node.hazard)} to meet")
        return tuple(row.when for row in rows if row.when is not None)

    def _marks(self, node: c.Mark) -> c.Condition | None:
        gauges: tuple[Gauge, ...] = self._area.rivers if node.gauge == "river" else self._area.tides
        parts = tuple(
            c.Where(c.Compare(gauge.element, ">=", gauge.marks[node.mark]), only=(gauge.station,))
            for gauge in gauges
            if node.mark in gauge.marks
        )
        if not parts:
            table, key = ("別紙3", "rivers") if node.gauge == "river" else ("別紙4", "tides")
            self.lacks.append(
                f"the {node.mark} mark of {table} (`{key}`)" if gauges else f"{table} (`{key}`)"
            )
        return c.AnyOf(parts) if parts else None

    @contextmanager
    def _inside(self, name: str) -> Iterator[None]:
        if name in self._expanding:
            raise InputError(f"{name} is defined by itself: {' -> '.join([*self._expanding, name])}")
        if len(self._expanding) >= limits.NESTING // 4:
            raise InputError(f"{self._expanding[0]} is defined through too many other definitions")
        self._expanding.append(name)
        yield
        self._expanding.pop()


def stages(area: Area, rules: tuple[Rule, ...]) -> dict[str, int]:
    """For each hazard, how many others must be judged before it, one after another (`in_force`)."""
    needs: dict[str, set[str]] = {rule.hazard: set() for rule in rules}
    for rule in rules:
        needs[rule.hazard] |= rule.needs
    return stages_of(area.name, needs)


def stages_of(area_name: str, needs: Mapping[str, Set[str]]) -> dict[str, int]:
    for hazard, needed in needs.items():
        if needed and (missing := needed - needs.keys()):
            raise InputError(
                f"{hazard} depends on {quoted(min(missing))}, which {area_name} has no criterion for"
            )
    stage_of: dict[str, int] = {}
    for stage in range(len(needs)):
        stage_of |= {
            hazard: stage
            for hazard, needed in needs.items()
            if hazard not in stage_of and needed <= stage_of.keys()
        }
        if len(stage_of) == len(needs):
            break
    if circle := needs.keys() - stage_of.keys():
        raise InputError(f"`in_force` goes in a circle among {', '.join(sorted(circle))}")
    return stage_of
