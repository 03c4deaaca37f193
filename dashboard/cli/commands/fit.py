"""`borf fit`: train, score and save."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

import numpy as np

from borf_core.data import Dataset, check_trainable, read_dataset, read_like
from borf_core.data.messages import listed
from borf_core.errors import DataError
from borf_core.models.model_file import SavedModel, write_model_file
from borf_core.scoring.evaluation import new_model, train_and_evaluate
from borf_core.scoring.leaning import leaning
from borf_core.scoring.metrics import format_interval, format_metric
from borf_core.scoring.scores import Evaluation
from dashboard.cli.commands.shared import Outcome, model_warnings
from dashboard.cli.flags import MODEL, READING, flag, given
from dashboard.cli.progress import ProgressLine
from dashboard.work.inputs import FORMAT, without_lone_classes
from dashboard.work.training import Settings, estimate
from explain.language.terms import Terms


def run(arguments: Namespace, progress: ProgressLine) -> Outcome:
    data, test, notes = _read_training(arguments, progress)
    settings = Settings({**given(arguments, MODEL), "n_jobs": arguments.jobs}, arguments.score_by)
    cost = estimate(data, test, settings)
    if not cost.fits:
        cure = " ".join(_as_flag(*entry) for entry in (cost.lighter or {}).items())
        raise DataError(f"{cost} " + (f"It would fit with {cure}." if cure else "Use less data."))
    model = new_model(data.task, **settings.arguments)
    trained = train_and_evaluate(model, data, test, method=settings.method, progress=progress)
    evaluation = trained.evaluation
    write_model_file(arguments.output, SavedModel(trained.model, trained.train, evaluation))
    terms = Terms.of(data)
    lean = leaning(evaluation, terms.target_amount) if evaluation.task == "regression" else ""
    for warning in filter(None, [*model_warnings(evaluation), lean]):
        progress.say(f"warning: {warning}")

    result = {
        "output": arguments.output,
        "task": evaluation.task,
        "model": trained.model.summary_.model,
        "series": len(trained.train),
        "scored_by": evaluation.method,
        "metrics": evaluation.metrics,
        "baseline": evaluation.baseline,
        "warning": evaluation.warning,
        "notes": notes,
        "verdict": evaluation.in_words(terms.target_unit),
        "intervals": evaluation.intervals,
        "shortcuts": [shortcut.text for shortcut in evaluation.shortcuts],
        "leaning": lean,
    }
    scores = [_score_line(evaluation, name) for name in evaluation.metrics]
    saved = f"Saved {arguments.output} ({result['model']}). It contains the training series."
    about = f"{evaluation.description} {evaluation.interval_note}".strip()
    return result, "\n".join([evaluation.in_words(terms.target_unit), about, *scores, saved])


def _score_line(evaluation: Evaluation, name: str) -> str:
    ours, theirs = (format_metric(name, s[name]) for s in (evaluation.metrics, evaluation.baseline))
    interval = evaluation.intervals.get(name)
    likely = f", likely {format_interval(name, interval)}" if interval else ""
    return f"{name}: {ours} (baseline {theirs}){likely}"


def _read_training(
    arguments: Namespace, progress: ProgressLine
) -> tuple[Dataset, Dataset | None, list[str]]:
    """The training series, the test series, and what the user was told of them."""
    if arguments.test_labels and not arguments.test:
        raise DataError("--test-labels needs the series that they belong to. Add --test.")
    progress("Reading", 0.0)
    reading = given(arguments, READING)
    data, test = read_dataset(arguments.data, **reading), None
    notes = list(data.notes)
    if arguments.test:
        form = {name: value for name, value in reading.items() if name in FORMAT}
        test = read_like(arguments.test, data, labels=arguments.test_labels, **form)
        notes += [f"{test.source}: {note}" for note in test.notes if note not in data.notes]
    for note in notes:
        progress.say(f"note: {note}")
    learnable = without_lone_classes(data)
    check_trainable(learnable)
    if learnable is not data:
        lone = np.setdiff1d(np.asarray(data.y), np.asarray(learnable.y)).tolist()
        notes.append(
            f"These classes have only one series: {listed(lone)}. The model can learn little of "
            "them, and the scores will show it."
        )
        progress.say(f"warning: {notes[-1]}")
    return data, test, notes


def _as_flag(keyword: str, value: Any) -> str:
    return " ".join(map(str, [flag(keyword), *(value if hasattr(value, "__len__") else [value])]))
