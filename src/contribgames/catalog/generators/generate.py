"""Puts budgets, parameters and a reward on a model's network."""

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.random import Generator

from contribgames.catalog.generators.models import NetworkModel, network_model
from contribgames.catalog.generators.settings import budget_distribution, comma_notes, distribution, whole
from contribgames.errors import InputError
from contribgames.model.game import Game
from contribgames.model.ids import Ids
from contribgames.model.network import Network
from contribgames.rewards.compiler import Formulas
from contribgames.runtime.arrays import Floats
from contribgames.runtime.text import plain_letters


def generate(
    model: str,
    *,
    players: int,
    reward: str = "prod(efforts)",
    budget: float | str = 1,
    parameters: Mapping[str, float | str] | None = None,
    seed: int = 0,
    **settings: float | str,
) -> Game:
    """Draw a game on a regular or random network.

    The network, the budgets and each parameter have a random stream of their own, so changing one leaves
    the others as they were.

    Parameters
    ----------
    model
        "path", "cycle", "complete", "grid", "erdos-renyi", "barabasi-albert", "watts-strogatz" or "teams".
    players
        The number of players. Their ids count from 0.
    reward
        The formula of every project's reward.
    budget
        A number, or a distribution as text: `uniform(low, high)`, `integers(low, high)`, `choice(a, b,
        ...)`, `normal(mean, deviation)` (a negative value is drawn again), `lognormal(mu, sigma)`,
        `exponential(mean)` or `pareto(least, shape)`.
    parameters
        For each name that the reward uses, a number or a distribution, which is drawn for each project.
    seed
        The same seed gives the same game, as long as NumPy keeps its random streams.
    **settings
        The model's own settings:

        - "grid": `columns`, by default about the root of `players`.
        - "erdos-renyi": the mean `degree`, or the `probability` of each edge.
        - "barabasi-albert": an even `degree`; each newcomer brings half as many edges.
        - "watts-strogatz": an even `degree`, and the probability of `rewiring` (0.1).
        - "teams": their `size` (3), which may be `integers(...)` or `choice(...)`, and the number of
          `projects` or the mean `degree`.

    Returns
    -------
    Game
        The game, with the projects e1, e2 and so on.

    Raises
    ------
    InputError
        If the model or a setting is unknown, a setting is missing or out of range, or the network is too
        large.
    FormulaError
        If the reward cannot be read, or is not valid.

    Examples
    --------
    >>> generate("watts-strogatz", players=100, degree=4, seed=1,
    ...          reward="weight*x*y", parameters={"weight": "uniform(1, 10)"})
    <Game of 100 players and 200 projects>
    """
    if not isinstance(reward, str):
        raise InputError(f"reward must be a formula such as 'x*y', not {reward!r}")
    if parameters is not None and not isinstance(parameters, Mapping):
        raise InputError("parameters must map names to values, as in {'weight': 'uniform(1, 10)'}")
    checked = network_model(model, {"players": players, **settings})
    notes = comma_notes({**settings, "budget": budget}) + comma_notes(parameters or {})
    return game_from(checked, reward, budget, parameters or {}, whole("seed", seed, 0), notes)


def game_from(
    model: NetworkModel,
    reward: str,
    budget: float | str,
    parameters: Mapping[str, float | str],
    seed: int,
    notes: Sequence[str] = (),
) -> Game:
    network = Network(drawn_budgets(budget, model.players, seed), *model.draw(_stream(seed, "network")))
    count = network.project_count
    formulas = Formulas([reward], np.zeros(count, np.int32), drawn_parameters(parameters, count, seed))
    return Game(Ids.of(range(model.players)), Ids.numbered(count, "e"), network, formulas, notes=notes)


def drawn_budgets(budget: float | str, players: int, seed: int) -> Floats:
    return budget_distribution(budget).draw(_stream(seed, "budget"), players)


def drawn_parameters(parameters: Mapping[str, float | str], projects: int, seed: int) -> dict[str, Floats]:
    for name in parameters:
        check_parameter_name(name)
    return {
        name: distribution(name, written).draw(_stream(seed, f"parameter {name}"), projects)
        for name, written in parameters.items()
    }


def check_parameter_name(name: object) -> None:
    if (
        not isinstance(name, str)
        or name in ("x", "y", "efforts")
        or not plain_letters(name)
        or not plain_letters(name).isprintable()
    ):
        raise InputError(f"{name} cannot be the name of a parameter; x, y and efforts are the efforts")


def _stream(seed: int, purpose: str) -> Generator:
    digest = hashlib.sha256(f"{seed} {purpose}".encode(errors="replace")).digest()
    return Generator(np.random.PCG64(int.from_bytes(digest)))
