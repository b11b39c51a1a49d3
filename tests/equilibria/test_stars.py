"""The star search against the general search, brute force, and equilibria that are known.

CONTRIBGAMES_LONG_TESTS=1 tries 2,400 small games, and `pytest -s` shows the counts.
"""

import collections
import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

import contribgames as cg
from contribgames.dynamics.best_response_iteration import iterate_best_responses
from contribgames.equilibria import stars
from contribgames.equilibria.cutting_plane import CuttingPlaneSearch
from contribgames.equilibria.stars.candidate import Candidate
from contribgames.equilibria.stars.search import StarSearch
from contribgames.model.components import Components
from contribgames.runtime.deadline import Deadline
from contribgames.solvers.sat import Model
from contribgames.stability.verify import StabilityCriterion, verify_state
from tests.equilibria.star_games import planted_game, small_game, subgame
from tests.oracle import Oracle, rewritten
from tests.rewards.random_formulas import LONG
from tests.theory.games import game_of, state_of

PAIRWISE, STRICT = StabilityCriterion("pairwise", 1e-6), StabilityCriterion("pairwise", 1e-9)
NEVER = Deadline.after(None)


def equilibria_by_brute_force(game, most):
    """Let each player be all-in on one project or respond best, in every way or in a sample of them."""
    indexed, network = game._indexed, game._indexed.network
    options = [[None, *network.memberships_of_player(v).tolist()] for v in range(network.player_count)]
    choices = list(itertools.product(*options))
    seen = {}
    for choice in random.Random(0).sample(choices, min(most, len(choices))):
        efforts, chosen = indexed.no_effort(), [one for one in choice if one is not None]
        efforts[chosen] = network.upper_bounds(chosen)
        efforts = iterate_best_responses(indexed, efforts, 1e-13, NEVER, sweeps=3)
        seen[efforts.round(9).tobytes()] = efforts
    stable = [
        one
        for one in seen.values()
        if verify_state(indexed, one, STRICT, Deadline.after(1), 1).status == "stable"
    ]
    return [efforts for efforts in stable if is_exact(game, efforts)]


def is_exact(game, efforts):
    """A state on its way to another, with a billionth of a budget left behind, passes any tolerance."""
    fractions = efforts / np.maximum(game._indexed.network.upper_bounds(), 1e-300)
    return not (
        ((fractions > 0) & (fractions < 1e-4)) | ((fractions > 1 - 1e-4) & (fractions < 1 - 1e-12))
    ).any()


def trained(game, rounds, seed):
    """Return a search that has learnt the clauses of many random candidates."""
    search, rng = StarSearch(game, PAIRWISE), np.random.default_rng(seed)
    clauses, everyone = search._clauses, np.ones(game.network.player_count, bool)
    search.decide(everyone, Deadline.after(1))
    for _ in range(rounds):
        wishes = rng.choice(clauses.choices.all_in, 2).tolist()
        if isinstance(model := clauses.solver.solve(wishes, NEVER), Model):
            candidate = Candidate(clauses.hubs, clauses.leaves, model, everyone, NEVER)
            for targets in search._grid.paying(candidate, NEVER):
                clauses.add(candidate, targets)
    return search


def survives(search, efforts):
    """Say whether the clauses allow an equilibrium's choices, once ignored effort is withdrawn."""
    edges, choices = search.edges, search._clauses.choices
    others = np.where(edges.partner >= 0, efforts[edges.partner], 0)
    efforts = np.where(edges.vanishes & (others == 0), 0, efforts)
    all_in = np.where(efforts >= edges.budget * (1 - 1e-9), choices.all_in, -choices.all_in)
    return isinstance(choices.solver.solve([*choices.mover.tolist(), *all_in.tolist()], NEVER), Model)


def general_verdict(game):
    search = CuttingPlaneSearch(game._indexed, PAIRWISE)
    search.run(Deadline.after(1))
    if search.found is None:
        return "none" if search.refuted else "unknown"
    passes = verify_state(game._indexed, search.found, STRICT, Deadline.after(1)).status == "stable"
    return "found" if passes and is_exact(game, search.found) else "unknown"


def faults_in(seed, counts):
    game = small_game(seed)
    solution = cg.solve(game, concept="pairwise", time_limit=3, closest=False)
    known, general = equilibria_by_brute_force(game, 100 if LONG else 20), general_verdict(game)
    counts[solution.status, solution.method == "star search", general] += 1
    if {solution.status, general} == {"found", "none"} or (known and solution.status == "none"):
        yield "verdict"
    if solution.state and Oracle(game).best_grid_gain(solution.state, "pairwise") > 1e-5 * solution.welfare:
        yield "state"
    if solution.obstruction and not solution.obstruction._is_whole_game:
        part = subgame(game, solution.obstruction)
        if equilibria_by_brute_force(part, 20) or (LONG and general_verdict(part) == "found"):
            yield "obstruction"
    if known and stars.SCOPE.covers_all(game._indexed) and Components(game._indexed).relevant.all():
        counts["equilibria", True, "kept"] += len(known)
        search, welfares = (
            trained(game._indexed, 10, seed),
            list(map(game._indexed.payoffs.net_welfare, known)),
        )
        if not all(survives(search, efforts) for efforts in known):
            yield "clause"
        for side in (1, -1):
            limit = stars.SEARCH.extreme(game._indexed, PAIRWISE, side, known[0], Deadline.after(1)).limit
            counts["extremes", math.isfinite(limit), "bounded"] += 1
            if side * limit < max(side * welfare - 1e-5 * welfare for welfare in welfares):
                yield "extreme"


@pytest.mark.parametrize("part", range(12 if LONG else 1))
def test_small_games_agree_with_the_general_search_and_brute_force(part):
    counts, size = collections.Counter(), 200 if LONG else 12
    seeds = range(part * size, (part + 1) * size)
    faults = {seed: found for seed in seeds if (found := list(faults_in(seed, counts)))}
    print(f"\n{size} games:", dict(sorted(counts.items())), faults)
    assert not faults
    assert counts["found", True, "found"]
    assert counts["none", True, "none"] + counts["none", True, "unknown"]


@pytest.mark.parametrize(
    ("rewards", "sizes"),
    [
        (["w*log(1+x*y)", "w*x*y", "w*x*y/(1+x*y)"], (1,)),
        (["w*(x*y)^0.75"], (1, 2, 3)),
        (["w*sqrt(x*y)", "w*(x*y)^0.6", "w*log(1+sqrt(x*y))"], (1, 2)),
    ],
)
@pytest.mark.parametrize("seed", range(10 if LONG else 1))
def test_no_clause_cuts_off_an_equilibrium_that_is_planted_in_a_large_game(rewards, sizes, seed):
    game, planted = planted_game(1_000 if LONG else 100, rewards, seed, 0.05, sizes)
    leaves = {(e, game.members(e)[1]) for e in game.projects if tuple(game.members(e)) in set(planted)}
    start = state_of(game, {(e, leaf): game.budgets[leaf] for e, leaf in leaves})._efforts
    efforts = iterate_best_responses(game._indexed, start, 1e-13, NEVER)
    assert verify_state(game._indexed, efforts, STRICT, NEVER).status == "stable"
    assert survives(trained(game._indexed, 3, seed), efforts)
    assert cg.solve(game, closest=False).status == "found"


def on_graph(graph, reward):
    return cg.Game.from_networkx(nx.Graph(graph.edges), reward=reward)


@pytest.mark.parametrize(
    "reward", ["sqrt(x*y)", "log(1+x*y)", "log(1+x+y)", "(sqrt(x)+sqrt(y))^2", "x^2+y^2", "x+y+x*y"]
)
def test_the_karate_club_has_a_small_obstruction_under_everyday_formulas(reward):
    game = on_graph(nx.karate_club_graph(), reward)
    solution = cg.solve(game, closest=False)
    assert (solution.status, solution.basis, solution.method) == ("none", "bounds", "star search")
    assert len(solution.obstruction.players) <= 12
    assert not equilibria_by_brute_force(subgame(game, solution.obstruction), 50)


def test_a_perfect_matching_is_found_where_it_is_stable():
    solution = cg.solve(on_graph(nx.random_regular_graph(3, 70, seed=1), "log(1+x*y)"))
    assert solution.welfare == pytest.approx(70 * math.log(2))
    assert solution.basis == "bounds"


def test_counting_refutes_a_graph_without_short_cycles():
    solution = cg.solve(on_graph(nx.heawood_graph(), "sqrt(x+y)"), closest=False)
    assert "needs the whole budget" in solution.reason
    assert len(solution.obstruction.projects) > len(solution.obstruction.players)


def test_a_hub_divides_its_budget_among_tied_leaves_as_they_need_it():
    # Each of a and b stays with h for a share of 0.4 or more, so a best response that is all-in will not do.
    game = game_of(
        dict.fromkeys("habcd", 1),
        *[(edge, "w*(x*y+x/100+y/100)", 10) for edge in ("ha", "hb")],
        *[(edge, "w*x*y", 4) for edge in ("ac", "bd")],
    )
    solution = cg.solve(game)
    assert solution.method == "star search"
    assert Oracle(game).best_grid_gain(solution.state, "pairwise", parts=4) < 1e-5


def test_a_player_may_fund_a_convex_edge_in_part_while_its_partner_gives_nothing():
    game = game_of(
        dict.fromkeys("abcd", 1), ("ab", "sqrt(x*y)"), ("bc", "1.5*(x^2+y^2)"), ("cd", "100*(x^2+y^2)")
    )
    solution = cg.solve(game)
    share = {row["player"]: row["effort"] for row in solution.state.to_records() if row["project"] == "e1"}
    assert solution.method == "star search"
    assert set(share) == {"b"}
    assert 3 * share["b"] == pytest.approx(0.5 / math.sqrt(1 - share["b"]), rel=1e-5)


@pytest.mark.parametrize(
    "change", [{"factor": 1e-9}, {"factor": 1e9, "shift": 5}, {"stretch": 1e6}, {"stretch": 1e-6}]
)
def test_verdicts_do_not_depend_on_the_units(change):
    for seed in range(30, 34):
        game = small_game(seed)
        plain, changed = (cg.solve(one, closest=False) for one in (game, rewritten(game, **change)))
        assert changed.status == plain.status != "unknown", seed


@pytest.mark.parametrize(
    ("reward", "covered"),
    [
        ("(x^0.3+y^0.3)^(1/0.3)", True),
        ("(1-exp(-x))*(1-exp(-y))", True),
        ("x+y-x*y", True),
        ("min(x+y,1.5)", False),
        ("sqrt(min(x,y))", False),
        ("x+y+((x+y-1)^2)^0.5/2", False),
        ("(x*y)^2/(0.1+(x*y)^2)", False),
        ("2-sqrt(1-x)-sqrt(1-y)", False),
    ],
)
def test_the_search_runs_only_where_its_hypotheses_are_proven(reward, covered):
    assert (
        stars.SCOPE.covers_all(game_of(dict.fromkeys("abc", 1), ("ab", reward), ("bc", reward))._indexed)
        == covered
    )


@pytest.mark.parametrize("others", [("ab",), ("abc",)])
def test_parallel_projects_and_teams_are_left_to_other_searches(others):
    game = game_of(dict.fromkeys("abc", 1), *[(team, "sqrt(prod(efforts))") for team in ("ab", *others)])
    assert not stars.SCOPE.covers_all(game._indexed)


def test_prices_are_exact_where_the_equilibria_can_be_listed():
    game = game_of(dict.fromkeys("abcd", 1), *[(edge, "log(1+x*y)") for edge in ("ab", "bc", "cd", "da")])
    result = cg.prices(game)
    welfares = [game._indexed.payoffs.welfare(one) for one in equilibria_by_brute_force(game, 100)]
    assert (result.worst.lower, result.best.upper) == pytest.approx((min(welfares), max(welfares)))
    assert result.worst.basis == "bounds"


def test_clauses_name_a_hubs_leaves_where_a_counter_would_be_too_large(monkeypatch):
    games = [small_game(seed) for seed in range(40, 50)]
    verdicts = [cg.solve(game, closest=False).status for game in games]
    monkeypatch.setattr("contribgames.equilibria.stars.hubs._LARGEST_COUNTER", 0)
    assert [cg.solve(game, closest=False).status for game in games] == verdicts
    assert set(verdicts) == {"found", "none"}
