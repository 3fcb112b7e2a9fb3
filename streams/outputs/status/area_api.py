"""The answers about one area. They need its windows, which only the process that judges it has."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from aiohttp import web

from criteria.errors import quoted
from criteria.records.alerts import Explanation, LevelRecord
from criteria.rules.area import Area
from criteria.rules.assumption_words import assumption_words
from criteria.rules.assumptions import default_assumptions
from criteria.series.labels import label_of
from criteria.times import format_time
from criteria.vocabulary import HAZARDS, RAISED_LEVELS, Hazard, Level
from streams.outputs.formats.notes import (
    lack_in_japanese,
    note_in_japanese,
    suspicion_in_words,
    unit_in_japanese,
)
from streams.outputs.status.assumed import assumed_in_words
from streams.outputs.status.board import BoardCache, cell_of
from streams.outputs.status.freshness import time_or_none
from streams.outputs.status.offices import labelled
from streams.outputs.status.replies import Refusal
from streams.outputs.status.shapes import runs_of
from streams.outputs.status.source import NotHere, StatusSource

if TYPE_CHECKING:
    from criteria.engine.office import Office

Answer = dict[str, Any]


class AreaApi:
    def __init__(self, source: StatusSource, boards: BoardCache) -> None:
        self._source = source
        self._boards = boards

    async def why(self, request: web.Request) -> Answer:
        record = self._record(request, "why")
        area, hazard = record["area"], record["hazard"]
        alerts = self._source.recent.newest_first()
        known: Answer = {
            "level": record,
            "cell": cell_of(self._boards.current().records, area, hazard),
            "titles": _titles(record),
            "words": _words(record, []),
            "jma": self._source.jma.get(area, hazard),
            "alert": next(
                (a for a in alerts if (a["area"], a["hazard"], a["seq"]) == (area, hazard, record["seq"])),
                None,
            ),
        }
        reasons = await self._ask(record["office"], "why", {"area": area, "hazard": hazard}, _reasons, known)
        return reasons | known | {"words": _words(record, reasons["criteria"])}

    async def cells(self, request: web.Request) -> Answer:
        record = self._record(request, "cells")
        query = {"area": record["area"], "hazard": record["hazard"]}
        return await self._ask(record["office"], "cells", query, _cells)

    async def outlook(self, request: web.Request) -> Answer:
        return await self._ask(
            self._office(request, "outlook"), "outlook", {"area": request.query["area"]}, _outlook
        )

    async def area(self, request: web.Request) -> Answer:
        return await self._ask(
            self._office(request, "area"), "area", {"area": request.query["area"]}, _layout
        )

    def _office(self, request: web.Request, route: str) -> str:
        if not (area := request.query.get("area")):
            raise Refusal(400, f"give the area, as in /api/{route}?area=0120300")
        if not (office := self._boards.current().office_of_area.get(area)):
            raise Refusal(404, f"area {quoted(area)} is not judged")
        return office

    def _record(self, request: web.Request, route: str) -> LevelRecord:
        area, hazard = request.query.get("area"), request.query.get("hazard")
        if not area or not hazard:
            raise Refusal(400, f"give both, as in /api/{route}?area=0120300&hazard=heavy_snow")
        if (record := self._boards.current().records.get((area, hazard))) is None:
            raise Refusal(404, f"hazard {quoted(hazard)} is not judged in area {quoted(area)}")
        return record

    async def _ask(
        self,
        code: str,
        route: str,
        query: Mapping[str, str],
        answer: Callable[..., Answer],
        known: Answer | None = None,
    ) -> Answer:
        if office := self._source.offices().get(code):
            return answer(office, **query)
        try:
            return await self._source.ask_peer(code, route, query)
        except NotHere as reason:
            raise Refusal(503, str(reason), **known or {}) from None


def _rules(office: "Office", area: str) -> Area | None:
    """None for an area that has left the rules, or whose first revision is still to come."""
    return next((each for each in office.rules.in_effect(office.clock) if each.code == area), None)


def _reasons(office: "Office", area: str, hazard: str) -> Answer:
    criteria, rules = office.explain(area, hazard), _rules(office, area)
    quantities = {check["quantity"] for criterion in criteria for check in criterion["checks"]}
    values = {name: each.value for name, each in default_assumptions().items()}
    values |= rules.assumptions if rules else {}
    return {
        "criteria": criteria,
        "quantities": {quantity: label_of(quantity) for quantity in sorted(quantities)},
        "assumptions": {
            name: {"words": assumption_words(name), "value": assumed_in_words(name, values)}
            for criterion in criteria
            for name in criterion["assumptions"]
        },
        "data_time": time_or_none(office.data_time),  # where observations end and forecasts begin
    }


def _cells(office: "Office", area: str, hazard: str) -> Answer:
    cells = office.cells(area, hazard)
    quantities = {quantity: label_of(quantity) for quantity in sorted({cell["quantity"] for cell in cells})}
    return {"area": area, "hazard": hazard, "official": False, "cells": cells, "quantities": quantities}


def _outlook(office: "Office", area: str) -> Answer:
    return {
        "area": area,
        "official": False,
        "forecast_time": time_or_none(office.forecast_time),
        "hazards": {
            hazard: [{"time": format_time(time), "level": level} for time, level in hours]
            for hazard, hours in office.outlook(area).items()
        },
    }


def _layout(office: "Office", area: str) -> Answer:
    if not (rules := _rules(office, area)):
        return {"stations": [], "zones": {}}
    gauges = {
        gauge.station: {"id": gauge.station, "name": gauge.name} for gauge in rules.rivers + rules.tides
    }
    stations = gauges | {station.id: asdict(station) for station in rules.stations}
    suspects = office.suspects()
    return {
        "stations": [
            station | {"suspects": [labelled(each) for each in suspects if each["station"] == id_]}
            for id_, station in stations.items()
        ],
        "zones": {zone: runs_of(cells) for zone, cells in rules.cells.items()},
    }


def _words(record: LevelRecord, criteria: Sequence[Explanation]) -> dict[str, tuple[str, str]]:
    """Each of their texts in Japanese and English."""
    lacks = [*record["lacks"], *(lack for criterion in criteria for lack in criterion["lacks"])]
    words = {lack: (lack_in_japanese(lack), lack) for lack in lacks}
    for check in (check for criterion in criteria for check in criterion["checks"]):
        words[check["unit"]] = unit_in_japanese(check["unit"]), check["unit"]
        if note := check.get("note"):
            words[note] = note_in_japanese(check), note
        if checks := check.get("suspect"):
            words[checks] = suspicion_in_words(checks)
    return words


def _titles(record: LevelRecord) -> dict[Level, tuple[str, str]]:
    hazard = HAZARDS.get(record["hazard"]) or Hazard(record["hazard_name"], record["hazard_name_en"])
    return {level: hazard.titles(level) for level in RAISED_LEVELS}
