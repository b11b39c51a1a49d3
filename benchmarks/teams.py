"""What `solve` decides within ten seconds on random teams, under concave rewards of the total effort."""

import collections
import itertools
import random
import statistics
from collections.abc import Iterator
from functools import partial

import contribgames as cg
from benchmarks.harness import Row, seconds, timed

REWARDS = (
    "value*min(sum(efforts)/needed, 1)",
    "value*min(2*sum(efforts)/needed, sum(efforts)/needed + 0.25, 1.5)",
    "value*log(1 + sum(efforts)/needed)",
    "value*sqrt(sum(efforts))",
    "value*(1 - exp(-sum(efforts)/needed))",
)
_HOURS = (16, 20, 24, 32, 40, 40)


def team_game(rewards: tuple[str, ...], players: int, projects: int, seed: int) -> cg.Game:
    """Draw teams of three to five. Each has one of the rewards, and needs about its share of all hours."""
    rng = random.Random(f"{players} {projects} {seed}")
    teams = [rng.sample(range(players), rng.randint(3, 5)) for _ in range(projects)]
    budgets = {player: rng.choice(_HOURS) for team in teams for player in team}
    share = sum(budgets.values()) / projects
    document = {
        "format": "contribgames-game",
        "version": 1,
        "players": [{"id": player, "budget": budget} for player, budget in budgets.items()],
        "projects": [
            {
                "id": f"e{number}",
                "members": team,
                "reward": rng.choice(rewards),
                "parameters": {
                    "value": 5 * rng.randint(4, 30),
                    "needed": round(share * rng.uniform(0.5, 1.5)),
                },
            }
            for number, team in enumerate(teams)
        ],
    }
    return cg.Game.from_dict(document)


def run(quick: bool) -> Iterator[Row]:
    cg.solve(team_game(REWARDS, 10, 5, 0), closest=False)  # Warms the kernels.
    sizes = (10,) if quick else (10, 25, 60, 150, 1_000)
    cases = list(itertools.product(sizes, (0.25, 0.5), ("pairwise", "setwise")))
    for rewards in (*[(reward,) for reward in REWARDS], REWARDS):
        answers, durations = [], []
        for players, density, concept in cases:
            game = team_game(rewards, players, round(density * players), seed=0)
            call = partial(cg.solve, game, concept=concept, time_limit=10, closest=False)
            duration, answer = timed(call, repeats=1)
            answers.append(answer)
            durations.append(duration)
        tally = collections.Counter(answer.status for answer in answers)
        named = [len(answer.obstruction.players) for answer in answers if answer.obstruction] or [0]
        measured = (
            f"{', '.join(f'{tally[name]} `{name}`' for name in ('found', 'none', 'unknown'))}; "
            f"median {seconds(statistics.median(durations))}, at most {seconds(max(durations))}; "
            f"median obstruction {statistics.median_low(named)} players"
        )
        job = f"`solve`, `{rewards[0]}`" if len(rewards) == 1 else "`solve`, those five mixed"
        yield Row(
            job,
            f"{len(cases)} games of up to {sizes[-1]:,} players",
            measured,
            "all decided",
            not tally["unknown"],
        )
