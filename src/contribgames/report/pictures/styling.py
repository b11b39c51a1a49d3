"""Turns budgets, efforts and utilities into sizes and colours, alike in all panels of a picture."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from contribgames.report import palette
from contribgames.report.layout import Layout
from contribgames.report.panels import Panel
from contribgames.runtime.arrays import Floats

_THINNEST = 0.25  # Less would vanish in print.
_RAMP = LinearSegmentedColormap.from_list("utility", palette.RAMP)


@dataclass(frozen=True)
class Styling:
    largest_radius: float
    largest_budget: float
    largest_amount: float
    highest_utility: float

    @classmethod
    def fitting(cls, layout: Layout, panels: Sequence[Panel]) -> "Styling":
        """Fit the sizes and colours to a layout in points."""
        subgraph = layout.subgraph
        amounts, utilities = [], [np.zeros(0)]
        for panel in panels:
            changed, efforts = panel.changes
            amounts += [panel.amounts[subgraph.memberships], efforts[np.isin(changed, subgraph.memberships)]]
            if panel.utilities is not None:
                utilities.append(panel.utilities[subgraph.players])
        return cls(
            float(np.clip(0.2 * layout.spacing, 2.0, 8.0)),
            float(subgraph.network.budgets[subgraph.players].max(initial=0)) or 1.0,
            float(np.concatenate(amounts).max(initial=0)) or 1.0,
            float(np.concatenate(utilities).max(initial=0)),
        )

    @property
    def hub_radius(self) -> float:
        return max(1.5, 0.5 * self.largest_radius)

    @property
    def band_margin(self) -> float:
        """How far the band that marks an obstruction reaches beyond its lines and discs."""
        return max(1.8, 0.45 * self.largest_radius)

    def radii(self, budgets: Floats) -> Floats:
        """The area is proportional to the budget, down to a size that can still be seen."""
        return np.asarray(self.largest_radius * np.maximum(np.sqrt(budgets / self.largest_budget), 0.3))

    def widths(self, amounts: Floats) -> Floats:
        return np.asarray(np.maximum(0.9 * self.largest_radius * amounts / self.largest_amount, _THINNEST))

    def colours(self, utilities: Floats) -> Floats:
        return np.asarray(_RAMP(utilities / (self.highest_utility or 1.0)))
