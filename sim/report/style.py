"""One look for every figure, and users' names made safe to put in one."""

import html
from collections.abc import Iterable

import plotly.graph_objects as go

INK, MUTED, RULE = "#1d2433", "#5d6678", "#e3e6ec"
# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY = PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8a93a5",
)  # fmt: skip


def blank_figure(x: str = "", y: str = "", height: int = 380) -> go.Figure:
    """An empty figure with these axis titles."""
    axis = {"gridcolor": RULE, "zerolinecolor": RULE, "automargin": True, "ticklabelstandoff": 4}
    return go.Figure(
        layout={
            "template": "none",
            "height": height,
            "colorway": PALETTE,
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
            "margin": {"l": 60, "r": 20, "t": 20, "b": 50},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "xaxis": axis | {"title": {"text": x, "standoff": 10}},
            "yaxis": axis | {"title": {"text": y, "standoff": 10}},
        }
    )


def text(name: object) -> str:
    """Plotly reads tags, `%{...}` and `$...$` in labels. This makes it show a name as written."""
    return html.escape(str(name), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def texts(names: Iterable[object]) -> list[str]:
    return [text(name) for name in names]


def needs_width(figure: go.Figure, pixels: int) -> None:
    """On a narrower page it scrolls sideways, and is not squeezed."""
    figure.update_layout(meta={"least_width": pixels})
