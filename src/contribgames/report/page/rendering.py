"""Puts the analysis, the style and the script into one page."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import jinja2
import numpy as np

import contribgames
from contribgames.report import palette
from contribgames.report.layout import layout_of
from contribgames.report.page.analysis import GameAnalysis
from contribgames.report.page.cause import cause_of
from contribgames.report.page.payload import Payload, packed
from contribgames.report.page.replay import replay_of
from contribgames.report.page.summary import Summary
from contribgames.report.page.views import views_of
from contribgames.report.page.winners_losers import WinnersAndLosers, winners_and_losers
from contribgames.report.panels import Panel
from contribgames.report.subgraph import Subgraph, subgraph_of
from contribgames.report.text import printable
from contribgames.runtime import progress

_SCRIPTS = ("elements", "game", "viewport", "labels", "picture", "details", "table", "stepper", "main")
_COLOURS = ("ink", "muted", "faint", "effort", "unpaid", "deviation", "obstruction")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, "assets"),
    autoescape=True,
    finalize=lambda value: value if hasattr(value, "__html__") else printable(value),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def page_of(
    analysis: GameAnalysis,
    name: str,
    *,
    around: Hashable | None = None,
    max_players: int | None = None,
    seed: int = 0,
) -> str:
    progress.report("Making the page")
    game, views, winners = analysis.game, views_of(analysis), winners_and_losers(analysis)
    panels = [view.panel for view in views]
    states = [panel.efforts for panel in panels[:2]]
    obstruction = analysis.solution.obstruction
    shown = subgraph_of(game, states, panels[0].movers, obstruction, around=around, max_players=max_players)
    whole = Subgraph(game, np.arange(len(game.players)), np.arange(len(game._indexed.network.members)))
    payload = Payload(whole, layout_of(shown, seed), views, winners.changes, replay_of(analysis.simulation))
    named = [row.player for rows in winners.lists.values() for row in rows]
    cause = cause_of(obstruction)
    named += [piece.player for sentence in cause for piece in sentence if piece.player is not None]
    data, held = packed(payload, named)
    return _TEMPLATES.get_template("report.html").render(
        name=name,
        version=contribgames.__version__,
        summary=Summary(analysis),
        cause=cause,
        number_on_page=lambda player: int(np.searchsorted(held.players, player)),
        views=[view.name for view in views] + ["Dynamics"],
        winners=_renumbered(winners, held),
        distributions=None if shown.is_whole else _distributions(panels[:2]),
        cut=None if held.is_whole else _cut_note(held),
        colours={role: getattr(palette, role.upper()) for role in _COLOURS},
        scripts=[f"{script}.js" for script in _SCRIPTS],
        data=data,
    )


def _renumbered(winners: WinnersAndLosers, held: Subgraph) -> WinnersAndLosers:
    lists = {
        kind: [row._replace(player=int(np.searchsorted(held.players, row.player))) for row in rows]
        for kind, rows in winners.lists.items()
    }
    return replace(winners, lists=lists)


def _cut_note(held: Subgraph) -> str:
    players = f"{len(held.players):,} of the {held.network.player_count:,} players"
    projects = f"{len(held.projects):,} of the {held.network.project_count:,} projects"
    return (
        f"To stay small, this page holds {players}, those with the most at stake, and {projects}. "
        "The table and the search cover only these; all other figures are of the whole game."
    )


def _distributions(panels: Sequence[Panel]) -> str:
    from contribgames.report.pictures.distributions import distributions_as_url

    return distributions_as_url(panels)
