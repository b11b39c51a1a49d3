"""The list of examples, and how one is found by its name or by the text `example:NAME:eps=0.01`."""

import re
from math import nextafter

from contribgames.catalog import counterexamples, tight_examples
from contribgames.catalog.counterexamples import LEAST_EQUAL_BUDGET
from contribgames.catalog.example import Catalogue, Example, ExampleBuilder, Parameter, Project
from contribgames.errors import InputError
from contribgames.model.citations import cite
from contribgames.model.game import Game
from contribgames.model.state import State
from contribgames.runtime.text import listed, suggestion

_EPS = Parameter("eps", 0.1, nextafter(0, 1), nextafter(1, 0), "above 0 and below 1")
_SMALL_EPS = Parameter("eps", 0.1, nextafter(0, 1), nextafter(0.5, 0), "above 0 and below 0.5")
_POWER = Parameter("power", 2, 1, 100, "from 1 to 100")
_M = Parameter("M", 100, nextafter(2, 3), 1e100, "above 2, and at most 1e100")
_K = Parameter("k", 3, 2, 300, "a whole number from 2 to 300", int)
_BUDGET = Parameter("budget", 9, LEAST_EQUAL_BUDGET, 1e6, f"from {LEAST_EQUAL_BUDGET} to 1e6")


def _les_miserables() -> ExampleBuilder:
    import networkx

    graph = networkx.les_miserables_graph()
    projects = {
        f"e{number}": Project((one, other), "weight*sqrt(min(x,y))", {"weight": weight})
        for number, (one, other, weight) in enumerate(graph.edges(data="weight"), 1)
    }
    return ExampleBuilder(dict.fromkeys(graph, 1), projects)


CATALOGUE = Catalogue(
    Example(
        "nash-path",
        f"{cite('sec:model')}, footnote",
        "Nash equilibria can be arbitrarily bad: the outer projects of this path hold one of welfare 4, "
        "and the optimum is 2M. No effort at all is one too, so the price of anarchy under nash is infinite.",
        tight_examples.nash_path,
        [_M],
    ),
    Example(
        "linear-triangle",
        cite("exm:noEq"),
        "A triangle with rewards c(x+y) has no pairwise equilibrium.",
        counterexamples.linear_triangle,
    ),
    Example(
        "product-path",
        cite("thm.classC"),
        "With rewards c·xy, both prices are 2/(1+eps): the bound 2 is tight for coordinate-convex rewards.",
        tight_examples.product_path,
        [_EPS],
    ),
    Example(
        "sqrt-triangle",
        cite("sec:concave"),
        "A triangle with the concave reward sqrt(xy) has no pairwise equilibrium.",
        counterexamples.sqrt_triangle,
    ),
    Example(
        "min-linear-path",
        cite("thm:MinLinear"),
        "With rewards c·min(x,y), both prices are 2/(1+eps): the bound 2 is tight for concave rewards.",
        tight_examples.min_linear_path,
        [_EPS],
    ),
    Example(
        "min-convex-path",
        cite("thm:PoAconvexMinUniform"),
        "With equal budgets, both prices are 2/(1+eps), however convex the reward of the minimum is.",
        tight_examples.min_convex_path,
        [_EPS, _POWER],
    ),
    Example(
        "min-no-equilibrium",
        cite("exm:minNoEq"),
        "With unequal budgets, convex rewards of the minimum can leave no pairwise equilibrium.",
        counterexamples.min_no_equilibrium,
    ),
    Example(
        "min-equal-budgets",
        cite("cor:equalBudgetsHardness"),
        "With equal budgets, a mix of convex and concave rewards of the minimum can leave no pairwise "
        "equilibrium.",
        counterexamples.min_equal_budgets,
        [_BUDGET],
    ),
    Example(
        "max-no-potential",
        f"{cite('sec:max')}, footnote",
        "Welfare is no potential for joint moves: two players rise from 2 to 3 while it falls from 8 to 6.",
        counterexamples.max_no_potential,
    ),
    Example(
        "max-path",
        cite("thm:maximum"),
        "With convex rewards of the maximum, the price of anarchy is 2/(1+eps), and that of stability is 1.",
        tight_examples.max_path,
        [_EPS, _POWER],
    ),
    Example(
        "no-convergence",
        cite("fig:noConverge"),
        "A strong equilibrium exists, but best responses never reach an equilibrium from the state start.",
        counterexamples.no_convergence,
    ),
    Example(
        "team-nash",
        f"{cite('sec:general')}, footnote",
        "Where projects differ in size, even the best Nash equilibrium can fall short of the optimum, "
        "here by the factor 3/(2+2eps).",
        counterexamples.team_nash,
        [_SMALL_EPS, _POWER],
    ),
    Example(
        "prisoners-dilemma",
        cite("exm:prisonersDilemma"),
        "With two parallel projects, rewards of the maximum can leave no pairwise equilibrium.",
        counterexamples.prisoners_dilemma,
    ),
    Example(
        "team-product-star",
        f"added here, for {cite('cor.classC')}",
        "On teams of k with product rewards, both prices are k/(1+eps): the bound k is tight.",
        tight_examples.team_product_star,
        [_K, _EPS],
    ),
    Example(
        "team-min-star",
        f"added here, for {cite('cor.PoAconvexMinUniform')}",
        "On teams of k with rewards of the minimum, both prices are k/(1+eps): the bound k is tight.",
        tight_examples.team_min_star,
        [_K, _EPS],
    ),
    Example(
        "les-miserables",
        "D. E. Knuth, The Stanford GraphBase (1993), as shipped with NetworkX",
        "A real network to try things on: the novel's 77 characters, with weights for how often two appear "
        "together, under weight*sqrt(min(x,y)).",
        _les_miserables,
    ),
)


def examples() -> Catalogue:
    """Return the catalogue of named games.

    Returns
    -------
    Catalogue
        A mapping from names to entries, which prints as a list. An entry has a `source`, says what it
        `shows`, lists its `parameters` and `states`, and makes its `game(...)` and each `state(name, ...)`.

    Examples
    --------
    >>> examples()["product-path"].state("optimum", eps=0.01).welfare
    4.0
    """
    return CATALOGUE


def example(name: str, /, **parameters: float) -> Game:
    """Return a game of the catalogue.

    Parameters
    ----------
    name
        The example's name. `examples()` lists them.
    **parameters
        Numbers that shape the example, such as `eps`. Each has a default, and a range in which the
        example's claim holds.

    Returns
    -------
    Game
        The game.

    Raises
    ------
    InputError
        If the name or a parameter is unknown, or a value is out of its range.

    Examples
    --------
    >>> example("team-product-star", k=4)
    <Game of 16 players and 5 projects>
    """
    return entry_named(name).game(**parameters)


def entry_named(name: str) -> Example:
    if not isinstance(name, str) or name not in CATALOGUE:
        hint = suggestion(str(name), CATALOGUE) or f" There are {listed(list(CATALOGUE), len(CATALOGUE))}."
        raise InputError(f"there is no example {name!r}.{hint}")
    return CATALOGUE[name]


def example_from_spec(spec: str) -> Game:
    """Make the game of `NAME:key=value,key=value`, with or without `example:` in front."""
    entry, words, parameters = _parsed(spec)
    if words:
        raise InputError(f"{spec}: expected a parameter such as eps=0.01, not {words[0]!r}")
    return entry.game(**parameters)


def state_from_spec(game: Game, spec: str) -> State:
    """Make the state of `NAME:STATE:key=value`, as a state of the given game."""
    entry, words, parameters = _parsed(spec)
    if len(words) != 1:
        known = f"its states are {listed(entry.states)}" if entry.states else "it comes with none"
        raise InputError(f"{spec}: name one state, as in example:{entry.name}:STATE; {known}")
    state = entry.state(words[0], **parameters)
    if state.game.budgets != game.budgets:
        raise InputError(
            f"{spec} is a state for other players or budgets; name the game's example, with its parameters"
        )
    return State.from_records(game, state.to_records())


def _parsed(spec: str) -> tuple[Example, list[str], dict[str, float]]:
    name, *pieces = (piece.strip() for piece in re.split("[:,]", spec.removeprefix("example:")))
    entry, words, parameters = entry_named(name), [], {}
    for piece in pieces:
        key, equals, value = (part.strip() for part in piece.partition("="))
        if not equals:
            words.append(piece)
        elif key in parameters:
            raise InputError(f"{spec}: the parameter {key} is given twice")
        else:
            try:
                parameters[key] = float(value)
            except ValueError:
                raise InputError(f"{spec}: the parameter {key} must be a number, not {value!r}") from None
    return entry, words, parameters
