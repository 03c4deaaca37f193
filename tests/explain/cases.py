"""Small fitted models for the tests of explanations, each made once."""

from functools import cache

import numpy as np

from borf_core import BORFClassifier, BORFRegressor
from borf_core.models.scorers import LinearScorer
from borf_core.series import check_series
from borf_core.transform.bag import WordBag
from explain import Explainer
from tests.generated import bumps

LABELS = {"binary": ("flat", "bump"), "multiclass": ("flat", "bump", "peak"), "regression": None}


@cache
def case(task="binary", recipe="paper", model=None, ragged=False):
    """The data and the explainer. The answer lies in steps 8 to 15 of the first signal."""
    data = bumps(n=36, labels=LABELS[task], ragged=ragged)
    kind = BORFRegressor if task == "regression" else BORFClassifier
    estimator = kind(recipe, model=model, n_jobs=1)
    return data, Explainer(estimator.fit(data.X, data.y), data)


def with_weights(families, X, weights=None):
    """A linear model of exactly these families, by default with random weights."""
    bag, _ = WordBag.fit_count(families, check_series(X))
    values = np.random.default_rng(0).normal(size=bag.n_words) if weights is None else weights(bag)
    model = BORFRegressor()
    model.bag_, model.sharpness_ = bag, 1.0
    model.scorers_ = (LinearScorer(values[:, None], np.ones(1), np.ones(bag.n_words, bool)),)
    return model
