"""One player's slopes and price, as terms of the program.

A player's *price* is the least slope among the projects that it funds, and 0 if it has effort to
spare. At a kink, a funded project counts with its steeper side and any project with its flatter side,
which is true of every kink, convex or concave.
"""

from functools import cached_property

from contribgames.programs.slopes import Fraction, slope
from contribgames.programs.states import StateVariables
from contribgames.programs.terms import Term
from contribgames.rewards.traits import Trait


class Player:
    def __init__(self, variables: StateVariables, player: int) -> None:
        self.variables, self.program, self.player = variables, variables.program, player
        self.network = variables.arena.network
        self.budget = float(self.network.budgets[player])
        mine = self.network.seats_of_player(player).tolist()
        self.seats = [seat for seat in mine if not variables.efforts[seat].fixed]
        self._slopes: dict[tuple[int, bool], Fraction] = {}
        self._prices: dict[int, Fraction] = {}
        self._funds: dict[int, Term] = {}

    def add_nash_conditions(self) -> None:
        """No project rises faster than the price. Alone, a player cannot raise a minimum at all."""
        for seat in self.seats:
            if not self.needs_others(seat):
                self.program.at_most(*self.compared(self.flatter(seat), self.price))

    @cached_property
    def price(self) -> Fraction:
        return self._price_of(self.seats)

    def price_without(self, seat: int) -> Fraction:
        """What the player gives up on its other projects. Only at a kink can that be above its price."""
        others = [other for other in self.seats if other != seat]
        if seat not in self._prices:
            kinked = any(self._is_kinked(other) or self.needs_others(other) for other in others)
            self._prices[seat] = self._price_of(others) if kinked else self.price
        return self._prices[seat]

    def _price_of(self, funders: list[int]) -> Fraction:
        slopes = [self.steeper(seat) for seat in self.seats]
        if all(steepness.denominator.low > 0 for steepness in slopes):
            top = max(steepness.numerator.high / steepness.denominator.low for steepness in slopes)
            level = self.program.variable(1.0)
            price = Fraction(level * max(top, 0.0), Term.of(1.0))
        else:  # The price may be infinite: it is level / (1 - level) times a typical slope.
            level = self.program.variable(1.0)
            price = Fraction(level * max(steepness.numerator.size for steepness in slopes), 1 - level)
        self.program.at_most(level, self.spends_all, 1.0)
        for seat in funders:
            self.program.at_most_if(self.funds(seat), *self.compared(price, self.steeper(seat)))
        return price

    @cached_property
    def spends_all(self) -> Term:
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

    def compared(self, small: Fraction, large: Fraction) -> tuple[Term, Term]:
        """Return the two sides of `small <= large`."""
        return self.program.loosened(small.numerator * large.denominator, large.numerator * small.denominator)

    def has_only(self, traits: int) -> bool:
        projects = self.network.project_of[self.seats]
        return bool((self.variables.arena.rewards.traits[projects] & traits == traits).all())

    def flatter(self, seat: int) -> Fraction:
        numerator, denominator = self._slope(seat, steeper=False)
        return Fraction(numerator * self.variables.leads.get(seat, 1.0), denominator)

    def steeper(self, seat: int) -> Fraction:
        return self._slope(seat, steeper=True)

    def _slope(self, seat: int, steeper: bool) -> Fraction:
        key = (seat, steeper and self._is_kinked(seat))
        if key not in self._slopes:
            project = int(self.network.project_of[seat])
            self._slopes[key] = slope(
                self.variables.formula(project, blurred=True), seat - int(self.network.starts[project])
            )
        return self._slopes[key]

    def _is_kinked(self, seat: int) -> bool:
        return self.variables.formula(int(self.network.project_of[seat])).shape.has_kinks

    def needs_others(self, seat: int) -> bool:
        project = self.network.project_of[seat]
        return bool(
            self.variables.arena.rewards.traits[project] & Trait.OF_MINIMUM
            and self.network.sizes[project] > 1
        )
