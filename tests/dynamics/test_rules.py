"""The moves are the paper's: compared with plain Python, and with a grid of all the strategies."""

import itertools
import random

import numpy as np
import pytest

import contribgames as cg
from contribgames.rewards.supermodularity import COMPLEMENTS, SUBSTITUTES, modularity_of
from tests.dynamics.games import SCHEDULES, efforts_of, game_of, network, seeded_game, teams
from tests.dynamics.reference import Products, Roots

REWARDS = {
    "x+y": lambda x, y: x + y,
    "(x+y)^2": lambda x, y: (x + y) ** 2,
    "x^2+y^2+x*y": lambda x, y: x * x + y * y + x * y,
    "sqrt(x*y)": lambda x, y: np.sqrt(x * y),
    "log(1+x*y)": lambda x, y: np.log1p(x * y),
    "sqrt(x+y)": lambda x, y: np.sqrt(x + y),
    "min(x+y,2)": lambda x, y: np.minimum(x + y, 2),
    "min(x,y)^2": lambda x, y: np.minimum(x, y) ** 2,
    "max(x,y)^2": lambda x, y: np.maximum(x, y) ** 2,
}


def with_a_loner(game):
    """A project of one member leaves the others' moves as they are, but no closed rule applies any more."""
    document = game.to_dict()
    document["players"].append({"id": "loner", "budget": 0})
    document["projects"].append({"id": "own", "members": ["loner"], "reward": "sum(efforts)"})
    return cg.Game.from_dict(document)


@pytest.mark.parametrize("general", [False, True])
@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("rule", [Products, Roots])
def test_every_move_is_that_of_the_closed_rule(rule, schedule, general):
    budgets, edges = network(5)
    game, plain = game_of(rule.FORMULA, budgets, edges), rule(budgets, edges)
    edge_of = {name: edge for edge, name in enumerate(game.projects)}
    run = cg.Run(with_a_loner(game) if general else game, schedule=schedule, start="random")
    for (name, player), effort in efforts_of(run.state).items():
        plain.efforts[player][edge_of[name]] = effort
    while steps := run.step():
        plain.play(
            [len(budgets) + edge_of[step.project] if step.project else step.players[0] for step in steps]
        )
        assert steps[0].welfare == pytest.approx(plain.welfare(), abs=1e-3)
        if rule is Roots and run.moves <= 30:
            assert (run.moves, steps[0].welfare) == (plain.moves, pytest.approx(plain.welfare()))
    assert run.moves >= plain.moves > 10
    assert dict(run.state.utilities.items() - {("loner", 0)}) == pytest.approx(
        {
            player: plain.utility(efforts, plain.offers(player))
            for player, efforts in enumerate(plain.efforts)
        },
        abs=1e-3,
    )


def test_the_fixed_order_is_the_players_and_then_the_projects():
    budgets, edges = network(2)
    plain, rounds = Products(budgets, edges), []
    for actor in list(range(len(budgets) + len(edges))) * 10:
        plain.play([actor])
        rounds += [plain.rounds] * (plain.moves - len(rounds))
    run = cg.simulate(game_of(Products.FORMULA, budgets, edges), schedule="round-robin")
    assert [step.round for step in run.steps] == rounds
    assert run.rounds == rounds[-1]


class Ring:
    """Edge e joins the players e and e + 1, so a strategy is one number and a grid covers them all."""

    def __init__(self, reward, seed):
        draws, self.shape = random.Random(seed), REWARDS[reward]
        self.size = draws.choice([3, 4, 5])
        self.budgets = [draws.choice([1, 1, 2]) for _ in range(self.size)]
        self.weights = [draws.choice([2, 3, 4, 5]) for _ in range(self.size)]
        edges = [(e, (e + 1) % self.size, weight) for e, weight in enumerate(self.weights)]
        self.game = game_of(f"weight*({reward})", self.budgets, edges)

    def utility(self, state, edge, end, own, other):
        """Return what an end of an edge earns if it gives its other edge the rest."""
        player, beyond = (edge + end) % self.size, (edge + 2 * end - 1) % self.size
        offer = efforts_of(state).get((self.game.projects[beyond], (beyond + end) % self.size), 0.0)
        rest = np.maximum(self.budgets[player] - own, 0)
        return self.weights[edge] * self.shape(own, other) + self.weights[beyond] * self.shape(rest, offer)

    def grid(self, player):
        return np.linspace(0, self.budgets[player % self.size], 401)

    def has_bilateral_best_response(self, state, edge):
        good = []
        for end in range(2):
            earned = self.utility(state, edge, end, self.grid(edge + end)[:, None], self.grid(edge + 1 - end))
            before = state.utilities[(edge + end) % self.size]
            good.append((earned >= earned.max(axis=0) - 1e-9) & (earned > before + 0.15))
        return (good[0] & good[1].T).any()


@pytest.mark.parametrize("reward", REWARDS)
def test_best_moves_are_mutual_best_responses_and_a_stall_leaves_none(reward):
    joint_moves = 0
    for seed in range(12):
        ring = Ring(reward, seed)
        run = cg.Run(ring.game, seed=seed, start="random", max_rounds=2_000)
        before = run.state
        for step in itertools.islice(run, 60):
            state, movers = run.state, ring.game.members(step.project) if step.project else step.players
            assert all(state.utilities[player] > before.utilities[player] - 1e-12 for player in movers)
            if step.project:
                edge, joint_moves = list(ring.game.projects).index(step.project), joint_moves + 1
                for end, player in enumerate(movers):
                    other = efforts_of(state).get((step.project, movers[1 - end]), 0.0)
                    best = ring.utility(state, edge, end, ring.grid(player), other).max()
                    assert state.utilities[player] >= best - 1e-7
            before = state
        ending = run.finish()
        assert ending.status != "limit" or ending.rounds == 2_000
        if ending.status == "stalled":
            assert cg.check(ring.game, ending.state, concept="nash").status == "stable"
            assert not any(ring.has_bilateral_best_response(ending.state, edge) for edge in range(ring.size))
    assert joint_moves


@pytest.mark.parametrize("reward", ["x+y", "sqrt(x*y)", "sqrt(x+y)", "min(x,y)^2"])
def test_every_better_move_pays_its_movers_and_keeps_the_budgets(reward):
    game = seeded_game(f"weight*({reward})", 1, players=6, edges=8)
    run = cg.Run(game, moves="better")
    before = run.state
    for step in itertools.islice(run, 150):
        state = cg.State.from_records(game, run.state.to_records())
        movers = game.members(step.project) if step.project else step.players
        assert all(state.utilities[player] > before.utilities[player] for player in movers)
        before = state
    assert run.moves > 2


def corner_utilities(game, choices):
    rows = [{"project": project, "player": player, "effort": 1} for player, project in choices.items()]
    return cg.State.from_records(game, rows).utilities


def has_joint_best_response_at_a_corner(game, state):
    """Try every part of every team, each mover putting all its budget on one project."""
    choices = {row["player"]: row["project"] for row in state.to_records()}
    options = {v: [e for e in game.projects if v in game.members(e)] for v in game.players}
    groups = {
        group for e in game.projects for k in (2, 3) for group in itertools.combinations(game.members(e), k)
    }
    for group in groups:
        for picks in itertools.product(*map(options.get, group)):
            moved = choices | dict(zip(group, picks, strict=True))
            earned = corner_utilities(game, moved)
            if all(earned[v] > state.utilities[v] + 1e-9 for v in group) and all(
                corner_utilities(game, moved | {v: e})[v] <= earned[v] + 1e-9
                for v in group
                for e in options[v]
            ):
                return True
    return False


@pytest.mark.parametrize("reward", ["sum(efforts)", "sum(efforts)^2", "max(efforts)"])
def test_a_stall_among_overlapping_teams_leaves_no_joint_best_response(reward):
    stalls = 0
    for seed in range(12):
        draws = random.Random(seed)
        members = [draws.sample("abcd", size) for size in (3, 2, 2, 2, 1, 1, 1)]
        game = teams(
            f"weight*{reward}", members, [draws.choice([2, 3, 4, 5, 6]) + 6 // len(m) for m in members]
        )
        run = cg.simulate(game, seed=seed, max_rounds=300)
        if run.status == "stalled":
            stalls += 1
            assert not has_joint_best_response_at_a_corner(game, run.state)
    assert stalls


def test_part_of_a_team_can_make_a_better_move():
    game = teams("weight*sum(efforts)", ["abc", "a", "b", "c"], [2, 3, 3, 9])
    run = cg.Run(game, moves="better")
    joint = next(step for step in run if step.project and run.moves > 3)
    assert (joint.project, joint.players) == ("t0", ("a", "b"))


@pytest.mark.parametrize(
    ("reward", "flags"),
    [
        ("x+y", COMPLEMENTS | SUBSTITUTES),
        ("sqrt(x)+sqrt(y)", COMPLEMENTS | SUBSTITUTES),
        ("log(1+x)*log(1+y)", COMPLEMENTS),
        ("x*y*(x+y)", COMPLEMENTS),
        ("exp(x+y)", COMPLEMENTS),
        ("log(1+x*y)", COMPLEMENTS),
        ("sqrt(x*y)+min(x,y)", COMPLEMENTS),
        ("1-exp(-x-y)", SUBSTITUTES),
        ("min(x+y,1)", SUBSTITUTES),
        ("log(1+x^2+y^2)", SUBSTITUTES),
        ("sqrt(max(x,y))", SUBSTITUTES),
        ("min(x*y,0.5)", 0),
        ("1-exp(-3*x*y)", 0),
        ("sqrt(x+y)+x*y", 0),
        ("x*y+max(x,y)", 0),
    ],
)
def test_complements_and_substitutes_agree_with_cross_differences(reward, flags):
    game, grid = cg.Game.from_arrays([0], [1], reward=reward), np.linspace(0, 1, 9)
    values = np.array([[game._indexed.net_rewards(np.array([x, y]))[0] for x in grid] for y in grid])
    cross = np.diff(np.diff(values, axis=0), axis=1)
    assert COMPLEMENTS * (cross.min() > -1e-12) + SUBSTITUTES * (cross.max() < 1e-12) == flags
    assert modularity_of(game._indexed.rewards)[0] & (COMPLEMENTS | SUBSTITUTES) == flags
