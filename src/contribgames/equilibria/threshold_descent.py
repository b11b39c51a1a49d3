"""Lowers the approximation factor of a state, by playing only the deviations above a falling threshold.

Each component keeps the last state that came to rest, and the threshold at which it did is its proven
factor. A threshold at which it does not rest is tried with shorter moves, and then approached more closely.

Hypotheses: those of `approximate_equilibrium`: rewards are common and nonnegative, and effort is free.

Correctness: a factor is recorded only once `threshold` or the check has bounded every move. The first
threshold is k, the most players who may move together, and is always reached. For in a move above k, the
mover who earns most gains more than the other movers earned before. Only their projects can lose what that
mover does not feel, so the sum of all rewards rises. For k = 2 this is the proof of Theorem 6.1. It needs
no simple graph, and holds for players who earn nothing.

Cost: some 10 to 60 thresholds, each about one check. No polynomial bound on the number of moves is known.
"""

import itertools
from dataclasses import replace

import numpy as np

from contribgames.dynamics.threshold import ACTIVITY, AT_REST, UNPROVEN, ThresholdDynamics
from contribgames.model.basis import Basis, weakest
from contribgames.model.components import Components
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.records import columns
from contribgames.stability.moves import Move, evaluate_move
from contribgames.stability.verify import StabilityCriterion, verify_state

NEARLY_ONE = 1.002  # Such a factor is not worth lowering.
_FRACTIONS = (1.0, 0.5, 0.15)  # Whole moves suit convex rewards, and overshoot under concave ones.
_PATIENCE, _ENDLESS = 12, 10**9
_MOVES_FOR_A_CHECK = 4  # Where groups need the check, one that finds moves uses up so much patience.
_LEAST_FALLS, _LEAST_FALL_WITH_CHECKS = (1e-3, 3e-3), 5e-3  # Relative to the factor; less near 1.
_COARSENESS = 0.25  # The tolerance, as a part of the fall. A finer one makes close cases costly.
_LEAD = 4e-4  # The fraction by which a rival has to be more stable.
_MEASURING = 5e-4  # The tolerance. In all, a measured factor is too high by less than 0.4%.
_MOST_MOVES = 20_000


class ThresholdDescent:
    """`factors` are by the label of a component, and infinite until proven. Methods raise `OutOfTime`."""

    def __init__(self, game: IndexedGame, efforts: Floats, criterion: StabilityCriterion) -> None:
        self.game, self.efforts, self.criterion = game, efforts.copy(), criterion
        self.components = components = Components(game)
        self._dynamics = ThresholdDynamics(components, criterion.concept)
        self._label_of_membership = components.label_of_player[game.network.members]
        self.efforts[~components.relevant[game.network.project_of]] = (
            0.0  # No component would account for it.
        )
        self.factors = np.ones(game.network.player_count)
        self.factors[components.label_of_project[components.relevant]] = np.inf
        self.basis: Basis = "bounds"
        self._steps = np.full(len(self.factors), 0.25)  # The next fall, as a part of the way to 1.
        self._is_measured = self.factors == 1
        self._strongest, self._reached = np.full((len(self.factors), 2), -1), np.zeros(len(self.factors))
        self._is_checked = self._dynamics.has_other_groups

    @property
    def factor(self) -> float:
        return float(self.factors.max(initial=1.0))

    @property
    def needs_checks(self) -> bool:
        return bool(self._is_checked.any())

    def open_projects(self) -> Bools:
        """Mark the projects of the components that could be more stable."""
        return self.components.relevant & (self.factors > NEARLY_ONE)[self.components.label_of_project]

    def keep_equilibria(self, projects: Bools, deadline: Deadline) -> None:
        """Settle those components of these projects that are stable as they are."""
        thresholds, part = np.full(len(self.factors), np.inf), self.game.restrict(np.flatnonzero(projects))
        thresholds[self.components.label_of_project[projects]] = 1.0
        stability = verify_state(
            part.game, self.efforts[part.memberships], self.criterion, deadline, wanted=1
        )
        if stability.status == "stable":
            self.basis = weakest([self.basis, stability.basis or "solver"])
            self._keep(self.efforts, thresholds, thresholds == 1)
        else:
            self._attempt(self.efforts, thresholds, deadline)

    def measure(self, deadline: Deadline) -> None:
        """Lower the factors to those of the states as they are, and note who has the strongest move."""
        chosen = ~self._is_measured & ~self._is_checked & (self.factors > 1) & (self.factors < np.inf)
        asked = self._dynamics.asking(np.where(chosen, 1 + _MEASURING / 2, np.inf), _MEASURING)
        told = columns(asked)
        told["ceiling"] = self.factors * (1 - _MEASURING)
        try:
            self._dynamics.measure(self.efforts, asked, deadline)
        finally:
            self._strongest[chosen] = np.column_stack([told["mover"], told["partner"]])[chosen]
            self._reached[chosen] = told["threshold"][chosen]
        rested = chosen & (told["outcome"] == AT_REST)
        self.factors[rested] = np.minimum(self.factors, told["threshold"] / (1 - _MEASURING))[rested]
        self._is_measured |= chosen

    def strongest_movers(self) -> Ints:
        """Return those who had the strongest moves of the least stable components, when last measured."""
        movers = self._strongest[np.argsort(-self._reached, kind="stable")[:3]]
        return np.unique(movers[movers >= 0])

    def reach_first_threshold(self, deadline: Deadline) -> None:
        thresholds = np.where(self.factors == np.inf, self._most_movers(), np.inf)
        self._attempt(self.efforts, thresholds, deadline, patience=_ENDLESS)

    def descend(self, deadline: Deadline) -> None:
        """Go on until no component's step is worth another attempt."""
        streaks = np.zeros(len(self.factors), np.int64)  # Of successes, or below 0 of failures.
        for fraction in itertools.cycle(_FRACTIONS):
            falls = self._steps * (1 - 1 / self.factors) * (self.factors < np.inf)
            least = np.clip((self.factors - 1) / 16, *_LEAST_FALLS)
            going = falls > np.where(self._is_checked, _LEAST_FALL_WITH_CHECKS, least)
            if not going.any():
                return
            progress.report(f"{ACTIVITY}: a factor of {self.factor:.4g} so far")
            thresholds = np.where(going, self.factors * (1 - falls), np.inf)
            rested = self._attempt(
                self.efforts, thresholds, deadline, _COARSENESS * falls, fraction, _PATIENCE
            )
            streaks = np.where(rested, np.maximum(streaks, 0) + 1, np.minimum(streaks, 0) - 1)
            self._steps[going & ~rested & (self._is_checked | (streaks % len(_FRACTIONS) == 0))] /= 2
            self._steps[streaks > 1] = np.minimum(2 * self._steps[streaks > 1], 0.5)

    def challenge(self, rival: Floats, deadline: Deadline) -> bool:
        """Take another state in the components where it is more stable; say if there are any."""
        thresholds = np.minimum(self.factors * (1 - _LEAD), self._most_movers())
        thresholds[self.factors <= NEARLY_ONE] = np.inf
        taken = self._attempt(rival, thresholds, deadline, _LEAD)
        self._steps[taken] = np.minimum(4 * self._steps[taken], 0.5)
        return bool(taken.any())

    def _most_movers(self) -> Floats:
        concept, components = self.criterion.concept, self.components
        if concept == "strong":
            return np.bincount(components.label_of_player, minlength=len(self.factors)).clip(2).astype(float)
        most = np.full(len(self.factors), 2.0)
        if concept == "setwise":
            np.maximum.at(most, components.label_of_project, self.game.network.sizes.astype(float))
        return most

    def _attempt(
        self,
        start: Floats,
        thresholds: Floats,
        deadline: Deadline,
        slack: Floats | float = 0.0,
        fraction: float = 1.0,
        patience: int = 0,
    ) -> Bools:
        """Play from a state. Components that come to rest keep the result; mark those.

        A move that a search with the tolerance `slack` overlooks passes its threshold by at most that part
        of the utility that it reaches. So the search gets a threshold that is lower by as much.
        """
        efforts, waiting, rested = start.copy(), thresholds < np.inf, np.zeros(len(thresholds), bool)
        tolerances = np.maximum(slack, np.full(len(thresholds), self.criterion.tolerance / 2))
        rounds = np.zeros(len(thresholds))
        while waiting.any():
            asked = self._dynamics.asking(np.where(waiting, thresholds * (1 - slack), np.inf), tolerances)
            self._dynamics.play(efforts, asked, fraction, patience, deadline)
            outcomes = columns(asked)["outcome"]
            proven, waiting = waiting & (outcomes == AT_REST), waiting & (outcomes == UNPROVEN)
            self._keep(efforts, thresholds, proven)
            rested |= proven
            if patience == _PATIENCE:  # One close case is not worth a check of the whole.
                waiting &= self._is_checked
            if not waiting.any():
                break
            if (moved := self._check(efforts, thresholds, waiting, fraction, patience, deadline)) is None:
                break
            if not moved.any():
                self._keep(efforts, thresholds, waiting)
                rested |= waiting
                break
            rounds += moved
            waiting &= rounds * _MOVES_FOR_A_CHECK <= patience
        return rested

    def _keep(self, efforts: Floats, thresholds: Floats, labels: Bools) -> None:
        self.factors[labels], self._is_measured[labels] = thresholds[labels], False
        np.copyto(self.efforts, efforts, where=labels[self._label_of_membership])

    def _check(
        self,
        efforts: Floats,
        thresholds: Floats,
        labels: Bools,
        fraction: float,
        patience: int,
        deadline: Deadline,
    ) -> Bools | None:
        """Play the moves that the check finds in some components; mark those. `None` is "unknown"."""
        # Constant projects belong to no component, but what they pay counts in a utility.
        chosen = labels[self.components.label_of_player]
        part = self.game.restrict(
            np.flatnonzero(self.components.relevant & labels[self.components.label_of_project])
        )
        own = np.where(chosen, thresholds[self.components.label_of_player], 1.0)
        margins = ((own - 1) * self.game.payoffs.utilities(efforts))[part.players]
        local, asked = np.array(efforts[part.memberships]), replace(self.criterion, margins=margins)
        wanted = _MOST_MOVES if patience else int(labels.sum())
        stability = verify_state(part.game, local, asked, deadline.allot(limits.CHECK_OF_A_CANDIDATE), wanted)
        if stability.status == "unknown":
            deadline.enforce()
            return None
        self.basis, moved = weakest([self.basis, stability.basis or "theorem"]), np.zeros(len(labels), bool)
        for move in stability.moves:
            mover = part.players[move.players[0]]
            moved[self.components.label_of_player[mover]] = True
            _play(part.game, local, move, margins, fraction)
            deadline.enforce()
        efforts[part.memberships] = local
        return moved


def _play(game: IndexedGame, efforts: Floats, planned: Move, margins: Floats, fraction: float) -> None:
    """Make a move, unless earlier ones have spoilt it."""
    move = evaluate_move(game, efforts, planned.players, planned.efforts)
    if move.is_profitable(0.0, margins) and (move.before <= planned.before).all():
        efforts[move.memberships] = move.efforts + (1 - fraction) * (efforts[move.memberships] - move.efforts)
