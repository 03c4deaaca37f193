"""The files that a run gives to download. Nothing here needs Streamlit."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from borf_core.models.model_file import SavedModel, write_model_file
from borf_core.models.novelty import Novelty
from borf_core.progress import Progress, part_of
from dashboard.run import TRAINING, Pool, Run
from explain import Explanation
from explain.batch import Tables, explain_batch, joined
from explain.exports import predictions_table, write_csv
from explain.overview import Overview, overview
from explain.report import Case, report_html


def file_stem(run: Run) -> str:
    """A name for downloads, from the training file's, that any system accepts."""
    return re.sub(r"[^\w-]+", "_", run.train.source.split(".")[0])[:60].strip("_-") or "model"


def model_file(run: Run) -> bytes:
    file = io.BytesIO()
    write_model_file(file, SavedModel(run.model, run.train, run.evaluation))
    return file.getvalue()


def csv_file(table: pd.DataFrame) -> bytes:
    file = io.BytesIO()
    write_csv(table, file)
    return file.getvalue()


def novelty_warnings(run: Run, pool: Pool) -> list[tuple[str, ...]]:
    """For each series of `pool`, how it is unlike the training data."""
    if pool.trained_on or pool.fold_models:
        return [()] * len(pool.data)
    return run.remember(
        ("novelty", pool),
        lambda: Novelty(run.train.X, run.train.signal_names).warnings(pool.data.X),
    )


def predictions(run: Run, pool: Pool) -> pd.DataFrame:
    return predictions_table(
        pool.data, pool.predicted, pool.confidence, novelty_warnings(run, pool)
    )


def explanation_tables(pool: Pool, rows: Sequence[int], scaling: str, progress: Progress) -> Tables:
    """Each series is explained by the model that answers for it."""
    parts, done = [], 0
    for fitted, group in groupby(rows, pool.fitted_for):
        data = pool.data.subset(list(group))
        share = part_of(progress, done / len(rows), (done := done + len(data)) / len(rows))
        parts.append(explain_batch(fitted.explainer, data, scaling=scaling, progress=share))
    return joined(parts)


def explanation_of(pool: Pool, row: int, scaling: str) -> Explanation:
    time = pool.data.times[row] if pool.data.times else None
    return pool.fitted_for(row).explainer.explain(pool.data.X[row], scaling=scaling, time=time)


def overview_of(run: Run, pool: Pool, progress: Progress) -> tuple[Overview, str]:
    """The final model's overview, and the name of the series behind it."""
    pool = run.pools[TRAINING] if pool.fold_models else pool
    key = ("overview", pool.data)
    return run.remember(key, lambda: overview(run.explainer, pool.data, progress)), pool.name


def report_file(
    run: Run, pool: Pool, explanations: dict[int, Explanation], code: str, progress: Progress
) -> bytes:
    summary, name = overview_of(run, pool, part_of(progress, 0, 0.8))
    progress("Drawing the report", 0.8)
    warnings = novelty_warnings(run, pool)
    cases = [
        Case.of(pool.data, row, why, pool.note, warnings[row]) for row, why in explanations.items()
    ]
    return report_html(run.model, run.train, run.evaluation, summary, name, cases, code).encode()
