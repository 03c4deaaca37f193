"""Figures and tables of series on the Model page. A click opens a series in Explain."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from borf_core.scoring.scores import Evaluation
from borf_core.scoring.suspects import suspects
from dashboard.state import open_in_explain
from dashboard.views.model.series_table import series_table, shown_targets
from dashboard.work.run import TRAINING, Pool, Run

ROWS_IN_SIGHT = 8
ROW_HEIGHT = 35  # pixels


def clicked_point(run: Run, figure: go.Figure, title: str, target: str = "a point") -> int | None:
    """Draw a figure of the scored series, and give the index of the point that was clicked."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{title}**", width="content")
        if run.scored is not None:
            st.caption(f"Click {target} to see why.")
    points = st.plotly_chart(
        figure.update_layout(dragmode=False),
        key=f"{title}_{run.key}",
        on_select="rerun",
        selection_mode="points",
        config={"displayModeBar": False},
        alt=title,
    ).selection.points
    return points[0]["point_index"] if points and run.scored is not None else None


def show_mistakes(run: Run, evaluation: Evaluation, rows: np.ndarray, title: str) -> None:
    """A sortable table of these scored series."""
    table = {
        "Series": [evaluation.ids[row] for row in rows],
        "Actual": shown_targets(evaluation.actual[rows], evaluation.task, run.terms),
        "Predicted": shown_targets(evaluation.predicted[rows], evaluation.task, run.terms),
    }
    if evaluation.confidence is None:
        table["Error"] = (evaluation.predicted - evaluation.actual)[rows]
    else:
        table["probability"] = evaluation.confidence[rows]
    if evaluation.groups is not None:
        table["Group"] = evaluation.groups[rows]
    _series_table(run, table, run.scored, rows.tolist(), title)


def show_doubtful_targets(run: Run, evaluation: Evaluation) -> None:
    noun = "label" if evaluation.task == "classification" else "target"
    found = suspects(run.model, run.train.y)
    if evaluation.warning:
        st.caption(f"A model that may be guessing cannot tell which {noun}s look wrong.")
    elif found is None:
        st.caption("This model was saved without what that needs. Train it again.")
    elif not len(found.rows):
        st.markdown(f"No training series has a {noun} that looks wrong.")
    else:
        st.markdown(
            f"For {len(found.rows):,} of the {len(run.train):,} training series, a model that had "
            f"not seen it gives a very different answer. Either the {noun} is wrong, or the series "
            "is unusual."
        )
        table = {
            "Series": [run.train.ids[row] for row in found.rows],
            "In the file": shown_targets(
                np.asarray(run.train.y)[found.rows], evaluation.task, run.terms
            ),
            "Looks like": shown_targets(found.looks_like, evaluation.task, run.terms),
        }
        if found.probability is not None:
            table["probability"] = found.probability
        # A fold's model shows why it looks otherwise; the final one has learnt its label.
        pool = run.scored if run.scored and run.scored.fold_models else run.pools[TRAINING]
        rows = found.rows.tolist()
        _series_table(run, table, pool, rows, f"the doubtful {noun}s")
        if st.button(f"Explain the doubtful {noun}s", icon=":material/lightbulb:"):
            open_in_explain(pool, rows, f"the doubtful {noun}s")


def _series_table(
    run: Run, columns: dict[str, Any], pool: Pool | None, rows: Sequence[int], title: str
) -> None:
    clicked = series_table(
        pd.DataFrame(columns),
        f"{title}_{run.key}",
        f"A table of {title}",
        can_explain=pool is not None,
        height=ROW_HEIGHT * (min(len(rows), ROWS_IN_SIGHT) + 1) + 3,
    )
    if pool is None:
        st.caption("A saved model comes without these series. To explain them, use New data.")
    elif clicked is not None:
        open_in_explain(pool, rows, title, at=clicked)
