"""Draws one panel: the halves of the projects, the hubs, the players, a deviation and the labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contribgames.report import palette
from contribgames.report.layout import Layout
from contribgames.report.names import before_and_after, brief, formula_of, shortened
from contribgames.report.panels import Panel
from contribgames.report.pictures.labels import Label, Placer
from contribgames.report.pictures.lettering import LARGE, SMALL
from contribgames.report.pictures.scales import Scales, amounts_of
from contribgames.report.pictures.sheet import Sheet
from contribgames.runtime.arrays import Bools, Floats, Ints

_MOST_EFFORTS = 16  # With more numbers or formulas than these, a picture is easier to read without any.
_MOST_FORMULAS, _MOST_FORMULAS_BY_EFFORTS = 16, 6
_RING = 2.4
DASHES = (0, (2.2, 1.4))


@dataclass(frozen=True, eq=False)
class Scene:
    """A panel on a layout in points. Its arrays cover what the excerpt shows."""

    panel: Panel
    layout: Layout
    scales: Scales

    def draw(self, sheet: Sheet) -> None:
        excerpt, utilities = self.layout.excerpt, self.panel.utilities
        unpaid = self.panel.is_unpaid[excerpt.memberships]
        busy = self._amounts > 0
        sheet.lines(self._paths(~busy), 0.4 if len(busy) > 60 else 0.7, palette.FAINT)
        for chosen, colour in ((unpaid, palette.UNPAID), (busy & ~unpaid, effort_colour(self.panel))):
            sheet.lines(self._paths(chosen), self.scales.widths(self._amounts[chosen]), colour)
        self._draw_changes(sheet)
        fills = np.where(excerpt.is_partial[excerpt.is_hub], "white", palette.EFFORT).tolist()
        sheet.boxes(self.layout.joints[excerpt.is_hub], self.scales.hub_radius, fills, palette.INK)
        movers = list(self._gains)
        sheet.discs(self.layout.players[movers], self._radii[movers] + _RING, "white", palette.DEVIATION, 1.3)
        fill = palette.PLAYER if utilities is None else self.scales.colours(utilities[excerpt.players])
        sheet.discs(self.layout.players, self._radii, fill)

    def label(self, sheet: Sheet, frame: Floats) -> int:
        """Set the labels, the most important first, and return how many names found no room."""
        hubs = self.layout.joints[self.layout.excerpt.is_hub]
        discs = np.vstack(
            [
                np.column_stack([self.layout.players, self._reaches]),
                np.column_stack([hubs, np.full(len(hubs), 1.3 * self.scales.hub_radius)]),
            ]
        )
        placer = Placer(sheet, frame, discs, self._ink())
        missing = sum(not placer.place(label) for label in self._names())
        for label in (*self._numbers(), *self._formulas()):
            placer.place(label)
        return missing

    @cached_property
    def _amounts(self) -> Floats:
        return amounts_of(self.panel)[self.layout.excerpt.memberships]

    @cached_property
    def _radii(self) -> Floats:
        excerpt = self.layout.excerpt
        return self.scales.radii(excerpt.network.budgets[excerpt.players])

    @cached_property
    def _reaches(self) -> Floats:
        return self._radii + (_RING + 0.7) * np.isin(np.arange(len(self._radii)), list(self._gains))

    @cached_property
    def _gains(self) -> dict[int, str]:
        """For each mover that is shown, its utility before and after."""
        move, players = self.panel.move, self.layout.excerpt.players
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
        shown = self.layout.excerpt.memberships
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

    def _draw_changes(self, sheet: Sheet) -> None:
        """Draw a new effort at its width; where it is less, the old one shows at both sides."""
        new = self._new_amounts
        widths = self.scales.widths(new)
        sheet.lines(self._paths(new > 0), widths[new > 0], palette.DEVIATION)
        within = (new > self._amounts) & (self._amounts > 0)
        sheet.lines(self._paths(within), self.scales.widths(self._amounts[within]), palette.EFFORT)
        sheet.lines(self._paths(new == 0), 1.1, "white")
        sheet.lines(self._paths(new == 0), 1.1, palette.DEVIATION, linestyles=[DASHES])

    def _ink(self) -> Floats:
        lengths = np.linalg.norm(self._curves[:, -1] - self._curves[:, 0], axis=1)
        count = int(np.clip(lengths.max(initial=0) / 3, 4, 40))
        points = self.layout.curves((np.arange(count) + 0.5) / count)
        return np.column_stack(
            [points.reshape(-1, 2), np.repeat([self._widths, lengths / count], count, axis=1).T]
        )

    @cached_property
    def _widths(self) -> Floats:
        return self.scales.widths(np.fmax(self._amounts, self._new_amounts))

    def _names(self) -> Iterator[Label]:
        excerpt = self.layout.excerpt
        size = LARGE if len(excerpt.players) <= 12 else SMALL
        for at in self._by_importance():
            name = shortened(excerpt.game.players[int(excerpt.players[at])])
            text, colour = (
                (f"{name}: {self._gains[at]}", palette.DEVIATION)
                if at in self._gains
                else (name, palette.INK)
            )
            yield Label(text, self.layout.players[at], self._reaches[at], size, colour)

    def _by_importance(self) -> list[int]:
        excerpt = self.layout.excerpt
        degrees: Ints = np.bincount(excerpt.membership_player, minlength=len(excerpt.players))
        central = np.isin(excerpt.players, excerpt.centres)
        return sorted(
            range(len(degrees)), key=lambda at: (at not in self._gains, not central[at], -degrees[at])
        )

    def _numbers(self) -> Iterator[Label]:
        if self.panel.state is None:
            return
        changed = ~np.isnan(self._new_amounts)
        for chosen in (changed, (self._amounts > 0) & ~changed):
            few = np.count_nonzero(chosen) <= _MOST_EFFORTS and (
                chosen is changed or len(chosen) <= 3 * _MOST_EFFORTS
            )
            for membership in np.flatnonzero(chosen) if few else ():
                old, new = self._amounts[membership], self._new_amounts[membership]
                text, colour = (
                    (before_and_after(old, new), palette.DEVIATION)
                    if changed[membership]
                    else (brief(old), palette.MUTED)
                )
                yield Label(
                    text,
                    self._curves[membership, 6],
                    self._widths[membership] / 2,
                    SMALL,
                    colour,
                    may_stray=False,
                )

    def _formulas(self) -> Iterator[Label]:
        excerpt = self.layout.excerpt
        if len(excerpt.projects) > (
            _MOST_FORMULAS if self.panel.state is None else _MOST_FORMULAS_BY_EFFORTS
        ):
            return
        texts = [shortened(formula_of(excerpt.game, project), 36) for project in excerpt.projects]
        for at, text in enumerate(texts):
            reach = self._widths[excerpt.membership_project == at].max() / 2
            radius = 1.3 * self.scales.hub_radius if excerpt.is_hub[at] else reach
            yield Label(text, self.layout.joints[at], radius, SMALL, palette.SERIES[0], rise=-1)


def effort_colour(panel: Panel) -> str:
    return palette.EFFORT if panel.state is not None else "#93a1b0"
