"""What the page's script reads about the network, with players, projects and memberships numbered anew.

It goes into the page as it is, compressed, or at last in part.
"""

import base64
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from contribgames.report import palette
from contribgames.report.layout import Layout
from contribgames.report.page.replay import Replay, ReplayStep
from contribgames.report.page.views import View
from contribgames.report.panels import Panel
from contribgames.report.subgraph import Subgraph, memberships_among
from contribgames.report.text import before_and_after, shortened
from contribgames.runtime.arrays import Floats, Ints
from contribgames.stability.moves import Move

_LONGEST_NAME, _LONGEST_SENTENCE = 200, 1_000
_DETAILED_UP_TO = 40_000  # Memberships. Beyond, efforts keep three digits, and rewards are left out.
ROOM = 4_600_000  # Bytes. The rest of the page takes far less than what is left of 5 MB.
_READABLE_UP_TO = 300_000
_MOST_ITEMS = 900_000  # Players and memberships. More would neither fit nor keep the page quick.


@dataclass(frozen=True, eq=False)
class Payload:
    """`held` is the part of the game that the page holds, and `layout` the part that it opens with."""

    held: Subgraph
    layout: Layout
    views: Sequence[View]
    changes: Floats | None
    run: Replay

    def to_dict(self) -> dict[str, Any]:
        held = self.held
        game, network = held.game, held.network
        hubs = np.flatnonzero(held.is_hub).tolist()
        return {
            "names": [shortened(game.players[at], _LONGEST_NAME) for at in held.players.tolist()],
            "budgets": rounded(network.budgets[held.players]),
            "degrees": np.bincount(network.members, minlength=network.player_count)[held.players].tolist(),
            "changes": None if self.changes is None else rounded(self.changes[held.players]),
            "sizes": network.sizes[held.projects].tolist(),
            "held": np.bincount(held.membership_project).tolist(),
            "projectNames": {at: shortened(game.projects[int(held.projects[at])], 60) for at in hubs},
            "members": held.membership_player.tolist(),
            "opening": self._opening(),
            "obstruction": self._obstruction(),
            "states": [self._state(view.panel) | {"caption": view.caption} for view in self.views],
            "run": self._run(self.run),
        }

    @property
    def _detailed(self) -> bool:
        return len(self.held.network.members) <= _DETAILED_UP_TO

    def _opening(self) -> dict[str, Any]:
        layout, held = self.layout, self.held
        shown, (width, height) = layout.subgraph, layout.extent
        natural_height = 92 + min(640 / max(width, 1e-9), 280) * height
        hint = " Find a player, or click a name below, to see its neighbours."
        return {
            "players": np.searchsorted(held.players, shown.players).tolist(),
            "projects": np.searchsorted(held.projects, shown.projects).tolist(),
            "memberships": np.searchsorted(held.memberships, shown.memberships).tolist(),
            "points": (layout.players * [1, -1]).round(3).tolist(),
            "joints": (layout.joints * [1, -1]).round(3).tolist(),
            "height": int(np.clip(natural_height, 320 if shown.is_whole else 560, 640)),
            "note": shown.left_out and f"{shown.obstruction_note} {shown.left_out}{hint}".lstrip(),
        }

    def _obstruction(self) -> dict[str, list[int]]:
        if not (marked := self.layout.subgraph.marked):
            return {"players": [], "projects": []}
        return {
            "players": _among(self.held.players, marked._players)[1],
            "projects": _among(self.held.projects, marked._projects)[1],
        }

    def _state(self, panel: Panel) -> dict[str, Any]:
        held, indexed, efforts = self.held, panel.game._indexed, panel.efforts
        values = self._values(
            efforts[held.memberships],
            indexed.payoffs.utilities(efforts)[held.players],
            indexed.rewards_at(efforts)[held.projects],
            indexed.net_rewards(efforts)[held.projects],
        )
        return values | {"name": panel.heading, "move": panel.move and self._move(panel.move, *panel.changes)}

    def _values(
        self, efforts: Floats, utilities: Floats, rewards: Floats, net_rewards: Floats
    ) -> dict[str, Any]:
        values = {
            "efforts": rounded(efforts, 6 if self._detailed else 3),
            "utilities": rounded(utilities),
            "pays": (net_rewards > 0).astype(int).tolist(),
        }
        return values | ({"rewards": rounded(rewards)} if self._detailed else {})

    def _move(self, move: Move, memberships: Ints, efforts: Floats) -> dict[str, Any]:
        memberships_held, membership_numbers = _among(self.held.memberships, memberships)
        movers_held, movers = _among(self.held.players, move.players)
        gains = zip(move.before[movers_held], (move.before + move.utility_gains)[movers_held], strict=True)
        return {
            "players": movers,
            "gains": [before_and_after(*pair) for pair in gains],
            "memberships": membership_numbers,
            "efforts": rounded(efforts[memberships_held]),
        }

    def _run(self, run: Replay) -> dict[str, Any]:
        return {
            "start": self._state(Panel(self.held.game, "At this step", run.start)),
            "steps": [self._step(step) for step in run.steps],
            "welfare": rounded(np.array([run.start.welfare, *(step.welfare for step in run.steps)])),
            "ending": run.ending,
        }

    def _step(self, step: ReplayStep) -> dict[str, Any]:
        """`updates` has, for each array of a state, the places that change and their new values."""
        held = self.held
        on_memberships, memberships = _among(held.memberships, step.memberships)
        on_players, players = _among(held.players, step.players)
        on_projects, projects = _among(held.projects, step.projects)
        values = self._values(
            step.efforts[on_memberships],
            step.utilities[on_players],
            step.rewards[on_projects],
            step.net_rewards[on_projects],
        )
        places = {"efforts": memberships, "utilities": players}
        return {
            "move": self._move(step.move, step.memberships, step.efforts)
            | {"told": shortened(step.told, _LONGEST_SENTENCE)},
            "updates": {key: [places.get(key, projects), new] for key, new in values.items()},
        }


def rounded(values: Floats, digits: int = 6) -> list[float]:
    """Keep so many significant digits, and write whole numbers without ".0"."""
    distinct, where = np.unique(values, return_inverse=True)
    short = [float(f"{value:.{digits}g}") for value in distinct.tolist()]
    written = [int(value) if value.is_integer() and abs(value) < 1e15 else value for value in short]
    return [written[at] for at in where.tolist()]


def _among(held: Ints, wanted: Ints) -> tuple[Any, list[int]]:
    """Return which of the wanted numbers are held, and where those stand."""
    places = np.searchsorted(held, wanted)
    found = places < len(held)
    found[found] = held[places[found]] == wanted[found]
    return found, places[found].tolist()


def packed(payload: Payload, first: list[int]) -> tuple[str, Subgraph]:
    """Return JSON that is safe inside a script element, and the part of the game that it holds.

    If players have to go, the opening picture's and the `first` stay, then those with the most at stake.
    """
    whole = len(payload.held.players) + len(payload.held.memberships)
    items = float(min(whole, _MOST_ITEMS))
    while True:
        if items < whole:
            payload = replace(payload, held=_cut(payload, items, first))
        text = _encoded(payload.to_dict())
        if len(text) <= ROOM or items < 1:
            return text, payload.held
        items *= 0.9 * ROOM / len(text)


def _cut(payload: Payload, items: float, first: list[int]) -> Subgraph:
    """Keep as many players as fit in so many items, with the projects among them."""
    game, shown = payload.held.game, payload.layout.subgraph
    utilities = game._indexed.payoffs.utilities(payload.views[0].state._efforts)
    priorities = np.abs(payload.changes) if payload.changes is not None else np.zeros(len(utilities))
    priorities[shown.players] = priorities[first] = np.inf
    ranking = np.lexsort((-utilities, -priorities))
    degrees = np.bincount(game._indexed.network.members, minlength=len(ranking))
    count = int(np.searchsorted(np.cumsum(1 + degrees[ranking]), items))
    memberships = np.union1d(memberships_among(game._indexed.network, ranking[:count]), shown.memberships)
    return Subgraph(game, np.unique([*ranking[:count], *shown.players, *first]), memberships)


def _encoded(network: dict[str, Any]) -> str:
    text = _json(network)
    content: dict[str, Any] = {"network": network}
    if len(text) > _READABLE_UP_TO:
        content = {"packed": base64.b64encode(zlib.compress(text.encode())).decode()}
    return _json({"format": "contribgames-report", "version": 1, "ramp": palette.RAMP, **content})


def _json(value: object) -> str:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")
