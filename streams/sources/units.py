"""Other people's units, turned into ours."""

import unicodedata
from dataclasses import dataclass

from criteria.errors import InputError, quoted
from criteria.records.elements import ELEMENTS
from criteria.records.readings import Floats

# Each family's units, as multiples of one of them.
_FAMILIES = (
    {"mm": 1, "mm/h": 1, "cm": 10, "m": 1e3, "km": 1e6, "in": 25.4, "inch": 25.4, "ft": 304.8},
    {"m/s": 1, "ms": 1, "ms-1": 1, "km/h": 1 / 3.6, "kmh": 1 / 3.6, "mph": 0.44704, "mp/h": 0.44704}
    | dict.fromkeys(("kn", "kt", "knots"), 1852 / 3600),
    {"s": 1, "min": 60, "分": 60, "h": 3600, "hours": 3600, "時間": 3600},
)
_SPELLINGS = (
    dict.fromkeys(("pct", "percent", "パーセント", "%rh"), "%")
    | dict.fromkeys(("mps", "m/sec", "m/秒"), "m/s")
    | {"kph": "km/h", "度": "°c", "ミリ": "mm", "センチ": "cm", "メートル": "m", "hr": "h"}
)
# Degrees Celsius from each scale: a factor, then an offset.
_TEMPERATURES = {"c": (1.0, 0.0), "f": (5 / 9, -160 / 9), "k": (1.0, -273.15)}


@dataclass(frozen=True)
class Conversion:
    factor: float = 1
    offset: float = 0

    def __call__(self, values: Floats) -> Floats:
        if self.factor == 1 and self.offset == 0:
            return values
        # Rounded, so that 0.29 m is 29 cm and meets a threshold of 29.
        return (values * self.factor + self.offset).round(6)


def plain_unit(unit: str) -> str:
    text = "".join(unicodedata.normalize("NFKC", unit).lower().split())
    return _SPELLINGS.get(text, text)


def conversion(unit: str, element: str) -> Conversion:
    """From `unit` to the element's own. No unit means that one."""
    given, ours = plain_unit(unit), plain_unit(ELEMENTS[element].unit)
    if given in ("", ours):
        return Conversion()
    # The degree sign is the first thing that a wrong code page spoils.
    scale = given.removeprefix("deg").lstrip("°º?ー\ufffd")
    if ours == "°c" and scale in _TEMPERATURES:
        return Conversion(*_TEMPERATURES[scale])
    for family in _FAMILIES:
        if given in family and ours in family:
            return Conversion(family[given] / family[ours])
    raise InputError(f"{element} is in {quoted(unit)}, which cannot be turned into {ELEMENTS[element].unit}")
