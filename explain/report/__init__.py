"""One HTML file, which opens offline: the verdict, the findings, some answers, then the detail."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import jinja2
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from borf_core.data.dataset import Dataset
from borf_core.models.estimators import BORFModel
from borf_core.scoring.leaning import leaning
from borf_core.scoring.metrics import IN_TARGET_UNITS, format_interval, format_metric
from borf_core.scoring.scores import Evaluation
from borf_core.series import check_series
from explain import narrative
from explain.figures.before_after import before_after
from explain.figures.data_preview import data_preview_figure
from explain.figures.drawing.absent_shapes import POINTING_STYLE
from explain.figures.finding_plot import finding_plot
from explain.figures.importance import importance
from explain.figures.mean_map import mean_map
from explain.figures.saliency_heatmap import saliency_heatmap
from explain.figures.saliency_map import saliency_map
from explain.figures.scores.confusion import confusion_figure
from explain.figures.scores.predicted_actual import predicted_actual_figure
from explain.figures.words.top_words import top_words
from explain.findings.finding import Finding
from explain.language.terms import Terms
from explain.language.text import number, opening, percent
from explain.overview import Overview
from explain.report.cases import Case, headline, reason_lines, word_rows
from explain.what_if.sentences import NOT_ADVICE

__all__ = ["MOST_CASES", "Case", "report_html", "scores_figure"]

MOST_CASES = 50  # each adds a figure that the browser must draw
PREVIEWED_SIGNALS = 4


def report_html(
    model: BORFModel,
    train: Dataset,
    evaluation: Evaluation | None,
    overview: Overview,
    overview_of: str,
    cases: Sequence[Case],
    code: str = "",
    findings: Sequence[Finding] | None = None,
) -> str:
    """`overview_of` names the series behind `overview`, and `code` reproduces the model."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(number=number, percent=percent, count="{:,}".format)
    used: list[Callable[..., Any]]
    used = [before_after, finding_plot, importance, mean_map, saliency_heatmap, saliency_map]
    used += [top_words, headline, reason_lines, word_rows, narrative.caveat]
    templates.globals.update({function.__name__: function for function in used})
    terms = overview.terms
    return templates.get_template("report.html").render(
        plotly=get_plotlyjs(),
        pointing_style=POINTING_STYLE,
        measured_note=narrative.MEASURED_NOTE,
        not_advice=NOT_ADVICE,
        terms=terms,
        train=train,
        facts=_facts(model, train, terms),
        preview=data_preview_figure(train, range(len(train.signal_names))[:PREVIEWED_SIGNALS]),
        evaluation=evaluation,
        scores=evaluation and _scores(evaluation, terms),
        score_notes=evaluation and _score_notes(evaluation, terms),
        scores_figure=evaluation and scores_figure(evaluation, terms),
        summary=model.summary_,
        findings=findings,
        overview=overview,
        overview_of=overview_of,
        cases=[case.contrasted() for case in cases],
        settings=chosen_settings(model),
        code=code,
    )


def scores_figure(evaluation: Evaluation, terms: Terms) -> go.Figure:
    if evaluation.task == "classification":
        return confusion_figure(evaluation, terms)
    return predicted_actual_figure(evaluation, terms.target_title)


def chosen_settings(model: BORFModel) -> dict[str, Any]:
    """The recipe, then the arguments that were not left to it."""
    settings = {"recipe": model.recipe, **model.get_params(), "n_jobs": None}
    return {name: value for name, value in settings.items() if value is not None}


def _scores(evaluation: Evaluation, terms: Terms) -> list[tuple[str, str, str, str]]:
    """Each metric's name, value, interval and baseline."""
    rows = []
    for name, score in evaluation.metrics.items():
        unit = f" ({terms.target_unit})" * bool(terms.target_unit and name in IN_TARGET_UNITS)
        likely = evaluation.intervals.get(name)
        rows.append(
            (
                opening(name) + unit,
                format_metric(name, score),
                format_interval(name, likely) if likely else "",
                format_metric(name, evaluation.baseline[name]),
            )
        )
    return rows


def _score_notes(evaluation: Evaluation, terms: Terms) -> str:
    notes = [evaluation.description, f"The baseline is {evaluation.baseline_name}."]
    notes += [evaluation.interval_note, evaluation.range_note]
    if evaluation.task == "regression":
        notes.append(leaning(evaluation, terms.target_amount))
    return " ".join(filter(None, notes))


def _facts(model: BORFModel, train: Dataset, terms: Terms) -> dict[str, str]:
    lengths, axis = check_series(train.X).lengths, terms.usual_axis()
    points = " to ".join(f"{n:,}" for n in sorted({lengths.min(), lengths.max()}))
    labels = [terms.label(label) for label in terms.sorted(getattr(model, "classes_", ()))]
    target = f"one of {', '.join(labels)}" if labels else "a number"
    return {
        "Training series": f"{len(train):,}",
        "Signals": ", ".join(map(terms.signal_title, range(len(terms.signals)))),
        "Points a signal": points + f", one every {axis.duration(1)}" * (not axis.counts_steps),
        "Target": target if terms.target == "target" else f"{terms.target_title}: {target}",
    }
