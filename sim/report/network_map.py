"""The network as a map that needs no tiles: loads as widths, and crowding or changes as colour."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sim.arrays import Floats, Ints
from sim.report.layout import lay_out
from sim.report.style import BLUE, GREY, INK, MUTED, RED, blank_figure, text, texts
from sim.report.tables import ENDS, by_link
from sim.report.views import named
from sim.results.naming import Naming, places_of
from sim.results.result import Result
from sim.results.words import figure as in_words

CROWDING = {
    "under 50% full": "#a8cfe8",
    "50 to 75%": "#3f8fc5",
    "75 to 90%": "#e69f00",
    "over 90%": "#c62d0e",
    "no capacity stated": "#5b87a8",
}
_WIDEST, _WIDTHS = 12, 12
_MOST_STATIONS = 1200
_PAGES = {"wide": (1040, 680), "narrow": (360, 420)}  # in pixels
_LETTER, _LINE = 6.3, 14
_SIDES = {  # where a label lies, in its own widths and heights
    "middle right": (0, -0.5), "middle left": (-1, -0.5), "top center": (-0.5, 0),
    "bottom center": (-0.5, -1), "top right": (0, 0), "bottom left": (-1, -1),
    "bottom right": (0, -1), "top left": (-1, 0),
}  # fmt: skip


def network_map(result: Result) -> go.Figure:
    """Widths are the day's passengers both ways. Colours are the load in a link's busiest hour."""
    result = named(result)
    links = result.once(by_link)
    full = links.peak_load_factor.map(
        lambda own: "" if pd.isna(own) else f", {own:.0%} of the places"
    )
    said = [
        f"{text(a)} to {text(b)}: {total:,} passengers<br>  {peak:,} in the hour from {hour}{share}"
        for a, b, total, peak, hour, share in zip(
            links.from_station,
            links.to_station,
            links.passengers,
            links.peak_passengers,
            links.peak_hour,
            full,
            strict=True,
        )
    ]
    both = both_ways(links.assign(said=said, rank=links.peak_load_factor), "passengers")
    drawing = draw_map(both.assign(kind=crowding(both["rank"])), CROWDING, result.labels.positions)
    drawing.mark_disruptions(result.summary["scenario"], result.labels)
    return drawing.figure


def crowding(load_factor: "pd.Series[float]") -> list[str]:
    bands = np.where(load_factor.isna(), 4, np.searchsorted([0.5, 0.75, 0.9], load_factor))
    return [list(CROWDING)[band] for band in bands]


def both_ways(links: pd.DataFrame, column: str) -> pd.DataFrame:
    """By pair of stations: the sum of `column` as `load`, the highest `rank`, all `said`."""
    ends = np.sort(links[ENDS].to_numpy(object), axis=1)
    groups = links.assign(one=ends[:, 0], other=ends[:, 1]).groupby(["one", "other"], sort=False)
    return groups.agg(
        load=(column, "sum"), rank=("rank", "max"), said=("said", "<br>".join)
    ).reset_index()


class Drawing:
    def __init__(self, stations: list[str], place: Floats) -> None:
        self.stations, self.place, self.figure = stations, place, blank_figure()

    def mark_disruptions(self, stated: Mapping[str, Any], labels: Naming) -> None:
        named = (name for own in stated.get("disruptions", ()) for name in places_of(own))
        chosen = np.isin(self.stations, list(map(labels.station, named)))
        if chosen.any():
            self.figure.add_scatter(
                x=self.place[chosen, 0],
                y=self.place[chosen, 1],
                mode="markers",
                marker={"symbol": "x", "size": 10, "color": INK, "line_width": 0},
                name="disruption",
                hoverinfo="skip",
            )

    def add_circles(self, values: "pd.Series[float]", unit: str, kinds: tuple[str, str]) -> None:
        """By station, with their areas in proportion. `kinds` name those above and below zero."""
        own = values.reindex(self.stations).fillna(0).to_numpy()
        for chosen, name, colour in ((own > 0, kinds[0], RED), (own < 0, kinds[1], BLUE)):
            if chosen.any():
                size = 34 * np.sqrt(np.abs(own[chosen]) / np.abs(own).max())
                self.figure.add_scatter(
                    x=self.place[chosen, 0],
                    y=self.place[chosen, 1],
                    mode="markers",
                    marker={
                        "size": size.round(1),
                        "color": colour,
                        "opacity": 0.6,
                        "line_width": 0,
                    },
                    name=name,
                    meta="circles",
                    hovertext=[
                        f"{text(station)}: {in_words('', abs(value))} {unit}"
                        for station, value in zip(
                            np.array(self.stations)[chosen], own[chosen], strict=True
                        )
                    ],
                    hoverinfo="text",
                )


def draw_map(
    links: pd.DataFrame,
    colours: Mapping[str, str],
    positions: Mapping[str, tuple[float, float]],
    importance: "pd.Series[float] | None" = None,
    widest: float = _WIDEST,
) -> Drawing:
    """`links` is from `both_ways`, with each one's `kind`, which is a key of `colours`."""
    links = links.sort_values("load", ascending=False, kind="stable")
    codes, names = pd.factorize(links[["one", "other"]].to_numpy().ravel())
    kept = codes.reshape(-1, 2).max(axis=1) < _MOST_STATIONS
    links, ends = links[kept], codes.reshape(-1, 2)[kept]
    stations = list(names[: ends.max(initial=-1) + 1])
    if not stations:
        return Drawing([], np.zeros((0, 2)))
    place, is_true = lay_out(stations, ends, positions)
    drawing = Drawing(stations, place)
    figure, most = drawing.figure, max(links.load.max(), 1e-9)
    width = np.ceil(links.load.to_numpy() / most * _WIDTHS).clip(1)
    for kind, colour in colours.items():
        own = (links.kind == kind).to_numpy()
        for step in np.unique(width[own]):
            path = np.full((np.sum(own & (width == step)), 3, 2), np.nan)
            path[:, :2] = place[ends[own & (width == step)]]
            stroke = {"color": colour, "width": 1 + widest * step / _WIDTHS}
            x, y = path.reshape(-1, 2).T
            figure.add_scatter(
                x=x,
                y=y,
                mode="lines",
                line=stroke,
                hoverinfo="skip",
                showlegend=False,
                legendgroup=kind,
            )
        if own.any():
            key = {"color": colour, "width": 6}
            figure.add_scatter(
                x=[None], y=[None], mode="lines", line=key, name=kind, legendgroup=kind
            )
    x, y = place[ends].mean(axis=1).T
    unseen = {"size": 12, "opacity": 0, "color": INK}
    figure.add_scatter(
        x=x,
        y=y,
        mode="markers",
        marker=unseen,
        hovertext=links.said,
        hoverinfo="text",
        showlegend=False,
    )
    dots = {"size": 5, "color": "white", "line": {"color": INK, "width": 1}}
    figure.add_scatter(
        x=place[:, 0],
        y=place[:, 1],
        mode="markers",
        marker=dots,
        hovertext=texts(stations),
        hoverinfo="text",
        showlegend=False,
    )

    degree = np.bincount(ends.ravel())
    weight = np.bincount(ends.ravel(), np.repeat(links.load.to_numpy(float), 2)) / most
    if importance is not None:
        weight = importance.abs().reindex(stations).fillna(0).to_numpy()
    first = np.argsort(-weight, kind="stable")[:3]
    order = np.lexsort((-weight, degree != 1, ~np.isin(np.arange(len(degree)), first)))
    _frame_and_label(figure, stations, place, ends, order)
    note = "" if is_true else "A schematic, since the stations' positions are not known. "
    note += f"Only the {len(stations):,} busiest stations are drawn." * (not kept.all())
    figure.add_annotation(
        text=note,
        x=0,
        y=0,
        xref="paper",
        yref="paper",
        yanchor="top",
        xanchor="left",
        showarrow=False,
        font={"size": 11, "color": MUTED},
    )
    return drawing


def _frame_and_label(
    figure: go.Figure, stations: Sequence[str], place: Floats, ends: Ints, order: Ints
) -> None:
    """Labels are placed for a wide page and for a narrow one, and the page shows one set."""
    low, span = place.min(axis=0), np.maximum(np.ptp(place, axis=0), 1e-9)
    heights = {}
    for page, room in _PAGES.items():
        scale = (np.array(room) * [0.8, 0.92] / span).min()
        heights[page] = int(max(span[1] * scale / 0.92, 120))
        pixels = (place - low - span / 2) * scale
        track = np.linspace(pixels[ends[:, 0]], pixels[ends[:, 1]], 5).reshape(-1, 2)
        sides = _sides(stations, pixels, track, order, room[0] / 2)
        figure.add_scatter(
            x=place[list(sides), 0],
            y=place[list(sides), 1],
            mode="text+markers",
            marker={"size": 9, "opacity": 0},
            text=texts(_short(stations[own]) for own in sides),
            textposition=list(sides.values()),
            textfont={"size": 11, "shadow": "0 0 2px white, 0 0 2px white, 0 0 3px white"},
            hoverinfo="skip",
            showlegend=False,
            cliponaxis=False,
            visible=page == "wide",
            meta=page,
        )
    margin = span * [0.125, 0.045]
    x, y = np.column_stack([low - margin, low + span + margin])
    figure.update_xaxes(visible=False, range=x).update_yaxes(
        visible=False, range=y, scaleanchor="x"
    )
    figure.update_layout(
        height=heights["wide"] + 60,
        meta={"narrow_height": heights["narrow"] + 30},
        margin={"l": 0, "r": 0, "t": 10, "b": 20},
        showlegend=True,
        legend_itemsizing="constant",
        hovermode="closest",
        colorway=[GREY],
    )


def _sides(
    stations: Sequence[str], pixels: Floats, track: Floats, order: Ints, edge: float
) -> dict[int, str]:
    """The side on which each label covers no other, and least of the track. Some find none."""
    boxes, sides = np.zeros((0, 4)), dict[int, str]()
    for station in order.tolist():
        size, options = np.array([_LETTER * len(_short(stations[station])), _LINE]), []
        for side, shift in _SIDES.items():
            away = np.sign(np.array(shift) + 0.5) * 6
            near = pixels[station] + away + size * shift
            box = np.concatenate([near, near + size])
            covers = ((box[:2] < boxes[:, 2:]) & (box[2:] > boxes[:, :2])).all(axis=1).any()
            crossed = ((box[:2] < track) & (track < box[2:])).all(axis=1).sum()
            if not covers and np.abs(box[::2]).max() < edge and crossed <= 8 * (len(sides) < 3):
                options.append((crossed, side, box))
        if options:
            _, sides[station], box = min(options, key=lambda option: option[0])
            boxes = np.vstack([boxes, box])
    return sides


def _short(name: str) -> str:
    return name if len(name) <= 24 else f"{name[:23]}…"
