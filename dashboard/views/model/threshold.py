"""Two classes: trading missed cases against false alarms."""

from __future__ import annotations

from typing import Any

import numpy as np
import streamlit as st

from borf_core.scoring.by_class import recall
from borf_core.scoring.metrics import format_interval
from borf_core.scoring.scores import Evaluation
from borf_core.scoring.two_classes import EVEN, likely_positive, roc
from dashboard.state import set_threshold
from dashboard.views.address import POSITIVE
from dashboard.views.binding import bound
from dashboard.views.charts import show_chart
from dashboard.views.guard import guarded
from dashboard.work.run import Run
from explain.figures.scores.score_curves import roc_figure
from explain.language.text import markdown_text, shorten


def positive_class(run: Run, evaluation: Evaluation) -> tuple[Any, np.ndarray]:
    """The class that is looked for, and each scored series' probability of it."""
    classes = np.asarray(evaluation.classes).tolist()
    label = st.session_state.get(POSITIVE)
    if label not in classes:
        counts = [int(np.sum(run.train.y == label)) for label in classes]
        label = classes[likely_positive([run.terms.label(label) for label in classes], counts)]
    return label, np.asarray(evaluation.probabilities)[:, classes.index(label)]


def show_threshold(run: Run, evaluation: Evaluation) -> None:
    classes = np.asarray(evaluation.classes).tolist()
    positive, probability = positive_class(run, evaluation)
    is_second = positive == classes[1]
    negative = classes[not is_second]
    names = {label: shorten(run.terms.label(label), 20) for label in classes}
    left, right = st.columns(2, gap="large")
    with right:
        _controls(names, positive, is_second, evaluation.threshold)
    found, cleared = recall(evaluation, positive), recall(evaluation, negative)
    if found is None or cleared is None:
        left.caption("The curve needs scored series of both classes.")
        return
    known = np.isin(evaluation.actual, classes)
    curve = roc(
        evaluation.actual[known] == positive, probability[known], evaluation.evidence.take(known)
    )
    with left:
        figure = roc_figure(
            curve, (1 - cleared.value, found.value), names[positive], names[negative]
        )
        show_chart(figure, "roc", "The ROC curve")
    right.markdown(
        f"- **Sensitivity {found.value:.1%}** ({_likely(found.interval)}): it finds "
        f"{found.hits:,} of {found.total:,} {markdown_text(names[positive])}.\n"
        f"- **Specificity {cleared.value:.1%}** ({_likely(cleared.interval)}): it raises a false "
        f"alarm for {cleared.total - cleared.hits:,} of {cleared.total:,} "
        f"{markdown_text(names[negative])}.\n"
        f"- **Area under the ROC curve {curve.area:.1%}** ({_likely(curve.area_interval)}), at any "
        "threshold."
    )
    right.caption(
        "The threshold is saved with the model, and every answer and explanation follows it. "
        "Tuning it on the scored series flatters their scores."
    )


def _controls(names: dict[Any, str], positive: Any, is_second: bool, threshold: float) -> None:
    def look_for(label: Any) -> None:
        st.session_state[POSITIVE] = label

    def move(percent: int) -> None:
        set_threshold((percent if is_second else 100 - percent) / 100)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = bound("look_for", positive, look_for)
        st.selectbox("Look for", list(names), format_func=names.__getitem__, width=180, **chosen)
        if threshold != EVEN:
            st.button("Back to 50%", on_click=guarded(set_threshold), args=(EVEN,))
    shown = min(max(round(100 * (threshold if is_second else 1 - threshold)), 1), 99)
    st.slider(
        f"Answer {markdown_text(names[positive])} when its probability is above",
        1,
        99,
        format="%d%%",
        **bound("threshold", shown, move),
    )


def _likely(interval: tuple[float, float]) -> str:
    return f"likely {format_interval('accuracy', interval)}"
