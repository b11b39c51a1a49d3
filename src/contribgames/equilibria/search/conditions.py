"""First-order conditions that every equilibrium meets.

A player's *price* is the least slope among the projects that it funds, and 0 if it has effort to
spare. At a kink, a funded project counts with its steeper side and any project with its flatter side,
which is true of every kink, convex or concave. A condition used outside its hypotheses would cut off
real equilibria, so each method states them.
"""

from functools import cached_property

from contribgames.model.concepts import Concept
from contribgames.programs.slopes import Fraction, slope
from contribgames.programs.states import StateVariables
from contribgames.programs.terms import Term, total
from contribgames.rewards.traits import Trait


def add_conditions(variables: StateVariables, concept: Concept) -> None:
    network, rewards = variables.arena.network, variables.arena.rewards
    players = [_Player(variables, player) for player in range(network.player_count)]
    for player in players:
        player.add_nash_conditions()
    if concept == "nash":
        return
    for edge in range(network.project_count):
        seats = range(network.starts[edge], network.starts[edge + 1])
        ends = [(players[network.members[seat]], seat) for seat in seats]
        movable = all(seat in player.seats for player, seat in ends)
        # A pair that shares anything else may be held back, or helped, by that.
        if len(ends) == 2 and network.is_simple[edge] and movable:
            if rewards.traits[edge] & Trait.OF_MINIMUM:
                _add_minimum_condition(ends)
            elif rewards.traits[edge] & Trait.MONOTONE and not variables.formula(edge).shape.has_kinks:
                _add_smooth_condition(ends)


def _add_minimum_condition(ends: list[tuple["_Player", int]]) -> None:
    """Both ends gain by raising the minimum together, unless its slope is at most the price of one."""
    steepness = ends[0][0].flatter(ends[0][1])
    ends[0][0].program.any_of([_at_most(steepness, player.price) for player, _ in ends])


def _add_smooth_condition(ends: list[tuple["_Player", int]]) -> None:
    """Unless an end gives everything, each end's slope as a share of its price adds up to at most 1."""
    program = ends[0][0].program
    nobody_all_in = 1 - total(player.all_in(seat) for player, seat in ends)
    shares = [program.variable(1.0) for _ in ends]
    program.at_most(total(shares), 2 - nobody_all_in, 1.0)
    for share, (player, seat), (partner, opposite) in zip(shares, ends, ends[::-1], strict=True):
        price = player.price_without(seat)
        program.at_most(*_at_most(player.flatter(seat), Fraction(share * price.numerator, price.denominator)))
        rising = player.flatter(seat).numerator.low > 0 and partner.flatter(opposite).numerator.low > 0
        finite = price.denominator.fixed and partner.price.denominator.fixed
        if rising and finite and price is player.price:  # Implied, but it spares the solver much branching.
            program.at_most(player.funds(seat), 1 - nobody_all_in, 1.0)


def _at_most(small: Fraction, large: Fraction) -> tuple[Term, Term]:
    return small.numerator * large.denominator, large.numerator * small.denominator


class _Player:
    def __init__(self, variables: StateVariables, player: int) -> None:
        self.variables, self.program, self.player = variables, variables.program, player
        self.network = variables.arena.network
        self.budget = float(self.network.budgets[player])
        mine = self.network.seats_of_player(player).tolist()
        self.seats = [seat for seat in mine if not variables.efforts[seat].fixed]
        self._slopes: dict[tuple[int, bool], Fraction] = {}
        self._funds: dict[int, Term] = {}

    def add_nash_conditions(self) -> None:
        """No project rises faster than the price. Alone, a player cannot raise a minimum at all."""
        for seat in self.seats:
            if not self._needs_others(seat):
                self.program.at_most(*_at_most(self.flatter(seat), self.price))

    @cached_property
    def price(self) -> Fraction:
        return self._price_of(self.seats)

    def price_without(self, seat: int) -> Fraction:
        """What the player gives up on its other projects. Only at a kink can that be above its price."""
        others = [other for other in self.seats if other != seat]
        kinked = any(self._is_kinked(other) or self._needs_others(other) for other in others)
        return self._price_of(others) if kinked else self.price

    def _price_of(self, funders: list[int]) -> Fraction:
        slopes = [self._slope(seat, steeper=True) for seat in self.seats]
        if all(steepness.denominator.low > 0 for steepness in slopes):
            top = max(steepness.numerator.high / steepness.denominator.low for steepness in slopes)
            level = self.program.variable(1.0)
            price = Fraction(level * max(top, 0.0), Term.of(1.0))
        else:  # The price may be infinite: it is level / (1 - level) times a typical slope.
            level = self.program.variable(1.0)
            price = Fraction(level * max(steepness.numerator.size for steepness in slopes), 1 - level)
        self.program.at_most(level, self._spends_all, 1.0)
        for seat in funders:
            self.program.at_most_if(self.funds(seat), *_at_most(price, self._slope(seat, steeper=True)))
        return price

    @cached_property
    def _spends_all(self) -> Term:
        switch = self.program.binary()
        self.program.at_most(switch * self.budget, self.variables.spent[self.player], self.budget)
        return switch

    def funds(self, seat: int) -> Term:
        """Return a binary that is 1 if the seat has any effort."""
        if seat not in self._funds:
            effort = self.variables.efforts[seat]
            self._funds[seat] = self.program.binary()
            self.program.at_most(effort, self._funds[seat] * effort.high)
        return self._funds[seat]

    def all_in(self, seat: int) -> Term:
        """Return a binary that is 0 unless the seat has the whole budget."""
        switch = self.program.binary()
        self.program.at_most(switch * self.budget, self.variables.efforts[seat], self.budget)
        return switch

    def flatter(self, seat: int) -> Fraction:
        return self._slope(seat, steeper=False)

    def _slope(self, seat: int, steeper: bool) -> Fraction:
        key = (seat, steeper and self._is_kinked(seat))
        if key not in self._slopes:
            project = int(self.network.project_of[seat])
            self._slopes[key] = slope(
                self.variables.formula(project), seat - int(self.network.starts[project])
            )
        return self._slopes[key]

    def _is_kinked(self, seat: int) -> bool:
        return self.variables.formula(int(self.network.project_of[seat])).shape.has_kinks

    def _needs_others(self, seat: int) -> bool:
        project = self.network.project_of[seat]
        return bool(
            self.variables.arena.rewards.traits[project] & Trait.OF_MINIMUM
            and self.network.sizes[project] > 1
        )
