"""What a model file holds."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from borf_core.models.estimators import BORFClassifier, BORFModel, BORFRegressor
from borf_core.models.model_file.archive import require
from borf_core.models.model_file.checks import check_fit, is_array
from borf_core.models.model_file.training import Training
from borf_core.models.problem import Fit
from borf_core.scoring.scores import Evaluation
from borf_core.series import Form


@dataclass(frozen=True, eq=False)
class Contents:
    """The root of model.json.

    Attributes:
        settings: the estimator's arguments, but for `n_jobs`, which belongs to the machine.
        classes: None for a regressor.
    """

    settings: dict[str, Any]
    classes: np.ndarray | None
    fit: Fit
    training: Training
    evaluation: Evaluation | None

    @classmethod
    def of(cls, model: BORFModel, train: Any, evaluation: Evaluation | None) -> Contents:
        if not isinstance(model, BORFModel):
            raise TypeError(
                f"save_model takes a BORFClassifier or BORFRegressor, not a {type(model).__name__}."
                " From a Pipeline or a search, pass the fitted model inside it."
            )
        check_is_fitted(model)
        fit, classes = model._parts(), getattr(model, "classes_", None)
        settings = {name: getattr(model, name) for name in _setting_names(classes)}
        if isinstance(settings.get("class_weight"), Mapping):  # JSON's keys can only be text
            settings["class_weight"] = list(settings["class_weight"].items())
        training = Training.of(train, fit.form or Form(fit.bag.n_signals))
        if fit.left_out is not None and len(fit.left_out) != len(training.series):
            fit = fit._replace(left_out=None)  # they are scores of other series
        return cls(settings, classes, fit, training, evaluation)

    def model(self) -> BORFModel:
        estimator = BORFRegressor if self.classes is None else BORFClassifier
        settings, fit, details = dict(self.settings), self.fit, self.training.details
        if isinstance(settings.get("class_weight"), list):
            settings["class_weight"] = dict(settings["class_weight"])
        numbers = details.y if self.classes is None and details.task == "regression" else None
        if fit.target_range is None and numbers is not None:  # version 1 did not keep it
            fit = fit._replace(target_range=(float(numbers.min()), float(numbers.max())))
        return estimator(**settings)._adopt(fit, self.classes)

    def check(self) -> None:
        known = self.settings.keys() <= set(_setting_names(self.classes))
        require(known, "it has unknown settings")
        if isinstance(pairs := self.settings.get("class_weight"), list):
            require(all(map(_is_weighted_label, pairs)), "its class weights are malformed")
        check_fit(self.fit, self.classes)
        self.training.check(self.fit.bag.n_signals)
        if self.fit.left_out is not None:
            matching = len(self.fit.left_out) == len(self.training.details)
            require(matching, "its left-out scores do not match its training series")
        if self.evaluation is not None:
            _check_evaluation(self.evaluation, classifying=self.classes is not None)


def _setting_names(classes: np.ndarray | None) -> list[str]:
    estimator = BORFRegressor() if classes is None else BORFClassifier()
    return [name for name in estimator.get_params() if name != "n_jobs"]


def _is_weighted_label(pair: Any) -> bool:
    is_pair = isinstance(pair, list | tuple) and len(pair) == 2
    return is_pair and all(isinstance(item, Hashable) for item in pair)


def _check_evaluation(evaluation: Evaluation, classifying: bool) -> None:
    n, fault = len(evaluation.ids), "its evaluation is malformed"
    require(n > 0 and (evaluation.task == "classification") == classifying, fault)
    require(evaluation.metrics and evaluation.metrics.keys() == evaluation.baseline.keys(), fault)
    for values in (evaluation.actual, evaluation.predicted):
        require(is_array(values, np.generic if classifying else np.number, n), fault)
    require(evaluation.confidence is None or is_array(evaluation.confidence, np.floating, n), fault)
