"""The 12 h snowfall rule on its own, in plain Python, for one area at a time."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

WINDOW_HOURS = 12
HOLD_HOURS = 3

Json = dict[str, Any]


class SnowRule:
    def __init__(self, areas_file: Path) -> None:
        self._thresholds: dict[str, dict[str, float]] = {}
        self._areas_of: dict[str, list[str]] = defaultdict(list)
        for area in json.loads(areas_file.read_text()):
            self._thresholds[area["code"]] = {level: area[level] for level in ("advisory", "warning")}
            for station in area["stations"]:
                self._areas_of[station].append(area["code"])

    def snowfalls(self, snapshot: list[Json]) -> Iterator[Json]:
        """One record for each area that a snow gauge serves. Five snapshots in six have none."""
        for reading in snapshot:
            if (cm := reading.get("snowfall_1h")) is not None:
                station = reading["station"]
                hour = int(datetime.fromisoformat(reading["time"]).timestamp()) // 3600
                for area in self._areas_of.get(station, ()):
                    yield {"area": area, "station": station, "hour": hour, "cm": cm}

    def judge(self, snowfall: Json, memory: Json) -> Json | None:
        """Update the area's memory, and give an alert if its level changes. A repeat changes nothing."""
        hour, station = snowfall["hour"], snowfall["station"]
        window = [pair for pair in memory.get(station, ()) if hour - WINDOW_HOURS < pair[0] != hour]
        memory[station] = window = [*window, (hour, snowfall["cm"])]
        total = sum([cm for _, cm in window])

        level = "none"
        for name, threshold in self._thresholds[snowfall["area"]].items():
            if total >= threshold:
                memory[name] = hour
            if hour - memory.get(name, 0) <= HOLD_HOURS:
                level = name
        if level == memory.get("level", "none"):
            return None
        memory["level"] = level
        return {"area": snowfall["area"], "hazard": "heavy_snow", "time": hour * 3600, "level": level}
