"""Series to ask about, and the models that answer for them. Nothing here needs Streamlit."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from borf_core.data.dataset import Dataset
from borf_core.progress import Progress, silent
from borf_core.scoring.answers import predict_with_confidence
from borf_core.scoring.scores import Evaluation

if TYPE_CHECKING:
    from borf_core.models.estimators import BORFModel
    from explain import Explainer, Explanation
    from explain.language.terms import Terms
    from explain.sureness import Sureness


@dataclass(eq=False)
class Fitted:
    """A model and exactly the series that it was fitted to."""

    model: BORFModel
    train: Dataset
    # Not cached_property: in Python 3.11 its lock would make all sessions wait for each other.
    _explainer: Explainer | None = field(default=None, init=False)

    @property
    def explainer(self) -> Explainer:
        return self._explainer or self.build_explainer()

    def build_explainer(self, progress: Progress = silent) -> Explainer:
        from explain import Explainer

        self._explainer = Explainer(self.model, self.train, progress=progress)
        return self._explainer


@dataclass(eq=False)
class Pool:
    """Series to choose from: the test file, say, or an upload without labels.

    Attributes:
        fitted: the model that answers for them.
        trained_on: the rows that this model was trained on.
        evaluation: their predictions, where they have been scored.
        fold_models: after cross-validation, the model that had not seen each series. It answers
            instead of `fitted`, so that a mistake is explained by the model that made it.
    """

    name: str
    data: Dataset
    fitted: Fitted
    trained_on: Container[int] = ()
    evaluation: Evaluation | None = None
    fold_models: dict[int, Fitted] = field(default_factory=dict)
    _predictions: tuple[np.ndarray, np.ndarray | None] | None = field(default=None, init=False)

    def fitted_for(self, row: int) -> Fitted:
        """The model whose prediction is `predicted[row]`. Word columns differ between models."""
        return self.fold_models.get(row, self.fitted)

    def note(self, row: int) -> str:
        """A sentence for the user on whether the model was trained on this series."""
        if self.fold_models:
            return "Explained by the cross-validation model that was not trained on this series."
        return f"The model was {'' if row in self.trained_on else 'not '}trained on this series."

    def explain(self, row: int, scaling: str) -> Explanation:
        """Of the prediction for one series."""
        explainer = self.fitted_for(row).explainer
        return explainer.explain(self.data.X[row], scaling=scaling, time=self.time(row))

    def time(self, row: int) -> np.ndarray | None:
        return self.data.times[row] if self.data.times else None

    @property
    def predicted(self) -> np.ndarray:
        return self._answers[0]

    @property
    def confidence(self) -> np.ndarray | None:
        """The probability of each predicted class; None for regression."""
        return self._answers[1]

    def sureness(self, terms: Terms) -> list[Sureness]:
        """Of each prediction, by the model that made it."""
        from explain.sureness import sureness_of_each

        found: dict[int, Sureness] = {}
        for fitted in dict.fromkeys(self.fold_models.values()) or [self.fitted]:
            rows = [row for row in range(len(self.data)) if self.fitted_for(row) is fitted]
            X, predicted = self.data.subset(rows).X, self.predicted[rows]
            each = sureness_of_each(fitted.model, fitted.train.X, X, predicted, terms)
            found.update(zip(rows, each, strict=True))
        return [found[row] for row in range(len(self.data))]

    @property
    def _answers(self) -> tuple[np.ndarray, np.ndarray | None]:
        if self.evaluation is not None:
            return self.evaluation.predicted, self.evaluation.confidence
        if self._predictions is None:
            from borf_core.series import check_series  # not before the first page shows

            series = check_series(self.data.X)
            self._predictions = predict_with_confidence(self.fitted.model, series)
        return self._predictions


@dataclass
class Selection:
    """What Explain and the pages after it show.

    Attributes:
        row: a position in `pool.data`.
        among: the rows chosen on the Model page, such as one cell of the confusion matrix.
        among_title: what they have in common, as plain text.
        word: the chosen word, as a model and one of its columns.
    """

    pool: Pool
    row: int = 0
    among: tuple[int, ...] = ()
    among_title: str = ""
    word: tuple[Fitted, int] | None = None

    @property
    def id(self) -> str:
        return self.pool.data.ids[self.row]

    @property
    def series(self) -> Any:
        return self.pool.data.X[self.row]

    @property
    def fitted(self) -> Fitted:
        """The model that answers for this series, with its explainer."""
        return self.pool.fitted_for(self.row)
