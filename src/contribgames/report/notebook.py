"""How a result shows in a notebook: its summary, a table and a picture."""

import html
from collections.abc import Iterable, Sequence

import numpy as np

from contribgames.equilibria.description import Description
from contribgames.model.results import Result
from contribgames.report.names import printable, shortened
from contribgames.report.panels import Panel, panels_of
from contribgames.report.pictures.canvas import Canvas
from contribgames.report.pictures.choosing import Options, draw_on
from contribgames.report.pictures.export import as_data_url, own_style
from contribgames.runtime.words import counted, figure

_ROWS = 10


def as_html(result: Result) -> str:
    verdict, *rest = (_text(line.strip()) for line in result._lines())
    summary = f"<p><strong>{verdict}</strong>{''.join(f'<br>{line}' for line in rest)}</p>"
    if isinstance(result, Description):  # It keeps no network to draw.
        rows = [
            (topic, statement, source, f"{count:,}") for topic, statement, source, count in result.guarantees
        ]
        return f"<div>{summary}{_table(['Topic', 'Guarantee', 'Source', 'Projects'], rows)}</div>"
    with own_style():
        source = as_data_url(draw_on(Canvas(), result, Options()))
    picture = f'<img src="{source}" alt="A picture of this result" style="max-width: 100%">'
    return f"<div>{summary}{_table_of(result)}{picture}</div>"


def _table_of(result: Result) -> str:
    return _players(panels_of(result)[1])


def _players(panels: Sequence[Panel]) -> str:
    """List the movers of a deviation, and then those who earn most."""
    first, game = panels[0], panels[0].game
    columns = {"Budget": game._arena.network.budgets}
    for panel in panels:
        if panel.utilities is not None:
            columns[f"Utility, {panel.heading.lower()}" if len(panels) > 1 else "Utility"] = panel.utilities
    order = np.argsort(-columns["Budget"] if first.utilities is None else -first.utilities, kind="stable")
    shown = list(dict.fromkeys([*first.movers, *order[:_ROWS].tolist()]))[:_ROWS]
    if first.move and first.utilities is not None:
        columns["After the deviation"] = game._arena.utilities(first.move.applied_to(first.efforts))
    rows = [
        [shortened(game.players[at], 60), *(figure(values[at]) for values in columns.values())]
        for at in shown
    ]
    more = len(order) - len(shown)
    return _table(["Player", *columns], rows, f"and {counted(more, 'more player')}" if more else "")


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]], foot: str = "") -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(row("td", cells) for cells in rows)
    end = f'<tfoot><tr><td colspan="{len(heads)}">{foot}</td></tr></tfoot>' if foot else ""
    return f"<table><thead>{row('th', heads)}</thead><tbody>{body}</tbody>{end}</table>"


def _text(text: str) -> str:
    # A notebook typesets what stands between dollar signs or after a backslash, unless an element parts them.
    return html.escape(printable(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
