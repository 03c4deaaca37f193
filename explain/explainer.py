"""The way in: a fitted model and its training series."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from borf_core.data.dataset import Dataset, Names
from borf_core.data.headings import array_signal_names
from borf_core.errors import DataError
from borf_core.models.calibration import class_scores
from borf_core.models.estimators import BORFModel
from borf_core.progress import Progress, silent
from explain.attribution import Attribution, mixed
from explain.explanation import Explanation
from explain.findings.finding import Finding, findings_of
from explain.language.axis import Axis, same_hours
from explain.language.terms import Terms
from explain.maps.saliency import SCALINGS, saliency_of
from explain.maps.whole import WholeMap
from explain.once import Once
from explain.question import ask, class_number
from explain.what_if.counterfactual import Counterfactual, counterfactual
from explain.what_if.word_space import WordSpace
from explain.words.patterns import Averages

SUM_TOLERANCE = 1e-9  # relative to the sizes of the sum's terms


class Explainer:
    """Explains the predictions of a fitted `BORFClassifier` or `BORFRegressor`.

    It can be pickled, and used from several threads at once.

    Args:
        model: the fitted model.
        X: its training series. Pass the `Dataset` itself, and explanations use its names.
        progress: called as in `fit`, while the training series are read once.

    Example:
        >>> from borf_core import BORFClassifier
        >>> up = np.arange(16.0)
        >>> X = [up, 2 * up, -up, -2 * up]
        >>> model = BORFClassifier().fit(X, ["up", "up", "down", "down"])
        >>> why = Explainer(model, X).explain(3 * up)
        >>> why.label, why.saliency[0].shape
        ('up', (16,))
    """

    def __init__(self, model: BORFModel, X: Any, *, progress: Progress = silent) -> None:
        if not isinstance(model, BORFModel):
            raise TypeError(
                f"Explainer takes a BORFClassifier or BORFRegressor, not a {type(model).__name__}. "
                "From a Pipeline or a search, pass the fitted model inside it."
            )
        check_is_fitted(model)
        # A copy that shares the fitted parts, so that refitting the model cannot unsettle this.
        self.model = copy(model)
        named = isinstance(X, Dataset)
        self.bag = model.bag_
        self.training = model._series(X.X if named else X)
        self.ids: list[str] = list(X.ids) if named else list(map(str, range(len(self.training))))
        self.classes = model.classes_.tolist() if hasattr(model, "classes_") else None
        self.targets = self.targets_of(X)
        self.signal_names: list[str] = list(X.signal_names) if named else _signal_names(model)
        self.target_name: str = X.target_name if named else "target"
        self.terms = Terms.of(X if named else None, self.signal_names)
        self.attribution = Attribution(model, self.training, progress)
        self.averages = Averages(self.bag, self.training, model.n_jobs)
        self._times = (X.times if named else None) or []
        self._whole_map: Once[WholeMap] = Once()
        self._word_space: Once[WordSpace] = Once()

    def explain(
        self,
        series: Any,
        label: Any = None,
        scaling: str = "word",
        *,
        against: Any = None,
        time: Any = None,
    ) -> Explanation:
        """Why the model gave one series its output.

        Args:
            series: one 1-D signal, or a sequence of signals, such as `X[0]`.
            label: the class whose score is explained; by default the predicted one.
            scaling: "whole" sets the evidence at each point against the usual evidence there;
                "word" shares each contained word's value equally among its points; "paper" uses
                the published single factor.
            against: a second class, to explain the lead of `label` over it.
            time: the series' own axis, such as `data.times[0]`; by default its steps.
        """
        if scaling not in SCALINGS:
            raise ValueError(f'scaling must be "whole", "word" or "paper", not {scaling!r}.')
        batch = self.model._one_series(series)
        counts = self.model.count_words(batch)
        scores = self.model._score_counts(counts)[0]
        prediction = self.answer(scores)
        if label is None and self.classes is not None:
            label = prediction
        question = ask(self.classes, self.target_name, label, against, self.terms)
        output = float(mixed(scores, question.mix))
        base, values = self.attribution.shap_values(counts, question.mix)
        if scaling == "whole":
            saliency = self.whole_map().of(batch, counts, values, question.mix)
        else:
            saliency = saliency_of(self.bag, batch, counts, values, scaling)

        absent = values.copy()
        absent[counts.indices] = 0
        absent_total, contained_total = float(absent.sum()), float(values[counts.indices].sum())
        error = base + contained_total + absent_total - output
        exact = abs(error) <= SUM_TOLERANCE * (abs(base) + np.abs(values).sum() + abs(output))
        inexact = f"This explanation is not exact: its parts miss the output by {error:.3g}."
        signals = tuple(batch[0])
        for array in (values, *saliency.maps, *signals):
            array.flags.writeable = False
        return Explanation(
            output=output,
            base_value=base,
            contained_total=contained_total,
            absent_total=absent_total,
            prediction=prediction,
            scaling=saliency.scaling,
            paper_factor=saliency.paper_factor,
            warnings=saliency.warnings + (() if exact else (inexact,)),
            shap_values=values,
            saliency=saliency.maps,
            series=signals,
            axis=self.terms.axis(time, int(batch.lengths.max())),
            question=question,
            counts=counts,
            scores=scores,
            explainer=self,
        )

    def findings(
        self, top: int = 5, unseen: Any = None, *, progress: Progress = silent
    ) -> list[Finding]:
        """Up to `top` things that the model relies on in general, each with its `text`.

        Args:
            unseen: series, or a `Dataset`, that the model was not trained on. A finding must hold
                there too. By default it is checked on the training series' left-out predictions.
        """
        return findings_of(self, top, unseen, progress)

    def counterfactual(
        self,
        series: Any,
        to: Any = None,
        *,
        locked: Any = (),
        unlike: Counterfactual | Sequence[Counterfactual] = (),
        time: Any = None,
        progress: Progress = silent,
    ) -> Counterfactual:
        """A small change, made of stretches of training series, that gives another answer.

        Args:
            to: the wanted class, by default the runner-up. For a number, a range (low, high), where
                None leaves an end open; by default the other side of the average prediction.
            locked: what cannot change: signals, by name or position, and stretches as
                (signal, start, stop), where the signal None stands for all.
            unlike: earlier results for this series, to get a different way.
            time: as in `explain`.
        """
        return counterfactual(self, series, to, locked, unlike, time, progress)

    def most_similar(self, series: Any, label: Any) -> int:
        """The position of the training series of class `label` whose words are most like `series`'.

        Where the training series came without their labels, the model's predictions stand in.
        """
        members = self.members(label)
        if len(members) == 0:
            raise DataError(f'No training series has the class "{label}". Choose another.')
        return int(self.word_space().nearest(self.model._one_series(series), members)[0])

    def members(self, label: Any) -> np.ndarray:
        """The training series of a class: by their labels, or else by the model's predictions."""
        if self.classes is None:
            raise ValueError("This model predicts a number, so it has no classes to compare.")
        number = class_number(self.classes, label)
        if self.targets is None:
            return np.flatnonzero(
                self.answers(self.attribution.training_scores) == self.classes[number]
            )
        return np.flatnonzero(self.targets == self.classes[number])

    def targets_of(self, X: Any) -> np.ndarray | None:
        """Those of a `Dataset`, as the model has them. None if its labels are of another kind.

        Files give labels as text, and a model fitted in Python may have numbers.
        """
        if not isinstance(X, Dataset) or X.y is None:
            return None
        targets = np.asarray(X.y)
        if self.classes is None or not set(self.classes).isdisjoint(targets.tolist()):
            return targets
        by_text = {str(label): label for label in self.classes}
        if not by_text.keys() >= set(map(str, targets)):
            return None
        return np.array([by_text[str(label)] for label in targets])

    def answers(self, scores: np.ndarray) -> np.ndarray:
        """The classes or numbers that (series, outputs) `scores` stand for."""
        if self.classes is None:
            return scores[:, 0]
        return self.model.classes_[class_scores(scores).argmax(axis=1)]

    def answer(self, scores: np.ndarray) -> Any:
        """That of one series, as a plain Python value."""
        return self.answers(scores[None]).tolist()[0]

    def usual_axis(self) -> Axis:
        """One that is true of every training series."""
        axes = [self.terms.axis(time, len(time)) for time in self._times]
        usual, length = self.terms.usual_axis(), int(self.training.lengths.max())
        if axes and not same_hours([axis.values for axis in axes]):
            usual = self.terms.common_axis(axes)
        return usual if len(usual.values) >= length else self.terms.axis(None, length)

    def whole_map(self, progress: Progress = silent) -> WholeMap:
        """The usual evidence, which the first whole map or reason waits for."""
        return self._whole_map.get(
            lambda: WholeMap(self.model, self.training, self.attribution, progress)
        )

    def word_space(self, progress: Progress = silent) -> WordSpace:
        """The training series as the model sees them, which the first similar series waits for."""
        return self._word_space.get(
            lambda: WordSpace(self.model, self.training, self.attribution, progress)
        )

    def renamed(self, names: Names) -> Explainer:
        """A copy that speaks in other names and units, and shares all that was computed."""
        other = copy(self)
        other.terms = self.terms.renamed(names)
        return other


def _signal_names(model: BORFModel) -> list[str]:
    """The columns of the tables that it was fitted to, or else numbers."""
    form = model.form_
    if form is not None and form.named and form.columns_are_signals:
        return list(form.columns)
    return array_signal_names(model.bag_.n_signals)
