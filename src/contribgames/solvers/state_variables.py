"""The variables of a whole state."""

import numpy as np

from contribgames.model.indexed_game import IndexedGame
from contribgames.model.tolerance import RESOLUTION
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Floats
from contribgames.solvers.effort_box import EffortBox
from contribgames.solvers.minlp import MINLP
from contribgames.solvers.terms import Term, total
from contribgames.solvers.translate import ProjectFormula


class StateVariables:
    """One term per membership, within the budgets.

    The members of a minimum-effort project share one variable. Effort above the minimum earns nothing
    and only opens deviations to others, so leaving it out loses no optimum and no equilibrium's welfare.
    For the same reason only one member gives to a maximum-effort project: its *maximiser*.
    """

    def __init__(self, program: MINLP, game: IndexedGame, box: EffortBox | None = None) -> None:
        self.program, self.game = program, game
        network = game.network
        self.box = box or EffortBox(game.no_effort(), np.array(network.upper_bounds()))
        self.efforts: list[Term] = []
        self.is_maximiser: dict[int, Term] = {}
        for project in range(network.project_count):
            program.deadline.enforce()
            lows, bounds = (ends[slice(*network.starts[project : project + 2])].tolist() for ends in self.box)
            if game.rewards.properties[project] & Property.CONSTANT:
                self.efforts += [Term.of(0.0)] * len(bounds)
            elif game.rewards.properties[project] & Property.OF_MINIMUM:
                program.at_most(max(lows), min(bounds))
                self.efforts += [program.variable(min(bounds), min(max(lows), 0.9 * min(bounds)))] * len(
                    bounds
                )
            else:
                self.efforts += map(program.variable, bounds, lows)
                if game.rewards.properties[project] & Property.OF_MAXIMUM:
                    self._choose_the_maximiser(range(network.starts[project], network.starts[project + 1]))
        self.spent = [
            total(self.efforts[membership] for membership in network.memberships_of_player(player))
            for player in range(network.player_count)
        ]
        for spent, budget in zip(self.spent, network.budgets.tolist(), strict=True):
            program.at_most(spent, budget, budget)
        self._formulas: dict[tuple[int, bool], ProjectFormula] = {}

    def _choose_the_maximiser(self, memberships: range) -> None:
        for membership in memberships:
            effort = self.efforts[membership]
            self.is_maximiser[membership] = Term.of(0.0) if effort.fixed else self.program.binary()
            self.program.at_most(effort, self.is_maximiser[membership] * effort.high)
        self.program.equal(total(self.is_maximiser[membership] for membership in memberships), 1.0)

    def _acting_on(self, project: int) -> list[Term]:
        starts = self.game.network.starts
        efforts = self.efforts[starts[project] : starts[project + 1]]
        if starts[project] in self.is_maximiser:
            return [total(efforts).within(0.0, max(effort.high for effort in efforts))] * len(efforts)
        return efforts

    def formula(self, project: int, relax_roots: bool = False) -> ProjectFormula:
        if (key := (project, relax_roots)) not in self._formulas:
            self.program.deadline.enforce()
            efforts = self._acting_on(project)
            self._formulas[key] = ProjectFormula(
                self.program, self.game.rewards, project, efforts, relax_roots
            )
        return self._formulas[key]

    def solution(self, noise: float = RESOLUTION) -> Floats:
        """Return the solver's efforts, inside the budgets; those below `noise` of their range become 0."""
        efforts = np.array([self.program.value(term) for term in self.efforts])
        ranges = np.array([term.high * (term.low == 0) for term in self.efforts])
        return self.game.within_budgets(np.where(efforts > noise * ranges, efforts, 0.0))
