"""Where a model looks in general: one signal's saliency in many series, and its mean by class."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from explain.figures import palette
from explain.figures.panels import Panels, axis_title, coordinates, time_axis
from explain.figures.signal_panel import add_directions, colour_limit
from explain.text import plotly_text, shorten

if TYPE_CHECKING:
    from explain.overview import Overview

HEADING, HEAT, BETWEEN, MEANS = 38, 220, 30, 130  # pixels
MOST_LINES = 8  # more classes than colours are drawn as strips
RIGHT = 0.83
_HOVER = "%{x}<br>effect %{z:+.3~g}<extra></extra>"


def saliency_heatmap(summary: Overview, signal: int | None = None) -> go.Figure:
    """A row a series, grouped by prediction. By default the most important signal is drawn."""
    signal = summary.signals[0] if signal is None else signal
    maps, limit = summary.maps[signal], colour_limit(summary.maps)
    groups, x = list(dict.fromkeys(summary.groups.tolist())), coordinates(summary.time)
    members = [np.flatnonzero(summary.groups == group) for group in groups]
    names = [plotly_text(shorten(group, 16)) for group in groups]
    means = np.array(
        [np.ma.masked_invalid(maps[rows]).mean(axis=0).filled(np.nan) for rows in members]
    )
    below = MEANS if len(groups) <= MOST_LINES else min(14 * len(groups), 400)
    panels = Panels(HEADING + HEAT + BETWEEN + below, left=104)
    heat = {"type": "heatmap", "x": x, "colorscale": palette.HEAT, "showscale": False}
    heat |= {"zmin": -limit, "zmax": limit}

    # A class too small for its name to fit goes without; the means below name them all.
    named = [i for i, rows in enumerate(members) if len(rows) * HEAT / len(maps) >= 11]
    y = _rows_axis([members[i].mean() for i in named], [names[i] for i in named], len(maps))
    axes = panels.panel((0, RIGHT), (HEADING, HEADING + HEAT), time_axis(summary.time, None), y)
    for rows in members[1:]:
        edge = [rows[0] - 0.5] * 2
        panels.add(axes, x=x[[0, -1]], y=edge, line={"color": palette.NEUTRAL, "width": 1})
    panels.add(axes, **heat, z=maps.astype(np.float32), hovertemplate=_HOVER)

    top = HEADING + HEAT + BETWEEN
    along = {**time_axis(summary.time, summary.time_name), "matches": "x"}
    if len(groups) > MOST_LINES:
        y = _rows_axis(list(range(len(groups))), names, len(groups))
        axes = panels.panel((0, RIGHT), (top, top + below), along, y)
        panels.add(axes, **heat, z=means, hovertemplate=_HOVER)
    else:
        y = {"title": axis_title("effect per point"), "zeroline": True, "nticks": 5}
        y |= {"zerolinecolor": palette.NEUTRAL, "tickformat": ".2~g"}
        axes = panels.panel((0, RIGHT), (top, top + below), along, y)
        for index, (name, mean) in enumerate(zip(names, means, strict=True)):
            dash = palette.DASHES[index % len(palette.DASHES)]
            line = {"color": palette.category(index), "dash": dash, "width": 2}
            hover = "%{x}<br>%{y:+.3~g}"
            panels.add(
                axes, x=x, y=mean, line=line, name=name, hovertemplate=hover, showlegend=True
            )
    panels.label("<b>Each series</b>", 0, HEADING - 12)
    panels.label("<b>Mean, by prediction</b>", 0, top - 10)
    add_directions(panels, summary.down, summary.up, (0.36, 0.52), 10)
    panels.colour_key(palette.HEAT, limit, (0.36, 0.52), 10, "per point")
    legend = {"orientation": "v", "x": RIGHT + 0.01, "y": 0, "yanchor": "bottom"}
    return panels.figure(showlegend=True, legend=legend)


def _rows_axis(places: list[float], names: list[str], n_rows: int) -> dict[str, object]:
    return {"tickvals": places, "ticktext": names, "range": [n_rows - 0.5, -0.5], "showgrid": False}
