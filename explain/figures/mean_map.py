"""Where a model looks in general: the mean map of each answer, drawn over its mean signal."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from explain.figures.drawing import palette
from explain.figures.drawing.panels import Panels, coordinates, time_axis
from explain.figures.drawing.signal_panel import (
    add_directions,
    colour_limit,
    draw_band,
    draw_coloured,
    value_axis,
    value_range,
)
from explain.language.text import plotly_text, shorten
from explain.reasons.cuts import USUAL, mean, quantiles

if TYPE_CHECKING:
    from explain.overview import Overview

HEADING, CAPTION, PLOT = 36, 24, 130  # pixels
MOST_PANELS, COLUMNS, GUTTER = 12, 3, 0.02


def mean_map(summary: Overview, signal: int | None = None) -> go.Figure:
    """A panel for each predicted class, or third of the numbers; of many, the commonest."""
    signal = summary.signals[0] if signal is None else signal
    groups = list(dict.fromkeys(summary.groups.tolist()))
    commonest = sorted(groups, key=lambda name: -np.sum(summary.groups == name))[:MOST_PANELS]
    members = {name: summary.groups == name for name in groups if name in commonest}
    # One scale for every signal, so that one which hardly matters looks it.
    limit = colour_limit(mean(maps[rows], 0) for maps in summary.maps for rows in members.values())
    values = summary.values[signal]
    bands = [quantiles(values[rows], USUAL) for rows in members.values()]
    means = [mean(values[rows], 0) for rows in members.values()]
    limits = value_range(*(band.ravel() for band in bands), *means)
    columns = 2 if len(members) == 4 else min(len(members), COLUMNS)
    panels = Panels(HEADING + -(-len(members) // columns) * (CAPTION + PLOT))
    x, width = coordinates(summary.time), (1 + GUTTER) / columns
    for place, (name, rows) in enumerate(members.items()):
        line, column = divmod(place, columns)
        top, left = HEADING + line * (CAPTION + PLOT), column * width
        along = time_axis(
            summary.time, summary.time_name if place >= len(members) - columns else None
        )
        up = value_axis(limits, PLOT) | {"showticklabels": column == 0, "ticklabelstandoff": 6}
        across = (left, min(left + width - GUTTER, 1))
        axes = panels.panel(across, (top + CAPTION, top + CAPTION + PLOT), along, up)
        panels.label(f"<b>{plotly_text(shorten(name))}</b> · {rows.sum():,} series", left, top + 14)
        draw_band(panels, axes, x, *bands[place])
        effects = np.nan_to_num(mean(summary.maps[signal][rows], 0))
        draw_coloured(panels, axes, x, means[place], effects, limit, limits, name)
    add_directions(panels, summary.down, summary.up, (0.42, 0.58), 10)
    panels.colour_key(palette.EFFECT, limit, (0.42, 0.58), 10, "per point")
    return panels.figure(hovermode="closest")
