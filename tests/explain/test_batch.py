import numpy as np
import pandas as pd
import pytest

from borf_core import BORFClassifier, BORFRegressor
from explain import Explainer
from explain.batch import explain_batch
from tests.generated import bumps


def explainer_of(data, n_jobs):
    estimator = BORFClassifier if data.task == "classification" else BORFRegressor
    return Explainer(estimator("paper", n_jobs=n_jobs).fit(data.X, data.y), data)


@pytest.mark.parametrize("labels", [None, ("a", "b", "c")])
def test_the_tables_hold_each_explanation_and_add_up(labels):
    data = bumps(12, labels=labels, ragged=True)
    explainer = explainer_of(data, 2)
    totals, points, words = explain_batch(explainer, data, top=5)
    assert totals["id"].tolist() == data.ids
    for row, total in enumerate(totals.itertuples()):
        why = explainer.explain(data.X[row])
        assert (total.prediction, total.output) == (why.prediction, why.output)
        own_points, own_words = points[points["id"] == total.id], words[words["id"] == total.id]
        np.testing.assert_equal(own_points["saliency"].to_numpy(), np.concatenate(why.saliency))
        np.testing.assert_equal(own_points["time"].to_numpy(), np.tile(data.times[row], 2))
        assert len(own_words) == 5 + 2
        sums = own_words.groupby("contained")["shap_value"].sum()
        assert sums.tolist() == pytest.approx([total.absent_total, total.contained_total])
        assert total.base_value + sums.sum() == pytest.approx(total.output)


def test_threads_do_not_change_the_tables():
    data = bumps(20)
    one, two = (explain_batch(explainer_of(data, n), data.X, "bump", "paper") for n in (1, 2))
    assert set(one.totals["explained"]) == {"lead of “bump” over “flat”"}
    assert set(one.totals["scaling"]) == {"paper"}
    for left, right in zip(one, two, strict=True):
        pd.testing.assert_frame_equal(left, right, check_exact=True)


def test_a_model_that_uses_no_word_lists_none():
    X = bumps(8).X
    model = BORFRegressor("paper").fit(X, np.ones(8))
    assert explain_batch(Explainer(model, X), X).words["shap_value"].tolist() == [0.0] * 16
