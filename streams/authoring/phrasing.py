"""A condition in words, Japanese or English."""

from typing import Literal, assert_never

from criteria.rules import conditions as c
from criteria.rules.area import Area, Criterion
from criteria.rules.assumptions import default_assumptions
from criteria.rules.values import written, written_duration
from criteria.series.labels import label_of
from criteria.series.names import unit_of
from criteria.vocabulary import LEVEL_NAMES, Level, Zone

Language = Literal["ja", "en"]

_SIGNS = {">=": "≥", "<=": "≤", ">": ">", "<": "<"}
_ZONES = {Zone.LOWLAND: "平地", Zone.UPLAND: "山地", Zone.SEA: "海上"}
_INDICES = {
    "surface": ("表面雨量指数", "surface index"),
    "basin": ("流域雨量指数", "basin index"),
    "compound": ("複合基準", "compound index"),
    "soil": ("土壌雨量指数", "soil index"),
}


class Phrasing:
    def __init__(self, area: Area, language: Language) -> None:
        self._area = area
        self._japanese = language == "ja"

    def pick(self, japanese: str, english: str) -> str:
        return japanese if self._japanese else english

    def title(self, hazard: str, level: Level) -> str:
        return self.pick(*self._area.hazard(hazard).titles(level))

    def alternatives(self, criterion: Criterion) -> list[str]:
        """A line for each way to meet the criterion."""
        if criterion.when is None:
            return [self.pick("基準なし", "not applicable")]
        lead = "" if criterion.lead is None else written_duration(criterion.lead)
        lead = lead and self.pick(f" ({lead}先まで)", f" (up to {lead} ahead)")
        parts = criterion.when.parts if isinstance(criterion.when, c.AnyOf) else (criterion.when,)
        return [self.condition(part) + lead for part in parts]

    def condition(self, node: c.Condition) -> str:
        match node:
            case c.All():
                return self.pick(" かつ ", " and ").join(map(self._bracketed, node.parts))
            case c.AnyOf() | c.AnyMeasured():
                return self.pick(" 又は ", " or ").join(map(self._bracketed, node.parts))
            case c.Where():
                return f"{self._place(node)}: {self.condition(node.that)}"
            case c.IfReported():
                return self._bracketed(node.that) + self.pick(" (観測があれば)", " if reported")
            case c.Unless():
                return self.pick("{} の場合を除く", "not {}").format(self._bracketed(node.that))
            case c.Sustained():
                span = written_duration(node.duration)
                return self._bracketed(node.that) + self.pick(f" が{span}継続", f" for {span}")
            case c.Continues():
                span = written_duration(node.duration)
                return self._bracketed(node.that) + self.pick(f" がこの先{span}継続", f" for the next {span}")
            case c.DaysRunning():
                more = self.pick(f"、さらに{node.then}日", f" and {node.then} more") if node.then else ""
                days = self.pick(f" の日が{node.days}日連続", f" on {node.days} days running")
                return self._bracketed(node.that) + days + more
            case c.Assuming():
                return self.condition(node.that)
            case _:
                return self._leaf(node)

    def _bracketed(self, node: c.Condition) -> str:
        return f"({self.condition(node)})" if isinstance(node, c.Group | c.Where) else self.condition(node)

    def _place(self, node: c.Where) -> str:
        zones = [self.pick(_ZONES[zone], zone) for zone in node.zones]
        zones = [self.pick("陸上", "land")] if set(node.zones) == {Zone.LOWLAND, Zone.UPLAND} else zones
        others = [self.pick(f"{name}以外", f"not {name}") for name in node.excluding]
        return self.pick("・", ", ").join([*zones, *node.only, *others])

    def _leaf(self, node: c.Leaf | c.Shorthand) -> str:
        match node:
            case c.Compare():
                at = f" [{', '.join(node.at)}]" if node.at else ""
                label = self.pick(*label_of(node.quantity))
                return f"{label} {_SIGNS[node.comparison]} {written(node.threshold)} {unit_of(node.quantity)}{at}"
            case c.Season():
                return self.pick("期間 ", "in ") + node.dates
            case c.InForce():
                title = self.title(node.hazard, node.level)
                return self.pick(f"{title}以上", f"{title} or above")
            case c.Meets():
                title = self.title(node.hazard, node.level)
                return self.pick(f"{title}の基準", f"the {title} criterion")
            case c.Assume():
                return self.pick(f"{default_assumptions()[node.name].words}(${node.name})", f"${node.name}")
            case c.LeftToJudgement():
                return self.pick("担当者の判断", "operator's judgement ") + f"「{node.words}」"
            case c.CycloneNear():
                strength = (
                    f"≤ {written(node.pressure)} hPa {self.pick('又は', 'or')} ≥ {written(node.max_wind)} m/s"
                )
                return self.pick("台風等", "cyclone") + f" ({strength})"
            case c.RecordSnowDepth():
                return self.pick(
                    "50年に一度の積雪深の地点の割合", "share of gauges at their 50-year depth"
                ) + (f" ≥ {written(node.share)}")
            case c.Mark():
                gauge = self.pick("潮位" if node.gauge == "tide" else "水位", node.gauge)
                return self.pick(
                    f"{gauge}が{LEVEL_NAMES[node.mark]}の基準に到達", f"{gauge} at its {node.mark} mark"
                )
            case c.AnnexCells():
                return self._cells(node)
            case _:
                assert_never(node)

    def _cells(self, node: c.AnnexCells) -> str:
        index = self.pick(*_INDICES[node.index])
        text = self.pick(
            f"{index}が別紙のレベル{node.level.rank}基準に到達",
            f"{index} at the annex's level {node.level.rank}",
        )
        if node.listed:
            text += self.pick(" (対象格子のみ)", " in a listed cell")
        if node.cluster != 1:
            text += self.pick(
                f" ({written(node.cluster)}格子以上)", f" in {written(node.cluster)} touching cells"
            )
        if node.rain is not None:
            text += self.pick(" かつ 雨量", " and rain") + f" ≥ {written(node.rain)} mm/h"
        return text
