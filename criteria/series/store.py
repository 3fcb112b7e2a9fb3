"""The recent readings of an office's stations: all that its windows are computed from."""

from collections.abc import Iterator, Sequence

import numpy as np

from criteria import limits
from criteria.records.elements import DAILY_ELEMENTS, TIMED_ELEMENTS
from criteria.records.readings import Floats, Ints, Mask, Readings, Rejection
from criteria.series import days
from criteria.series.forecasts import Forecasts
from criteria.series.normals import DAYS_IN_CALENDAR, Normals
from criteria.series.slots import Slots, latest_filled
from criteria.series.timeline import Series, Timeline
from criteria.series.totals import DEPTH_JUMP
from criteria.times import DAY, HOUR, NEVER, format_time

DAILY_HISTORY = (limits.LONGEST_RUN_DAYS + days.HUMIDITY_DAYS + 2) * DAY


class StationStore:
    def __init__(self, stations: Sequence[str], normals: Normals) -> None:
        self.stations = np.array(sorted(stations), dtype=str)
        self.observed = Slots(len(stations))
        self.forecasts = Forecasts(Slots(len(stations)), Slots(len(stations)))
        self._normals = _normals_by_element(self.stations.tolist(), normals)
        self._folded_until = NEVER

    def rows(self, stations: np.typing.NDArray[np.str_]) -> Ints:
        """Each station's row, or -1 for one that is not ours."""
        if not len(self.stations):
            return np.full(len(stations), -1)
        rows = np.searchsorted(self.stations, stations) % len(self.stations)
        return np.where(self.stations[rows] == stations, rows, -1)

    def take_over(self, other: "StationStore") -> None:
        """Keep the windows of the stations that both have."""
        rows = other.rows(self.stations)
        self.observed = other.observed.for_rows(rows)
        self.forecasts = Forecasts(
            other.forecasts.slots.for_rows(rows), other.forecasts.issued.for_rows(rows)
        )

    def put(self, readings: Readings) -> tuple[bool, list[Rejection]]:
        """Store readings. Returns whether anything changed, and the values that cannot be true."""
        rows = self.rows(readings.station)
        forecast = (readings.issued != NEVER) & (rows >= 0)
        if any_forecast := bool(forecast.any()):
            self.forecasts.put(rows[forecast], readings[forecast])
        if not (observed := ~forecast & (rows >= 0)).all():
            rows, readings = rows[observed], readings[observed]
        depths = self.observed.values["snow_depth"].copy() if "snow_depth" in self.observed.values else None
        times_before = self.observed.times
        changed = self.observed.put(rows, readings.time, readings.values)
        jumps = (
            list(self._undo_jumps(rows, readings, times_before, depths))
            if "snow_depth" in readings.values
            else []
        )
        return changed or any_forecast, jumps

    def _undo_jumps(
        self, rows: Ints, readings: Readings, times_before: Ints, depths_before: Floats | None
    ) -> Iterator[Rejection]:
        """Take back each depth that is impossibly far from the last one believed."""
        slots = self.observed
        if "snow_depth" not in slots.values:
            return
        depths, columns = slots.values["snow_depth"], np.searchsorted(slots.times, readings.time)
        earlier = latest_filled(~np.isnan(depths))[rows, columns - 1]
        suspects = np.unique(rows[np.abs(readings.values["snow_depth"] - depths[rows, earlier]) > DEPTH_JUMP])
        gauges = slots.values.get("snow_gauge")
        for index in np.flatnonzero(np.isin(rows, suspects)).tolist() if len(suspects) else ():
            row, column, depth = rows[index], columns[index], readings.values["snow_depth"][index]
            last = column - 1
            while last and np.isnan(depths[row, last]):
                last -= 1
            hours = max(1, (slots.times[column] - slots.times[last]) / HOUR)
            moved = gauges is not None and abs(gauges[row, column] - gauges[row, last]) > 0
            if abs(depth - depths[row, last]) > DEPTH_JUMP * hours and not moved:
                was = np.flatnonzero(times_before == slots.times[column])
                depths[row, column] = (
                    depths_before[row, was[0]] if len(was) and depths_before is not None else np.nan
                )
                change = (
                    f"from {depths[row, last]:g} to {depth:g} cm at {format_time(int(slots.times[column]))}"
                )
                reason = f"snow_depth of {readings.station[index]} jumps {change}, which snow cannot do"
                yield Rejection(int(readings.origin[index]), "implausible", reason)

    def series(self) -> Series:
        return Series(self.observed, self._normals)

    def timeline(self, times: Ints, pending: Mask | None = None) -> Timeline:
        """Observations alone, as they were known at each time."""
        return Timeline.of_steps(self.series(), times, pending)

    def with_forecasts(self, now: int, gridded: Readings | None = None) -> Series:
        """`gridded` are forecasts taken from grids. They only continue a station that has observed something."""
        forecasts = self.forecasts
        if gridded:
            every, rows = np.arange(len(self.stations)), self.rows(gridded.station)
            kept = (rows >= 0) & self.observed.filled(self.observed.values)[rows].any(axis=1)
            forecasts = Forecasts(forecasts.slots.for_rows(every), forecasts.issued.for_rows(every))
            forecasts.put(rows[kept], gridded[kept])
        return Series(forecasts.continuing(self.observed, now), self._normals)

    def forget_before(self, time: int) -> None:
        """Fold each day that ended before `time` into its daily values, and drop the days that are too old."""
        self.forecasts.forget_before(time)
        cut = int(days.end_of(days.day_at(np.array([time])) - 1)[0])
        if cut <= self._folded_until:
            return
        self._folded_until = cut
        slots, series = self.observed, Series(self.observed)
        ends = days.end_of(days.day_range(series))
        folded = (ends <= cut) & (ends > cut - DAILY_HISTORY)
        summaries = {element: days.summary(series, element)[:, folded].ravel() for element in days.SUMMARIES}
        rows = np.arange(slots.sources).repeat(folded.sum())
        slots.put(rows, np.tile(ends[folded], slots.sources), summaries)
        for element in slots.values.keys() & TIMED_ELEMENTS:
            slots.values[element][:, slots.times <= cut] = np.nan
        has_daily = slots.filled(DAILY_ELEMENTS).any(axis=0)
        slots.keep((slots.times > cut) | (has_daily & (slots.times > cut - DAILY_HISTORY)))


def _normals_by_element(stations: list[str], normals: Normals) -> dict[str, Floats]:
    blank = [None] * DAYS_IN_CALENDAR
    return {
        element: np.array([normals.get(station, {}).get(element, blank) for station in stations], dtype=float)
        for element in {element for station in stations for element in normals.get(station, ())}
    }
