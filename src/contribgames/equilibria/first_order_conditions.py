"""First-order conditions that every equilibrium meets, as constraints of the master problem.

A player's *multiplier* λ is the least slope among the projects that it funds, and 0 if it has effort to
spare. At a kink, a funded project counts with its upper one-sided derivative and any project with its lower
one, which is true of every kink, convex or concave. With p a project's slope in a player's effort:

- A player (Karush-Kuhn-Tucker): p ≤ λ on every project.
- The ends u and v of a differentiable edge that is all they share: unless one gives it everything,
  p_u/λ_u + p_v/λ_v ≤ 1. The test of Theorem 2.8 is the linear case.
- Such an edge under the minimum: its slope is at most the λ of one end.
- A group that has deviated before (Fritz John): the state is stationary for a weighted sum of its
  utilities.

Correctness: where one fails, a small step is a deviation. Used outside its hypotheses, a condition would
cut off real equilibria and give a false `none`, so each tests them where it is added.
"""

from functools import cached_property

from contribgames.model.concepts import Concept
from contribgames.rewards.properties import Property
from contribgames.runtime.arrays import Bools
from contribgames.solvers.derivatives import SlopeRatio, slope
from contribgames.solvers.state_variables import StateVariables
from contribgames.solvers.terms import Term, total


class PlayerConditions:
    def __init__(self, variables: StateVariables, player: int) -> None:
        self.variables, self.program, self.player = variables, variables.program, player
        self.network = variables.game.network
        self.budget = float(self.network.budgets[player])
        mine = self.network.memberships_of_player(player).tolist()
        self.memberships = [membership for membership in mine if not variables.efforts[membership].fixed]
        self._slopes: dict[tuple[int, bool], SlopeRatio] = {}
        self._multipliers: dict[int, SlopeRatio] = {}
        self._funds: dict[int, Term] = {}

    def add_nash_conditions(self) -> None:
        """No project rises faster than the multiplier. Alone, a player cannot raise a minimum at all."""
        for membership in self.memberships:
            if not self.needs_others(membership):
                self.program.at_most(*self.compared(self.lower_slope(membership), self.multiplier))

    @cached_property
    def multiplier(self) -> SlopeRatio:
        return self._multiplier_of(self.memberships)

    def multiplier_without(self, membership: int) -> SlopeRatio:
        """What the player gives up on its other projects. Only at a kink can that be above its multiplier."""
        others = [other for other in self.memberships if other != membership]
        if membership not in self._multipliers:
            kinked = any(self._is_kinked(other) or self.needs_others(other) for other in others)
            self._multipliers[membership] = self._multiplier_of(others) if kinked else self.multiplier
        return self._multipliers[membership]

    def _multiplier_of(self, funders: list[int]) -> SlopeRatio:
        slopes = [self.upper_slope(membership) for membership in self.memberships]
        fraction = self.program.variable(1.0)
        if all(ratio.denominator.low > 1e-3 for ratio in slopes):
            top = max(ratio.numerator.high / ratio.denominator.low for ratio in slopes)
            multiplier = SlopeRatio(fraction * max(top, 0.0), Term.of(1.0))
        else:  # It may be infinite: fraction / (1 - fraction) times a typical slope.
            multiplier = SlopeRatio(fraction * max(ratio.numerator.size for ratio in slopes), 1 - fraction)
        self.program.at_most(fraction, self.spends_all, 1.0)
        for funder in funders:
            self.program.at_most_if(self.funds(funder), *self.compared(multiplier, self.upper_slope(funder)))
        return multiplier

    @cached_property
    def spends_all(self) -> Term:
        switch = self.program.binary()
        self.program.at_most(switch * self.budget, self.variables.spent[self.player], self.budget)
        return switch

    def funds(self, membership: int) -> Term:
        """Return a binary that is 1 if the membership has any effort."""
        if membership not in self._funds:
            effort = self.variables.efforts[membership]
            self._funds[membership] = self.program.binary()
            self.program.at_most(effort, self._funds[membership] * effort.high)
        return self._funds[membership]

    def all_in(self, membership: int) -> Term:
        """Return a binary that is 0 unless the membership has the whole budget."""
        switch = self.program.binary()
        self.program.at_most(switch * self.budget, self.variables.efforts[membership], self.budget)
        return switch

    def compared(self, small: SlopeRatio, large: SlopeRatio) -> tuple[Term, Term]:
        """Return the two sides of `small <= large`."""
        return self.program.with_slack(
            small.numerator * large.denominator, large.numerator * small.denominator
        )

    def has_only(self, properties: int) -> bool:
        projects = self.network.project_of[self.memberships]
        return bool((self.variables.game.rewards.properties[projects] & properties == properties).all())

    def lower_slope(self, membership: int) -> SlopeRatio:
        numerator, denominator = self._slope(membership, upper=False)
        return SlopeRatio(numerator * self.variables.is_maximiser.get(membership, 1.0), denominator)

    def upper_slope(self, membership: int) -> SlopeRatio:
        return self._slope(membership, upper=True)

    def _slope(self, membership: int, upper: bool) -> SlopeRatio:
        key = (membership, upper and self._is_kinked(membership))
        if key not in self._slopes:
            project = int(self.network.project_of[membership])
            formula = self.variables.formula(project, relax_roots=True)
            self._slopes[key] = slope(formula, membership - int(self.network.starts[project]))
        return self._slopes[key]

    def _is_kinked(self, membership: int) -> bool:
        return self.variables.formula(int(self.network.project_of[membership])).shape.has_kinks

    def needs_others(self, membership: int) -> bool:
        project, properties = self.network.project_of[membership], self.variables.game.rewards.properties
        return bool(properties[project] & Property.OF_MINIMUM and self.network.sizes[project] > 1)


def add_conditions(
    variables: StateVariables, players: list[PlayerConditions], concept: Concept, movers: Bools
) -> None:
    """Add the conditions of single movers, and of the edges of a simple graph between two of them."""
    network, rewards = variables.game.network, variables.game.rewards
    for player in players:
        if movers[player.player]:
            player.add_nash_conditions()
    for edge in range(network.project_count) if concept != "nash" else ():
        memberships = range(network.starts[edge], network.starts[edge + 1])
        ends = [(players[network.members[membership]], membership) for membership in memberships]
        ends = [(player, membership) for player, membership in ends if membership in player.memberships]
        ends = [(player, membership) for player, membership in ends if movers[player.player]]
        proven = rewards.properties[edge]
        # A pair that shares anything else may be held back, or helped, by that.
        if len(ends) == 2 and network.is_simple[edge] and not proven & Property.OF_MAXIMUM:
            if proven & Property.OF_MINIMUM:
                _add_minimum_condition(ends)
            elif proven & Property.NONDECREASING and not variables.formula(edge).shape.has_kinks:
                _add_smooth_condition(ends, bool(proven & Property.VANISHING))


def _add_minimum_condition(ends: list[tuple[PlayerConditions, int]]) -> None:
    """Both ends gain by raising the minimum together, unless its slope is at most the λ of one."""
    steepness = ends[0][0].lower_slope(ends[0][1])
    ends[0][0].program.any_of([player.compared(steepness, player.multiplier) for player, _ in ends])


def _add_smooth_condition(ends: list[tuple[PlayerConditions, int]], vanishing: bool) -> None:
    """Unless an end gives everything, the ends' ratios of slope to multiplier add up to at most 1."""
    program = ends[0][0].program
    all_in = total(player.all_in(membership) for player, membership in ends)
    slopes = [player.lower_slope(membership) for player, membership in ends]
    bounded = all(player.multiplier.denominator.fixed for player, _ in ends)
    # Concave rewards can be infinitely steep only where nobody has effort to take from them.
    finite = bounded or all(player.has_only(Property.CONCAVE) for player, _ in ends)
    plain = finite and all(
        player.multiplier_without(membership) is player.multiplier for player, membership in ends
    )
    if plain:  # An end that funds the edge in part then has a ratio of 1, so one of the slopes is 0.
        flat = total(
            program.only_if(*program.with_slack(steepness.numerator, Term.of(0.0))) for steepness in slopes
        )
        for player, membership in ends:
            program.at_most(player.funds(membership), all_in + flat, 1.0)
    # If the reward vanishes, both slopes are 0 where nobody funds it.
    if not (plain and bounded and vanishing):
        ratios = [program.variable(1.0) for _ in ends]
        program.at_most(total(ratios), 1 + all_in, 1.0)
        for ratio, steepness, (player, membership) in zip(ratios, slopes, ends, strict=True):
            program.at_most(*player.compared(steepness, _times(ratio, player.multiplier_without(membership))))


def add_group_condition(group: list[PlayerConditions]) -> None:
    """No small step raises the utilities of a whole group, which must be free to move together.

    By Fritz John's rule, the state then meets the first-order conditions for maximising some weighted
    sum of their utilities, with a multiplier for each one's effort. This holds for any rewards.
    """
    program, network = group[0].program, group[0].network
    unit = max(
        player.upper_slope(membership).numerator.size for player in group for membership in player.memberships
    )
    weights, multipliers = ([program.variable(1.0) for _ in group] for _ in range(2))
    program.equal(total([*weights, *multipliers]), 1.0)
    members_of_project: dict[int, list[tuple[int, int]]] = {}
    for at, player in enumerate(group):
        program.at_most(multipliers[at], player.spends_all, 1.0)
        for membership in network.memberships_of_player(player.player).tolist():
            members_of_project.setdefault(int(network.project_of[membership]), []).append((at, membership))
    for project, members in members_of_project.items():
        weight = total(weights[at] for at, _ in members).within(0.0, 1.0)
        movers = [(at, membership) for at, membership in members if membership in group[at].memberships]
        # A minimum changes only by the effort of all its members, and rises only if they are all here.
        jointly = bool(movers) and group[movers[0][0]].needs_others(movers[0][1])
        for payers in [movers] if jointly else [[mover] for mover in movers]:
            player, membership = group[payers[0][0]], payers[0][1]
            cost = SlopeRatio(
                unit * total(multipliers[at] for at, _ in payers).within(0.0, 1.0), Term.of(1.0)
            )
            if not jointly or len(movers) == network.sizes[project]:
                program.at_most(*player.compared(_times(weight, player.lower_slope(membership)), cost))
            program.at_most_if(
                player.funds(membership),
                *player.compared(cost, _times(weight, player.upper_slope(membership))),
            )


def _times(factor: Term, ratio: SlopeRatio) -> SlopeRatio:
    return SlopeRatio(factor * ratio.numerator, ratio.denominator)
