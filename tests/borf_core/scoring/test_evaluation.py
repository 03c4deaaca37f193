import io
from dataclasses import asdict, replace

import numpy as np
import pytest
from sklearn import metrics as sklearn_metrics

from borf_core import DataError
from borf_core.data.dataset import Name, Names
from borf_core.models.model_file import SavedModel, read_model_file, write_model_file
from borf_core.scoring import metrics
from borf_core.scoring.evaluation import choose_method, new_model, train_and_evaluate
from dashboard.work.run import Run
from tests.generated import bumps


def evaluate(data, test=None, **keywords):
    return train_and_evaluate(new_model(data.task, window_sizes=[8]), data, test, **keywords)


def noise(n=30):
    data = bumps(n, signals=1)
    return replace(data, X=np.random.default_rng(0).normal(size=data.X.shape))


@pytest.mark.parametrize("seed", range(3))
def test_metrics_agree_with_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    actual, predicted = rng.choice(list("abc"), (2, 40), p=[0.6, 0.3, 0.1])
    assert metrics.score(actual, predicted, "classification") == pytest.approx(
        {
            "balanced accuracy": sklearn_metrics.balanced_accuracy_score(actual, predicted),
            "accuracy": sklearn_metrics.accuracy_score(actual, predicted),
        }
    )
    actual, predicted = rng.normal(size=(2, 40))
    assert metrics.score(actual, predicted, "regression") == pytest.approx(
        {
            "RMSE": sklearn_metrics.root_mean_squared_error(actual, predicted),
            "MAE": sklearn_metrics.mean_absolute_error(actual, predicted),
            "R²": sklearn_metrics.r2_score(actual, predicted),
            "MAPE": sklearn_metrics.mean_absolute_percentage_error(actual, predicted),
        }
    )


def test_undefined_metrics_are_left_out():
    assert list(metrics.score(np.zeros(3), np.ones(3), "regression")) == ["RMSE", "MAE"]


def test_the_method_follows_the_data():
    assert choose_method(bumps(20), bumps(4)) == "test file"
    assert choose_method(bumps(20)) == "cross-validation"
    assert choose_method(bumps(200)) == "hold-out"
    assert choose_method(replace(bumps(200), groups=np.arange(200) // 20)) == "cross-validation"
    assert choose_method(replace(bumps(200), groups=np.arange(200) // 4)) == "hold-out"


def test_held_out_series_are_never_trained_on_and_always_the_same():
    trained, again = (evaluate(bumps(24), method="hold-out") for _ in range(2))
    assert sorted(trained.train.ids + trained.scored.ids) == sorted(bumps(24).ids)
    assert sorted(trained.scored.y) == ["bump"] * 3 + ["flat"] * 3
    np.testing.assert_equal(asdict(trained.evaluation), asdict(again.evaluation))
    assert trained.evaluation.warning == ""


def test_a_cross_validated_mistake_is_explained_by_the_model_that_made_it():
    reports = []
    trained = evaluate(noise(), progress=lambda stage, done: reports.append(done))
    assert reports == sorted(reports)
    assert trained.train.ids == trained.scored.ids == noise().ids
    pool = Run.from_training(trained).scored
    assert (pool.predicted != pool.data.y).any()
    for row, name in enumerate(pool.data.ids):
        fitted = pool.fitted_for(row)
        assert name not in fitted.train.ids
        assert fitted.explainer.explain(pool.data.X[row]).prediction == pool.predicted[row]


def test_a_model_that_does_not_beat_the_training_mean_gets_a_warning():
    data, test = bumps(labels=None), bumps(labels=None, seed=1)
    test = replace(test, y=6 - test.y)
    evaluation = evaluate(data, test).evaluation
    assert evaluation.baseline["MAE"] == pytest.approx(np.abs(test.y - data.y.mean()).mean())
    assert "does not beat always answering the mean" in evaluation.warning


def test_a_class_that_training_lacks_is_pointed_out():
    evaluation = evaluate(bumps(), bumps(6, labels=("flat", "bump", "tower"))).evaluation
    assert "For 2 series, training had none of their class" in evaluation.description


def test_impossible_scoring_is_refused_with_the_cause():
    data = bumps()
    with pytest.raises(DataError, match="test file with a target"):
        evaluate(data, replace(data, y=None))
    with pytest.raises(DataError, match="all that are left have the same target"):
        evaluate(replace(data, groups=data.y))


def test_groups_and_time_reach_every_fit(monkeypatch):
    data, seen = replace(bumps(), groups=np.arange(24) // 4, spans=np.c_[0:24, 1:25]), []
    estimator = type(new_model(data.task))
    fit = estimator.fit

    def watched(self, X, y, **keywords):
        seen.append(keywords)
        return fit(self, X, y, **keywords)

    monkeypatch.setattr(estimator, "fit", watched)
    trained = evaluate(data, method="hold-out")
    np.testing.assert_equal(seen[0]["groups"], trained.train.groups)
    np.testing.assert_equal(seen[0]["spans"], trained.train.spans)


@pytest.mark.parametrize("labels", [None, ("flat", "bump")])
def test_all_of_an_evaluation_is_saved_and_a_malformed_one_refused(labels):
    days = np.datetime64("2024-01-01T00:00") + np.arange(24 * 32).reshape(24, 32)
    data = replace(bumps(labels=labels), groups=np.repeat(list("abcdef"), 4), times=list(days))
    trained, file = evaluate(data, data), io.BytesIO()
    assert {shortcut.kind for shortcut in trained.evaluation.shortcuts} == {"copies", "groups"}
    assert "had not seen" not in trained.evaluation.verdict
    write_model_file(file, SavedModel(trained.model, trained.train, trained.evaluation))
    np.testing.assert_equal(asdict(read_model_file(file).evaluation), asdict(trained.evaluation))
    with pytest.raises(ValueError, match="do not match"):
        replace(trained.evaluation, moments=np.zeros(3))
    with pytest.raises(ValueError, match="out of range"):
        replace(trained.evaluation, threshold=30.0)


def test_a_moved_threshold_is_followed_by_scores_pools_and_explanations():
    data = bumps(20, signals=1)
    data.X[:] += np.random.default_rng(0).normal(0, 1.5, data.X.shape)
    run = Run.from_training(evaluate(data))
    before = run.evaluation
    threshold = np.sort(before.probabilities[:, 1])[2:4].mean()
    run.add_pool("New", data)
    run.set_threshold(threshold)
    assert (run.evaluation.predicted == "flat").sum() == 17 != (before.predicted == "flat").sum()
    assert run.evaluation.metrics["accuracy"] == np.mean(run.evaluation.predicted == data.y)
    assert "flatters" in run.evaluation.tuning_note
    for pool in run.pools.values():
        assert pool.predicted.tolist() == [
            pool.explain(row, "word").prediction for row in range(20)
        ]
    assert run.model.threshold_ == threshold
    run.set_threshold(0.5)
    np.testing.assert_equal(asdict(run.evaluation), asdict(before))


def test_renaming_changes_the_words_and_no_answer():
    run = Run.from_training(evaluate(bumps(12)))
    before = run.scored.explain(0, "word")
    run.rename(Names(signals={"Current": Name("Load", "A")}))
    after = run.scored.explain(0, "word")
    assert after.explainer.terms.signal(0) == run.terms.signal(0) == "Load"
    assert after.output == before.output
