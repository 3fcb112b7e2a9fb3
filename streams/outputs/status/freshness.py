"""How old the data is. Observations and forecasts age apart, so a forecast never makes a dead feed look fresh."""

from collections.abc import Mapping

from criteria.times import HOUR, MINUTE, NEVER, format_time

STALE_AFTER = 75 * MINUTE  # an hourly reading, and a quarter of an hour for it to arrive
FORECAST_STALE_AFTER = 12 * HOUR  # a six-hourly run, and the hours that it takes to publish


def freshness(observed: Mapping[str, int], forecast: Mapping[str, int], now: int) -> dict[str, object]:
    """From the newest observation and the newest run of each office, or NEVER."""
    newest, newest_run = (max(times.values(), default=NEVER) for times in (observed, forecast))
    return {
        "data_time": time_or_none(newest),
        "data_age": None if newest == NEVER else now - newest,
        "stale": NEVER < newest < now - STALE_AFTER,
        "forecast_time": time_or_none(newest_run),
        "forecast_age": None if newest_run == NEVER else now - newest_run,
        "forecast_stale": NEVER < newest_run < now - FORECAST_STALE_AFTER,
        # An office that has had nothing at all shows as having no data. One with only forecasts would not.
        "stale_offices": {
            office: time_or_none(time)
            for office, time in observed.items()
            if time < now - STALE_AFTER and max(time, forecast[office]) > NEVER
        },
    }


def time_or_none(time: int) -> str | None:
    return None if time == NEVER else format_time(time)
