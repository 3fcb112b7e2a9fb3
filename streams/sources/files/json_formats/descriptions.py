"""An Open-Meteo reply's variables, as `kijun inspect` shows columns."""

from collections.abc import Mapping
from typing import Any

from criteria.times import DAY
from streams.sources.description import ColumnUse, Description, zone_name
from streams.sources.files.json_formats.open_meteo import element_of


def described(format: str, reply: Mapping[str, Any]) -> Description:
    columns = []
    for section in ("current", "minutely_15", "hourly", "daily"):
        variables, units = reply.get(section), reply.get(f"{section}_units")
        for name in variables if isinstance(variables, dict) else ():
            title = name if section == "hourly" else f"{section} {name}"
            if name == "time":
                columns.append(ColumnUse(title, "issued" if section == "current" else "time"))
            elif element := element_of(section, name):
                columns.append(
                    ColumnUse(title, element, str(units.get(name, "")) if isinstance(units, dict) else "")
                )
            else:
                columns.append(ColumnUse(title, why_ignored="not an element that is judged"))
    offset = reply.get("utc_offset_seconds")
    is_sound = isinstance(offset, int | float) and abs(offset) < DAY
    return Description(format, zone_name(int(offset or 0)) if is_sound else "", columns)
