"""Picks the kind of picture."""

import os
from collections.abc import Hashable
from dataclasses import dataclass

from matplotlib.axes import Axes

from contribgames.errors import InputError
from contribgames.report.layout import layout_of
from contribgames.report.panels import panels_of
from contribgames.report.pictures.canvas import Canvas
from contribgames.report.pictures.network import NetworkPicture
from contribgames.report.pictures.runs import draw_runs, draw_simulation
from contribgames.report.subgraph import subgraph_of
from contribgames.runtime.text import listed
from contribgames.simulation import Runs, Simulation


@dataclass(frozen=True)
class DrawOptions:
    title: str | None = None
    around: Hashable | None = None
    max_players: int | None = None
    seed: int = 0
    x: str | None = None
    y: str | None = None
    by: str | None = None

    def refuse(self, kind: str, *names: str) -> None:
        if given := [name for name in names if getattr(self, name) is not None]:
            raise InputError(f"{listed(given)} cannot be used in a picture of {kind}")


def draw_on(canvas: Canvas, thing: object, options: DrawOptions) -> Axes:
    # A frame is known by its name, so that neither Polars nor pandas is loaded to ask.
    if isinstance(thing, str | os.PathLike) or type(thing).__name__ == "DataFrame":
        from contribgames.report.pictures.study import draw_study
        from contribgames.report.pictures.study_data import study_data_of

        options.refuse("a study", "around", "max_players")
        return draw_study(canvas, study_data_of(thing, options.x, options.y, options.by), options.title)
    if isinstance(thing, Simulation | Runs):
        options.refuse("the dynamics", "around", "max_players", "x", "y", "by")
        if isinstance(thing, Runs):
            return draw_runs(canvas, thing, options.title)
        return draw_simulation(canvas, thing, options.title)
    return _draw_network(canvas, thing, options)


def _draw_network(canvas: Canvas, thing: object, options: DrawOptions) -> Axes:
    headline, panels = panels_of(thing)
    options.refuse("a network", "x", "y", "by")
    game, states = panels[0].game, [panel.efforts for panel in panels if panel.state is not None]
    movers = next((panel.movers for panel in panels if panel.move), [])
    subgraph = subgraph_of(
        game, states, movers, panels[0].obstruction, around=options.around, max_players=options.max_players
    )
    headed = bool(headline) or len(panels) > 1
    title = (headline if headed else panels[0].title) if options.title is None else options.title
    layout = layout_of(subgraph, options.seed, aspect=1.6 if len(panels) == 1 else 1.0)
    return NetworkPicture(title, panels, layout, headed).draw(canvas)
