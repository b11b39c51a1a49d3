"""The game file, as Python objects."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from contribgames.errors import InputError
from contribgames.model.construction.builder import GameBuilder, GameData, checked_formula
from contribgames.model.construction.values import (
    check_spread,
    checked_id,
    checked_list,
    checked_number,
    checked_object,
    positions_of,
    shown,
)
from contribgames.model.ids import Ids
from contribgames.runtime.arrays import Floats, starts_of
from contribgames.runtime.text import counted

FORMAT = "contribgames-game"
VERSION = 1
STAMP = f"{FORMAT} {VERSION}"  # For the formats of others, wherever they have room for a remark.

_GAME_KEYS = frozenset({"$schema", "format", "version", "metadata", "reward", "players", "projects"})
_PLAYER_KEYS = frozenset({"id", "budget", "metadata"})
_PROJECT_KEYS = frozenset({"id", "members", "reward", "parameters", "metadata"})


def check_version(document: Mapping[str, Any], format: str) -> None:
    if document.get("format", format) != format:
        raise InputError(f"the format is {shown(document['format'])}, but {format!r} is needed here")
    version = document.get("version", VERSION)
    if version != VERSION or isinstance(version, bool):
        raise InputError(f"version {shown(version)} is unknown; this release reads version {VERSION}")


def check_stamp(remark: Any) -> bool:
    """Tell whether a remark in a file says that we wrote it, and refuse a later version."""
    if not isinstance(remark, str) or not re.fullmatch(rf"{FORMAT} [0-9]{{1,9}}", remark):
        return False
    check_version({"version": int(remark.split()[1])}, FORMAT)
    return True


def builder_of_document(document: Any) -> GameBuilder:
    if isinstance(document, Mapping):
        check_version(document, FORMAT)
    checked_object(document, "the game", ("players", "projects"), _GAME_KEYS)
    players, attributes = _players(checked_list(document["players"], "'players'"))
    entries = [
        checked_object(entry, f"project number {number}", ("members",), _PROJECT_KEYS)
        for number, entry in enumerate(checked_list(document["projects"], "'projects'"), 1)
    ]
    names = [checked_id(entry.get("id", f"e{n}"), "a project's id") for n, entry in enumerate(entries, 1)]
    positions_of(names, "project")
    teams = [_members(entry["members"], name, players) for entry, name in zip(entries, names, strict=True)]
    kept = [project for project, team in enumerate(teams) if team]
    empty = len(teams) - len(kept)
    entries, names = [entries[project] for project in kept], [names[project] for project in kept]
    rewards = [entry.get("reward", document.get("reward")) for entry in entries]
    return GameBuilder(
        players,
        starts_of([len(team) for team in teams if team]),
        np.array([player for team in teams for player in team], np.int32),
        _parameters(entries, names),
        attributes,
        Ids.of(names),
        [None if reward is None else checked_formula(reward, "a reward") for reward in rewards],
        [f"Dropped {counted(empty, 'project')} with no members."] if empty else [],
    )


def _players(entries: Sequence[Any]) -> tuple[Ids, dict[str, Floats]]:
    names, budgets = [], np.full(len(entries), np.nan)
    for position, entry in enumerate(entries):
        checked_object(entry, f"player number {position + 1}", ("id",), _PLAYER_KEYS)
        names.append(checked_id(entry["id"], "a player's id"))
        if "budget" in entry:
            budgets[position] = checked_number(entry["budget"], f"the budget of player {names[-1]!r}")
            if math.isnan(budgets[position]):
                raise InputError(f"player {shown(names[-1])} has the budget nan; it must be 0 or more")
    positions_of(names, "player")
    return Ids.of(names), {} if np.isnan(budgets).all() else {"budget": budgets}


def _members(listed: Any, project: Hashable, players: Ids) -> list[int]:
    team: dict[int, None] = {}
    for member in checked_list(listed, f"the members of project {project!r}"):
        player = players.position(checked_id(member, "a member"))
        if player is None:
            raise InputError(f"project {shown(project)} has the member {shown(member)}, who is no player")
        if player in team:
            raise InputError(f"project {shown(project)} lists the member {shown(member)} twice")
        team[player] = None
    return list(team)


def _parameters(entries: Sequence[Mapping[str, Any]], names: Sequence[Hashable]) -> dict[str, Floats]:
    columns: dict[str, Floats] = {}
    by_project = [entry.get("parameters", {}) for entry in entries]
    given = len(entries) + sum(len(own) for own in by_project if isinstance(own, Mapping))
    for project, parameters in enumerate(by_project):
        if not isinstance(parameters, Mapping):
            raise InputError(f"the parameters of project {shown(names[project])} must map names to numbers")
        for key, value in parameters.items():
            if str(key) not in columns:
                check_spread((len(columns) + 1) * len(entries), given)
                columns[str(key)] = np.full(len(entries), np.nan)
            if type(value) is not float:
                value = checked_number(value, f"the parameter {key!r} of project {names[project]!r}")
            columns[str(key)][project] = value
    return columns


def document_of(data: GameData) -> dict[str, Any]:
    network, formulas, players = data.network, data.formulas, data.players[:]
    members, starts = [players[player] for player in network.members.tolist()], network.starts.tolist()
    projects: list[dict[str, Any]] = [
        {"id": name, "members": members[starts[e] : starts[e + 1]]} for e, name in enumerate(data.projects)
    ]
    common = len(formulas.texts) == 1
    if not common:
        for project, text in zip(projects, formulas.text_of.tolist(), strict=True):
            project["reward"] = formulas.texts[text]
    for key, column in formulas.parameters.items():
        for project, value in zip(projects, column.tolist(), strict=True):
            if math.isfinite(value):
                project.setdefault("parameters", {})[key] = value
    reward = {"reward": formulas.texts[0]} if common else {}
    budgets = [{"id": name, "budget": b} for name, b in zip(players, network.budgets.tolist(), strict=True)]
    return {"format": FORMAT, "version": VERSION, **reward, "players": budgets, "projects": projects}
