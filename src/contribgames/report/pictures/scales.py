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
class Scales:
    largest_radius: float
    largest_budget: float
    largest_amount: float
    highest_utility: float

    @classmethod
    def fitting(cls, layout: Layout, panels: Sequence[Panel]) -> "Scales":
        """Fit the scales to a layout in points."""
        excerpt = layout.excerpt
        changed = [
            new[np.isin(memberships, excerpt.memberships)]
            for memberships, new in (panel.changes for panel in panels)
        ]
        amounts = np.concatenate([amounts_of(panel)[excerpt.memberships] for panel in panels] + changed)
        utilities = np.concatenate(
            [
                np.zeros(0),
                *(panel.utilities[excerpt.players] for panel in panels if panel.utilities is not None),
            ]
        )
        return cls(
            float(np.clip(0.2 * layout.spacing, 2.0, 8.0)),
            float(excerpt.network.budgets[excerpt.players].max(initial=0)) or 1.0,
            float(amounts.max(initial=0)) or 1.0,
            float(utilities.max(initial=0)),
        )

    @property
    def hub_radius(self) -> float:
        return max(1.5, 0.5 * self.largest_radius)

    def radii(self, budgets: Floats) -> Floats:
        """The area is proportional to the budget, down to a size that can still be seen."""
        return np.asarray(self.largest_radius * np.maximum(np.sqrt(budgets / self.largest_budget), 0.3))

    def widths(self, amounts: Floats) -> Floats:
        return np.asarray(np.maximum(0.9 * self.largest_radius * amounts / self.largest_amount, _THINNEST))

    def colours(self, utilities: Floats) -> Floats:
        return np.asarray(_RAMP(utilities / (self.highest_utility or 1.0)))


def amounts_of(panel: Panel) -> Floats:
    """Return what each membership's width shows: its effort, or in a bare game its full reward."""
    if panel.state is not None:
        return panel.state._efforts
    indexed = panel.game._indexed
    return np.asarray((indexed.rewards.full_reward + indexed.rewards.offset)[indexed.network.project_of])
