"""Real occurrences of a word, each with what surrounds it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from explain.figures.drawing.palette import NEUTRAL, category
from explain.figures.drawing.panels import Panels, coordinates, padded_range, time_axis
from explain.language.text import plotly_text, shorten
from explain.thinning import line_steps

if TYPE_CHECKING:
    from borf_core.data.dataset import Dataset
    from explain.words.word_profile import WordProfile

COLUMNS, GUTTER = 3, 0.06
ROW, CAPTION, TICKS = 164, 20, 62  # pixels
POINTS = 300


def word_examples(profile: WordProfile, train: Dataset | None = None) -> go.Figure:
    """Occurrences in the signal's own units. With `train`, they get its ids and axis."""
    word, terms = profile.word, profile.terms
    panels = Panels(ROW * max(1, -(-len(profile.examples) // COLUMNS)), bottom=0)
    for index, (row, start, lines) in enumerate(profile.examples):
        signal = lines[0]
        line, column = divmod(index, COLUMNS)
        left, top = column * (1 + GUTTER) / COLUMNS, line * ROW
        across = (left, min(left + (1 + GUTTER) / COLUMNS - GUTTER, 1))
        axis = terms.axis(train.times[row] if train and train.times else None, len(signal))
        time = axis.values
        margin = max(word.span // 2, 4)
        near = np.arange(max(start - margin, 0), min(start + word.span + margin, len(signal)))
        along = time_axis(time[near], axis.title) | {"nticks": 5}
        y = {
            "range": padded_range(*(drawn[near] for drawn in lines)),
            "nticks": 4,
            "showgrid": False,
        }
        down = (top + CAPTION, top + ROW - TICKS)
        axes = panels.panel(across, down, along, y)
        panels.backdrop(across, down)

        x, own = coordinates(time), start + np.unique(word.offsets)
        for place, drawn in enumerate(lines):
            around, within = (steps[line_steps(drawn[steps], POINTS)] for steps in (near, own))
            panels.add(axes, x=x[around], y=drawn[around], line={"color": NEUTRAL, "width": 1.2})
            panels.add(
                axes,
                x=x[within],
                y=drawn[within],
                mode="lines+markers" if len(within) <= 64 else "lines",
                line={"color": category(place), "width": 2.2},
                marker={"size": 5},
                hovertemplate="%{x}<br>%{y:.5~g}<extra></extra>",
            )
        target = profile.targets[row]
        is_number = profile.question.label is None
        target = terms.target_amount(target) if is_number else shorten(terms.label(target), 18)
        name = shorten(train.ids[row], 22) if train else f"series {row}"
        panels.label(f"<b>{plotly_text(name)}</b> · {plotly_text(target)}", left, top + 10)
    return panels.figure()
