"""One damped Newton step on the potential, for the efforts that players split among several projects.

The unknowns are the relative changes δ of those efforts, so that an effort which dies away never blocks the
step. Each player's total stays the same. The step maximises the potential's quadratic model, less a damping
term, by conjugate gradients that are projected onto the budgets.

Hypotheses: none. An effort at a kink, or where the reward is flat, is left as it is.

Correctness: nothing is claimed of a step; the caller evaluates it.

Cost: second derivatives are differences of slopes, two passes for each member of the largest project. Each
of at most 1,000 iterations is then one product with that sparse matrix.
"""

from functools import partial

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import NOISE
from contribgames.responses.workspace import GameArrays, arrays_for
from contribgames.rewards.curves import Curves, load_curve, new_curves, slope
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline, in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK

_DIFFERENCE = 1e-5  # The relative change of an effort over which slopes are compared.
_KINK = 1e-2  # A slope that changes by more than this fraction within that has a kink.
_LARGEST_TEAM = 64  # Counting the members who split.
_MOST_ITERATIONS = 1_000
_FORCING = 0.1  # The iterations end when the residual has fallen by this factor.
ACTIVITY = "Polishing the efforts"


class _Runs:
    """The runs of equal keys in an array."""

    def __init__(self, keys: Ints) -> None:
        self._starts = np.flatnonzero(np.diff(keys, prepend=-1))
        self.lengths = np.diff(self._starts, append=len(keys))

    def reduce(self, values: Floats, fold: np.ufunc = np.add) -> Floats:
        folded: Floats = fold.reduceat(values, self._starts)
        return folded

    def spread(self, per_run: Floats) -> Floats:
        return np.repeat(per_run, self.lengths)

    def totals(self, values: Floats) -> Floats:
        """Return for each entry the sum over its run."""
        return self.spread(self.reduce(values))


class QuadraticModel:
    """The potential around a state, in the `free` memberships. Raises `OutOfTime`.

    `labels` name each membership's component. An effort's `imbalance` is the fraction by which its slope
    exceeds its player's mean.
    """

    def __init__(self, game: IndexedGame, efforts: Floats, labels: Ints, deadline: Deadline) -> None:
        self._network, self._arrays, self._deadline = game.network, arrays_for(game, efforts), deadline
        funded = self._shared(np.flatnonzero(efforts > 0))
        free = self._shared(funded[self._are_smooth(funded)])
        self.free = free = free[np.lexsort((game.network.members[free], labels[free]))]
        self._players, self._components = _Runs(game.network.members[free]), _Runs(labels[free])
        self._efforts, slopes = efforts[free], self._slopes(free)
        multipliers = self._players.totals(slopes * self._efforts) / self._players.totals(self._efforts)
        self.imbalance, self._worth = slopes / multipliers - 1, multipliers * self._efforts
        self.is_indefinite = False  # Until `step` finds out.

    def step(self, damping: Floats) -> Floats:
        """Return δ for each free membership; its `damping` is a curvature, relative to the effort's worth.

        Each component has its own iteration, so that neither its scale nor its curvature bears on another.
        """
        from scipy.sparse import csr_array, diags_array

        players, components, damping = self._players, self._components, damping * self._worth
        matrix = csr_array(self._curvatures(), shape=(len(self.free),) * 2)
        inverse, matrix = 1 / (np.abs(matrix.diagonal()) + damping), matrix + diags_array(damping)
        weights = self._efforts * inverse / players.totals(self._efforts**2 * inverse)
        residual, (step, direction) = self.imbalance * self._worth, np.zeros((2, len(damping)))
        going, size = np.ones(len(components.lengths), bool), np.ones(len(components.lengths))
        for iteration in range(_MOST_ITERATIONS):
            residual -= self._efforts * players.totals(weights * residual)
            scaled = residual * inverse
            size, last = components.reduce(residual * scaled), size
            if not iteration:
                enough = np.maximum(
                    _FORCING**2 * size, components.reduce((NOISE * self._worth) ** 2 * inverse)
                )
            if not (going := going & (size > enough)).any() or self._deadline.expired:
                break
            direction = scaled + components.spread(_ratios(size, last, going)) * direction
            change = matrix @ direction
            curvature = components.reduce(direction * change)
            if (endless := going & ~(curvature > 0)).any():  # There the model rises without end.
                self.is_indefinite = True
                longest = components.reduce(np.abs(direction), np.maximum)
                step += direction * components.spread(_ratios(np.ones(len(size)), longest, endless))
            lengths = components.spread(_ratios(size, curvature, going := going & ~endless))
            step += lengths * direction
            residual -= lengths * change
        return step

    def _shared(self, memberships: Ints) -> Ints:
        """Keep the memberships of players who have several, outside the largest teams."""
        projects = self._network.project_of[memberships]
        memberships = memberships[np.bincount(projects)[projects] <= _LARGEST_TEAM]
        players = self._network.members[memberships]
        return memberships[np.bincount(players)[players] > 1]

    def _are_smooth(self, memberships: Ints) -> Bools:
        left, right = (self._slopes(memberships, 1 + side * _DIFFERENCE) for side in (-1, 1))
        with np.errstate(invalid="ignore"):
            return np.abs(left - right) < _KINK * right

    def _slopes(self, memberships: Ints, factor: float = 1.0) -> Floats:
        """Return the slopes, each at this multiple of its own effort."""
        slopes = np.zeros(len(self._arrays.members))
        step = partial(_measure_slopes, self._arrays, new_curves(1), factor, slopes)
        in_chunks(step, memberships, self._deadline, ACTIVITY)
        return slopes[memberships]

    def _curvatures(self) -> tuple[Floats, tuple[Ints, Ints]]:
        """Return the entries of the potential's negated Hessian in δ, with their rows and columns."""
        order, state = np.argsort(self.free), self._arrays.evaluator.efforts
        projects = self._network.project_of[self.free[order]]
        first, end = np.searchsorted(projects, projects), np.searchsorted(projects, projects, "right")
        entries = []
        for place in range(int((end - first).max())):
            large_enough, slopes = first + place < end, []
            rows, columns = order[large_enough], order[first[large_enough] + place]
            for side in (-1, 1):
                state[self.free[columns]] = self._efforts[columns] * (1 + side * _DIFFERENCE)
                slopes.append(self._slopes(self.free[rows]))
            state[self.free[columns]] = self._efforts[columns]
            entries.append(((slopes[0] - slopes[1]) * self._efforts[rows] / (2 * _DIFFERENCE), rows, columns))
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return values, (rows, columns)


def _ratios(numerators: Floats, denominators: Floats, chosen: Bools) -> Floats:
    return np.divide(numerators, denominators, out=np.zeros(len(chosen)), where=chosen)


@kernel
def _measure_slopes(
    arrays: GameArrays, curves: Curves, factor: float, slopes: Floats, memberships: Ints
) -> int:
    evaluator, work, done = arrays.evaluator, 0, 0
    while done < len(memberships) and work < CHUNK:
        membership = memberships[done]
        project = arrays.row_of[membership]
        load_curve(evaluator, project, membership, curves[0])
        slopes[membership] = slope(evaluator, curves[0], factor * evaluator.efforts[membership])
        work, done = work + evaluator.starts[project + 1] - evaluator.starts[project], done + 1
    return done
