"""Fits the snowfall estimate to ten years of 札幌, and scores it: `python -m benchmarks.snow_fit [FILE]`.

The estimate sees precipitation, temperature and humidity. The snow gauge is only what it is held to.
A spell is an unbroken run of hours whose 12 h total reaches a threshold. One of the gauge's is hit, and
one of the estimate's is not false, if the two share an hour.
"""

import csv
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from criteria.records.readings import Floats, Mask
from criteria.series.snow_estimate import FITTED, SnowModel, estimated_snowfall

SAPPORO = Path(__file__).resolve().parents[2] / "shared" / "data" / "hourly" / "sapporo_2016-2025.csv"
WINDOW = 12
SHORTFALL_WEIGHT = 2.5  # too little snow is a missed alert, which is worse than too much
_FIRST_GUESS = SnowModel(1.0, 0.05, 0.5, 2.0, 0.2)
_COLUMNS = ("precipitation_1h", "temperature", "humidity", "snowfall_1h", "snow_depth")


@dataclass(frozen=True)
class Hours:
    """One station's unbroken hours."""

    months: Floats  # since 1970
    precipitation: Floats
    temperature: Floats
    humidity: Floats
    snowfall: Floats
    depth: Floats

    @classmethod
    def read(cls, path: Path) -> "Hours":
        with path.open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        months = np.array([row["time"][:7] for row in rows], "datetime64[M]").astype(float)
        return cls(months, *(np.array([float(row[name] or "nan") for row in rows]) for name in _COLUMNS))

    def where(self, chosen: Mask) -> "Hours":
        return Hours(*(column[chosen] for column in vars(self).values()))

    def estimate(self, model: SnowModel = FITTED, *, with_humidity: bool = True) -> Floats:
        humidity = self.humidity if with_humidity else np.nan
        return estimated_snowfall(self.precipitation, self.temperature, humidity, model)


class Score(NamedTuple):
    hits: int
    seen: int
    false: int
    estimated: int

    def __str__(self) -> str:
        hit, false = self.hits / max(self.seen, 1), self.false / max(self.estimated, 1)
        return f"{self.hits} of {self.seen} hit ({hit:.0%}), {self.false} of {self.estimated} false ({false:.0%})"


def totals(hourly: Floats) -> Floats:
    return np.round(np.convolve(np.nan_to_num(hourly), np.ones(WINDOW))[: len(hourly)], 6)


def score(hours: Hours, estimate: Floats, threshold: float, starting: Mask | None = None) -> Score:
    """Of the spells that start in the hours of `starting`."""

    def shared(these: Mask, those: Mask) -> list[bool]:
        edges = np.flatnonzero(np.diff(these, prepend=False, append=False)).reshape(-1, 2)
        return [bool(those[start:end].any()) for start, end in edges if starting is None or starting[start]]

    seen, estimated = totals(hours.snowfall) >= threshold, totals(estimate) >= threshold
    hit, true = shared(seen, estimated), shared(estimated, seen)
    return Score(sum(hit), len(hit), true.count(False), len(true))


def mild(hours: Hours, above: float) -> Mask:
    """Hours whose last twelve were warmer than this while anything fell."""
    fallen = np.nan_to_num(hours.precipitation) + np.nan_to_num(hours.snowfall)
    return totals(fallen * (hours.temperature - above)) > 0


def fit(hours: Hours) -> SnowModel:
    """Least squares on the roots of the 12 h totals, so that a few storms do not decide it."""
    could_snow = (hours.precipitation > 0) & (hours.temperature < 4)
    hours = hours.where(np.convolve(could_snow, np.ones(2 * WINDOW + 1), "same") > 0)
    seen = np.sqrt(totals(hours.snowfall) + 1)

    def loss(model: SnowModel) -> float:
        error = np.sqrt(totals(hours.estimate(model)) + 1) - seen
        return float(np.mean(np.where(error < 0, SHORTFALL_WEIGHT, 1) * error**2))

    best = _FIRST_GUESS
    for step in (0.16, 0.08, 0.04, 0.02, 0.01):
        while (better := min([best, *_neighbours(best, step)], key=loss)) != best:
            best = better
    return best


def _neighbours(model: SnowModel, step: float) -> Iterator[SnowModel]:
    for name, value in model._asdict().items():
        for moved in (value - step, value + step):
            if moved > 0:
                yield model._replace(**{name: round(moved, 2)})


def left_out(hours: Hours) -> Floats:
    """Each winter's estimate, from a fit to the other winters."""
    winters = (hours.months - 7) // 12
    estimate = np.zeros(len(winters))
    for winter in np.unique(winters):
        own = winters == winter
        estimate[own] = hours.where(own).estimate(fit(hours.where(~own)))
    return estimate


def main(path: Path = SAPPORO) -> None:
    hours = Hours.read(path)
    print(f"fitted here: {fit(hours)}\nin use:      {FITTED}")
    estimate = hours.estimate()
    for threshold in (5, 10, 15, 30):
        print(f"{threshold} cm in {WINDOW} h: {score(hours, estimate, threshold)}")
    parts = {
        "warmer than -1 °C": mild(hours, -1),
        "warmer than 0 °C": mild(hours, 0),
        "March to November": ~np.isin(hours.months % 12, (11, 0, 1)),
        "on bare ground": ~(np.roll(hours.depth, WINDOW) > 2),
    }
    for name, starting in parts.items():
        print(f"5 cm, {name}: {score(hours, estimate, 5, starting)}")
    print(f"5 cm, with no humidity: {score(hours, hours.estimate(with_humidity=False), 5)}")
    print(f"5 cm, each winter left out of its fit: {score(hours, left_out(hours), 5)}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
