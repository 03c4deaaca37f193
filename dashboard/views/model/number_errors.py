"""Where a regressor errs, and whether its errors lean."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from borf_core.scoring.leaning import leaning
from borf_core.scoring.scores import Evaluation
from dashboard.state import open_in_explain
from dashboard.views.model.mistakes import clicked_point, show_doubtful_targets, show_mistakes
from dashboard.work.run import Run
from explain.figures.scores.errors import errors_by_group, errors_over_time
from explain.figures.scores.predicted_actual import drawn_rows, predicted_actual_figure
from explain.language.terms import Terms
from explain.language.text import markdown_text

WORST_MISSES = 10


def show_errors(run: Run, evaluation: Evaluation) -> None:
    if lean := leaning(evaluation, run.terms.target_amount):
        st.warning(markdown_text(lean), icon=":material/balance:")
    errors, misses, doubtful = st.tabs(["Errors", "Largest misses", "Doubtful targets"])
    worst = np.argsort(-np.abs(evaluation.predicted - evaluation.actual), kind="stable")
    with errors:
        _figures(run, evaluation)
        label = f"Explain the {len(worst[:WORST_MISSES])} largest misses"
        if run.scored and st.button(label, icon=":material/lightbulb:", key="explain_mistakes"):
            open_in_explain(run.scored, worst[:WORST_MISSES].tolist(), "the largest misses")
    with misses:
        show_mistakes(run, evaluation, worst, "the largest misses")
    with doubtful:
        show_doubtful_targets(run, evaluation)


def _figures(run: Run, evaluation: Evaluation) -> None:
    figures = {
        "Predicted against actual": predicted_actual_figure(evaluation, run.terms.target_title)
    }
    others: list[tuple[str, np.ndarray | None, Callable[[Evaluation, Terms], go.Figure]]] = [
        ("Errors over time", evaluation.moments, errors_over_time),
        ("Errors by group", evaluation.groups, errors_by_group),
    ]
    figures |= {title: draw(evaluation, run.terms) for title, by, draw in others if by is not None}
    drawn = drawn_rows(evaluation)
    for column, (title, figure) in zip(
        st.columns(max(len(figures), 2)), figures.items(), strict=False
    ):
        with column:
            point = clicked_point(run, figure, title)
        if point is not None and run.scored is not None:
            open_in_explain(run.scored, [drawn[point]])
    if len(drawn) < len(evaluation.ids):
        st.caption(f"{len(drawn):,} of the series are drawn, the worst misses among them.")
    if evaluation.range_note:
        st.markdown(markdown_text(evaluation.range_note))
