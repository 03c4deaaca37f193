"""A series and its counterfactual on one plot; and a series beside one that is like it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from explain.explanation import Explanation
from explain.figures.drawing import palette
from explain.figures.drawing.panels import (
    Axes,
    Panels,
    coordinates,
    padded_range,
    runs_only,
    time_axis,
)
from explain.figures.drawing.signal_panel import LINE_POINTS, SIGNALS_AT_ONCE, light_up, value_axis
from explain.language.text import plotly_text, shorten
from explain.reasons.stretches import Stretch
from explain.thinning import line_steps
from explain.what_if.counterfactual import Counterfactual
from explain.what_if.donors import stretched_to

CAPTION, SMALL_ROW = 22, 110  # pixels
ALL_ROWS, LOWEST_ROW, HIGHEST_ROW = 350, 90, 310
LOCKED = palette.translucent(palette.NEUTRAL, 0.22)


def changed_signals(other: Counterfactual) -> list[int]:
    """Those that are drawn: the ones whose change counts most, or the first if none changes."""
    return list(dict.fromkeys(change.signal for change in other.changes))[:SIGNALS_AT_ONCE] or [0]


def before_after(
    other: Counterfactual, share: float = 1.0, locked: Sequence[Stretch] = ()
) -> go.Figure:
    """The changed signals as they are, and `share` of the way to the counterfactual."""
    terms, axis = other.sentences.terms, other.sentences.axis
    signals, x, changed = changed_signals(other), coordinates(axis.values), other.part_way(share)
    row = int(np.clip(ALL_ROWS // len(signals), LOWEST_ROW, HIGHEST_ROW))
    panels, leader = Panels(row * len(signals)), None
    for place, signal in enumerate(signals):
        old, top = other.original[signal], place * row
        limits = padded_range(old, other.series[signal])
        along = time_axis(axis.values, axis.title if place == len(signals) - 1 else None)
        down = (top + CAPTION, top + row)
        axes = panels.panel((0, 1), down, along | {"matches": leader}, value_axis(limits, row))
        leader = leader or axes["xaxis"]
        panels.label(plotly_text(shorten(terms.signal_title(signal), 40)), 0, top + CAPTION / 2)
        framed = np.zeros(len(old), bool)
        for change in other.changes:
            framed[change.start : change.stop] |= change.signal == signal
        for lock in locked:
            if lock.signal == signal:
                _shade(panels, axes, x[lock.start : lock.stop], limits)
        light_up(panels, axes, axis.values, framed, limits)
        _draw(panels, axes, x, old, "as it is", palette.NEUTRAL, 1.6)
        _draw(panels, axes, x, changed[signal], "changed", palette.ACCENT, 2.6, framed)
        # Plotly offers selection only where there are markers.
        panels.add(axes, x=x[[0, -1]], y=limits, mode="markers", marker={"opacity": 0})
    keys = [_key("─", palette.NEUTRAL, "as it is"), _key("<b>━</b>", palette.ACCENT, "changed")]
    keys += [_key("■", LOCKED, "locked")] * any(lock.signal in signals for lock in locked)
    panels.label("   ".join(keys), 1, CAPTION / 2, xanchor="right")
    return panels.figure(hovermode="x")


def look_alike(why: Explanation, row: int, signal: int) -> go.Figure:
    """One signal of training series `row`, over that of the explained series."""
    own = why.series[signal]
    other = stretched_to(why.explainer.training[row][signal], len(own))
    panels, x = Panels(SMALL_ROW, left=36, bottom=22), coordinates(why.time)
    along = time_axis(why.time, "") | {"nticks": 4, "tickangle": 0, "fixedrange": True}
    axes = panels.panel((0, 1), (0, SMALL_ROW), along, value_axis(padded_range(own, other), 0))
    _draw(panels, axes, x, own, "this series", palette.NEUTRAL, 1.2)
    _draw(panels, axes, x, other, "training series", palette.category(2), 1.8)
    return panels.figure(hovermode="x")


def _draw(
    panels: Panels,
    axes: Axes,
    x: np.ndarray,
    values: np.ndarray,
    name: str,
    colour: str,
    width: float,
    only: np.ndarray | None = None,
) -> None:
    if len(values) == 0:
        return
    steps = line_steps(values, LINE_POINTS)
    points: dict[str, Any] = {"x": x[steps], "y": values[steps]}
    if only is not None:
        points = runs_only(x[steps], values[steps], only[steps][1:] | only[steps][:-1])
    hover = f"{name}: %{{y:.4~g}}<extra></extra>"
    line = {"color": colour, "width": width}
    panels.add(axes, **points, name=name, line=line, hovertemplate=hover)


def _shade(panels: Panels, axes: Axes, x: np.ndarray, limits: tuple[float, float]) -> None:
    corners = {"x": x[[0, 0, -1, -1]], "y": np.array(limits)[[0, 1, 1, 0]]}
    line = {"color": LOCKED, "width": 1}
    panels.add(axes, **corners, fill="toself", fillcolor=LOCKED, line=line, name="locked")


def _key(mark: str, colour: str, meaning: str) -> str:
    return f"<span style='color:{colour}'>{mark}</span> {meaning}"
