"""The least factor α such that no move multiplies every mover's utility by more than α (Section 6).

A state is α-approximate exactly if it is stable when each player has the margin (α − 1) times its utility.
So α is bracketed, with `verify_state` as the test. When a check finds moves, their movers alone are asked
for their greatest factor, which costs little in a large game. The next check is just above that.

Hypotheses: utilities are nonnegative, and the scope of `verify_state`.

Correctness: the lower end is the factor of a move that was evaluated in the whole game, and the upper end
one that a check of the whole game has proven.

Cost: some 3 to 10 checks of the whole game, and 10 to 100 of a few players.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from contribgames.model.basis import Basis
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL
from contribgames.model.indexed_game import IndexedGame
from contribgames.runtime import limits, progress
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.stability.moves import Move, evaluate_in_whole
from contribgames.stability.verify import StabilityCriterion, StabilityResult, verify_state

SCOPE = Scope(BASE_MODEL)
ROUGH, FINE = 6e-3, 2e-5  # Relative widths of a bracket.
_MOST_UNKNOWNS = 3
_WANTED, _FOLLOWED = 20, 3  # The moves that a check returns, and those whose movers are asked again.


def alpha_bounds(
    game: IndexedGame,
    efforts: Floats,
    stability: StabilityResult,
    criterion: StabilityCriterion,
    deadline: Deadline,
) -> tuple[float, float, Basis]:
    """Bracket α, from the result for α = 1. Moves raise one end; checks lower the other, on a basis."""
    if stability.status == "stable":
        return 1.0, 1.0, stability.basis or "solver"
    bracket = Bracket(game, efforts, criterion)
    bracket.take(stability.moves)
    for precision in (ROUGH, FINE):
        bracket.narrow(precision, deadline)
    return bracket.ends()


@dataclass
class Bracket:
    """Bounds on the factor of the moves of some `players`, or of all. The `witness` reaches the lower one."""

    game: IndexedGame
    efforts: Floats
    criterion: StabilityCriterion
    upper: float = math.inf
    basis: Basis = "theorem"
    players: Ints | None = None
    lower: float = 1.0
    witness: Move | None = None
    _floor: float = 1.0  # No trial up to this is worth making.
    _unknowns: int = 0

    def __post_init__(self) -> None:
        self._part = None
        if self.players is not None:
            self._part = self.game.restrict(self.game.network.projects_of(self.players))
        game = self._part.game if self._part else self.game
        self._state = self.efforts[self._part.memberships] if self._part else self.efforts
        self._utilities = game.payoffs.utilities(self._state)
        self._most = game.payoffs.utilities(game.network.upper_bounds())

    def ends(self) -> tuple[float, float, Basis]:
        return self.lower, max(self.lower, self.upper), self.basis

    def take(self, moves: tuple[Move, ...]) -> None:
        for move in moves:
            if factor_of(move) > self.lower or self.witness is None:
                self.lower, self.witness = max(self.lower, factor_of(move)), move
        self._floor = max(self._floor, self.lower)

    def narrow(self, precision: float, deadline: Deadline, nearly_tight: bool = False) -> None:
        """If the upper end is `nearly_tight`, one check just below it may close the bracket."""
        if not SCOPE.covers_all(self.game if self._part is None else self._part.game):
            return
        if nearly_tight and self._floor * (1 + precision) < self.upper < math.inf:
            self.check(self.upper / (1 + 0.9 * precision), deadline.allot(limits.TRIAL_FACTOR))
        step, followed = 0, self.witness is not None and self._follow((self.witness,), precision, deadline)
        while self.upper > self._floor * (1 + precision) and self._unknowns < _MOST_UNKNOWNS:
            if deadline.expired:
                return
            if self.players is None:
                progress.report(f"Narrowing the approximation factor: {self.lower:.5g} to {self.upper:.5g}")
            # The best move seen is often the best there is, and all the more once its movers were asked.
            if self.upper == math.inf and not step:
                trial = self._trivial_bound()
            elif not self._unknowns and step % 3 <= followed:
                trial = self._floor * (1 + 0.9 * precision)
            else:
                trial = min(math.sqrt(self._floor * self.upper), 4 * self._floor)
            moves = self.check(trial, deadline.allot(limits.TRIAL_FACTOR)).moves
            step, followed = step + 1, self._follow(moves, precision, deadline) if moves else followed

    def check(self, trial: float, deadline: Deadline) -> StabilityResult:
        """Look for moves above a factor, and let the answer move one end."""
        margins = (trial - 1) * self._utilities
        if self._part is None or self.players is None:
            asked = replace(self.criterion, margins=margins)
            answer = verify_state(self.game, self.efforts, asked, deadline, _WANTED)
        else:  # The others have projects outside the part, so they get a margin that no move beats.
            margins = np.where(np.isin(self._part.players, self.players), margins, 2 * self._most)
            asked = replace(self.criterion, margins=margins)
            answer = verify_state(self._part.game, self._state, asked, deadline, _FOLLOWED)
            moves = [evaluate_in_whole(move, self._part, self.game, self.efforts) for move in answer.moves]
            answer = replace(
                answer, moves=tuple(move for move in moves if move.is_profitable(asked.tolerance))
            )
        self.take(answer.moves)
        if answer.status == "stable":
            self.upper, self.basis = trial, answer.basis or "solver"
        else:
            self._floor = max(self._floor, trial)
            self._unknowns += answer.status == "unknown"
        return answer

    def _trivial_bound(self) -> float:
        """Return a factor that only a move of players who earn nothing can beat."""
        earning = self._utilities > 0
        return float(np.max(self._most[earning] / self._utilities[earning], initial=self._floor))

    def _follow(self, moves: tuple[Move, ...], precision: float, deadline: Deadline) -> bool:
        """Raise the lower end to the best that the strongest movers can do, if they are few among many."""
        strongest = sorted(moves, key=factor_of)[-_FOLLOWED:]
        players = np.unique(np.concatenate([move.players for move in strongest]))
        if self.players is not None or 2 * len(players) > self.game.network.player_count:
            return False
        local = Bracket(self.game, self.efforts, self.criterion, self.upper, players=players)
        local.take((self.witness,) if self.witness else ())
        local.narrow(precision / 2, deadline.allot(limits.FACTOR_OF_A_FEW))
        self.take((local.witness,) if local.witness else ())
        return True


def factor_of(move: Move) -> float:
    """Return the least factor by which a move that pays multiplies a mover's utility."""
    earning = move.before > 0
    return float(np.min(1 + move.utility_gains[earning] / move.before[earning], initial=math.inf))
