import numpy as np
import pytest

from criteria.evaluation.truth import FALSE, TRUE, UNKNOWN
from criteria.evaluation.votes import Votes, row_of, voters


@pytest.mark.parametrize("row", [7, 2**20, 2**23 - 1])
def test_each_voter_keeps_its_row_and_its_highest_known_truth_however_large_the_table(row):
    rows = np.array([row, 3, row, 3, 5, 5])
    truth = np.array([FALSE, UNKNOWN, TRUE, FALSE, UNKNOWN, UNKNOWN], np.int8)

    votes = Votes(voters(rows), truth).one_each()

    assert row_of(votes.voter).tolist() == [3, 5, row]
    assert votes.truth.tolist() == [FALSE, UNKNOWN, TRUE]
