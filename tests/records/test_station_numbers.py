"""Numbering a column of ids."""

import numpy as np
import pytest

from criteria.records.station_numbers import StationNumbers

# Enough that some share a slot of the hash.
IDS = [*map(str, range(11001, 14001)), "A", "小樽", "x" * 64]


@pytest.mark.parametrize("known", [IDS, IDS[:5], []], ids=len)
@pytest.mark.parametrize("asked", [[], ["A"], IDS[:3000], [*IDS[::-1], "", "1100", "110011", "小"]], ids=len)
def test_it_agrees_with_a_dictionary_whatever_the_width(known, asked):
    numbers = {id_: number for number, id_ in enumerate(known, 1)}
    column = np.array(asked, np.str_).repeat(2)[::2]
    assert StationNumbers(known).of(column).tolist() == [numbers.get(id_, 0) for id_ in asked]
