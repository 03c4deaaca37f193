"""How good the model is, whether to believe that, and why it was chosen."""

from __future__ import annotations

import streamlit as st

from borf_core.models.summary import Summary
from borf_core.scoring.metrics import IN_TARGET_UNITS, format_interval, format_metric
from borf_core.scoring.scores import Evaluation
from dashboard.views.model import class_errors, number_errors
from dashboard.views.model.training import leave_out_button, other_recipe_button
from dashboard.work.run import Run
from dashboard.work.session import Session
from explain.language.terms import Terms
from explain.language.text import markdown_text, opening

METRICS = {
    "balanced accuracy": "The share of right answers in each class, averaged over the classes.",
    "accuracy": "The share of right answers.",
    "RMSE": "Root mean squared error: the typical miss, with large ones counting more.",
    "MAE": "Mean absolute error: the average miss.",
    "R²": "The share of the target's variance that is explained: 1 is perfect, 0 is nothing.",
    "MAPE": "The average miss, as a share of the actual value.",
}


def show_results(session: Session, run: Run) -> None:
    evaluation, summary = run.evaluation, run.model.summary_
    if evaluation is None:
        st.caption("This model was saved without its scores.")
    else:
        with st.container():  # one, however many warnings: the tabs below then keep their place
            show_verdict(session, run, evaluation)
        show_scores(evaluation, run.terms)
        errors = class_errors if evaluation.task == "classification" else number_errors
        errors.show_errors(run, evaluation)
    with st.expander("What was tried" if summary.trials else "The model", evaluation is None):
        show_choice(summary)
        if session.ready and session.up_to_date:
            other_recipe_button(session)


def show_verdict(session: Session, run: Run, evaluation: Evaluation) -> None:
    """The one sentence, and all that speaks against it."""
    verdict = evaluation.in_words(run.terms.target_unit)
    if evaluation.warning:
        advice = markdown_text(evaluation.warning.removeprefix(verdict))
        st.warning(f"#### {markdown_text(verdict)}\n{advice}", icon=":material/warning:")
    else:
        st.subheader(markdown_text(verdict), anchor=False)
    for shortcut in evaluation.shortcuts:
        st.warning(markdown_text(shortcut.text), icon=":material/alt_route:")
        if shortcut.signal and session.ready and session.up_to_date:
            leave_out_button(session, shortcut.signal)


def show_scores(evaluation: Evaluation, terms: Terms) -> None:
    with st.container(border=True, gap="xsmall"):
        *columns, about = st.columns([1] * len(evaluation.metrics) + [2])
        for column, (name, value) in zip(columns, evaluation.metrics.items(), strict=True):
            unit = (
                f" ({terms.target_unit})" if terms.target_unit and name in IN_TARGET_UNITS else ""
            )
            with column.container(gap="xxsmall"):
                st.metric(
                    markdown_text(opening(name) + unit),
                    format_metric(name, value),
                    delta=f"baseline {format_metric(name, evaluation.baseline[name])}",
                    delta_color="off",
                    delta_arrow="off",
                    help=METRICS.get(name),
                )
                if name in evaluation.intervals:
                    st.caption(f"likely {format_interval(name, evaluation.intervals[name])}")
        baseline = f"The baseline is {evaluation.baseline_name}."
        about.caption(
            markdown_text(f"{evaluation.description} {baseline} {evaluation.interval_note}")
        )
        if evaluation.tuning_note:
            st.caption(f":orange-badge[:material/tune: Tuned] {evaluation.tuning_note}")


def show_choice(summary: Summary) -> None:
    *first, last = summary.families
    families = f"{', '.join(first)} and {last}" if first else last
    model = opening(summary.model)
    st.markdown(
        f"**{markdown_text(f'{model}, on {families} words.')}** {markdown_text(summary.reason)}"
    )
    if summary.trials:
        _trials(summary)
    for note in summary.notes:
        st.caption(markdown_text(note))


def _trials(summary: Summary) -> None:
    rows = ["| Candidate | Error | |", "|:--|--:|:--|"]
    for trial in sorted(summary.trials, key=lambda trial: trial.error):
        name, error = markdown_text(trial.name), f"{trial.error:#.4g}".rstrip(".")
        kept = f"| **{name}** | **{error}** | :gray-badge[kept] |"
        rows.append(kept if trial.chosen else f"| {name} | {error} | |")
    st.markdown("\n".join(rows))
    meaning = f"Error is {summary.error_name}, on the training series alone. Lower is better."
    st.caption(markdown_text(meaning))
