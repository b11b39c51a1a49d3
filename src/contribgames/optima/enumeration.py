"""The optimum of tiny components, by trying every configuration of their projects.

A *configuration* of a project says what each member gives to it: all, half or none of its budget.

Hypotheses: in a component, either every reward is convex in each effort, or those of `half_integral` hold.

Correctness: under convex rewards the welfare is convex in each player's efforts, so some optimum is
*tight*: everybody gives all to one project. Under the other hypotheses, some optimum gives each project
all, half or nothing from all its members. So an optimum is among the choices of at most one configuration
for each project that keep the budgets, and a depth-first search visits all of those.

Cost: exponential in a component's projects. One kernel serves all components; larger ones are left to the
integer program of `global_solver`.

Source: Claim 2.10 of Anshelevich and Hoefer, for tight optima on a graph.
"""

import contextlib
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from contribgames.model.components import Components
from contribgames.model.dispatch import Scope
from contribgames.model.hypotheses import BASE_MODEL, Hypothesis
from contribgames.model.indexed_game import IndexedGame
from contribgames.optima.half_integral import HALF_INTEGRAL
from contribgames.optima.method import BoundedSolution, Method
from contribgames.runtime import limits
from contribgames.runtime.arrays import Bools, Floats, Ints, positions_in, starts_of
from contribgames.runtime.deadline import Deadline, OutOfTime, in_chunks
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK

TIGHT = Scope(BASE_MODEL | Hypothesis.CONVEX)


def configuration_counts(game: IndexedGame) -> Floats:
    """Count each project's configurations apart from no effort; infinitely many if too many to list."""
    sizes, most = game.network.sizes, limits.LARGEST_TEAM_FOR_SUBSETS
    subsets = np.where(sizes <= most, 2 ** np.minimum(sizes, most) - 1, np.inf)
    all_alike = np.where(game.satisfies(Hypothesis.CONVEX), 1, 2)
    return np.where(game.satisfies(Hypothesis.VANISHING), all_alike, subsets)


@dataclass(frozen=True, eq=False)
class Configurations:
    """Project e has the configurations `first[e]:first[e + 1]`, of which at most one is taken.

    Configuration j pays `net_rewards[j]`. For each position in `starts[j]:starts[j + 1]`, it takes `halves`
    of the budget of `players` for `memberships`.
    """

    game: IndexedGame
    first: Ints
    net_rewards: Floats
    starts: Ints
    memberships: Ints
    players: Ints
    halves: Ints

    @classmethod
    def of(cls, game: IndexedGame) -> "Configurations":
        network, counts = game.network, configuration_counts(game).astype(np.int64)
        first, projects = starts_of(counts), np.repeat(np.arange(len(counts)), counts)
        memberships, sizes = positions_in(network.starts, projects), network.sizes[projects]
        rank = np.repeat(np.arange(len(projects)) - first[projects], sizes)
        project_of = network.project_of[memberships]
        place = np.minimum(memberships - network.starts[project_of], limits.LARGEST_TEAM_FOR_SUBSETS)
        # They are all and then half, or else the sets of members in binary, the whole team first.
        halves = np.where(
            game.satisfies(Hypothesis.VANISHING)[project_of], 2 - rank, 2 * (~rank >> place & 1)
        )
        efforts, starts = halves / 2 * network.upper_bounds()[memberships], starts_of(sizes)
        net_rewards = game.rewards.take(projects).net_rewards(efforts, starts)
        return cls(game, first, net_rewards, starts, memberships, network.members[memberships], halves)

    def efforts(self, taken: Bools) -> Floats:
        fractions = np.bincount(self.memberships, np.repeat(taken, np.diff(self.starts)) * self.halves / 2)
        return self.game.within_budgets(fractions * self.game.network.upper_bounds())


def _is_tiny(components: Components) -> Bools:
    labels, bits = components.label_of_project, np.log2(1.0 + configuration_counts(components.game))
    tiny: Bools = np.bincount(labels, bits)[labels] <= np.log2(limits.LARGEST_ENUMERATION)
    return tiny


def _run(game: IndexedGame, deadline: Deadline) -> BoundedSolution:
    options, labels = Configurations.of(game), Components(game).label_of_project
    order = np.argsort(labels, kind="stable")
    ends = np.append(np.flatnonzero(np.diff(labels[order], prepend=-1)), len(order))
    trial, best = np.full((2, len(order)), -1)
    bounds = np.add.reduceat(game.payoffs.welfare_terms().full_reward[order], ends[:-1])
    worths = options.net_rewards * np.repeat(game.payoffs.weights, np.diff(options.first))
    table = (options.first, worths, options.starts, options.players, options.halves)
    step = partial(_try_all, table, order, ends, np.full(game.network.player_count, 2), trial, best, bounds)
    finished = False
    with contextlib.suppress(OutOfTime):
        in_chunks(step, np.arange(len(bounds)), deadline, "Trying every choice in small components")
        finished = True
    taken = np.zeros(len(worths), bool)
    taken[best[best >= 0]] = True
    efforts = options.efforts(taken)
    return BoundedSolution(efforts, float(bounds.sum()), "trying every choice of projects", finished)


ENUMERATIONS = tuple(Method(replace(scope, only_if=_is_tiny), _run) for scope in (TIGHT, HALF_INTEGRAL))


@kernel
def _try_all(
    table: tuple[Ints, Floats, Ints, Ints, Ints],
    order: Ints,
    ends: Ints,
    spare: Ints,
    trial: Ints,
    best: Ints,
    bounds: Floats,
    components: Ints,
) -> int:
    """Search depth first. At each depth `trial` runs from -1 through the configurations to one past them."""
    first, worths, starts, players, halves = table
    work = done = 0
    while done < len(components) and work < 10 * CHUNK:
        component = components[done]
        top, bottom = ends[component], ends[component + 1]
        depth, most = top, 0.0
        while depth >= top:
            project, option = order[depth], trial[depth]
            end = first[project + 1]
            if 0 <= option < end:
                for at in range(starts[option], starts[option + 1]):
                    spare[players[at]] += halves[at]
            option = first[project] if option < 0 else option + 1
            if option > end:
                trial[depth], depth = -1, depth - 1
                continue
            trial[depth], fits = option, True
            for at in range(starts[option], starts[option + (option < end)]):
                spare[players[at]] -= halves[at]
                fits &= spare[players[at]] >= 0
                work += 1
            if fits and depth + 1 < bottom:
                depth += 1
            elif fits:
                most = _keep_if_better(
                    first, worths, order[top:bottom], trial[top:bottom], best[top:bottom], most
                )
        bounds[component] = most
        done += 1
    return done


@kernel
def _keep_if_better(
    first: Ints, worths: Floats, projects: Ints, trial: Ints, best: Ints, most: float
) -> float:
    worth = 0.0
    for depth, project in enumerate(projects):
        worth += worths[trial[depth]] if trial[depth] < first[project + 1] else 0.0
    if worth > most:
        for depth, project in enumerate(projects):
            best[depth] = trial[depth] if trial[depth] < first[project + 1] else -1
    return max(worth, most)
