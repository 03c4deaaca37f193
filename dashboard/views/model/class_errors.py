"""Where a classifier errs, and what its probabilities are worth."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from borf_core.scoring.by_class import Share, calibration, precision, recall, share_of
from borf_core.scoring.metrics import format_interval
from borf_core.scoring.scores import Evaluation
from dashboard.state import open_in_explain
from dashboard.views.charts import show_chart
from dashboard.views.model.mistakes import clicked_point, show_doubtful_targets, show_mistakes
from dashboard.views.model.threshold import positive_class, show_threshold
from dashboard.work.run import Run
from explain.figures.scores.confusion import confusion_cells, confusion_figure
from explain.figures.scores.score_curves import calibration_figure
from explain.language.text import percent, shorten

MISCALIBRATED = 0.05  # between how sure it is and how often it is right


def show_errors(run: Run, evaluation: Evaluation) -> None:
    views = {
        "By class": _by_class,
        "Mistakes": _mistakes,
        "Threshold": show_threshold if evaluation.has_threshold else None,
        "How sure": _calibration if evaluation.confidence is not None else None,
        "Doubtful labels": show_doubtful_targets,
    }
    offered = {title: view for title, view in views.items() if view}
    for tab, view in zip(st.tabs(list(offered), key="class_errors"), offered.values(), strict=True):
        with tab:
            view(run, evaluation)


def _by_class(run: Run, evaluation: Evaluation) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        figure = confusion_figure(evaluation, run.terms)
        cell = clicked_point(run, figure, "Right and wrong answers", "a cell")
    with right:
        _class_table(run, evaluation)
    if run.scored is None:
        return
    if cell is not None:
        names, cells = confusion_cells(evaluation, run.terms)
        actual, predicted = divmod(cell, len(names))
        if len(rows := np.flatnonzero(cells == cell)):
            title = f"actual {names[actual]}, predicted {names[predicted]}"
            open_in_explain(run.scored, rows.tolist(), title)
    wrong = np.flatnonzero(evaluation.actual != evaluation.predicted).tolist()
    label = "Explain the mistake" if len(wrong) == 1 else f"Explain the {len(wrong):,} mistakes"
    if wrong and right.button(label, icon=":material/lightbulb:", key="explain_mistakes"):
        open_in_explain(run.scored, wrong, "the mistakes")
    if not wrong and right.button("No mistakes: explain the answers", icon=":material/lightbulb:"):
        open_in_explain(run.scored, [0])


def _class_table(run: Run, evaluation: Evaluation) -> None:
    labels = run.terms.sorted({*evaluation.actual.tolist(), *evaluation.predicted.tolist()})
    columns: dict[str, Any] = {
        "Class": [shorten(run.terms.label(label)) for label in labels],
        "Series": [int(np.sum(evaluation.actual == label)) for label in labels],
    }
    config: dict[str, Any] = {}
    for name, measure in (("Recall", recall), ("Precision", precision)):
        shares = [measure(evaluation, label) for label in labels]
        columns[name] = [100 * share.value if share else None for share in shares]
        config[name] = st.column_config.NumberColumn(format="%.1f%%")
        if evaluation.intervals:
            columns[f"{name} interval"] = list(map(_likely, shares))
            config[f"{name} interval"] = "likely"
    st.dataframe(
        pd.DataFrame(columns), hide_index=True, column_config=config, alt="Scores by class"
    )
    st.caption(
        "Recall: of the series of this class, how many were found. Precision: of those that were "
        "called so, how many really are."
    )


def _likely(share: Share | None) -> str:
    return format_interval("accuracy", share.interval) if share else ""


def _mistakes(run: Run, evaluation: Evaluation) -> None:
    wrong = np.flatnonzero(evaluation.actual != evaluation.predicted)
    if not len(wrong):
        st.markdown("It made no mistake on the scored series.")
        return
    if evaluation.confidence is not None:
        wrong = wrong[np.argsort(-evaluation.confidence[wrong], kind="stable")]
    show_mistakes(run, evaluation, wrong, "the mistakes")


def _calibration(run: Run, evaluation: Evaluation) -> None:
    sure, right = np.asarray(evaluation.confidence), evaluation.actual == evaluation.predicted
    if evaluation.has_threshold:
        label, probability = positive_class(run, evaluation)
        name = shorten(run.terms.label(label), 20)
        bins = calibration(evaluation, probability, evaluation.actual == label)
        figure = calibration_figure(bins, f"Probability of {name}", f"Really {name}")
    else:
        bins = calibration(evaluation, sure, right)
        figure = calibration_figure(bins, "How sure it was", "How often it was right")
    left, words = st.columns(2, gap="large")
    with left:
        show_chart(figure, "calibration", "Probabilities against how often they came true")
    found = share_of(evaluation, right, np.ones(len(right), bool))
    assert found is not None
    said = float(sure.mean())
    finding = ""
    if (
        abs(said - found.value) > MISCALIBRATED
        and not found.interval[0] <= said <= found.interval[1]
    ):
        finding = ": it is too sure" if said > found.value else ": it is better than it thinks"
    words.markdown(
        f"On average the model was {percent(said)} sure of its answer, and it was right "
        f"{percent(found.value)} of the time{finding}."
    )
    words.caption(
        "Points on the diagonal mean that a probability can be taken at its word. Each bar shows "
        "how far its point may be off by luck."
    )
