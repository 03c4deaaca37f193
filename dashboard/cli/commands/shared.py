"""What the commands share: new series with all that is doubtful about them, and tables."""

from __future__ import annotations

from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from borf_core.data import Dataset, read_like
from borf_core.files import replacing
from borf_core.models.model_file import SavedModel, read_model_file
from borf_core.models.novelty import unlike_training
from borf_core.scoring.answers import predict_with_confidence
from borf_core.scoring.scores import Evaluation
from borf_core.series import check_series
from dashboard.cli.flags import READING, given
from dashboard.cli.progress import ProgressLine
from explain.exports import write_csv
from explain.language.terms import Terms
from explain.sureness import Sureness, sureness_of_each

Outcome = tuple[dict[str, Any], str]  # for --json, and for people


class NewSeries(NamedTuple):
    """A saved model, new series, and for each its answer and how it is unlike the training data."""

    saved: SavedModel
    data: Dataset
    predicted: np.ndarray
    confidence: np.ndarray | None
    warnings: list[tuple[str, ...]]
    sureness: list[Sureness]

    def doubts(self) -> dict[str, Any]:
        """For --json."""
        unusual = zip(self.data.ids, self.warnings, strict=True)
        beyond = zip(self.data.ids, self.sureness, strict=True)
        return {
            "unusual": [{"id": name, "warnings": texts} for name, texts in unusual if texts],
            "notes": self.data.notes,
            "beyond_training": [{"id": n, "cautions": s.cautions} for n, s in beyond if s.cautions],
            "model_warnings": model_warnings(self.saved.evaluation),
        }


def open_new_series(arguments: Namespace, progress: ProgressLine) -> NewSeries:
    """Also tells the user of every doubt."""
    progress("Reading", 0.0)
    model, train, evaluation = saved = read_model_file(arguments.model_file)
    model.set_params(n_jobs=arguments.jobs)
    data = read_like(arguments.data, train, **given(arguments, READING))
    for note in data.notes:
        progress.say(f"note: {note}")
    for warning in model_warnings(evaluation):
        progress.say(f"warning: {warning}")
    progress("Predicting", 0.05)
    series, terms = check_series(data.X), Terms.of(train)
    predicted, confidence = predict_with_confidence(model, series)
    warnings = unlike_training(data, train, terms.signals, arguments.jobs)
    sureness = sureness_of_each(model, train.X, series, predicted, terms)
    for how, texts in [
        ("are unlike the training data", warnings),
        ("go beyond what the model has seen", [sure.cautions for sure in sureness]),
    ]:
        if rows := [row for row, sentences in enumerate(texts) if sentences]:
            progress.say(
                f"warning: {len(rows):,} of {len(data):,} series {how}. "
                f'The first is "{data.ids[rows[0]]}": {" ".join(texts[rows[0]])}'
            )
    return NewSeries(saved, data, predicted, confidence, warnings, sureness)


def model_warnings(evaluation: Evaluation | None) -> list[str]:
    """All that speaks against the model's score, or against its intervals."""
    if evaluation is None:
        return []
    texts = [evaluation.warning, *(shortcut.text for shortcut in evaluation.shortcuts)]
    return [text for text in (*texts, evaluation.range_note * evaluation.ranges_fail) if text]


def write_table(path: str, table: pd.DataFrame) -> None:
    with replacing(path) as file:
        write_csv(table, file)
