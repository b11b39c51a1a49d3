"""What a picture of a network is about: a game, and one panel for each state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cached_property

import numpy as np

from contribgames.equilibria.obstruction import Obstruction
from contribgames.equilibria.solution import Solution
from contribgames.errors import InputError
from contribgames.inefficiency.result import Bounds, Prices
from contribgames.model.concepts import equilibrium_name
from contribgames.model.game import Game
from contribgames.model.state import State, efforts_in
from contribgames.model.tolerance import RESOLUTION
from contribgames.optima import Optimum
from contribgames.report.text import brief, spoken
from contribgames.runtime.arrays import Bools, Floats, Ints
from contribgames.runtime.text import counted
from contribgames.simulation import Simulation
from contribgames.stability.moves import Move
from contribgames.stability.verdict import Deviation, Verdict

HoldsStates = Solution | Obstruction | Verdict | Deviation | Optimum | Prices | Simulation


@dataclass(frozen=True, eq=False)
class Panel:
    """A state, perhaps with a deviation over it; without a state, the bare game."""

    game: Game
    heading: str
    state: State | None = None
    move: Move | None = None
    obstruction: Obstruction | None = None

    @property
    def efforts(self) -> Floats:
        return self.game._indexed.no_effort() if self.state is None else self.state._efforts

    @cached_property
    def utilities(self) -> Floats | None:
        return None if self.state is None else self.game._indexed.payoffs.utilities(self.state._efforts)

    @cached_property
    def is_unpaid(self) -> Bools:
        """For each membership: it gives effort to a project that earns nothing from effort."""
        return np.asarray((self.efforts > 0) & (self.game._indexed.payoffs.net(self.efforts) <= 0))

    @cached_property
    def amounts(self) -> Floats:
        """What each membership's width shows: its effort, or in a bare game its payoff at full effort."""
        if self.state is not None:
            return self.state._efforts
        indexed = self.game._indexed
        return indexed.payoffs.by_membership(indexed.rewards_at(indexed.network.upper_bounds()))

    @property
    def changes(self) -> tuple[Ints, Floats]:
        """The memberships whose effort the deviation changes, and their new efforts."""
        if self.move is None or self.state is None:
            return np.zeros(0, np.int64), np.zeros(0)
        memberships, network = self.move.memberships, self.game._indexed.network
        difference = np.abs(self.move.efforts - self.state._efforts[memberships])
        changed = difference > RESOLUTION * network.upper_bounds()[memberships]
        return memberships[changed], self.move.efforts[changed]

    @property
    def movers(self) -> list[int]:
        return [int(player) for player in self.move.players] if self.move else []

    @property
    def title(self) -> str:
        if self.state is None:
            return self.heading
        welfare = brief(self.state.welfare, 5)
        return f"{self.heading}: welfare {welfare}" if self.heading else f"Welfare {welfare}"


def panels_of(thing: object) -> tuple[str, list[Panel]]:
    """Return a headline, which may be empty, and the panels under it."""
    if isinstance(thing, Prices):
        return _prices_headline(thing), _price_panels(thing)
    if isinstance(thing, Solution) and thing.closest:
        panel = replace(_panel_of(thing.closest), heading="Most stable state seen")
        return _no_state(thing), [replace(panel, obstruction=thing.obstruction)]
    if isinstance(thing, Mapping):
        panels = [replace(_panel_of(part), heading=str(name)) for name, part in thing.items()]
        return "", _side_by_side(panels)
    if isinstance(thing, list | tuple):
        return "", _side_by_side([_panel_of(part) for part in thing])
    return "", [_panel_of(thing)]


def _panel_of(thing: object) -> Panel:
    if isinstance(thing, Game):
        players, projects = counted(len(thing.players), "player"), counted(len(thing.projects), "project")
        return Panel(thing, f"{players}, {projects}")
    if isinstance(thing, State):
        return Panel(thing.game, "", thing)
    if isinstance(thing, Deviation):
        return Panel(thing._start.game, "Before a deviation", thing._start, thing._move)
    if isinstance(thing, Verdict | Simulation):
        game, move = thing.state.game, thing.deviations[0]._move if thing.deviations else None
        if isinstance(thing, Simulation):
            return Panel(game, f"End of a run ({thing.status})", thing.state, move)
        word = {"stable": "Stable", "unstable": "Unstable", "unknown": "Stability unknown"}[thing.status]
        return Panel(game, f"{word} ({spoken(game, thing.concept)})", thing.state, move)
    if isinstance(thing, Solution):
        found = capitalised(equilibrium_name(spoken(thing.game, thing.guarantee or thing.concept)))
        heading = _no_state(thing) if thing.state is None else found
        return Panel(thing.game, heading, thing.state, obstruction=thing.obstruction)
    if isinstance(thing, Obstruction):
        return Panel(thing._game, "An obstruction", obstruction=thing)
    if isinstance(thing, Optimum):
        return Panel(thing.state.game, optimum_name(thing.status == "optimal"), thing.state)
    raise InputError(
        f"cannot draw a {type(thing).__name__} here; draw takes a game, a state, a result or a study's "
        "table, or a list of states, solutions, verdicts, optima and simulations"
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def optimum_name(proven: bool) -> str:
    return "Optimum" if proven else "Best state found"


def _no_state(result: Solution | Prices) -> str:
    name = equilibrium_name(spoken(result.game, result.concept))
    return f"No {name} exists" if result.status == "none" else f"Unknown whether a {name} exists"


def _side_by_side(panels: Sequence[Panel]) -> list[Panel]:
    if not panels:
        raise InputError("there is nothing to draw: the list is empty")
    game = panels[0].game
    for panel in panels:
        if panel.game is not game and panel.game.to_dict() != game.to_dict():
            raise InputError("only states of one game can be drawn side by side")
    if len({panel.state is None for panel in panels}) > 1:
        raise InputError("only results that hold a state can be drawn side by side")
    return [
        replace(panel, game=game, state=panel.state and State(game, efforts_in(game, panel.state)))
        for panel in panels
    ]


def _price_panels(prices: Prices) -> list[Panel]:
    worst, best = prices.worst_state, prices.best_state
    name = optimum_name(prices.optimum.exact)
    panels = [Panel(prices.game, name, prices.optimum_state, obstruction=prices.obstruction)]
    if worst is None or best is None or np.isclose(worst.welfare, best.welfare, rtol=1e-6, atol=0):
        return [Panel(prices.game, "Equilibrium", state) for state in [worst or best] if state] + panels
    named = (("Worst", worst, prices.worst), ("Best", best, prices.best))
    return [
        Panel(prices.game, f"{word} equilibrium{'' if bounds and bounds.exact else ' found'}", state)
        for word, state, bounds in named
    ] + panels


def _prices_headline(prices: Prices) -> str:
    if prices.status in ("none", "unknown") or prices.anarchy is None or prices.stability is None:
        return _no_state(prices)
    anarchy, stability = in_brief(prices.anarchy), in_brief(prices.stability)
    return f"Price of anarchy {anarchy}, of stability {stability} ({spoken(prices.game, prices.concept)})"


def in_brief(bounds: Bounds) -> str:
    """Write bounds without their sources, rounded outwards."""
    if bounds.exact:
        return str(bounds)
    # The first rounding drops noise, which would turn 2.0000000000000004 into 2.0001.
    lower, upper = (
        brief(float(Context(5, rounding).create_decimal(f"{end:.12g}")), 5)
        for end, rounding in ((bounds.lower, ROUND_FLOOR), (bounds.upper, ROUND_CEILING))
    )
    return f"at least {lower}" if bounds.upper == np.inf else f"{lower} to {upper}"
