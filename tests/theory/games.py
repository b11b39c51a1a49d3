"""Seeded small games and states, with ties and zero budgets, made through the public interface only."""

import itertools
import random

import contribgames as cg

VANISHING = ["w*x*y", "w*x^2*y^2", "w*(exp(x*y/4)-1)"]
CONVEX = [*VANISHING, "w*(x+y)", "w*(x+y)^2", "x^3+y^3+w*x*y", "w*x*y+1"]
STRICTLY_CONVEX = ["w*(x+y)^2", "x^2+y^2+w*x*y"]
CONCAVE = ["w*sqrt(x+y)", "w*min(x,y)", "w*log(1+x+y)", "w*sqrt(min(x,y))", "w*sqrt(x*y)"]
COORDINATE_CONCAVE = ["w*log(1+x*y)", "w*x*y", "w*min(x,y)"]
MIN_STRICTLY_CONVEX = ["w*min(efforts)^2", "w*min(efforts)^3"]
MIN_CONVEX = [*MIN_STRICTLY_CONVEX, "w*min(efforts)", "min(efforts)^2+w"]
MIN_STRICTLY_CONCAVE = ["w*sqrt(min(efforts))", "w*log(1+min(efforts))"]
MIN_CONCAVE = [*MIN_STRICTLY_CONCAVE, "w*min(efforts)", "w*min(min(efforts),0.5)"]
MAXIMUM = ["w*max(x,y)", "w*max(x,y)^2", "w*sqrt(max(x,y))"]
TEAM_VANISHING = ["w*prod(efforts)", "w*prod(efforts)^2"]
TEAM_CONVEX = [*TEAM_VANISHING, "w*sum(efforts)", "w*sum(efforts)^2"]

EQUAL, POSITIVE, ANY = (1,), (1, 1, 2, 1.5), (0, 1, 1, 1, 2, 1.5)


def game_of(budgets, *projects):
    """Each project is (members, reward) or (members, reward, w); they are named e0, e1 and so on."""
    return cg.Game.from_dict(
        {
            "format": "contribgames-game",
            "version": 1,
            "players": [{"id": player, "budget": budget} for player, budget in budgets.items()],
            "projects": [
                {
                    "id": f"e{number}",
                    "members": list(members),
                    "reward": reward,
                    "parameters": {"w": weight[0]} if weight else {},
                }
                for number, (members, reward, *weight) in enumerate(projects)
            ],
        }
    )


def random_game(rewards, seed, *, budgets=ANY, sizes=(2,), players=5, projects=5, weights=(1, 2, 3, 4, 5)):
    """Draw a game in which no two projects have the same members."""
    rng = random.Random(seed)
    names = "abcdefgh"[: rng.randint(max(3, *sizes), players)]
    teams = [team for size in sizes for team in itertools.combinations(names, size)]
    chosen = rng.sample(teams, min(len(teams), rng.randint(projects - 2, projects)))
    return game_of(
        {player: rng.choice(budgets) for player in names},
        *[(team, rng.choice(rewards), rng.choice(weights)) for team in chosen],
    )


def random_games(rewards, count, **options):
    return (random_game(rewards, seed, **options) for seed in range(count))


def weights_of(game):
    return {project["id"]: project["parameters"]["w"] for project in game.to_dict()["projects"]}


def projects_of(game, player):
    return [project for project in game.projects if player in game.members(project)]


def efforts_of(state):
    """Return the effort of every (project, player), zeros included."""
    game = state.game
    zeros = {(project, player): 0.0 for project in game.projects for player in game.members(project)}
    return zeros | {(row["project"], row["player"]): row["effort"] for row in state.to_records()}


def least_efforts(state):
    game, efforts = state.game, efforts_of(state)
    return {e: min(efforts[e, player] for player in game.members(e)) for e in game.projects}


def state_of(game, efforts):
    rows = [{"project": e, "player": player, "effort": effort} for (e, player), effort in efforts.items()]
    return cg.State.from_records(game, rows)


def moved(state, *strategies):
    """Return the state after each strategy, {(project, player): effort}, replaces that of its player."""
    efforts = efforts_of(state)
    for strategy in strategies:
        efforts |= strategy
    return state_of(state.game, efforts)


def strategies(game, player, parts=1):
    """Return every way to spend a whole budget in equal parts; with one part, on a single project."""
    own, budget = projects_of(game, player), game.budgets[player]
    splits = itertools.combinations_with_replacement(own, parts) if own and budget else [()]
    return [{(e, player): budget * split.count(e) / parts for e in own} for split in splits]


def grid_states(game, parts=1):
    for chosen in itertools.product(*(strategies(game, player, parts) for player in game.players)):
        yield state_of(
            game, {membership: effort for strategy in chosen for membership, effort in strategy.items()}
        )


def random_strategy(game, player, rng):
    own = projects_of(game, player)
    shares = [rng.choice([0, 1, 1, 2, 3]) for _ in own]
    total = max(1, sum(shares) + rng.choice([0, 0, 1]))
    return {(e, player): game.budgets[player] * share / total for e, share in zip(own, shares, strict=True)}


def random_states(game, count):
    rng = random.Random(0)
    for _ in range(count):
        yield moved(state_of(game, {}), *(random_strategy(game, player, rng) for player in game.players))


def is_stable(state, concept="setwise"):
    verdict = cg.check(state.game, state, concept=concept)
    assert verdict.status != "unknown", (verdict, state.game.to_dict(), state.to_records())
    return verdict.status == "stable"


def equilibrium(game, concept="setwise"):
    solution = cg.solve(game, concept=concept)
    assert solution.status == "found", (solution, game.to_dict())
    return solution.state


def optimal_state(game):
    best = cg.optimum(game)
    assert best.status == "optimal", (best, game.to_dict())
    return best.state


def partial_memberships(state):
    """Return the memberships whose effort is neither nothing nor the whole budget."""
    budgets = state.game.budgets
    return {
        membership
        for membership, effort in efforts_of(state).items()
        if 1e-7 < effort < budgets[membership[1]] - 1e-7
    }
