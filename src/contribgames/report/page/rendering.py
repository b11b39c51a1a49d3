"""Puts the findings, the style and the script into one page."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import jinja2
import numpy as np

import contribgames
from contribgames.report import palette
from contribgames.report.excerpt import Excerpt, excerpt_of
from contribgames.report.layout import layout_of
from contribgames.report.names import printable
from contribgames.report.page.findings import Findings
from contribgames.report.page.packing import packed
from contribgames.report.page.payload import Payload
from contribgames.report.page.stakes import Stakes, stakes_of
from contribgames.report.page.steps import replay_of
from contribgames.report.page.summary import Summary
from contribgames.report.page.views import views_of
from contribgames.report.panels import Panel
from contribgames.runtime import progress

_SCRIPTS = ("elements", "game", "viewport", "labels", "picture", "details", "table", "stepper", "main")
_COLOURS = ("ink", "muted", "faint", "effort", "unpaid", "deviation")


def page_of(
    findings: Findings,
    name: str,
    *,
    around: Hashable | None = None,
    max_players: int | None = None,
    seed: int = 0,
) -> str:
    progress.report("Making the page")
    game, views, stakes = findings.game, views_of(findings), stakes_of(findings)
    panels = [view.panel for view in views]
    shown = excerpt_of(
        game,
        [view.state._efforts for view in views[:2]],
        panels[0].movers,
        around=around,
        max_players=max_players,
    )
    whole = Excerpt(game, np.arange(len(game.players)), np.arange(len(game._indexed.network.members)))
    payload = Payload(whole, layout_of(shown, seed), views, stakes.changes, replay_of(findings.simulation))
    named = [row.player for rows in stakes.lists.values() for row in rows]
    data, held = packed(payload, named)
    return (
        _templates()
        .get_template("report.html")
        .render(
            name=name,
            version=contribgames.__version__,
            summary=Summary(findings),
            views=[view.name for view in views] + ["Dynamics"],
            stakes=_renumbered(stakes, held),
            distributions=None if shown.is_whole else _distributions(panels[:2]),
            cut=None if held.is_whole else _cut_note(held),
            colours={role: getattr(palette, role.upper()) for role in _COLOURS},
            scripts=[f"{script}.js" for script in _SCRIPTS],
            data=data,
        )
    )


def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "assets"),
        autoescape=True,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(value),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def _renumbered(stakes: Stakes, held: Excerpt) -> Stakes:
    lists = {
        kind: [row._replace(player=int(np.searchsorted(held.players, row.player))) for row in rows]
        for kind, rows in stakes.lists.items()
    }
    return replace(stakes, lists=lists)


def _cut_note(held: Excerpt) -> str:
    players = f"{len(held.players):,} of the {held.network.player_count:,} players"
    projects = f"{len(held.projects):,} of the {held.network.project_count:,} projects"
    return (
        f"To stay small, this page holds {players}, those with the most at stake, and {projects}. "
        "The table and the search cover only these; all other figures are of the whole game."
    )


def _distributions(panels: Sequence[Panel]) -> str:
    from contribgames.report.pictures.distributions import distributions_as_url

    return distributions_as_url(panels)
