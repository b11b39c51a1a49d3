"""Writes any figure as a `tikzpicture`, whose text LaTeX sets in the document's font.

Matplotlib's own PGF output needs LaTeX installed, even to measure text.
"""

import math
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase, RendererBase
from matplotlib.figure import Figure
from matplotlib.path import Path

from contribgames.errors import InputError
from contribgames.report.pictures.canvas import POINTS_AN_INCH

_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {sign: f"{{{sign}}}" for sign in "-',!?"}  # Braces keep pairs such as -- from becoming one sign.
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        "→": r"$\rightarrow$",
        "−": "$-$",
        "…": r"\dots{}",
    }
)
_FARTHEST = 8_000  # TeX's lengths end at 16,383 points, and a bar on a log scale starts far below that.
_ANCHORS = {"left": ("base west", 0.0), "center": ("base", 0.5), "right": ("base east", 1.0)}


def escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def as_tikz(figure: Figure) -> str:
    canvas, dpi = figure.canvas, figure.dpi
    renderer = _Renderer(*(figure.get_size_inches() * POINTS_AN_INCH))
    try:
        FigureCanvasBase(figure)
        figure.set_dpi(POINTS_AN_INCH)
        figure.draw(renderer)
    finally:
        figure.set_dpi(dpi)
        figure.set_canvas(canvas)
    width, height = renderer.get_canvas_width_height()
    return "\n".join(
        [
            "% Drawn by contribgames. Use \\usepackage{tikz}, and \\input this file.",
            r"\begin{tikzpicture}[x=1bp, y=1bp, every node/.style={inner sep=0pt, outer sep=0pt}]",
            *(rf"\definecolor{{{name}}}{{HTML}}{{{name[2:]}}}" for name in sorted(renderer.colours)),
            rf"\useasboundingbox (0,0) rectangle {_point(width, height)};",
            *renderer.commands,
            "\\end{tikzpicture}%\n",
        ]
    )


class _Renderer(RendererBase):
    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self._size = (width, height)
        self.commands: list[str] = []
        self.colours: set[str] = set()

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size

    def draw_path(self, gc: GraphicsContextBase, path: Path, transform: Any, rgbFace: Any = None) -> None:
        options = self._stroke(gc)
        if rgbFace is not None:
            alpha = gc.get_alpha() if gc.get_forced_alpha() or len(rgbFace) < 4 else rgbFace[3]
            options += [f"fill={self._colour(rgbFace)}", *_opacity("fill", alpha)] if alpha else []
        outline = _outline(path.iter_segments(transform))
        if not options or not outline:
            return
        command, clip = rf"\path[{', '.join(options)}] {outline};", gc.get_clip_rectangle()
        corners = path.get_extents(transform).get_points()
        if clip is not None and not all(clip.padded(1).contains(*corner) for corner in corners):
            window = f"{_point(*clip.min)} rectangle {_point(*clip.max)}"
            command = rf"\begin{{scope}}\clip {window}; {command}\end{{scope}}"
        self.commands.append(command)

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if ismath:  # Only in what the user added to the figure.
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        # The document's font has other widths, so the text hangs from the point that it is aligned on.
        anchor, fraction = _ANCHORS[mtext.get_horizontalalignment() if mtext else "left"]
        along = fraction * self.get_text_width_height_descent(s, prop, False)[0]
        at = _point(x + along * math.cos(math.radians(angle)), y + along * math.sin(math.radians(angle)))
        size = prop.get_size_in_points()
        font = rf"\fontsize{{{size:g}}}{{{size:g}}}\selectfont" + r"\bfseries" * (prop.get_weight() == "bold")
        options = [f"anchor={anchor}", f"text={self._colour(gc.get_rgb())}", f"font={font}"]
        options += [f"rotate={angle:g}"] * bool(angle)
        self.commands.append(rf"\node[{', '.join(options)}] at {at} {{{escaped(s)}}};")

    def draw_image(self, *_: Any, **__: Any) -> None:
        raise InputError("the figure holds an image, which TikZ cannot; save it as PDF")

    def _stroke(self, gc: GraphicsContextBase) -> list[str]:
        colour = gc.get_rgb()
        dashes: Any = gc.get_dashes()[1]
        if not gc.get_linewidth() or not colour[3]:
            return []
        options = [f"draw={self._colour(colour)}", f"line width={gc.get_linewidth():.2f}bp"]
        if dashes is not None:
            steps = (f"{('on', 'off')[at % 2]} {length:.2f}bp" for at, length in enumerate(dashes))
            options.append(f"dash pattern={' '.join(steps)}")
        return [*options, f"line join={gc.get_joinstyle()}", *_opacity("draw", colour[3])]

    def _colour(self, rgb: Any) -> str:
        name = "cg" + "".join(f"{round(255 * part):02X}" for part in rgb[:3])
        self.colours.add(name)
        return name


def _opacity(kind: str, alpha: float) -> list[str]:
    return [f"{kind} opacity={alpha:.2f}"] if alpha < 1 else []


def _point(x: float, y: float) -> str:
    x, y = (min(max(value, -_FARTHEST), _FARTHEST) for value in (x, y))
    return f"({x:.2f},{y:.2f})"


def _outline(segments: Any) -> str:
    steps = []
    for numbers, code in segments:
        points = [_point(*numbers[at : at + 2]) for at in range(0, len(numbers), 2)]
        if code == Path.CLOSEPOLY:
            steps.append("-- cycle")
        elif code in (Path.CURVE3, Path.CURVE4):
            steps.append(f".. controls {' and '.join(points[:-1])} .. {points[-1]}")
        else:
            steps.append(f"-- {points[0]}" if code == Path.LINETO else points[0])
    return "\n  ".join(" ".join(steps[at : at + 12]) for at in range(0, len(steps), 12))
