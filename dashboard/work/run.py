"""A trained model and the series that it can be asked about. Nothing here needs Streamlit."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar, cast
from uuid import uuid4

import numpy as np

from borf_core.data.dataset import Dataset, Names
from borf_core.progress import Progress
from borf_core.scoring.evaluation import Trained
from borf_core.scoring.scores import Evaluation
from dashboard.work.pool import Fitted as Fitted
from dashboard.work.pool import Pool as Pool
from dashboard.work.pool import Selection as Selection
from explain.language.terms import Terms

if TYPE_CHECKING:
    import pandas as pd

    from borf_core.models.estimators import BORFModel
    from explain import Explainer
    from explain.overview import Overview
    from explain.sureness import Sureness

Value = TypeVar("Value")

TRAINING = "Training"
SCORED_POOLS = {"test file": "Test", "hold-out": "Held out", "cross-validation": "Cross-validated"}
REMEMBERED = 16


class Run:
    """The final model, its evaluation and its pools.

    Attributes:
        key: unique to this run and its threshold. Put it in the keys of widgets whose options
            depend on the model, but give those no callback that holds the run: Streamlit never
            lets go of it.
        names_version: how often it has been renamed.
        pools: by name; the unseen series, if there are any, come first.
    """

    def __init__(self, model: BORFModel, train: Dataset, evaluation: Evaluation | None) -> None:
        self.key = uuid4().hex
        self.model, self.train, self.evaluation = model, train, evaluation
        self.terms, self.names_version = Terms.of(train), 0
        self.fitted = Fitted(model, train)
        self.pools = {TRAINING: Pool(TRAINING, train, self.fitted, range(len(train)))}
        self._remembered: dict[Hashable, Any] = {}

    @classmethod
    def from_training(cls, trained: Trained) -> Run:
        run = cls(trained.model, trained.train, trained.evaluation)
        fold_models: dict[int, Fitted] = {}
        for fold in trained.folds:
            fitted = Fitted(fold.model, trained.train.subset(fold.train_rows))
            fold_models |= dict.fromkeys(fold.scored_rows.tolist(), fitted)
        name = SCORED_POOLS[trained.evaluation.method]
        repeated = () if fold_models else _repeated_rows(trained.scored, trained.train)
        scored = Pool(name, trained.scored, run.fitted, repeated, run.evaluation, fold_models)
        run.pools = {name: scored, **run.pools}
        return run

    @property
    def explainer(self) -> Explainer:
        """That of the final model."""
        return self.fitted.explainer

    @property
    def scored(self) -> Pool | None:
        """The series behind `evaluation`. A saved model comes without them."""
        return next((pool for pool in self.pools.values() if pool.evaluation is not None), None)

    def rename(self, names: Names) -> None:
        """Call things by other names from now on. No answer changes."""
        for fitted in self._models():
            fitted.train = replace(fitted.train, names=names)
            fitted._explainer = fitted._explainer and fitted._explainer.renamed(names)
        for pool in self.pools.values():
            pool.data = replace(pool.data, names=names)
        self.train, self.terms = self.fitted.train, self.terms.renamed(names)
        self.names_version += 1
        self._remembered.clear()

    def set_threshold(self, threshold: float) -> None:
        """Answer the second of two classes above this probability, in every model and pool.

        Models and pools are made anew, so nothing that was kept for the old ones is used again.
        """
        models: dict[Fitted, Fitted] = {}
        for old in self._models():
            classifier: Any = old.model
            models[old] = Fitted(classifier.with_threshold(threshold), old.train)
        self.fitted, self.model = models[self.fitted], models[self.fitted].model
        self.evaluation = self.evaluation and self.evaluation.with_threshold(threshold)
        self.pools = {
            name: replace(
                pool,
                fitted=self.fitted,
                evaluation=pool.evaluation and self.evaluation,
                fold_models={row: models[old] for row, old in pool.fold_models.items()},
            )
            for name, pool in self.pools.items()
        }
        self.key = uuid4().hex
        self._remembered.clear()

    def _models(self) -> set[Fitted]:
        folds = (fitted for pool in self.pools.values() for fitted in pool.fold_models.values())
        return {self.fitted, *folds}

    def add_pool(self, name: str, data: Dataset) -> Pool:
        """Offer new series, in place of any earlier ones of that name."""
        if name in self.pools:
            self._remembered.clear()
        self.pools[name] = Pool(name, data, self.fitted, _repeated_rows(data, self.train))
        return self.pools[name]

    def overview(self, pool: Pool, progress: Progress) -> tuple[Overview, Pool]:
        """The final model's overview, and the series behind it."""
        from explain.overview import overview

        if pool.fold_models:  # other models answer for those
            pool = self.pools[TRAINING]
        key = ("overview", pool)
        return self.remember(key, lambda: overview(self.explainer, pool.data, progress)), pool

    def novelty_warnings(self, pool: Pool) -> list[tuple[str, ...]]:
        """For each series of `pool`, how it is unlike the training data."""
        from borf_core.models.novelty import unlike_training

        if pool.name == TRAINING or pool.fold_models:
            return [()] * len(pool.data)
        return self.remember(
            ("novelty", pool),
            lambda: unlike_training(pool.data, self.train, self.terms.signals),
        )

    def sureness(self, pool: Pool) -> list[Sureness]:
        return self.remember(("sureness", pool), lambda: pool.sureness(self.terms))

    def first_reasons(self, pool: Pool, progress: Progress) -> list[str]:
        from explain.first_reasons import first_reasons

        def find() -> list[str]:
            return first_reasons(lambda row: pool.fitted_for(row).explainer, pool.data, progress)

        return self.remember(("reasons", pool), find)

    def predictions(self, pool: Pool) -> pd.DataFrame:
        """The table that `borf predict` would write for these series."""
        from explain.exports import predictions_table

        doubts = self.novelty_warnings(pool), self.sureness(pool)
        return predictions_table(pool.data, pool.predicted, pool.confidence, *doubts)

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """`compute()`, kept for the latest few keys. It dies with the run, so is never stale."""
        value = self._remembered.pop(key) if key in self._remembered else compute()
        self._remembered[key] = value
        for oldest in list(self._remembered)[:-REMEMBERED]:
            self._remembered.pop(oldest, None)
        return cast(Value, value)


def _repeated_rows(data: Dataset, train: Dataset) -> set[int]:
    """The series of `data` whose readings are exactly those of a training series."""

    def fingerprint(series: Any) -> int:
        return hash(tuple(np.asarray(signal, float).tobytes() for signal in series))

    known = set(map(fingerprint, train.X))
    return {row for row, series in enumerate(data.X) if fingerprint(series) in known}
