"""Where the players and projects of a subgraph stand."""

from dataclasses import dataclass

import numpy as np

from contribgames.report.stress_layout import stress_layout
from contribgames.report.subgraph import Subgraph
from contribgames.runtime.arrays import Floats, Ints, groups_of

_SPOKE, _STALK = 0.7, 0.45  # From a team's hub to a member; from a project of one to its player.
_BOW = 0.26  # Between parallel projects, as a fraction of their length.
_SWERVES = np.linspace(-0.18, 0.18, 19).round(2)
_CLEARANCE = 0.42


@dataclass(frozen=True, eq=False)
class Layout:
    """A membership runs from its player to its project's *joint*: a hub, or the middle of an edge."""

    subgraph: Subgraph
    players: Floats
    joints: Floats

    @property
    def points(self) -> Floats:
        return np.concatenate([self.players, self.joints])

    @property
    def extent(self) -> Floats:
        return np.ptp(self.points, axis=0) if len(self.players) else np.zeros(2)

    @property
    def spacing(self) -> float:
        return spacing_of(np.concatenate([self.players, self.joints[self.subgraph.is_hub]]))

    def moved(self, factor: Floats | float, centre: Floats) -> "Layout":
        middle = self.points.min(axis=0) + self.extent / 2 if len(self.players) else 0
        return Layout(self.subgraph, *((at - middle) * factor + centre for at in (self.players, self.joints)))

    def curves(self, fractions: Floats) -> Floats:
        """Return, for each membership, the points at these fractions of the way from player to joint."""
        subgraph = self.subgraph
        start, end = self.players[subgraph.membership_player], self.joints[subgraph.membership_project]
        middles = _middles(subgraph, self.players)[subgraph.membership_project]
        # The two halves of a bowed edge meet in a common direction: that from one player to the other.
        on_hub = subgraph.is_hub[subgraph.membership_project, None]
        control = end + (start - np.where(on_hub, end, middles)) / 2
        t = fractions[None, :, None]
        return np.asarray(
            (1 - t) ** 2 * start[:, None] + 2 * t * (1 - t) * control[:, None] + t**2 * end[:, None]
        )


def layout_of(subgraph: Subgraph, seed: int, aspect: float = 1.4) -> Layout:
    count, hubs = len(subgraph.players), np.flatnonzero(subgraph.is_hub)
    on_hub = subgraph.is_hub[subgraph.membership_project]
    pairs = subgraph.membership_player[~on_hub].reshape(-1, 2).T
    hub_projects = subgraph.membership_project[on_hub]
    spokes = [subgraph.membership_player[on_hub], count + np.searchsorted(hubs, hub_projects)]
    alone = subgraph.network.sizes[subgraph.projects[hub_projects]] == 1
    lengths = np.concatenate([np.ones(pairs.shape[1]), np.where(alone, _STALK, _SPOKE)])
    points = stress_layout(count + len(hubs), np.hstack([pairs, spokes]), lengths, seed, aspect)
    joints = _middles(subgraph, points)
    joints[hubs] = points[count:]
    joints[~subgraph.is_hub] += _bows(pairs, points)
    return Layout(subgraph, points[:count], joints)


def _middles(subgraph: Subgraph, players: Floats) -> Floats:
    sums = np.zeros((len(subgraph.projects), 2))
    np.add.at(sums, subgraph.membership_project, players[subgraph.membership_player])
    return np.asarray(sums / np.bincount(subgraph.membership_project)[:, None])


def _bows(pairs: Ints, points: Floats) -> Floats:
    """Return how far the middle of each edge moves aside, to keep off parallel edges and other points."""
    low, high = pairs.min(axis=0), pairs.max(axis=0)
    along = points[high] - points[low]
    across = np.column_stack([-along[:, 1], along[:, 0]])
    aside, room = np.zeros(len(low)), _CLEARANCE * spacing_of(points)
    for group in groups_of(low * len(points) + high):
        if len(group) > 1:
            aside[group] = (np.arange(len(group)) - (len(group) - 1) / 2) * min(_BOW, 3 * _BOW / len(group))
        else:
            aside[group] = _swerve(points - points[low[group]], along[group], across[group], room)
    return np.asarray(aside[:, None] * across)


def _swerve(points: Floats, along: Floats, across: Floats, room: float) -> float:
    """Choose a bow for one edge: through a point, it would look like two edges that end there."""
    length = float(np.linalg.norm(along)) or 1.0
    ahead, beside = ((points * direction).sum(axis=1) / length**2 for direction in (along, across))
    passed = (ahead > 1e-6) & (ahead < 1 - 1e-6)
    gaps = length * np.abs(beside[passed] - _SWERVES[:, None] * (4 * ahead * (1 - ahead))[passed])
    costs = (np.maximum(1 - gaps / room, 0) ** 2).sum(axis=1) + np.abs(_SWERVES)
    return float(_SWERVES[np.argmin(costs)])


def spacing_of(points: Floats) -> float:
    """Return how far the more crowded points are from their nearest neighbours."""
    if len(points) < 2:
        return np.inf
    spans = np.linalg.norm(points[:, None] - points, axis=2)
    return float(np.quantile(np.partition(spans, 1, axis=1)[:, 1], 0.1))
