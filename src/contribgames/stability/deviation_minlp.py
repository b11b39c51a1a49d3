"""The mixed-integer nonlinear program of the moves in one region.

It maximises the least gain of the movers, above what the tolerance allows. The tolerance is relative to the
payoffs that a move changes, which a program cannot say, so it asks for the gain that the region's least scale
allows. That may be too little for the solver to tell from none. So some mover must also gain *visibly*, and
the moves in which nobody does are left to a region of smaller scales.

Correctness: every deviation of the region is feasible, with slack, or lies in `unresolved`. The exception
is a mover who holds all its payoffs and starts a project with less than `LEAST_START` of the efforts that the
region allows there.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from contribgames.model.tolerance import ROUNDING
from contribgames.runtime.arrays import Floats, Ints, groups_of
from contribgames.solvers.atoms import Estimator
from contribgames.solvers.minlp import MINLP
from contribgames.solvers.terms import Term, total
from contribgames.solvers.translate import ProjectFormula
from contribgames.stability.move_region import MoveRegion
from contribgames.stability.moves import Move

LEAST_START = 1e-6
_VISIBLE = 1e-8  # The least gain that the solver resolves, as a fraction of a payoff's range.


class Proposal(NamedTuple):
    """A solution of the solver: its `efforts`, the `move` that they come to, and the places among
    them of a project whose payoff it has `overstated`.
    """

    move: Move
    efforts: Floats
    overstated: Ints


class MoveVariables:
    """The efforts of a region's players, and each one's gain. At most `most` of them move."""

    def __init__(self, region: MoveRegion, most: int) -> None:
        self.region, self.problem = region, region.problem
        self.program = program = MINLP(self.problem.deadline, feasibility=1e-9)
        program.gate.branch_on_sums()
        self.moves = [Term.of(1.0) if region.all_move else program.binary() for _ in region.players]
        if not region.all_move:
            program.at_most(2.0, total(self.moves), 1.0)
            program.at_most(total(self.moves), most, 1.0)
        self.efforts = list(map(program.variable, region.box.high.tolist(), region.box.low.tolist()))
        self._effort_on = dict(zip(region.memberships.tolist(), self.efforts, strict=True))
        self._formulas: dict[int, ProjectFormula] = {}
        self._payoffs: dict[tuple[int, float], Term] = {}
        self.gains, self.ranges = list[Term](), list[float]()
        rows, held, left = region.rows, region.held, region.left_beside(region.box.low)
        for mover, places in enumerate(groups_of(region.mover_of)):
            self._add_budget(mover, region.memberships[places].tolist(), float(left[mover]))
            for row in rows[places][held[places]].tolist():
                self._hold(mover, row)
            ceiling, changing = float(region.most[mover]) or math.inf, rows[places][~held[places]].tolist()
            changes = [self._change(row, ceiling) for row in changing]
            self.gains.append(total(changes))
            self.ranges.append(max((change.size for change in changes), default=0.0))

    def _add_budget(self, mover: int, memberships: list[int], left: float) -> None:
        program, state, stays = self.program, self.problem.efforts, 1 - self.moves[mover]
        efforts = [self._effort_on[membership] for membership in memberships]
        for effort, given in (
            zip(efforts, state[memberships].tolist(), strict=True) if not stays.fixed else ()
        ):
            program.at_most_if(stays, *program.with_slack(effort - effort.low, Term.of(given - effort.low)))
            program.at_most_if(stays, *program.with_slack(Term.of(given - effort.low), effort - effort.low))
        above_lows = total(effort - effort.low for effort in efforts)
        program.at_most(*program.with_slack(above_lows, Term.of(max(left, 0.0))))

    def _hold(self, mover: int, row: int) -> None:
        before = float(self.problem.net_rewards[row])
        if not (change := self._change(row, before + abs(before))).fixed:
            unit = max(change.size, 1e-5 * abs(before))
            self.program.at_most_if(self.moves[mover], 0.0, change + self.program.slack(unit), unit)

    def formula(self, row: int) -> ProjectFormula:
        if row not in self._formulas:
            game, state = self.problem.game, self.problem.efforts
            memberships = range(game.network.starts[row], game.network.starts[row + 1])
            efforts = [self._effort_on.get(each, float(state[each])) for each in memberships]
            self._formulas[row] = ProjectFormula(self.program, game.rewards, row, efforts)
        return self._formulas[row]

    def _change(self, row: int, ceiling: float) -> Term:
        whole = self._payoffs.get((row, math.inf)) or self.formula(row).net_reward(Estimator.UNDER)
        key = (row, ceiling if whole.high > 4 * ceiling > 0 else math.inf)
        if key not in self._payoffs:
            self._payoffs[key] = whole if key[1] == math.inf else self.formula(row).net_reward_up_to(ceiling)
        before = float(self.problem.net_rewards[row])
        change = self._payoffs[key] - before
        return Term.of(0.0) if change.fixed and change.size <= 1e-13 * abs(before) else change

    def _solution(self) -> Floats:
        """Return the efforts of the last solution, cleaned of noise."""
        region = self.region
        efforts, now = (
            np.array(list(map(self.program.value, self.efforts))),
            self.problem.efforts[region.memberships],
        )
        noise = 4e-9 * (region.box.high - region.box.low)
        efforts = np.where(efforts - region.box.low > noise, efforts, region.box.low)
        return np.where(np.abs(efforts - now) > noise, efforts, now)

    def proposal(self) -> Proposal:
        region, efforts = self.region, self._solution()
        moving = np.array([self.program.value(moves) > 0.5 for moves in self.moves])
        move = replace(region.among(moving), all_move=True).move_to(efforts[moving[region.mover_of]])
        return Proposal(move, efforts, self._overstated(efforts))

    def _overstated(self, efforts: Floats) -> Ints:
        """Return the places of the efforts on a project whose payoff the last solution overstates most."""
        region, real = self.region, self.region.payoffs_at(efforts)
        real_of = dict(zip(region.rows.tolist(), real.tolist(), strict=True))
        errors = {
            key: (self.program.value(term) - real_of[key[0]] * (1 + ROUNDING)) / (term.high - term.low)
            for key, term in self._payoffs.items()
            if term.high > term.low
        }
        worst = max(errors, key=errors.__getitem__, default=None)
        return np.flatnonzero(region.rows == (worst[0] if worst and errors[worst] > 1e-7 else -1))


class DeviationMINLP(MoveVariables):
    def __init__(self, region: MoveRegion, most: int) -> None:
        super().__init__(region, most)
        problem, program, least_paid = self.problem, self.program, region.least_paid
        program.gate.prefer_branching(cuts=True, first_depth=10, every=10)
        reach = dict(
            zip(
                self.efforts,
                (region.box.high if region.reach is None else region.reach).tolist(),
                strict=True,
            )
        )
        finest = min(0.1, _VISIBLE / problem.tolerance)
        floors = np.maximum(region.least, np.where(least_paid < math.inf, least_paid * (1 - 1e-9), 0.0))
        self.visible_scales = np.where(
            region.most > 0, np.maximum(floors, finest * np.array(self.ranges)), 0.0
        )
        highs = [gain.high for gain in self.gains]
        surplus = program.variable(
            max(0.0, min(highs if region.all_move else filter(None, highs), default=0.0))
        )
        visible = [program.variable(1.0) for _ in region.players]
        program.at_most(1.0, total(visible), 1.0)
        for mover, (gain, moves) in enumerate(zip(self.gains, self.moves, strict=True)):
            program.at_most(visible[mover], moves, 1.0)
            least = float(region.least[mover])
            scale = least + visible[mover] * float(self.visible_scales[mover] - least)
            needed = (
                surplus
                + float(problem.margins[region.players[mover]] + region.unseen[mover])
                + 0.75 * problem.tolerance * scale
            )
            program.at_most_if(moves, needed, gain + program.slack(gain.size), max(needed.low, gain.size / 4))
            if region.most[mover] == 0:
                rows = region.rows[(region.mover_of == mover) & ~region.held].tolist()
                starts = total(self.formula(row).departure(self.formula(row).shape, reach) for row in rows)
                program.at_most(moves * LEAST_START, starts, 1e-2)
        program.maximize(surplus)

    def unresolved(self) -> MoveRegion | None:
        """Return the region of the moves in which nobody gains visibly, if it has any."""
        region = self.region
        hidden = self.visible_scales > region.least
        if hidden.sum() < (len(hidden) if region.all_move else 2):
            return None
        return replace(region, most=np.minimum(region.most, self.visible_scales)).among(hidden)

    def exclude(self, movers: Ints) -> None:
        chosen = np.isin(self.region.players, movers).tolist()
        differences = [
            1 - moves if inside else moves for moves, inside in zip(self.moves, chosen, strict=True)
        ]
        self.program.at_most(1.0, total(differences), 1.0)
