"""Three-valued truth, and what a witness says of a criterion.

In this order of values, "all" is the minimum and "any" is the maximum (Kleene's logic).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from criteria.records.alerts import Basis, Evidence
from criteria.vocabulary import Zone

FALSE, UNKNOWN, TRUE = 0, 1, 2
Truth = npt.NDArray[np.int8]


@dataclass(slots=True)
class Finding:
    """A verdict with its grounds. When false, the evidence is what came nearest."""

    truth: int
    onset: int | None = None  # when it is, or will be, reached; None for the present
    basis: Basis = "observed"
    zones: Sequence[Zone] = ()
    evidence: Sequence[Evidence] = ()
    assumptions: Sequence[str] = ()
