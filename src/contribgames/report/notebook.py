"""How a result shows in a notebook: its summary, a table and a picture."""

import html
from collections.abc import Sequence

import numpy as np

from contribgames.equilibria.describe import Description
from contribgames.model.results import Result
from contribgames.report.drawing_lock import drawing
from contribgames.report.panels import HoldsStates, Panel, panels_of
from contribgames.report.pictures.canvas import Canvas
from contribgames.report.pictures.export import as_data_url, own_style
from contribgames.report.pictures.selection import DrawOptions, draw_on
from contribgames.report.text import printable, shortened
from contribgames.runtime.text import figure
from contribgames.simulation import Runs
from contribgames.simulation.result import Step

_ROWS = 10


def as_html(result: Result) -> str:
    verdict, *rest = (_text(line.strip()) for line in result._lines())
    summary = f"<p><strong>{verdict}</strong>{''.join(f'<br>{line}' for line in rest)}</p>"
    return f"<div>{summary}{_table_of(result)}{_picture_of(result)}</div>"


def _picture_of(result: Result) -> str:
    if not isinstance(result, HoldsStates | Runs):
        return ""
    with drawing(), own_style():
        source = as_data_url(draw_on(Canvas(), result, DrawOptions()))
    return f'<img src="{source}" alt="A picture of this result" style="max-width: 100%">'


def _table_of(result: Result) -> str:
    if isinstance(result, Description):
        return _table(["Topic", "Guarantee", "Source", "Projects"], result.guarantees, len(result.guarantees))
    if isinstance(result, Step):
        rows = [[row[key] for key in ("player", "project", "before", "effort")] for row in result.changes]
        return _table(["Player", "Project", "Before", "After"], rows[:_ROWS], len(rows))
    if isinstance(result, Runs):
        runs = zip(result.seeds, result.statuses, result.rounds, result.moves, result.welfares, strict=True)
        return _table(["Seed", "Status", "Rounds", "Moves", "Welfare"], list(runs)[:_ROWS], len(result.seeds))
    return _players(panels_of(result)[1]) if isinstance(result, HoldsStates) else ""


def _players(panels: Sequence[Panel]) -> str:
    """List the players of an obstruction, the movers of a deviation, and then those who earn most."""
    first, game = panels[0], panels[0].game
    columns = {"Budget": game._indexed.network.budgets}
    for panel in panels:
        if panel.utilities is not None:
            columns[f"Utility, {panel.heading.lower()}" if len(panels) > 1 else "Utility"] = panel.utilities
    order = np.argsort(-columns["Budget"] if first.utilities is None else -first.utilities, kind="stable")
    causes = first.obstruction._players if first.obstruction else order[:0]
    shown = list(dict.fromkeys([*causes[:_ROWS].tolist(), *first.movers, *order[:_ROWS].tolist()]))[:_ROWS]
    if first.move and first.utilities is not None:
        columns["After the deviation"] = game._indexed.payoffs.utilities(first.move.applied_to(first.efforts))
    rows = [[shortened(game.players[at], 60), *(values[at] for values in columns.values())] for at in shown]
    if not first.obstruction:
        return _table(["Player", *columns], rows, len(order))
    rows = [[*row, "yes" if at in causes else "no"] for at, row in zip(shown, rows, strict=True)]
    return _table(["Player", *columns, "In the obstruction"], rows, len(order))


def _table(heads: Sequence[str], rows: Sequence[Sequence[object]], total: int) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        texts = (_text(figure(cell) if isinstance(cell, float) else str(cell)) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

    body, more = "".join(row("td", cells) for cells in rows), total - len(rows)
    end = f'<tfoot><tr><td colspan="{len(heads)}">and {more:,} more</td></tr></tfoot>' if more else ""
    return f"<table><thead>{row('th', heads)}</thead><tbody>{body}</tbody>{end}</table>"


def _text(text: str) -> str:
    # A notebook typesets what stands between dollar signs or after a backslash, unless an element parts them.
    return html.escape(printable(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
