"""Errors of predicted numbers, over time and by group. Points are numbered as in `drawn_rows`."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go

from borf_core.natural import naturally_sorted
from borf_core.scoring.scores import Evaluation
from explain.figures.drawing import palette
from explain.figures.scores.predicted_actual import drawn_rows, series_markers
from explain.language.terms import Terms
from explain.language.text import plotly_text, shorten

MOST_NAMED_GROUPS = 30
JITTER = 0.25  # of the distance between groups


def errors_over_time(evaluation: Evaluation, terms: Terms) -> go.Figure:
    moments = np.asarray(evaluation.moments)
    figure = _errors_figure(evaluation, moments, terms)
    title = "Start of the series" if moments.dtype.kind == "M" else "Start of the series in the log"
    return figure.update_xaxes(title=title)


def errors_by_group(evaluation: Evaluation, terms: Terms) -> go.Figure:
    groups = np.asarray(evaluation.groups).tolist()
    places = {group: place for place, group in enumerate(naturally_sorted(set(groups)))}
    place = np.array([places[group] for group in groups])
    spread = np.random.default_rng(0).uniform(-JITTER, JITTER, len(place))
    figure = _errors_figure(evaluation, place + spread, terms)
    names = [plotly_text(shorten(group, 16)) for group in places]
    figure.add_scatter(
        x=list(places.values()),
        y=np.bincount(place, evaluation.predicted - evaluation.actual) / np.bincount(place),
        mode="markers",
        marker={"symbol": "diamond", "color": palette.HIGHLIGHT, "size": 9},
        name="mean error",
        hoverinfo="skip",  # so that a click always finds a series
    )
    return figure.update_layout(showlegend=True).update_xaxes(
        title=plotly_text(shorten(evaluation.group_name)),
        tickvals=list(places.values()),
        ticktext=names,
        showticklabels=len(places) <= MOST_NAMED_GROUPS,
    )


def _errors_figure(evaluation: Evaluation, across: Any, terms: Terms) -> go.Figure:
    rows = drawn_rows(evaluation)
    errors = (evaluation.predicted - evaluation.actual)[rows]
    hover = "predicted − actual: %{y:,.3~g}"
    figure = go.Figure(series_markers(evaluation, across[rows], errors, hover))
    figure.add_hline(0, line={"color": palette.NEUTRAL, "dash": "dash", "width": 1})
    unit = f" ({plotly_text(terms.target_unit)})" if terms.target_unit else ""
    title = f"← too low  ·  error{unit}  ·  too high →"
    return palette.style(figure, height=380, yaxis_title=title, hovermode="closest")
