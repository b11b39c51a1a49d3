"""First-order conditions that every equilibrium meets.

A condition used outside its hypotheses would cut off real equilibria, so each states them.
"""

from contribgames.equilibria.search.player import Player
from contribgames.model.concepts import Concept
from contribgames.programs.slopes import Fraction
from contribgames.programs.states import StateVariables
from contribgames.programs.terms import Term, total
from contribgames.rewards.traits import Trait


def add_conditions(variables: StateVariables, players: list[Player], concept: Concept) -> None:
    """Add the conditions of single players, and of the edges of a simple graph."""
    network, rewards = variables.arena.network, variables.arena.rewards
    for player in players:
        player.add_nash_conditions()
    for edge in range(network.project_count) if concept != "nash" else ():
        seats = range(network.starts[edge], network.starts[edge + 1])
        ends = [(player, seat) for seat in seats if seat in (player := players[network.members[seat]]).seats]
        # A pair that shares anything else may be held back, or helped, by that.
        if len(ends) == 2 and network.is_simple[edge] and not rewards.traits[edge] & Trait.OF_MAXIMUM:
            if rewards.traits[edge] & Trait.OF_MINIMUM:
                _add_minimum_condition(ends)
            elif rewards.traits[edge] & Trait.MONOTONE and not variables.formula(edge).shape.has_kinks:
                _add_smooth_condition(ends, bool(rewards.traits[edge] & Trait.VANISHING))


def _add_minimum_condition(ends: list[tuple[Player, int]]) -> None:
    """Both ends gain by raising the minimum together, unless its slope is at most the price of one."""
    steepness = ends[0][0].flatter(ends[0][1])
    ends[0][0].program.any_of([player.compared(steepness, player.price) for player, _ in ends])


def _add_smooth_condition(ends: list[tuple[Player, int]], vanishing: bool) -> None:
    """Unless an end gives everything, each end's slope as a share of its price adds up to at most 1."""
    program = ends[0][0].program
    all_in = total(player.all_in(seat) for player, seat in ends)
    slopes = [player.flatter(seat) for player, seat in ends]
    bounded = all(player.price.denominator.fixed for player, _ in ends)
    # Concave rewards can be infinitely steep only where nobody has effort to take from them.
    finite = bounded or all(player.has_only(Trait.CONCAVE) for player, _ in ends)
    plain = finite and all(player.price_without(seat) is player.price for player, seat in ends)
    if plain:  # An end that funds the edge in part then has a share of 1, so one of the slopes is 0.
        flat = total(
            program.only_if(*program.loosened(steepness.numerator, Term.of(0.0))) for steepness in slopes
        )
        for player, seat in ends:
            program.at_most(player.funds(seat), all_in + flat, 1.0)
    if not (
        plain and bounded and vanishing
    ):  # If the reward vanishes, both slopes are 0 where nobody funds it.
        shares = [program.variable(1.0) for _ in ends]
        program.at_most(total(shares), 1 + all_in, 1.0)
        for share, steepness, (player, seat) in zip(shares, slopes, ends, strict=True):
            program.at_most(*player.compared(steepness, _times(share, player.price_without(seat))))


def add_group_condition(group: list[Player]) -> None:
    """No small step raises the utilities of a whole group, which must be free to move together.

    By Fritz John's rule, the state then meets the first-order conditions for maximising some weighted
    sum of their utilities, with a price for each one's effort. This holds for any rewards.
    """
    program, network = group[0].program, group[0].network
    unit = max(player.steeper(seat).numerator.size for player in group for seat in player.seats)
    weights, prices = ([program.variable(1.0) for _ in group] for _ in range(2))
    program.equal(total([*weights, *prices]), 1.0)
    seated: dict[int, list[tuple[int, int]]] = {}
    for at, player in enumerate(group):
        program.at_most(prices[at], player.spends_all, 1.0)
        for seat in network.seats_of_player(player.player).tolist():
            seated.setdefault(int(network.project_of[seat]), []).append((at, seat))
    for project, members in seated.items():
        weight = total(weights[at] for at, _ in members).within(0.0, 1.0)
        movers = [(at, seat) for at, seat in members if seat in group[at].seats]
        # A minimum changes only by the effort of all its members, and rises only if they are all here.
        jointly = bool(movers) and group[movers[0][0]].needs_others(movers[0][1])
        for payers in [movers] if jointly else [[mover] for mover in movers]:
            player, seat = group[payers[0][0]], payers[0][1]
            cost = Fraction(unit * total(prices[at] for at, _ in payers).within(0.0, 1.0), Term.of(1.0))
            if not jointly or len(movers) == network.sizes[project]:
                program.at_most(*player.compared(_times(weight, player.flatter(seat)), cost))
            program.at_most_if(
                player.funds(seat), *player.compared(cost, _times(weight, player.steeper(seat)))
            )


def _times(factor: Term, fraction: Fraction) -> Fraction:
    return Fraction(factor * fraction.numerator, fraction.denominator)
