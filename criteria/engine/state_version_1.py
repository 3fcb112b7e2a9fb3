"""Opening an office that was stored in version 1.

That kept each element as a table of stations by times, a latch for each level, and no grade of evidence.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from criteria.arrays import FOREVER, Floats, Ints, distinct
from criteria.engine.office_state import Arrays, Clocks, OfficeState
from criteria.engine.stations import StoredStations
from criteria.evaluation.truth import FORECAST_TRUE, TRUE
from criteria.evaluation.votes import PLAIN, places_of_sites
from criteria.grids.saving import GridState
from criteria.levels.silences import WAIT
from criteria.levels.spells import EXPIRY, HazardState, Spell
from criteria.records.elements import DAILY_ELEMENTS
from criteria.series.forecasts import OF_UNKNOWN_SOURCE, Forecasts
from criteria.series.log import Rows
from criteria.series.measures import Measure
from criteria.times import HOUR, NEVER
from criteria.vocabulary import RAISED_LEVELS

_IN_FORCE = 1
_FALSE, _UNKNOWN = 0, 1
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # a cell's id was its site plus this times its area

_Table = tuple[Ints, dict[str, Floats]]  # its times, and each element by [station, time]


def migrate(
    state: OfficeState, header: dict[str, Any], parts: Iterator[bytes], grids: GridState | None
) -> None:
    ids, tables = state.rules.stations, []
    for elements in header["elements"]:
        times = np.frombuffer(next(parts), "<i8").astype(np.int64)
        tables.append(
            (times, {e: np.frombuffer(next(parts), "<f8").reshape(len(ids), len(times)) for e in elements})
        )
    timed = _rows(tables[0], False)
    daily = _rows(tables[0], True)
    forecasts = _forecasts(tables[1], tables[2][1])
    newest = np.full(len(ids), NEVER)
    for rows in (timed, daily):
        np.maximum.at(newest, rows.site, rows.time)

    judged, data, quiet_since = header["clocks"]
    state.clocks = Clocks(
        judged,
        data,
        int(newest.max(initial=NEVER)),
        NEVER,
        int(forecasts.issued.max(initial=NEVER)),
        quiet_since,
    )
    due = distinct([timed.time + HOUR, timed.time + HOUR + EXPIRY, forecasts.time])
    stations = StoredStations(ids, timed, daily, forecasts, {"newest": newest, "arrived": newest})
    state.arrays = Arrays(stations, _silences(header), due[(due > judged) & (due % HOUR != 0)])
    _take_latches(state, header)
    if grids and (grids.tiles or grids.cell_tanks or grids.gauges["slots"] or grids.said_true):
        state.grids.restore(grids)
        state.arrays.silences |= dict(_silent_cells(state, grids))
        state.clocks.elsewhere = max(
            (tile.known_at for tile in grids.tiles if tile.issued is None), default=NEVER
        )
        state.clocks.forecast = max([state.clocks.forecast, *(tile.issued or NEVER for tile in grids.tiles)])


def _rows(table: _Table, daily: bool) -> Rows:
    times, own = table[0], {e: values for e, values in table[1].items() if (e in DAILY_ELEMENTS) == daily}
    if not own:
        return Rows()
    site, column = np.nonzero(np.any([~np.isnan(values) for values in own.values()], axis=0))
    flags = np.zeros(len(site), np.uint16)
    return Rows(site, times[column], {e: Measure(values[site, column], flags) for e, values in own.items()})


def _forecasts(table: _Table, issued: dict[str, Floats]) -> Forecasts:
    parts = []
    for element, values in table[1].items():
        site, column = np.nonzero(~np.isnan(values))
        runs, source = issued[element][site, column].astype(np.int64), np.full(len(site), OF_UNKNOWN_SOURCE)
        parts.append(Forecasts(site, table[0][column], runs, source, {element: values[site, column]}))
    return Forecasts.join(parts)


def _silences(header: dict[str, Any]) -> dict[str, Ints]:
    silences = {}
    for name, is_sound in (("last_forecasts", False), ("last_words", True)):
        for key, word in header.get(name, {}).items():
            until = FOREVER if word["silent_since"] is None else word["silent_since"] + WAIT
            silences[key] = np.array([[PLAIN], [until if is_sound else NEVER], [until]])
    return silences


def _take_latches(state: OfficeState, header: dict[str, Any]) -> None:
    """A level is taken to have been met soundly, unless all that is known to have met it is a forecast."""
    for key, latch in header["latches"].items():
        hazard, _, level = key.rpartition("/")
        its_state = state.levels.states.setdefault(hazard, HazardState())
        if latch["state"] != _IN_FORCE:
            its_state.expired_at = None if its_state.spells else NEVER
            continue
        seen, forecast = (
            any(row.startswith(f"{key}/") for row in header.get(name, ()))
            for name in ("last_words", "last_forecasts")
        )
        spell = Spell(NEVER, FORECAST_TRUE if forecast and not seen else TRUE, latch["false_before"])
        spell.false_since, spell.silent_since = (
            latch["since"] if latch["truth"] == truth else None for truth in (_FALSE, _UNKNOWN)
        )
        its_state.spells[RAISED_LEVELS.index(level)], its_state.expired_at = spell, None


def _silent_cells(state: OfficeState, grids: GridState) -> Iterator[tuple[str, Ints]]:
    layout, footprint = state.layout, state.grids.footprint
    hazards = np.repeat(np.arange(len(layout.hazards)), layout.row_counts).tolist()
    for test, hazard in zip(layout.tests, (layout.hazards[each] for each in hazards), strict=True):
        if not (node := test.annex):
            continue
        parts = (
            node.index,
            node.level,
            node.listed,
            f"{float(node.cluster):g}",
            node.rain is not None,
            test.rule.lead,
        )
        criterion = " ".join(map(str, parts))
        known, found = footprint.rivers if node.index in ("basin", "compound") else footprint.index_cells, []
        for source, (ids, _, until) in (
            (key[1], said) for key, said in grids.said_true.items() if key[0] == criterion
        ):
            sites = (ids.view(np.uint64) - np.full(1, int(hazard.area.code), np.uint64) * _MIXER).view(
                np.int64
            )
            own = np.isin(sites, known.ids)
            if own.any() and source == "grid":
                found.append(np.stack([places_of_sites(sites[own]), until[own], until[own]]))
            elif own.any():
                found.append(np.array([[int(source.split()[1]) + 1], [NEVER], [until[own].max()]]))
        if found:
            yield f"{hazard.key}/{test.rule.level}/{test.name}", np.hstack(found)
