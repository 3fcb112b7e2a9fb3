"""The quantities that a rule can name, and their units."""

import re
from difflib import get_close_matches
from functools import cache

from criteria import limits
from criteria.errors import InputError, quoted
from criteria.records.elements import DAILY_ELEMENTS, ELEMENTS, TIMED_ELEMENTS
from criteria.times import HOUR

_TOTAL = re.compile(r"(snowfall|precipitation|snowmelt|rain_and_melt)_([1-9]\d?)h")
ANOMALIES = ("temperature_mean_anomaly", "temperature_min_anomaly", "temperature_max_anomaly")
_UNITS = (
    {name: element.unit for name, element in TIMED_ELEMENTS.items() if name != "snow_gauge"}
    | dict.fromkeys(("temperature_mean", "temperature_min", "temperature_max", *ANOMALIES), "°C")
    | dict.fromkeys(("humidity_mean", "humidity_min", "effective_humidity"), "%")
    | {"temperature_mean_change": "°C", "wind_speed_mean": "m/s", "snowfall": "cm"}
)


@cache
def total_of(quantity: str) -> tuple[str, int] | None:
    """`snowfall_12h` as ("snowfall", 12), and None for what is not a total over hours."""
    match = _TOTAL.fullmatch(quantity)
    return (match[1], int(match[2])) if match else None


@cache
def unit_of(quantity: str) -> str:
    if total := total_of(quantity):
        if total[1] * HOUR > limits.LONGEST_WINDOW:
            raise InputError(f"{quantity} is longer than the limit of {limits.LONGEST_WINDOW // HOUR} hours")
        return "cm" if total[0] == "snowfall" else "mm"
    if quantity not in _UNITS:
        close = get_close_matches(quantity, _UNITS, n=1)
        raise InputError(
            f"unknown quantity {quoted(quantity)}" + (f"; did you mean `{close[0]}`?" if close else "")
        )
    return _UNITS[quantity]


_SUMMED_FROM = {
    "snowfall": ("snowfall_1h", "snow_depth"),
    "precipitation": ("precipitation_1h", "precipitation_10m"),
    "snowmelt": ("snowmelt_1h", "snow_depth"),
    "rain_and_melt": ("precipitation_1h", "precipitation_10m", "precipitation_24h", "snowmelt_1h"),
}


@cache
def inputs_of(quantity: str) -> tuple[str, ...]:
    """The elements from any one of which the quantity can be had."""
    if total := total_of(quantity):
        daily = (f"{total[0]}_day",) if total[1] == 24 else ()
        return (quantity, *_SUMMED_FROM[total[0]], *daily)
    if quantity in TIMED_ELEMENTS:
        return (quantity,)
    daily_element = quantity.removesuffix("_anomaly").removesuffix("_change")
    daily_element = "humidity_mean" if quantity == "effective_humidity" else daily_element
    return (daily_element, daily_element.rpartition("_")[0])


@cache
def ways_to(quantity: str, estimates: bool) -> tuple[tuple[str, ...], ...]:
    """Each set of elements from which the quantity can reach a threshold."""
    kind = total[0] if (total := total_of(quantity)) else quantity
    ways = [
        (element, "temperature") if (kind, element) == ("snowmelt", "snow_depth") else (element,)
        for element in inputs_of(quantity)
    ]
    if estimates and kind in ("snowfall", "snow_depth"):
        ways += [("snowfall_1h",), ("precipitation_1h", "temperature"), ("precipitation_10m", "temperature")]
    if kind == "rain_and_melt":
        ways.append(("snow_depth", "temperature"))
    ways += [(name,) for name in (f"{quantity}_max", f"{quantity}_min") if name in DAILY_ELEMENTS]
    return tuple(way for way in dict.fromkeys(ways) if all(element in ELEMENTS for element in way))


def is_of_whole_days(quantity: str, rising: bool) -> bool:
    """Whether only a completed day can meet it: a mean, or an extreme that the day must stay within."""
    quantity = quantity.removesuffix("_anomaly").removesuffix("_change")
    return quantity == "effective_humidity" or quantity.endswith(("_mean", "_min" if rising else "_max"))
