"""Draws one panel: the halves of the projects, the hubs, the players, a deviation and the labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contribgames.report import palette
from contribgames.report.layout import Layout
from contribgames.report.panels import Panel
from contribgames.report.pictures.fonts import LARGE, SMALL
from contribgames.report.pictures.labels import Label, Placer
from contribgames.report.pictures.point_axes import PointAxes
from contribgames.report.pictures.styling import Styling
from contribgames.report.text import before_and_after, brief, formula_of, shortened
from contribgames.runtime.arrays import Bools, Floats, Ints

_MOST_EFFORTS = 16  # With more numbers or formulas than these, a picture is easier to read without any.
_MOST_FORMULAS, _MOST_FORMULAS_BY_EFFORTS = 16, 6
_RING = 2.4
_OUTLINE = 0.7  # Of the band, which then shows without colour too.
DASHES = (0, (2.2, 1.4))


@dataclass(frozen=True, eq=False)
class PanelRenderer:
    """A panel on a layout in points. Its arrays cover what the subgraph shows."""

    panel: Panel
    layout: Layout
    styling: Styling

    def draw(self, axes: PointAxes) -> None:
        subgraph, utilities = self.layout.subgraph, self.panel.utilities
        self._draw_efforts(axes, ~self._in_band)
        self._draw_band(axes)
        self._draw_efforts(axes, self._in_band)
        self._draw_changes(axes)
        fills = np.where(subgraph.is_partial[subgraph.is_hub], "white", palette.EFFORT).tolist()
        axes.boxes(self.layout.joints[subgraph.is_hub], self.styling.hub_radius, fills, palette.INK)
        movers = list(self._movers)
        axes.discs(self.layout.players[movers], self._radii[movers] + _RING, "white", palette.DEVIATION, 1.3)
        fill = palette.PLAYER if utilities is None else self.styling.colours(utilities[subgraph.players])
        axes.discs(self.layout.players, self._radii, fill)

    def label(self, axes: PointAxes, frame: Floats) -> int:
        """Set the labels, the most important first, and return how many names found no room."""
        hubs = self.layout.joints[self.layout.subgraph.is_hub]
        radii = np.concatenate([self._reaches, self._hub_reaches[self.layout.subgraph.is_hub]])
        discs = np.column_stack([np.vstack([self.layout.players, hubs]), radii])
        placer = Placer(axes, frame, discs, self._ink())
        missing = sum(not placer.place(label) for label in self._names())
        for label in (*self._numbers(), *self._formulas()):
            placer.place(label)
        return missing

    @cached_property
    def _amounts(self) -> Floats:
        return self.panel.amounts[self.layout.subgraph.memberships]

    @cached_property
    def _radii(self) -> Floats:
        subgraph = self.layout.subgraph
        return self.styling.radii(subgraph.network.budgets[subgraph.players])

    @cached_property
    def _reaches(self) -> Floats:
        reaches = self._radii + (_RING + 0.7) * np.isin(np.arange(len(self._radii)), list(self._movers))
        banded = np.maximum(reaches, self.styling.largest_radius / 2) + self.styling.band_margin
        return np.where(self.layout.subgraph.is_marked_player, banded, reaches)

    @cached_property
    def _hub_reaches(self) -> Floats:
        """For each project, were it a hub."""
        margins = self.styling.band_margin * self.layout.subgraph.is_marked_project
        return np.asarray(1.3 * self.styling.hub_radius + margins)

    @cached_property
    def _in_band(self) -> Bools:
        """For each membership: its project is in the obstruction."""
        subgraph = self.layout.subgraph
        return np.asarray(subgraph.is_marked_project[subgraph.membership_project])

    @cached_property
    def _movers(self) -> dict[int, str]:
        """For each mover that is shown, its utility before and after."""
        move, players = self.panel.move, self.layout.subgraph.players
        rows = zip(move.players, move.before, move.utility_gains, strict=True) if move else ()
        return {
            int(np.searchsorted(players, player)): before_and_after(before, before + gain)
            for player, before, gain in rows
            if player in players
        }

    @cached_property
    def _new_amounts(self) -> Floats:
        """The effort after the deviation where it changes, and NaN elsewhere."""
        memberships, efforts = self.panel.changes
        shown = self.layout.subgraph.memberships
        amounts, kept = np.full(len(shown), np.nan), np.isin(memberships, shown)
        amounts[np.searchsorted(shown, memberships[kept])] = efforts[kept]
        return amounts

    @cached_property
    def _curves(self) -> Floats:
        return self.layout.curves(np.linspace(0, 1.004, 11))  # The halves overlap, to leave no seam.

    def _paths(self, chosen: Bools) -> list[Floats]:
        curves = self._curves[chosen]
        straight = np.abs(curves[:, 5] - (curves[:, 0] + curves[:, -1]) / 2).max(axis=1) < 0.01
        return [curve[::10] if flat else curve for curve, flat in zip(curves, straight, strict=True)]

    def _draw_efforts(self, axes: PointAxes, among: Bools) -> None:
        unpaid, busy = self.panel.is_unpaid[self.layout.subgraph.memberships] & among, self._amounts > 0
        axes.lines(self._paths(among & ~busy), 0.4 if len(busy) > 60 else 0.7, palette.FAINT)
        for chosen, colour in ((unpaid, palette.UNPAID), (among & busy & ~unpaid, effort_colour(self.panel))):
            axes.lines(self._paths(chosen), self.styling.widths(self._amounts[chosen]), colour)

    def _draw_band(self, axes: PointAxes) -> None:
        """Draw the obstruction's shape in ink, and again a little smaller, which leaves one outline."""
        layout, players = self.layout, self.layout.subgraph.is_marked_player
        hubs = layout.subgraph.is_marked_project & layout.subgraph.is_hub
        centres = np.vstack([layout.players[players], layout.joints[hubs]])
        radii = np.concatenate([self._reaches[players], self._hub_reaches[hubs]])
        for inset, colour in ((0, palette.INK), (_OUTLINE, palette.OBSTRUCTION)):
            axes.lines(self._paths(self._in_band), self._widths[self._in_band] - 2 * inset, colour)
            axes.discs(centres, radii - inset, colour, "none")

    def _draw_changes(self, axes: PointAxes) -> None:
        """Draw a new effort at its width; where it is less, the old one shows at both sides."""
        new = self._new_amounts
        widths = self.styling.widths(new)
        axes.lines(self._paths(new > 0), widths[new > 0], palette.DEVIATION)
        within = (new > self._amounts) & (self._amounts > 0)
        axes.lines(self._paths(within), self.styling.widths(self._amounts[within]), palette.EFFORT)
        axes.lines(self._paths(new == 0), 1.1, "white")
        axes.lines(self._paths(new == 0), 1.1, palette.DEVIATION, linestyles=[DASHES])

    def _ink(self) -> Floats:
        lengths = np.linalg.norm(self._curves[:, -1] - self._curves[:, 0], axis=1)
        count = int(np.clip(lengths.max(initial=0) / 3, 4, 40))
        points = self.layout.curves((np.arange(count) + 0.5) / count)
        strokes = np.repeat([self._widths, lengths / count], count, axis=1).T
        return np.column_stack([points.reshape(-1, 2), strokes])

    @cached_property
    def _widths(self) -> Floats:
        """Of all that is drawn along each membership."""
        widths = self.styling.widths(np.fmax(self._amounts, self._new_amounts))
        return np.asarray(widths + 2 * self.styling.band_margin * self._in_band)

    def _names(self) -> Iterator[Label]:
        subgraph = self.layout.subgraph
        size = LARGE if len(subgraph.players) <= 12 else SMALL
        degrees: Ints = np.bincount(subgraph.membership_player, minlength=len(subgraph.players))
        central, movers = np.isin(subgraph.players, subgraph.centres), self._movers
        bold = subgraph.is_marked_player.tolist()
        for at in sorted(
            range(len(degrees)), key=lambda i: (i not in movers, not bold[i], not central[i], -degrees[i])
        ):
            text, colour = shortened(subgraph.game.players[int(subgraph.players[at])]), palette.INK
            if at in movers:
                text, colour = f"{text}: {movers[at]}", palette.DEVIATION
            yield Label(text, self.layout.players[at], self._reaches[at], size, colour, bold=bold[at])

    def _numbers(self) -> Iterator[Label]:
        def label(at: np.intp, text: str, colour: str) -> Label:
            return Label(text, self._curves[at, 6], self._widths[at] / 2, SMALL, colour, may_stray=False)

        if self.panel.state is None:
            return
        old, new = self._amounts, self._new_amounts
        changed, kept = np.flatnonzero(~np.isnan(new)), np.flatnonzero(np.isnan(new) & (old > 0))
        if len(changed) <= _MOST_EFFORTS:
            yield from (label(at, before_and_after(old[at], new[at]), palette.DEVIATION) for at in changed)
        if len(kept) <= _MOST_EFFORTS and len(old) <= 3 * _MOST_EFFORTS:
            yield from (label(at, brief(old[at]), palette.MUTED) for at in kept)

    def _formulas(self) -> Iterator[Label]:
        subgraph = self.layout.subgraph
        most = _MOST_FORMULAS if self.panel.state is None else _MOST_FORMULAS_BY_EFFORTS
        few_marked = subgraph.is_marked_project.sum() <= _MOST_FORMULAS_BY_EFFORTS
        for at in np.flatnonzero(
            (subgraph.is_marked_project & few_marked) | (len(subgraph.projects) <= most)
        ):
            text = shortened(formula_of(subgraph.game, subgraph.projects[at]), 36)
            reach = self._widths[subgraph.membership_project == at].max() / 2
            radius = self._hub_reaches[at] if subgraph.is_hub[at] else reach
            yield Label(text, self.layout.joints[at], radius, SMALL, palette.SERIES[0], rise=-1)


def effort_colour(panel: Panel) -> str:
    return palette.EFFORT if panel.state is not None else "#93a1b0"
