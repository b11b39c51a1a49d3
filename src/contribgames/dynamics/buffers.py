"""What a rule shares with whoever plays its moves."""

from typing import NamedTuple

import numpy as np

from contribgames.runtime.arrays import Floats, Ints


class Sheet(NamedTuple):
    """The state, and the efforts `planned` by those who would move.

    A gain below `precision[0]` of its scale is no reason to move. `work[0]` counts the rewards looked at.
    """

    efforts: Floats
    planned: Floats
    precision: Floats
    work: Ints


def sheet_for(efforts: Floats, precision: float) -> Sheet:
    """Lay out a copy of a state."""
    state = np.array(efforts, dtype=float)
    return Sheet(state, np.zeros(len(state)), np.array([precision]), np.zeros(1, np.int64))
