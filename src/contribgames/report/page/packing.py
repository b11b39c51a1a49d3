"""Fits the network into the page: as it is, compressed, or at last in part."""

import base64
import json
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from contribgames.report import palette
from contribgames.report.excerpt import Excerpt, memberships_among
from contribgames.report.page.payload import Payload
from contribgames.runtime.arrays import Ints

ROOM = 4_600_000  # Bytes. The rest of the page takes far less than what is left of 5 MB.
_READABLE_UP_TO = 300_000
_MOST_ITEMS = 900_000  # Players and memberships. More would neither fit nor keep the page quick.


def packed(payload: Payload, first: list[int]) -> tuple[str, Excerpt]:
    """Return JSON that is safe inside a script element, and the part of the game that it holds.

    If players have to go, the opening picture's and the `first` stay, then those with the most at stake.
    """
    whole = len(payload.held.players) + len(payload.held.memberships)
    items = float(min(whole, _MOST_ITEMS))
    while True:
        if items < whole:
            payload = replace(payload, held=_cut(payload, _ranked(payload, first), items, first))
        text = _encoded(payload.to_dict())
        if len(text) <= ROOM or items < 1:
            return text, payload.held
        items *= 0.9 * ROOM / len(text)


def _ranked(payload: Payload, first: list[int]) -> Ints:
    utilities = payload.held.game._indexed.payoffs.utilities(payload.views[0].state._efforts)
    stakes = np.abs(payload.changes) if payload.changes is not None else np.zeros(len(utilities))
    stakes[payload.layout.excerpt.players] = stakes[first] = np.inf
    return np.lexsort((-utilities, -stakes))


def _cut(payload: Payload, ranking: Ints, items: float, first: list[int]) -> Excerpt:
    """Keep as many players as fit in so many items, with the projects among them."""
    game, shown = payload.held.game, payload.layout.excerpt
    degrees = np.bincount(game._indexed.network.members, minlength=len(ranking))
    count = int(np.searchsorted(np.cumsum(1 + degrees[ranking]), items))
    memberships = np.union1d(memberships_among(game._indexed.network, ranking[:count]), shown.memberships)
    return Excerpt(game, np.unique([*ranking[:count], *shown.players, *first]), memberships)


def _encoded(network: dict[str, Any]) -> str:
    text = _json(network)
    if len(text) > _READABLE_UP_TO:
        content: dict[str, Any] = {"packed": base64.b64encode(zlib.compress(text.encode())).decode()}
    else:
        content = {"network": network}
    return _json({"format": "contribgames-report", "version": 1, "ramp": palette.RAMP, **content})


def _json(value: object) -> str:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")
