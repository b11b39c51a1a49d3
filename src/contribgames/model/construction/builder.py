"""A network as it was read, and the step that adds its budgets and rewards."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from contribgames.errors import InputError
from contribgames.model.construction.values import (
    checked_column,
    checked_id,
    checked_number,
    find_name,
    number_in,
    quoted,
    shown,
)
from contribgames.model.ids import Ids
from contribgames.model.network import Network
from contribgames.rewards.compiler import Formulas
from contribgames.rewards.tokens import tokenize
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.text import counted, suggestion

Budget: TypeAlias = float | str | Mapping[Any, float] | ArrayLike | None


class GameData(NamedTuple):
    """All that a `Game` is made from. `origin(e)` says where project e stands, as in "edges.csv, line 7"."""

    players: Ids
    projects: Ids
    network: Network
    formulas: Formulas
    notes: Sequence[str] = ()
    origin: Callable[[int], str] | None = None


@dataclass
class GameBuilder:
    """Players and projects that may still lack their budgets and rewards.

    Project e has the members `members[starts[e]:starts[e + 1]]`. A parameter of the projects, or an
    attribute of the players, is NaN where it is missing. `rewards` are the formulas that the input gives
    its projects, and `origin(e)` says where in the input project e stands. The `errors` say why a column is
    not among the numbers, and are raised once that column is needed. `efforts`, one for each membership,
    are those of a saved state.

    A field with `compare=False` changes no figure of the game. Any other counts in a study's digest.
    """

    players: Ids
    starts: Ints
    members: Ints
    parameters: dict[str, Floats] = field(default_factory=dict)
    attributes: dict[str, Floats] = field(default_factory=dict)
    projects: Ids | None = field(default=None, compare=False)
    rewards: Sequence[str | None] | None = None
    notes: list[str] = field(default_factory=list, compare=False)
    origin: Callable[[int], str] | None = field(default=None, compare=False)
    parameter_errors: dict[str, str] = field(default_factory=dict, compare=False)
    attribute_errors: dict[str, str] = field(default_factory=dict, compare=False)
    efforts: Floats | None = field(default=None, compare=False)

    def build(self, reward: str | None, budget: Budget) -> GameData:
        """Complete the game. A reward or a budget that is given here replaces those of the input."""
        if items := getattr(budget, "items", None):  # A mapping, or a pandas series.
            return self._with_table(items()).build(reward, None)
        projects = self.projects or Ids.numbered(len(self.starts) - 1, "e")
        notes = list(self.notes)
        network = Network(self._budgets(budget, notes), self.starts, self.members)
        formulas = self._formulas(reward, projects, notes)
        return GameData(self.players, projects, network, formulas, notes, self.origin)

    def _formulas(self, reward: str | None, projects: Ids, notes: list[str]) -> Formulas:
        if reward is not None:
            text = checked_formula(reward, "the reward")
            self._refuse_unreadable([text])
            if self.rewards and any(own not in (None, text) for own in self.rewards):
                notes.append(f"The reward {shown(text)} replaces the rewards in the input.")
            return Formulas([text], np.broadcast_to(np.int32(0), len(projects)), self.parameters)
        if len(projects) and not any(self.rewards or ()):
            known = f"; it may use {quoted(self.parameters)}" if self.parameters else ""
            example = "x*y" if (np.diff(self.starts) == 2).all() else "prod(efforts)"
            raise InputError(f"the input has no reward, so give one, as in --reward '{example}'{known}")
        texts: dict[str, int] = {}
        text_of = np.empty(len(projects), np.int32)
        for project, own in enumerate(self.rewards or ()):
            if own is None:
                place = f"{self.origin(project)}: " if self.origin else ""
                raise InputError(f"{place}project {shown(projects[project])} lacks one reward; give --reward")
            text_of[project] = texts.setdefault(own, len(texts))
        self._refuse_unreadable(texts)
        return Formulas(list(texts), text_of, self.parameters)

    def _refuse_unreadable(self, formulas: Iterable[str]) -> None:
        if self.parameter_errors:
            known = [*self.parameters, *self.parameter_errors]
            tokens = (token for formula in formulas for token in tokenize(formula, known))
            for used in dict.fromkeys(token.text for token in tokens if token.kind in ("name", "quoted")):
                name = find_name(used, known)
                if name in self.parameter_errors and used not in ("x", "y", "efforts"):
                    raise InputError(self.parameter_errors[name])

    def _budgets(self, budget: Budget, notes: list[str]) -> Floats:
        count, own = len(self.players), find_name("budget", [*self.attributes, *self.attribute_errors])
        if budget is None and own is None:
            if count:
                notes.append("The input gives no budgets, so each is 1.")
            return np.ones(count)
        if budget is None or isinstance(budget, str):
            return self._attribute(str(own) if budget is None else budget)
        if own is not None:
            notes.append("The given budget replaces the budgets in the input.")
        if isinstance(budget, bool) or number_in(budget) is not None:
            amount = checked_number(budget, "the budget")
            if not 0 <= amount < np.inf:
                raise InputError(f"the budget must be a finite number, 0 or more, not {amount:g}")
        return checked_column(budget, count, "the list of budgets")

    def _attribute(self, wanted: str) -> Floats:
        name = find_name(wanted, [*self.attributes, *self.attribute_errors])
        if name in self.attribute_errors:
            raise InputError(self.attribute_errors[name])
        if name is None:
            has = f"theirs are {quoted(self.attributes)}" if self.attributes else "they have none"
            hint = suggestion(wanted, self.attributes)
            raise InputError(
                f"the budget {shown(wanted)} is no numeric attribute of the players; {has}.{hint}"
            )
        return self._complete(self.attributes[name], f"no number for {name!r}, its budget")

    def _with_table(self, table: Iterable[tuple[Any, Any]]) -> "GameBuilder":
        """Take each player's budget from a table, whose further names become players without a project."""
        budgets = np.full(len(self.players), np.nan)
        others: dict[Hashable, float] = {}
        for name, value in table:
            amount = checked_number(value, f"the budget of player {shown(name)}")
            key = checked_id(name, "a player's id")
            player = self.players.position(key)
            earlier = others.get(key, math.nan) if player is None else budgets[player]
            if earlier != amount and not math.isnan(earlier):
                raise InputError(
                    f"player {shown(name)} has two different budgets, {earlier:g} and {amount:g}"
                )
            if player is None:
                others[key] = amount
            else:
                budgets[player] = amount
        unknown = f"; the budgets name {quoted(others)}, whom the network lacks" if others else ""
        self._complete(budgets, f"no budget{unknown}")
        added = f"Added {counted(len(others), 'player')} with a budget but no project: {quoted(others)}."
        return replace(
            self,
            players=Ids.of([*self.players, *others]) if others else self.players,
            attributes={"budget": np.append(budgets, list(others.values()))},
            attribute_errors={},
            notes=[*self.notes, *[added] * bool(others)],
        )

    def _complete(self, budgets: Floats, lack: str) -> Floats:
        missing = np.flatnonzero(np.isnan(budgets))
        if len(missing):
            more = f" (like {counted(len(missing) - 1, 'other')})" if len(missing) > 1 else ""
            raise InputError(f"player {shown(self.players[int(missing[0])])}{more} has {lack}")
        return budgets


def checked_formula(reward: Any, what: str) -> str:
    if isinstance(reward, str):
        return reward
    if number_in(reward) is None:
        raise InputError(f"{what} must be a formula such as 'x*y', not {shown(reward)}")
    return str(reward)
