"""Reads a network from text, and reduces a game to what can be compared."""

import io

import contribgames as cg


def load(content, reward="weight", **options):
    data = content.encode() if isinstance(content, str) else content
    return cg.load_game(io.BytesIO(data), reward=reward, **options)


def pairs(game):
    """Return {"a-b": reward} for constant rewards, with the members in alphabetical order."""
    paid = cg.State.from_records(game, []).rewards
    found = {"-".join(sorted(map(str, game.members(project)))): paid[project] for project in game.projects}
    assert len(found) == len(game.projects)
    return found


def teams(game):
    return {project: list(game.members(project)) for project in game.projects}


def meaning(game):
    """Return everything but the order of the players, and where the formulas are written."""
    document = game.to_dict()
    projects = [{"reward": document.get("reward"), **project} for project in document["projects"]]
    return dict(game.budgets), projects
