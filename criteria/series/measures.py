"""Values with what is known of their quality."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from criteria.arrays import Floats, Ints, Mask

Flags = npt.NDArray[np.uint16]

# Stored with a reading, so these numbers never change.
STEP, FLAT_LINE, INCONSISTENT, MODELLED = 1, 2, 4, 8
# Of what is worked out from readings.
SNOW_ESTIMATE, DEPTH_ESTIMATE, MELT_ESTIMATE, TIDE_ESTIMATE = 16, 32, 64, 128
PARTIAL = 256  # only a lower bound
SOUND_PARTIAL = 512  # the same, of the part that is soundly measured

SUSPECT = STEP | FLAT_LINE | INCONSISTENT
# Melt is not among these: hardly any station measures it, so its formula is part of the criterion.
UNSOUND = SUSPECT | MODELLED | SNOW_ESTIMATE | DEPTH_ESTIMATE | TIDE_ESTIMATE

CHECK_NAMES = {STEP: "step", FLAT_LINE: "flat_line", INCONSISTENT: "consistency"}
ASSUMPTION_NAMES = {
    MODELLED: "model_history",
    SNOW_ESTIMATE: "estimated_snowfall",
    DEPTH_ESTIMATE: "estimated_snow_depth",
    MELT_ESTIMATE: "melt_rate",
    TIDE_ESTIMATE: "tide_forecast",
}


class Measure(NamedTuple):
    value: Floats  # NaN where it is unknown
    flags: Flags
    sound: Floats | None = None  # of a sum: what is left without its suspect and estimated parts

    @staticmethod
    def unknown(size: int) -> "Measure":
        return Measure(np.full(size, np.nan), np.zeros(size, np.uint16))

    @property
    def known(self) -> Mask:
        return np.asarray(~np.isnan(self.value) & (self.flags & PARTIAL == 0))

    @property
    def sound_part(self) -> Floats:
        return np.where(self.flags & UNSOUND, np.nan, self.value) if self.sound is None else self.sound

    def at(self, places: Ints) -> "Measure":
        sound = None if self.sound is None else self.sound.take(places)
        return Measure(self.value.take(places), self.flags.take(places), sound)

    def with_(self, places: Ints, other: "Measure") -> "Measure":
        """A copy that has `other` at these places."""
        value, flags, sound = self.value.copy(), self.flags.copy(), None
        value[places], flags[places] = other.value, other.flags
        if self.sound is not None or other.sound is not None:
            sound = self.sound_part.copy()
            sound[places] = other.sound_part
        return Measure(value, flags, sound)

    def flagged(self, flag: int) -> "Measure":
        """With the flag on every known value."""
        return Measure(self.value, self.flags | ~np.isnan(self.value) * np.uint16(flag))


def flag_where(places: Mask, flag: int) -> Flags:
    return places * np.uint16(flag)
