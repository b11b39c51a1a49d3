"""Finds room for labels, so that none covers another label, a player or a hub."""

from dataclasses import dataclass

import numpy as np

from contribgames.report.pictures.fonts import width_of
from contribgames.report.pictures.point_axes import PointAxes
from contribgames.runtime.arrays import Bools, Floats

_TURNS = np.radians(np.arange(0, 360, 15))
_DIRECTIONS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_ALONG = np.linspace(0.1, 1, 8)[:, None]
_NEAR, _FAR = (1.2, 3.0), (8.0, 15.0, 23.0, 32.0)  # Gaps in points. A far label gets a line to its owner.


@dataclass(frozen=True, eq=False)
class Label:
    text: str
    owner: Floats
    radius: float
    size: float
    colour: str
    may_stray: bool = True
    rise: int = 1  # It is better above its owner, or with -1 below.
    bold: bool = False


class Placer:
    """Sets labels one by one, each in the free place where it hides the least ink."""

    def __init__(self, axes: PointAxes, frame: Floats, discs: Floats, ink: Floats) -> None:
        """`frame` holds two corners. `discs` has rows (x, y, radius), and `ink` (x, y, width, length)."""
        self._axes, self._frame, self._discs, self._ink = axes, frame, discs, ink
        self._taken = np.zeros((0, 4))

    def place(self, label: Label) -> bool:
        """Draw a label, or say that there is no room for it."""
        half = np.array([width_of(label.text, label.size, label.bold) / 2 + 0.6, 0.56 * label.size])
        gaps = np.repeat(_NEAR + _FAR * label.may_stray, len(_DIRECTIONS))
        directions = np.resize(_DIRECTIONS, (len(gaps), 2))
        tips = label.owner + directions * (label.radius + gaps[:, None])
        # Straight above the owner the label is centred; further round, its corner is what touches.
        centres = tips + half * np.clip(2.2 * directions / np.abs(directions).max(axis=1)[:, None], -1, 1)
        hidden = self._hidden_ink(centres, half)
        costs = hidden + self._crowding(centres, half, label) + gaps + 14 * (gaps > _NEAR[-1])
        costs += np.abs(np.prod(directions, axis=1)) - 0.4 * label.rise * directions[:, 1]
        leaders = label.owner + directions[:, None] * (label.radius + gaps[:, None, None] * _ALONG)
        costs[(gaps > _NEAR[-1]) & self._blocked(leaders)] = np.inf
        best = int(np.argmin(costs))
        if np.isinf(costs[best]):
            return False
        self._taken = np.vstack([self._taken, [*centres[best], *half]])
        if gaps[best] > _NEAR[-1]:
            self._taken = np.vstack([self._taken, np.pad(leaders[best], ((0, 0), (0, 2)))])
            self._axes.lines([[label.owner + directions[best] * label.radius, tips[best]]], 0.4, label.colour)
        if hidden[best]:
            self._axes.boxes(centres[best : best + 1], half - 0.3, "white", alpha=0.78)
        style = {"ha": "center", "weight": "bold" if label.bold else "normal"}
        self._axes.text(centres[best, 0], centres[best, 1], label.text, label.size, label.colour, **style)
        return True

    def _hidden_ink(self, centres: Floats, half: Floats) -> Floats:
        reach = np.ptp(centres, axis=0) / 2 + half + 4
        ink = self._ink[(np.abs(self._ink[:, :2] - centres.mean(axis=0)) < reach).all(axis=1)]
        inside = (np.abs(ink[None, :, :2] - centres[:, None]) < half + 0.4 * ink[:, 2:3] + 0.3).all(axis=2)
        return np.asarray(0.35 * (inside * ink[:, 2] * ink[:, 3]).sum(axis=1))

    def _blocked(self, leaders: Floats) -> Bools:
        """Say which lines, given as rows of points, would cross a label or a disc."""
        points = leaders[:, :, None]
        near = self._discs[(np.abs(self._discs[:, :2] - leaders[0, 0]) < 2 * _FAR[-1]).all(axis=1)]
        on_disc = np.linalg.norm(points - near[:, :2], axis=3) < near[:, 2]
        on_label = (np.abs(points - self._taken[:, :2]) < self._taken[:, 2:] + 0.5).all(axis=3)
        return np.asarray(on_disc.any(axis=(1, 2)) | np.any(on_label, axis=(1, 2)))

    def _crowding(self, centres: Floats, half: Floats, label: Label) -> Floats:
        """Forbid collisions, and discourage places that seem to belong to somebody else."""
        outside = ((centres - half < self._frame[0]) | (centres + half > self._frame[1])).any(axis=1)
        apart = np.abs(self._taken[None, :, :2] - centres[:, None]) - self._taken[:, 2:] - half
        on_label = np.any((apart < [2.0, 0.3]).all(axis=2), axis=1)
        beyond = np.maximum(np.abs(self._discs[None, :, :2] - centres[:, None]) - half, 0)
        clearance = np.hypot(beyond[..., 0], beyond[..., 1]) - self._discs[:, 2]
        strangers = (self._discs[:, :2] != label.owner).any(axis=1)
        confusion = 2.0 * np.maximum(7 - clearance[:, strangers], 0).sum(axis=1)
        return np.where(outside | on_label | (clearance < 0.2).any(axis=1), np.inf, confusion)
