"""The sources that can speak for a cell's index, each as the moments in view: the present, then forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Protocol

import numpy as np

from criteria.grids.layers import Layer, Values, first_known, in_view
from criteria.records.readings import Ints, Mask
from criteria.times import HOUR

GRID = 0
PAIRING = HOUR // 2  # two forecasts this close in time describe the same moment


AreaGauges = dict[str, tuple[int, str]]  # one gauge of each area: its site and its station


class Layered(Protocol):
    @property
    def layers(self) -> Sequence[Layer]: ...


@dataclass(frozen=True, eq=False)
class IndexSource:
    gauge: int  # N for the Nth gauge of each area, or else GRID
    now: int
    moments: Sequence[Layer]
    second: Layered  # what a criterion pairs with the index: rain, or the surface index
    rain: Layered
    size: int  # the sites of `second` and `rain`
    by_area: AreaGauges | None = None
    replaced: Mask | None = None  # for gauges, by [moment, index cell]: where a grid speaks
    _exact_at_any: dict[tuple[int, ...], Mask | bool] = field(default_factory=dict)

    @cached_property
    def times(self) -> Ints:
        return np.array([moment.time for moment in self.moments], np.int64)

    @cached_property
    def index(self) -> Values:
        return np.stack([moment.values for moment in self.moments])

    @cached_property
    def exact(self) -> Mask:
        """By moment and site: whether it has a value, and that is more than a lower bound."""
        return np.stack(
            [each.known if each.at_least is None else each.known > each.at_least for each in self.moments]
        )

    def exact_at_any(self, moments: list[int]) -> Mask | bool:
        """By site, unless it is the same at all."""
        if (key := tuple(moments)) not in self._exact_at_any:
            exact: Mask = np.asarray(self.exact[moments].any(axis=0))
            count = np.count_nonzero(exact)
            self._exact_at_any[key] = exact if 0 < count < len(exact) else bool(count)
        return self._exact_at_any[key]

    def is_exact(self, forecast: bool) -> Mask:
        """By site: whether any forecast is, or else any analysis."""
        own = [number for number, moment in enumerate(self.moments) if moment.forecast == forecast]
        return np.asarray(self.exact[own].any(axis=0)) if own else np.zeros(self.size, np.bool_)

    @cached_property
    def highest(self) -> Values:
        return reduce(np.fmax, [moment.values for moment in self.moments])

    @cached_property
    def highest_of_all(self) -> float:
        return float(np.fmax.reduce(self.highest))

    @cached_property
    def paired(self) -> Values:
        """The second quantity at each moment."""
        return np.stack(
            [first_known(self._beside(moment, self.second.layers), self.size) for moment in self.moments]
        )

    def rain_after(self, moment: Layer) -> Values:
        """The rain that goes on: that of the next hour, or with no forecast of it, the moment's own."""
        time = max(moment.time, self.now) + HOUR
        following = [
            layer for layer in self.rain.layers if layer.forecast and abs(layer.time - time) <= PAIRING
        ]
        following.sort(key=lambda layer: abs(layer.time - time))
        return first_known(following + self._beside(moment, self.rain.layers), self.size)

    def _beside(self, moment: Layer, layers: Sequence[Layer]) -> list[Layer]:
        standing = in_view(layers, self.now, 0) if moment.time <= self.now else []
        if not moment.forecast:
            return [layer for layer in standing if not layer.forecast]
        near = [layer for layer in layers if abs(layer.time - moment.time) <= PAIRING]
        return sorted(near, key=lambda layer: (abs(layer.time - moment.time), layer.forecast)) + standing


def covered(layers: Sequence[Layer], size: int) -> Mask:
    """The sites at which any of the layers has a value."""
    mask = np.zeros(size, np.bool_)
    for layer in layers:
        mask |= layer.known
    return mask


def filled_in(official: Sequence[Layer], modelled: Sequence[Layer], size: int) -> list[Layer]:
    """JMA's soil index, with our own at the cells for which it has no analysis, or no forecast."""
    has = {
        kind: covered([layer for layer in official if layer.forecast == kind], size) for kind in (False, True)
    }
    ours = (layer.without(has[layer.forecast]) for layer in modelled)
    return sorted([*official, *(layer for layer in ours if layer.known.any())], key=lambda layer: layer.time)


def with_blank_site(layers: Sequence[Layer]) -> list[Layer]:
    """With one more site, the last, which has no value. An area without a gauge points there."""
    return [
        replace(
            layer,
            values=np.append(layer.values, np.float32(np.nan)),
            at_least=None if layer.at_least is None else np.append(layer.at_least, False),
        )
        for layer in layers
    ]
