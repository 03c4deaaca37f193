"""Training a model and scoring it on series that it has not seen."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from borf_core.data.dataset import Dataset, Task
from borf_core.errors import DataError
from borf_core.progress import Progress, part_of, silent
from borf_core.scoring import splits
from borf_core.scoring.clusters import Clusters
from borf_core.scoring.marking import Fold, mark
from borf_core.scoring.schemes import Split
from borf_core.scoring.scores import Evaluation, Method

if TYPE_CHECKING:
    from borf_core.models.estimators import BORFModel

FEW_SERIES = 120  # below this, a hold-out would score on under 30 series
FEW_GROUPS = 30  # or on too few groups to tell even a perfect model from chance with ease
FOLDS = 5
SCORING_SHARE = 0.1  # of the progress bar


@dataclass(frozen=True, eq=False)
class Trained:
    """A model with its evidence.

    Attributes:
        train: exactly the series that `model` was fitted to. Held-out series are not among them.
        scored: the series behind `evaluation`, in its order.
        folds: after cross-validation, the models that made the predictions in `evaluation`.
            Otherwise empty, and `model` made them.
    """

    model: BORFModel
    train: Dataset
    scored: Dataset
    evaluation: Evaluation
    folds: tuple[Fold, ...] = ()


def new_model(task: Task | None, **settings: Any) -> BORFModel:
    """An unfitted estimator for the task."""
    from borf_core.models.estimators import BORFClassifier, BORFRegressor

    return (BORFRegressor if task == "regression" else BORFClassifier)(
        **settings_for(task, settings)
    )


def settings_for(task: Task | None, settings: dict[str, Any]) -> dict[str, Any]:
    """Those that apply: settings outlive a change of task, and numbers have no class weights."""
    return {k: v for k, v in settings.items() if k != "class_weight" or task != "regression"}


def choose_method(data: Dataset, test: Dataset | None = None) -> Method:
    """The test file if any; else a hold-out, or cross-validation for few series or groups."""
    if test is not None:
        return "test file"
    scheme = splits.scheme_of(data)
    few_groups = scheme.kind in ("group", "group and time") and scheme.groups.max() + 1 < FEW_GROUPS
    return "cross-validation" if len(data) < FEW_SERIES or few_groups else "hold-out"


def plan_fits(data: Dataset, method: Method) -> list[Split]:
    """The training and scoring rows of each fit. The last gives the final model."""
    everything = (np.arange(len(data)), np.arange(0))
    if method == "test file":
        return [everything]
    plan = [splits.holdout(data)] if method == "hold-out" else splits.folds(data, FOLDS)
    targets = np.asarray(data.y)
    if data.y is not None and any(len(np.unique(targets[rows])) < 2 for rows, _ in plan):
        raise DataError(
            f"With some series set aside for scoring ({method}), all that are left have the same "
            f"target. {splits.describe_split(data)} Add more series, or give a test file."
        )
    return plan if method == "hold-out" else [*plan, everything]


def train_and_evaluate(
    model: BORFModel,
    data: Dataset,
    test: Dataset | None = None,
    *,
    method: Method | None = None,
    progress: Progress = silent,
) -> Trained:
    """Fit copies of the unfitted `model` to `data`, and score them on series they have not seen.

    `method` is by default that of `choose_method`. Raising from `progress` cancels the work.
    """
    method = method or choose_method(data, test)
    if method == "test file" and (test is None or test.y is None):
        raise DataError(
            "Scoring needs a test file with a target for each series. "
            "Add the targets, or leave the test file out."
        )
    plan = plan_fits(data, method)
    models = _fit_each(model, data, plan, part_of(progress, 0, 1 - SCORING_SHARE))
    train = data.subset(plan[-1][0]) if method == "hold-out" else data
    if method == "test file" and test is not None:
        rows = np.arange(len(test))
        scored, plan = test, [(plan[0][0], rows)]
    else:
        rows = np.sort(np.concatenate([unseen for _, unseen in plan]))
        scored = data.subset(rows)
        plan = [(seen, np.searchsorted(rows, unseen)) for seen, unseen in plan]
    folds = [Fold(fit, *split) for fit, split in zip(models, plan, strict=True) if len(split[1])]
    source = scored if method == "test file" else data
    clusters = Clusters.of(splits.scheme_of(source), np.asarray(source.y), rows)
    scoring = part_of(progress, 1 - SCORING_SHARE, 1)
    evaluation = mark(folds, data, scored, method, clusters, part_of(scoring, 0, 0.8))
    scoring("Checking for shortcuts", 0.8)
    evaluation = _with_shortcuts(evaluation, folds, data, scored)
    progress("Done", 1.0)
    kept = tuple(folds) if method == "cross-validation" else ()
    return Trained(models[-1], train, scored, evaluation, kept)


def _fit_each(
    model: BORFModel, data: Dataset, plan: list[Split], progress: Progress
) -> list[BORFModel]:
    from borf_core.series import check_series

    models = []
    for number, (rows, _) in enumerate(plan):
        fold = f"Fold {number + 1} of {len(plan) - 1}: " if number < len(plan) - 1 else ""

        def report(stage: str, done: float, number: int = number, fold: str = fold) -> None:
            if stage != "Done":
                progress(fold + stage, (number + done) / len(plan))

        part = data if len(rows) == len(data) else data.subset(rows)
        fresh = type(model)(**model.get_params())
        fresh.fit(
            check_series(part.X), part.y, groups=part.groups, spans=part.spans, progress=report
        )
        models.append(fresh)
    return models


def _with_shortcuts(
    evaluation: Evaluation, folds: list[Fold], data: Dataset, scored: Dataset
) -> Evaluation:
    from borf_core.scoring.shortcuts import find_shortcuts  # not at the top: it waits for SciPy
    from borf_core.scoring.shortcuts.exam import Exam

    rows = [(fold.train_rows, fold.scored_rows) for fold in folds]
    found = find_shortcuts(Exam.of(data, scored, rows, evaluation))
    harmless = [one for one in found if one.kind == "harmless copies"]
    return replace(
        evaluation,
        description=" ".join([evaluation.description, *(one.text for one in harmless)]),
        shortcuts=tuple(one for one in found if one not in harmless),
        has_copies=any("copies" in one.kind for one in found),
    )
