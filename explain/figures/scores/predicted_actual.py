"""Predicted against actual numbers, a point a series."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from borf_core.scoring.scores import Evaluation
from explain.figures.drawing import palette
from explain.language.text import plotly_text, shorten

MOST_POINTS = 3000


def drawn_rows(evaluation: Evaluation) -> np.ndarray:
    """The scored series that get a point: all, or the worst misses and some of the rest."""
    count = len(evaluation.actual)
    if count <= MOST_POINTS:
        return np.arange(count)
    worst = np.argsort(-np.abs(evaluation.predicted - evaluation.actual))[: MOST_POINTS // 10]
    return np.union1d(worst, np.linspace(0, count - 1, MOST_POINTS - len(worst)).astype(int))


def series_markers(evaluation: Evaluation, x: np.ndarray, y: np.ndarray, hover: str) -> go.Scatter:
    """A point for each of `drawn_rows`."""
    return go.Scatter(
        x=x,
        y=y,
        mode="markers",
        marker={"color": palette.ACCENT, "opacity": 0.7, "size": 8 if len(x) < 500 else 5},
        text=[plotly_text(evaluation.ids[row]) for row in drawn_rows(evaluation)],
        hovertemplate=f"%{{text}}<br>{hover}<extra></extra>",
        showlegend=False,
    )


def predicted_actual_figure(evaluation: Evaluation, target_name: str = "target") -> go.Figure:
    """A point's index is its position in `drawn_rows`."""
    rows = drawn_rows(evaluation)
    actual, predicted = evaluation.actual[rows], evaluation.predicted[rows]
    low, high = min(actual.min(), predicted.min()), max(actual.max(), predicted.max())
    hover = "actual: %{x:,.5~g}<br>predicted: %{y:,.5~g}"
    figure = go.Figure(series_markers(evaluation, actual, predicted, hover))
    figure.add_scatter(
        x=[low, high],
        y=[low, high],
        mode="lines",
        line={"color": palette.NEUTRAL, "dash": "dash", "width": 1},
        name="a perfect prediction",
        hoverinfo="skip",
    )
    target = plotly_text(shorten(target_name, 32))
    return palette.style(
        figure,
        height=380,
        xaxis_title=f"Actual {target}",
        yaxis_title=f"Predicted {target}",
        showlegend=True,
        hovermode="closest",
    )
