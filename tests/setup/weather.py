"""Generated spells of weather which between them raise every hazard that public data can judge."""

import json
import math
from dataclasses import dataclass

from criteria.times import DAY, HOUR, MINUTE, format_time, parse_time, to_datetime
from tests.live import replies
from tests.setup.publishers import gauge_of, shipped

AMEDAS = "/bosai/amedas/data"
_KEYS = {
    "temp": "temperature",
    "humidity": "humidity",
    "wind": "wind",
    "precipitation1h": "precipitation",
    "snow": "snow",
    "visibility": "visibility",
    "weather": "weather",
}


@dataclass
class Weather:
    temperature: float = 20
    humidity: float = 80
    wind: float = 3
    precipitation: float = 0
    snow: float = 0
    visibility: float = 20_000
    thunder: bool = False
    waves: float = 0.5
    sea_temperature: float = 15

    @property
    def weather(self):
        return 16 if self.thunder else 1


def _wave(hour, size):
    """So that no sensor looks stuck."""
    return size * math.sin(hour * math.pi / 12)


def fair(hour, at_sea):
    """`hour` counts from the present."""
    return Weather(temperature=18 + _wave(hour, 4), humidity=75 + _wave(hour, 10), wind=3 + _wave(hour, 1))


def typhoon(hour, at_sea):
    near = max(0, 1 + min(hour, 0) / 10)
    return Weather(
        temperature=24 + _wave(hour, 2),
        humidity=95 + _wave(hour, 3),
        wind=4 + 27 * near + _wave(hour, 1),
        precipitation=45 * near,
        visibility=60 if hour > -2 else 8000,
        thunder=hour > -2,
        waves=0.5 + 7 * near,
    )


def thaw_then_snow(hour, at_sea):
    """Warm rain on deep snow, and then a day and a half of wet snow in a gale. The sea is far colder."""
    snowing = max(0, hour + 30)
    return Weather(
        temperature=-8 if at_sea and snowing else max(-0.8, min(6, -28 - hour)) + _wave(hour, 0.2),
        humidity=96 + _wave(hour, 2),
        wind=min(14, 3 + snowing) + _wave(hour, 0.5),
        precipitation=5 if hour > -44 else 0,
        snow=round(60 + 4 * snowing),
        visibility=400 if snowing else 8000,
        sea_temperature=2,
    )


def cold_and_dry(hour, at_sea):
    """In May, when normals ask for runs of days."""
    return Weather(temperature=2 + _wave(hour, 7), humidity=28 + _wave(hour, 6), wind=3 + _wave(hour, 1))


SPELLS = {
    fair: parse_time("2025-10-06T15:00"),
    typhoon: parse_time("2025-09-18T12:00"),
    thaw_then_snow: parse_time("2025-03-05T09:00"),
    cold_and_dry: parse_time("2025-05-16T09:00"),
}


def live_files(spell):
    """All that the feeds ask for, with the present at the end of the spell."""
    now = SPELLS[spell]
    stations = [station for area in shipped().values() for station in area.stations]
    at_sea = {(station.latitude, station.longitude) for station in stations if not station.measures}

    def forecast(latitude, longitude, time):
        weather = spell((time - now) / HOUR, (latitude, longitude) in at_sea)
        return {
            "temperature_2m": round(weather.temperature, 1),
            "relative_humidity_2m": round(weather.humidity),
            "wind_speed_10m": round(weather.wind, 1),
            "visibility": weather.visibility,
            "precipitation": round(weather.precipitation, 1),
            "weather_code": 95 if weather.thunder else 3,
            "wave_height": round(weather.waves, 1),
            "sea_surface_temperature": weather.sea_temperature,
        }

    files = {f"{AMEDAS}/latest_time.txt": format_time(now).encode()}
    for time in range(now - 6 * DAY, now + 1, 10 * MINUTE):
        if time % HOUR == 0 or time > now - 3 * HOUR:
            weather = spell((time - now) / HOUR, False)
            files[f"{AMEDAS}/map/{to_datetime(time):%Y%m%d%H%M%S}.json"] = _map(stations, weather, time)
    files["/v1/forecast"] = files["/v1/marine"] = lambda query: replies.forecast(query, now, forecast)
    surge = 170 * (spell is typhoon)
    track = []
    for code, area in shipped().items():
        files |= replies.tide_files(gauge_of(code), now, lambda time: 40 + surge, lambda time: 40)
        track.append((len(track), area.stations[0].latitude, area.stations[0].longitude, 925, 50, 200))
    return files | replies.typhoon_files(now, track if spell is typhoon else [])


def _map(stations, weather, time):
    """Each station reports only what it has an instrument for, and snow only on the hour."""
    return json.dumps(
        {
            station.id: {
                key: [round(getattr(weather, instrument), 1), 0]
                for key, instrument in _KEYS.items()
                if instrument in station.measures and (key != "snow" or time % HOUR == 0)
            }
            for station in stations
            if station.measures
        }
    ).encode()
