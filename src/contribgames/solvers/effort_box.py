"""Ranges of efforts, which are split where the solver cannot resolve a reward over all of its range."""

import math
from typing import NamedTuple

import numpy as np

from contribgames.runtime.arrays import Floats, Ints

_NARROWEST = 1.2  # A range whose ends are within this factor has no finer scale.


class EffortBox(NamedTuple):
    """The least and the greatest effort on each membership."""

    low: Floats
    high: Floats

    def split(self, candidates: Ints, efforts: Floats) -> list["EffortBox"]:
        """Cut the range of the effort that lies deepest below its high end; return no box if none is wide.

        The cut is at a geometric mean, so that a few of them reach any order of magnitude.
        """
        low, high = self.low[candidates], self.high[candidates]
        wide = np.flatnonzero(high > _NARROWEST * low + 1e-200)
        if not len(wide):
            return []
        low, high = low[wide], high[wide]
        depths = np.clip(efforts[candidates[wide]], np.maximum(low, 1e-8 * high), high) / high
        at = int(np.lexsort((low / high, depths))[0])
        cut = min(float(high[at]) * math.sqrt(depths[at]), float(low[at] + high[at]) / 2)
        below, above = EffortBox(self.low, self.high.copy()), EffortBox(self.low.copy(), self.high)
        below.high[candidates[wide[at]]] = above.low[candidates[wide[at]]] = cut
        return [above, below]
