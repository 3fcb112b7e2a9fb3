"""Generated replies in the publishers' layouts, by the publishers' paths."""

import json

from criteria.times import DAY, HOUR, JST_OFFSET, format_time, to_datetime

TIDE, TYPHOON = "/bosai/tidelevel", "/bosai/typhoon/data"
UNITS = {
    "temperature_2m": "°C",
    "relative_humidity_2m": "%",
    "wind_speed_10m": "m/s",
    "visibility": "m",
    "precipitation": "mm",
    "snowfall": "cm",
    "snow_depth": "m",
    "sunshine_duration": "s",
    "weather_code": "wmo code",
    "wave_height": "m",
    "sea_surface_temperature": "°C",
}
NOT_IN_JMAS_MODEL = ("visibility", "snow_depth")


def encoded(files):
    return {path: json.dumps(document).encode() for path, document in files.items()}


def midnight(time):
    return time - (time + JST_OFFSET) % DAY


def tide_files(code, now, observed, astronomical):
    """Both give centimetres for a time. The astronomical tide is there for the days around `now`."""
    files = {f"{TIDE}/data/tide/tide_time.json": {"time": format_time(now)}}
    for day in range(midnight(now) - DAY, now + 3 * DAY, DAY):
        date = to_datetime(day)
        year = files.setdefault(f"{TIDE}/const/tide_astro/tide_astro_{date:%Y}_{code}.json", {"tide": {}})
        year["tide"][f"{date:%m%d}"] = [round(astronomical(at)) for at in range(day, day + DAY, HOUR)]
        if day <= now:
            heights = [observed(at) for at in range(day, min(now + 1, day + DAY), 15)]
            files[f"{TIDE}/data/tide/tide_obs_{date:%Y%m%d}_{code}.json"] = {
                "time": format_time(day),
                "station_code": code,
                "interval": 15,
                "tide": [None if cm is None else round(cm) for cm in heights],
            }
    return encoded(files)


def typhoon_files(issued, track, cyclone="TC2601"):
    """A track is (hours from the analysis, latitude, longitude, hPa, m/s, km of the storm area) for each position."""
    parts = [{"part": "title", "issue": {"JST": format_time(issued)}, "typhoonNumber": cyclone[2:]}]
    for hours, latitude, longitude, pressure, wind, radius in track:
        parts.append(
            {
                "advancedHours": hours,
                "validtime": {"JST": format_time((issued // HOUR + hours) * HOUR)},
                "position": {"deg": [latitude, longitude]},
                "pressure": str(pressure),
                "maximumWind": {"sustained": {"m/s": str(wind)}},
                "stormWarning": [{"area": "全域", "range": {"km": radius}}] if radius else [],
            }
        )
    listed = [{"tropicalCyclone": cyclone}] if track else []
    return encoded({f"{TYPHOON}/targetTc.json": listed, f"{TYPHOON}/{cyclone}/specifications.json": parts})


def forecast(query, now, weather):
    """Open-Meteo's reply to a parsed query. `weather(latitude, longitude, time)` gives a dict of its variables."""
    asked = {
        name: (value if isinstance(value, str) else value[0]).split(",") for name, value in query.items()
    }
    times = range(midnight(now), midnight(now) + int(asked["forecast_days"][0]) * DAY, HOUR)
    replies = []
    for place in zip(map(float, asked["latitude"]), map(float, asked["longitude"]), strict=True):
        hours = [weather(*place, time) for time in times]
        hourly, units = {"time": [format_time(time)[:16] for time in times]}, {}
        for model in asked.get("models", [""]):
            for variable in asked["hourly"]:
                name, cells = f"{variable}_{model}".rstrip("_"), [hour.get(variable) for hour in hours]
                if "jma" in model and variable in NOT_IN_JMAS_MODEL:
                    cells = [None] * len(cells)
                elif "jma" in model and variable == "weather_code":
                    cells = [code and min(code, 65) for code in cells]
                hourly[name], units[name] = cells, UNITS[variable]
        current = {"time": format_time(now // 900 * 900)[:16]}
        frame = {"latitude": place[0], "longitude": place[1], "utc_offset_seconds": JST_OFFSET}
        replies.append(frame | {"current": current, "hourly_units": units, "hourly": hourly})
    return json.dumps(replies if len(replies) > 1 else replies[0]).encode()
