"""The confusion matrix, with cells that can be clicked."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from borf_core.natural import natural_key
from borf_core.scoring.scores import Evaluation
from explain.figures.drawing import palette
from explain.language.terms import Terms
from explain.language.text import plotly_text, shorten

MOST_CLASSES = 30
OTHERS = "(all others)"
_WRONG = [
    (0.0, palette.translucent(palette.HIGHLIGHT, 0.22)),
    (1.0, palette.translucent(palette.HIGHLIGHT, 0.9)),
]


def confusion_cells(
    evaluation: Evaluation, terms: Terms | None = None
) -> tuple[list[str], np.ndarray]:
    """The classes shown, and for each scored series its cell, numbered row by row.

    Past `MOST_CLASSES`, the classes with the fewest mistakes share one row and column.
    """
    terms = terms or Terms.of(None)
    both = np.concatenate([evaluation.actual, evaluation.predicted]).astype(str)
    classes, numbers = np.unique(both, return_inverse=True)
    actual, predicted = numbers.reshape(2, -1)
    mistakes = np.bincount(numbers[np.tile(actual != predicted, 2)], minlength=len(classes))
    merged = len(classes) > MOST_CLASSES
    shown = np.argsort(-mistakes, kind="stable")[: MOST_CLASSES - merged].tolist()
    shown.sort(key=lambda number: natural_key(terms.label(classes[number])))
    place = np.full(len(classes), len(shown))
    place[shown] = np.arange(len(shown))
    names = [terms.label(label) for label in classes[shown]] + [OTHERS] * merged
    return names, place[actual] * len(names) + place[predicted]


def confusion_figure(evaluation: Evaluation, terms: Terms | None = None) -> go.Figure:
    """Actual classes down, predicted across. A point's index is its cell in `confusion_cells`."""
    names, cells = confusion_cells(evaluation, terms)
    size = len(names)
    counts = np.bincount(cells, minlength=size**2).reshape(size, size)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    diagonal = np.eye(size, dtype=bool)
    empty = counts == 0
    faint = [(0.0, palette.FAINT), (1.0, palette.FAINT)]
    figure = go.Figure()
    for mask, scale in (
        (empty, faint),
        (diagonal & ~empty, palette.AMOUNT),
        (~diagonal & ~empty, _WRONG),
    ):
        figure.add_heatmap(
            z=np.where(mask, shares, np.nan),
            zmin=0,
            zmax=1.3,
            colorscale=scale,
            showscale=False,
            hoverinfo="skip",
            xgap=2,
            ygap=2,
        )
    # A heat map cannot be selected, so unseen markers take the clicks.
    rows, columns = np.divmod(np.arange(size**2), size)
    labels = [plotly_text(name) for name in names]
    figure.add_scatter(
        x=columns,
        y=rows,
        mode="markers+text",
        marker={"opacity": 0},
        text=[f"{count:,}" if count else "" for count in counts.flat],
        textfont={"size": 16 if size <= 6 else 13 if size <= 14 else 10},
        hovertext=[
            f"{counts[row, column]:,} series<br>actual: {labels[row]}<br>"
            f"predicted: {labels[column]}"
            for row, column in zip(rows, columns, strict=True)
        ],
        hoverinfo="text",
    )
    axis = {
        "tickvals": list(range(size)),
        "ticktext": [plotly_text(shorten(name, 22)) for name in names],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }
    slant = -45 if size * max(len(shorten(name, 22)) for name in names) > 52 else 0
    return palette.style(
        figure,
        height=int(np.clip(160 + 26 * size, 300, 760)),
        xaxis={**axis, "title": "Predicted", "range": [-0.5, size - 0.5], "tickangle": slant},
        yaxis={**axis, "title": "Actual", "range": [size - 0.5, -0.5]},
        margin={"t": 4},
        showlegend=False,
        hovermode="closest",
        hoverdistance=-1,
    )
