"""The variables of a whole state."""

import numpy as np

from contribgames.model.arena import Arena
from contribgames.model.tolerance import RESOLUTION
from contribgames.programs.formulas import ProjectFormula, Side
from contribgames.programs.program import Program
from contribgames.programs.terms import Term, total
from contribgames.rewards.traits import Trait
from contribgames.runtime.arrays import Floats


class StateVariables:
    """One term per seat, within the budgets.

    The members of a minimum-effort project share one variable. Effort above the minimum earns nothing
    and only opens deviations to others, so leaving it out loses no optimum and no equilibrium's welfare.
    For the same reason only one member gives to a maximum-effort project: the one who `leads`.
    """

    def __init__(self, program: Program, arena: Arena) -> None:
        self.program, self.arena = program, arena
        network = arena.network
        self.efforts: list[Term] = []
        self.leads: dict[int, Term] = {}
        for project in range(network.project_count):
            program.deadline.enforce()
            budgets = network.budgets[network.members_of(project)].tolist()
            if arena.rewards.traits[project] & Trait.CONSTANT:
                self.efforts += [Term.of(0.0)] * len(budgets)
            elif arena.rewards.traits[project] & Trait.OF_MINIMUM:
                self.efforts += [program.variable(min(budgets))] * len(budgets)
            else:
                self.efforts += map(program.variable, budgets)
                if arena.rewards.traits[project] & Trait.OF_MAXIMUM:
                    self._choose_a_leader(range(network.starts[project], network.starts[project + 1]))
        self.spent = [
            total(self.efforts[seat] for seat in network.seats_of_player(player))
            for player in range(network.player_count)
        ]
        for spent, budget in zip(self.spent, network.budgets.tolist(), strict=True):
            program.at_most(spent, budget, budget)
        self._formulas: dict[tuple[int, bool], ProjectFormula] = {}

    def _choose_a_leader(self, seats: range) -> None:
        for seat in seats:
            effort = self.efforts[seat]
            self.leads[seat] = Term.of(0.0) if effort.fixed else self.program.binary()
            self.program.at_most(effort, self.leads[seat] * effort.high)
        self.program.equal(total(self.leads[seat] for seat in seats), 1.0)

    def _acting_on(self, project: int) -> list[Term]:
        starts = self.arena.network.starts
        efforts = self.efforts[starts[project] : starts[project + 1]]
        if starts[project] in self.leads:
            return [total(efforts).within(0.0, max(effort.high for effort in efforts))] * len(efforts)
        return efforts

    def formula(self, project: int, blurred: bool = False) -> ProjectFormula:
        if (key := (project, blurred)) not in self._formulas:
            self.program.deadline.enforce()
            efforts = self._acting_on(project)
            self._formulas[key] = ProjectFormula(self.program, self.arena.rewards, project, efforts, blurred)
        return self._formulas[key]

    def welfare_gain(self, side: Side) -> Term:
        """Return the welfare above that of no effort."""
        sizes = self.arena.network.sizes.tolist()
        return total(size * self.formula(project).gain(side) for project, size in enumerate(sizes))

    def solution(self, noise: float = RESOLUTION) -> Floats:
        """Return the solver's efforts, pulled inside the budgets and cleaned of noise."""
        return self.arena.within_budgets(np.array([self.program.value(term) for term in self.efforts]), noise)
