"""Putting a run's records in their places."""

import math

import numpy as np

from criteria.arrays import Ints, Mask, changes, items_of
from criteria.engine import leaps
from criteria.engine.admission import describe
from criteria.engine.arrivals import Run
from criteria.engine.inbox import Inbox
from criteria.engine.joined import Joined
from criteria.engine.late import LateTile
from criteria.engine.outcome import Outcome
from criteria.engine.utc_offset import note_stations_behind
from criteria.errors import InputError
from criteria.records.elements import ELEMENTS
from criteria.records.notices import Cyclone, Notice
from criteria.records.readings import ASTRONOMICAL_TIDE, OPEN_METEO, Rejection
from criteria.records.tiles import WEATHER_ELEMENTS, Tile
from criteria.series.observations import NewReadings
from criteria.times import NEVER
from criteria.vocabulary import HAZARDS


def drop_repeats(joined: Joined, run: Run) -> Run:
    """A reading that would change nothing is no step."""
    if not len(rows := np.flatnonzero(run.is_revision)):
        return run
    rows = rows[run.inbox.time[rows] <= joined.stations.newest.time[run.inbox.site[rows]]]
    repeats = rows[joined.stations.observations.repeats(_new_readings(run.inbox, rows))]
    return run[np.delete(np.arange(len(run.inbox)), repeats)] if len(repeats) else run


def store_others(joined: Joined, run: Run, late: list[LateTile], outcome: Outcome) -> tuple[Run, Mask]:
    """Tiles and notices.

    Returns the run without those that neither change anything nor move a clock, and by office whether it
    holds nothing that a station reads.
    """
    inbox, idle, new_weather = run.inbox, [], dict[int, int]()
    only_cells = np.ones(len(joined.states), bool)
    only_cells[inbox.office[inbox.is_reading]] = False
    for row in np.flatnonzero(~inbox.is_reading).tolist():
        office, now, record = inbox.office.item(row), run.present.item(row), inbox.others[inbox.item[row]]
        try:
            if not isinstance(record, Tile):
                only_cells[office] = False
                joined.stations.leads.forget(joined.table.sites_of(office))
                _store_notice(joined, office, record)
            elif not _store_tile(joined, office, record, now, late):
                if now == joined.states[office].clocks.judged:
                    idle.append(row)
            elif record.element in WEATHER_ELEMENTS:
                new_weather[office] = now
        except InputError as error:
            outcome.rejections.append(Rejection(record.origin, "refused", str(error)))
    gridded = {office: joined.states[office].grids.station_forecasts() for office in new_weather}
    only_cells[joined.stations.replace_grid_forecasts(gridded)] = False
    for office, forecasts in gridded.items():
        if forecasts and (grids := joined.states[office].grids).gauges:
            grids.observe(forecasts, new_weather[office])
    return run[np.delete(np.arange(len(inbox)), idle)] if idle else run, only_cells


def store_observations(joined: Joined, run: Run, outcome: Outcome) -> None:
    stations, inbox = joined.stations, run.inbox
    if not len(rows := np.flatnonzero(inbox.is_observation)):
        return
    readings = _new_readings(inbox, rows)
    for place, element, before in stations.observations.put(readings):
        value, unit = readings.values[element][place], ELEMENTS[element].unit
        cause = (
            "is new snow in air too warm for it"
            if math.isnan(before)
            else f"is too great a jump from {before:g} {unit}"
        )
        reason = f"{describe(inbox, rows.item(place))}: {element} {value:g} {unit} {cause}"
        outcome.rejections.append(Rejection(inbox.origin(rows.item(place)), "implausible", reason))

    stations.behind[inbox.site[rows[~run.is_revision[rows]]]] = 0
    if len(revised := np.flatnonzero(run.is_revision)):
        stations.revise(inbox.site[revised])
        note_stations_behind(stations, inbox[revised], run.present[revised], outcome)
        # Every row of these steps, so that a site's lag is known before its other late values are noted.
        rows = rows[np.isin(run.step[rows], run.step[revised])]
        rows = rows[inbox.time[rows] >= stations.newest.time[inbox.site[rows]]]
        np.maximum.at(stations.newest.time, inbox.site[rows], inbox.time[rows])
        stations.newest.arrived[inbox.site[rows]] = run.present[rows]
        stations.note_late_values(_new_readings(inbox, revised), run.present[revised])


def move_clocks(joined: Joined, run: Run) -> None:
    """Neither a forecast nor a model's history makes dead observations look fresh."""
    inbox, first = run.inbox, np.flatnonzero(changes(run.inbox.office))
    is_tile = np.array([isinstance(other, Tile) for other in inbox.others] + [False])
    is_tile = is_tile.take(np.where(inbox.is_reading, -1, inbox.item))
    measured = inbox.is_observation & (inbox.source != OPEN_METEO) & (inbox.source != ASTRONOMICAL_TIDE)
    at_stations = measured & np.append(joined.is_weather_station, False).take(inbox.site)
    kinds = (
        at_stations,
        measured | (is_tile & (inbox.issued == NEVER)),
        (inbox.is_reading | is_tile) & (inbox.issued != NEVER),
    )
    newest = [inbox.known_at, *(np.where(kind, inbox.known_at, NEVER) for kind in kinds)]
    columns = (np.maximum.reduceat(times, first) for times in newest)
    for office, data, *times in items_of(inbox.office[first], *columns):
        clocks = (state := joined.states[office]).clocks
        if state.leap:
            leaps.confirm(state, inbox.known_at[inbox.office == office])
        if data > clocks.data:
            clocks.data, clocks.quiet_since = data, None
        clocks.at_stations, clocks.elsewhere, clocks.forecast = map(
            max, (clocks.at_stations, clocks.elsewhere, clocks.forecast), times
        )


def _new_readings(inbox: Inbox, rows: Ints) -> NewReadings:
    items = inbox.item.take(rows)
    values = {element: column.take(items) for element, column in inbox.readings.values.items()}
    return NewReadings(
        inbox.site.take(rows), inbox.time.take(rows), values, inbox.source.take(rows) == OPEN_METEO
    )


def _store_tile(joined: Joined, office: int, tile: Tile, now: int, late: list[LateTile]) -> bool:
    grids = joined.states[office].grids
    before = grids.as_of(tile.known_at) if grids.comes_too_late(tile, now) else None
    changed = grids.add(tile, now)
    if before:
        late.append(LateTile(joined, office, before, tile, now))
    return changed


def _store_notice(joined: Joined, office: int, notice: Notice) -> None:
    notices = joined.states[office].notices
    if isinstance(notice, Cyclone):
        notices.add_cyclone(notice)
        return
    hazard, level, key = notice.hazard, notice.level, f"{notice.area}/{notice.hazard}"
    if joined.table.find(office, key) is None:
        raise InputError(f"area {notice.area} has no row for the hazard {hazard}")
    if hazard in HAZARDS and level.rank > 0 and not HAZARDS[hazard].code(level):
        raise InputError(f"{hazard} has no level {level}")
    notices.add_judgement(notice)
    joined.levels.declare(office, key, notices.judgements[key])
