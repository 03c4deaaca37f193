"""The main figure: where the answer comes from, and beside each signal the patterns it lacks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from borf_core.transform.words import Word
from explain.explanation import Explanation
from explain.figures.drawing import palette
from explain.figures.drawing.absent_shapes import STARTS, draw_absent
from explain.figures.drawing.panels import Axes, Panels, coordinates, time_axis
from explain.figures.drawing.signal_panel import (
    add_key,
    colour_limit,
    covered_steps,
    default_signals,
    draw_band,
    draw_signal,
    light_up,
    mark_stretch,
    value_axis,
    value_range,
)
from explain.language.terms import NAME_LENGTH
from explain.language.text import plotly_text, shorten
from explain.narrative import marked_reasons
from explain.reasons.reference import Group, backdrop
from explain.thinning import line_steps

HEADING, KEY_LINE, CAPTION = 40, 22, 24  # pixels
BESIDE_HEADING = 14  # characters
ALL_ROWS, LOWEST_ROW, HIGHEST_ROW = 350, 72, 320
WITH_A_REASON = 2  # times the height of a row without one
MAP_ENDS = 0.66
EXAMPLE_POINTS = 600


def saliency_map(
    why: Explanation, signals: Sequence[int] | None = None, highlight: Word | None = None
) -> go.Figure:
    """Each signal over the reference's usual band, coloured by the map, with its reasons marked.

    Args:
        signals: which to draw; by default all, or the six most important.
        highlight: a word whose occurrences are framed.
    """
    shown = default_signals(why) if signals is None else list(signals)
    reasons = marked_reasons(why)
    named = {k for reason in reasons.values() for k in (reason.signal, reason.partner)}
    shares = np.array([WITH_A_REASON if signal in named else 1 for signal in shown])
    heights = np.clip(ALL_ROWS * shares // shares.sum(), LOWEST_ROW * shares**0.6, HIGHEST_ROW)
    # Longer names would run into the heading, so then the key gets a line of its own.
    lower = KEY_LINE * (max(len(why.question.down), len(why.question.up)) > BESIDE_HEADING)
    tops = HEADING + lower + np.append(0, np.cumsum(heights.astype(int)))
    panels, limit, rows = Panels(int(tops[-1])), colour_limit(why.saliency), []

    for place, signal in enumerate(shown):
        top, bottom = int(tops[place]), int(tops[place + 1])
        x = time_axis(why.time, why.time_name if place == len(shown) - 1 else None)
        x["matches"] = "x" if place else None
        band, example = _behind(why, signal, signal in named)
        limits = value_range(why.series[signal], *band, example)
        axes = panels.panel(
            (0, MAP_ENDS), (top + CAPTION, bottom), x, value_axis(limits, bottom - top)
        )
        title = shorten(why.explainer.terms.signal_title(signal), NAME_LENGTH)
        behind = _draw_behind(panels, axes, why, signal, band, example)
        panels.label(f"<b>{plotly_text(title)}</b>{behind}", 0, top + 10)
        draw_signal(panels, axes, why, signal, limit, limits)
        for mark, reason in reasons.items():
            if signal in (reason.signal, reason.partner):
                mark_stretch(panels, axes, why.time, reason, mark, limits)
        if highlight is not None and signal in highlight.encoder.signals:
            lit = covered_steps(why.starts(highlight), highlight.span, len(why.series[signal]))
            light_up(panels, axes, why.time, lit, limits)
        rows.append((signal, axes, limits, (top, bottom)))

    draw_absent(panels, why, rows)
    heading = (
        "Where the answer comes from" if why.scaling == "whole" else "The patterns it contains"
    )
    panels.label(f"<b>{heading}</b>", 0, 10, 15, xshift=-52)
    add_key(panels, why.question, limit, 0.33 if lower else 0.43, 10 + lower)
    panels.label("<b>Patterns it lacks</b>", STARTS, 10, 15)
    return panels.figure(hovermode="closest")


def _behind(why: Explanation, signal: int, named: bool) -> tuple[np.ndarray, np.ndarray]:
    """The reference's low and high, where its series line up; and a typical one, where it helps."""
    band, example = np.empty((2, 0)), np.empty(0)
    found = backdrop(why.explainer, why.sides, signal, len(why.series[signal]))
    if found is not None:
        band = band if found.band is None else found.band
        unnamed = any(r.kind == "pattern" and r.signal == signal for r in why.reasons())
        if unnamed or (named and found.band is None):
            example = why.explainer.training.signals[signal][found.example]
    return band, example


def _draw_behind(
    panels: Panels, axes: Axes, why: Explanation, signal: int, band: np.ndarray, example: np.ndarray
) -> str:
    """Returns their key, to follow the signal's name."""
    along, keys = coordinates(why.time)[: len(why.series[signal])], []
    group: Group = why.sides.reference

    def x(count: int) -> np.ndarray:
        """The middles of that many equal parts of this signal."""
        steps = (np.arange(count) + 0.5) * len(along) / count - 0.5
        return np.interp(steps, np.arange(len(along)), along)

    if band.size:
        draw_band(panels, axes, x(band.shape[1]), *band)
        keys.append(f"<span style='color:{palette.BAND_KEY}'>█</span> most")
    if example.size:
        steps = line_steps(example, EXAMPLE_POINTS)
        line = {"color": palette.translucent(palette.ACCENT, 0.7), "width": 1}
        panels.add(axes, x=x(len(example))[steps], y=example[steps], line=line)
        keys.append(f"<span style='color:{palette.ACCENT}'>──</span> a typical")
    if not keys:
        return ""
    key = f"{' and '.join(keys)} {plotly_text(shorten(group.name, 40))}"
    return f"    <span style='font-size:11px'>{key}</span>"
