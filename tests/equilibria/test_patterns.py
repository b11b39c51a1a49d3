"""The pattern search against the general one. CONTRIBGAMES_LONG_TESTS=1 tries far more games."""

import itertools

import numpy as np
import pytest

import contribgames as cg
from benchmarks.teams import REWARDS, team_game
from contribgames.equilibria import patterns
from contribgames.equilibria.method import Refutation
from contribgames.equilibria.patterns.search import PatternSearch
from contribgames.runtime.deadline import Deadline
from contribgames.stability.verify import StabilityCriterion, verify_state
from tests.equilibria.pattern_games import broken_clauses, decide, general_check, general_search, random_game
from tests.oracle import Oracle, rewritten
from tests.rewards.random_formulas import LONG
from tests.theory.games import game_of

NEVER = Deadline.after(None)
PATIENCE = 1.0 if LONG else 0.1  # Seconds for the general methods. What they leave open shows nothing.


def assert_no_clause_excludes(game, criterion, equilibrium, seed):
    """One search serves changing sets of movers, as when an obstruction is shrunk."""
    search, rng = PatternSearch(game, criterion), np.random.default_rng(seed)
    for share in (1.0, 0.8, 0.6, 0.8):
        movers = np.flatnonzero(rng.random(game.network.player_count) < share).tolist()
        search._last = {}
        assert isinstance(search._decide_part(movers, 200, NEVER), np.ndarray | None)
    assert not broken_clauses(search, equilibrium)
    return search.master.solver.learnt


@pytest.mark.parametrize("seed", range(1_200 if LONG else 12))
def test_the_general_methods_never_contradict_it(seed):
    game, concept = random_game(seed)
    indexed, criterion = game._indexed, StabilityCriterion(concept, 1e-6)
    answer = decide(indexed, criterion, NEVER)
    if isinstance(answer, Refutation):
        for part in (indexed, indexed.restrict(answer.projects).game):
            assert general_search(part, criterion, PATIENCE).found is None
    else:
        with general_check():
            assert verify_state(indexed, answer, criterion, Deadline.after(PATIENCE)).status != "unstable"
        assert Oracle(game).best_grid_gain(cg.State(game, answer), concept, parts=1) < 1e-5
        assert_no_clause_excludes(indexed, criterion, answer, seed)
    twin = rewritten(game, factor=1e9 if seed % 2 else 1e-9, stretch=1e-9 if seed % 3 else 1e9, shift=1.0)
    assert type(decide(twin._indexed, StabilityCriterion(concept, 1e-6), NEVER)) is type(answer)


@pytest.mark.parametrize("reward", ["w*log(1+sum(efforts))", "w*min(2*sum(efforts), sum(efforts)+1.5)"])
def test_no_clause_excludes_a_planted_equilibrium(reward):
    """Everybody gives all to a team of three, beside which even a whole other team earns too little."""
    rng = np.random.default_rng(0)
    homes = [([3 * team, 3 * team + 1, 3 * team + 2], reward, 20 + team % 3) for team in range(20)]
    others = [(rng.choice(60, 3, replace=False).tolist(), reward, 1) for _ in range(25)]
    game = game_of(dict.fromkeys(range(60), 1), *homes, *others)._indexed
    planted = (game.network.project_of < len(homes)).astype(float)
    assert assert_no_clause_excludes(game, StabilityCriterion("setwise", 1e-6), planted, 0) > 50


@pytest.mark.parametrize(
    ("rewards", "seed"), [(REWARDS[:1], 16), (REWARDS[2:3], 0), (REWARDS[3:4], 2), (REWARDS, 0)]
)
def test_an_obstruction_is_small_and_has_no_equilibrium_on_its_own(rewards, seed):
    game = team_game(rewards, 60, 25, seed)
    solution = cg.solve(game, closest=False)
    assert (solution.status, solution.method, solution.basis) == ("none", "pattern search", "bounds")
    assert len(solution.obstruction.projects) < 10
    document = game.to_dict()
    document["projects"] = [p for p in document["projects"] if p["id"] in solution.obstruction.projects]
    assert cg.solve(cg.Game.from_dict(document), closest=False).status == "none"


@pytest.mark.parametrize(("needed", "exists"), [(0.1 + 0.2, True), (0.31, False)])
def test_budgets_that_meet_the_needs_up_to_rounding_meet_them(needed, exists):
    edges = [(pair, f"{value}*min(x+y, w)", needed) for pair, value in (("ab", 3), ("bc", 3), ("ca", 2))]
    game = game_of(dict.fromkeys("abc", 0.3), *edges)._indexed
    answer = decide(game, StabilityCriterion("pairwise", 1e-6), NEVER)
    assert isinstance(answer, np.ndarray if exists else Refutation)


@pytest.mark.parametrize(
    ("reward", "covered"),
    [
        ("x+y+min(x+y,1)", True),
        ("(x+y)/(1+x+y)", True),
        ("1-exp(-2*x-2*y)", True),
        ("min(mean(efforts),0.5)", True),
        ("(x+y)^2", False),
        ("min((x+y)^2,1)", False),
        ("sqrt(x)+sqrt(y)", False),
        ("min(x,y)+x+y", False),
        ("sqrt(max(x,y))", False),
        ("min(x,y)", False),
    ],
)
def test_the_scope_is_concave_functions_of_the_total(reward, covered):
    assert patterns.SEARCH.scope.covers_all(game_of({"a": 1, "b": 1}, ("ab", reward))._indexed) == covered


@pytest.mark.parametrize("seed", range(200 if LONG else 6))
def test_no_equilibrium_of_the_general_search_passes_the_extremes(seed):
    game, concept = random_game(seed)
    indexed, criterion = game._indexed, StabilityCriterion(concept, 1e-6)
    found = decide(indexed, criterion, NEVER)
    for side in (1, -1) if isinstance(found, np.ndarray) else ():
        extreme = patterns.SEARCH.extreme(indexed, criterion, side, found, Deadline.after(60))
        assert indexed.payoffs.net_welfare(extreme.found) == pytest.approx(extreme.limit, rel=1e-3)
        rival = general_search(indexed, criterion, PATIENCE, side, found)
        assert rival.score <= side * extreme.limit + 2e-3 * extreme.limit


@pytest.mark.parametrize(
    "reward",
    ["0.1*(x+y)+0.2*(x+y)-0.3*max(x+y-0.3,0)", "0.8*(x+y)-0.1*max(x+y-0.1,0)-0.7*max(x+y-0.2,0)"],
)
def test_slopes_that_cancel_up_to_rounding_leave_a_reward_flat(reward):
    """Every project can be completed, so everyone has its greatest utility."""
    game = game_of(dict.fromkeys("abcd", 1), *[(edge, reward) for edge in itertools.combinations("abcd", 2)])
    assert cg.solve(game, closest=False).status == "found"


@pytest.mark.parametrize("shift", [0, 10**3, 10**6])
def test_a_shift_inside_a_minimum_does_not_move_its_kink(shift):
    projects = [("abc", 2, 3), ("abc", 3, 1), ("bc", 3, 3), ("ac", 2, 2), ("ab", 3, 2), ("c", 3, 3)]
    rewards = [(team, f"min({shift}+{w}*sum(efforts),{shift + w * need})") for team, w, need in projects]
    game = game_of(dict.fromkeys("abc", 1), *rewards)
    assert cg.solve(game, concept="pairwise", closest=False).status == "found"
