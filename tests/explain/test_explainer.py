"""The sum identity, for every model, and the promises of the public interface."""

import dataclasses
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from threading import Barrier

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError

from borf_core import BORF, BORFClassifier, DataError
from borf_core.models.scorers import LinearScorer
from explain import Explainer
from explain.reasons.reference import set_against
from explain.words import patterns
from tests.explain.cases import LABELS, case
from tests.generated import bumps


def model_output(model, series, label):
    if label is None:
        return model.predict([series])[0]
    score, place = model.decision_function([series])[0], list(model.classes_).index(label)
    return score[place] if score.ndim else score * (1 if place else -1)


def assert_exact(why, expected):
    assert why.warnings == ()
    assert why.output == pytest.approx(expected)
    assert why.base_value + why.shap_values.sum() == pytest.approx(expected)
    assert why.base_value + why.contained_total + why.absent_total == pytest.approx(expected)
    assert np.concatenate(why.saliency).sum() == pytest.approx(why.contained_total)


@pytest.mark.parametrize("model", ["linear", "lightgbm"])
@pytest.mark.parametrize("recipe", ["paper", "auto"])
@pytest.mark.parametrize("task", LABELS)
def test_the_parts_add_up_to_the_models_own_output(task, recipe, model):
    data, explainer = case(task, recipe, model, ragged=True)
    strange = [np.full(40, np.nan), np.ones(2)]
    for series in (data.X[0], data.X[1], strange):
        assert explainer.explain(series).prediction == explainer.model.predict([series])[0]
        for label in LABELS[task] or [None]:
            why = explainer.explain(series, label)
            assert_exact(why, model_output(explainer.model, series, label))
            assert why.shap_values.shape == (explainer.model.count_words([series]).shape[1],)
            assert [len(values) for values in why.saliency] == [len(s) for s in series]


@pytest.mark.parametrize("task", LABELS)
def test_a_sum_of_scorers_is_explained_by_the_sum_of_their_values(task):
    data, linear = case(task, "paper", "linear", ragged=True)
    trees, both = case(task, "paper", "lightgbm", ragged=True)[1], deepcopy(linear.model)
    both.scorers_ += trees.model.scorers_
    label = LABELS[task] and "flat"
    why = Explainer(both, data).explain(data.X[3], label)

    assert_exact(why, model_output(both, data.X[3], label))
    parts = [each.explain(data.X[3], label).shap_values for each in (linear, trees)]
    assert why.shap_values == pytest.approx(sum(parts))


def test_the_linear_background_is_the_whole_training_set_however_it_is_batched(monkeypatch):
    monkeypatch.setattr("borf_core.series.batch.POINTS_AT_ONCE", 500)
    X = np.random.default_rng(0).normal(size=(150, 16))  # more than the 100 rows that shap keeps
    model = BORFClassifier("paper").fit(X, np.arange(150) % 2)
    features = np.arcsinh(model.count_words(X).toarray().astype(float))
    why = Explainer(model, X).explain(X[7], label=1)

    assert why.base_value == pytest.approx(model.decision_function(X).mean())
    weights = model.scorers_[0].weights[:, 0]
    assert why.shap_values == pytest.approx(weights * (features[7] - features.mean(axis=0)))


@pytest.mark.parametrize("model", ["linear", "lightgbm"])
def test_a_contrast_is_the_difference_of_two_explanations(model):
    data, explainer = case("multiclass", "paper", model, ragged=True)
    peak, flat = (explainer.explain(data.X[2], label) for label in ("peak", "flat"))
    contrast = explainer.explain(data.X[2], "peak", against="flat")

    assert_exact(contrast, peak.output - flat.output)
    assert contrast.saliency[0] == pytest.approx(peak.saliency[0] - flat.saliency[0])
    assert contrast.question.down == "towards “flat”"


def test_two_classes_mirror_each_other():
    data, explainer = case()
    flat, bump = (explainer.explain(data.X[0], label) for label in ("flat", "bump"))

    assert (flat.against, bump.against) == ("bump", "flat")
    assert np.array_equal(flat.shap_values, -bump.shap_values)


def test_an_explanation_that_does_not_add_up_says_so(monkeypatch):
    data, explainer = case()
    scores = LinearScorer.scores
    monkeypatch.setattr(LinearScorer, "scores", lambda self, counts: scores(self, counts) + 0.001)

    assert "not exact" in explainer.explain(data.X[0]).warnings[0]


def test_an_explanation_is_frozen_and_owns_its_series():
    data, explainer = case()
    series = data.X[0].copy()
    why = explainer.explain(series)
    series[:] = 0

    assert np.array_equal(why.series, data.X[0])
    with pytest.raises(dataclasses.FrozenInstanceError):
        why.output = 0
    for array in (why.shap_values, why.saliency[0], why.absent_patterns(1)[0].shape):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


@pytest.mark.parametrize("model", ["linear", "lightgbm"])
def test_a_pickled_explainer_on_many_threads_gives_the_same_answers(model):
    data, explainer = case("multiclass", "paper", model, ragged=True)

    def answer(explainer, row):
        why = explainer.explain(data.X[row])
        shapes = [pattern.shape for pattern in why.absent_patterns()]
        return np.concatenate([[why.base_value], why.shap_values, *why.saliency, *shapes]).tobytes()

    expected = [answer(explainer, row) for row in range(8)]
    copy = pickle.loads(pickle.dumps(explainer))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda row: answer(copy, row), range(8))) == expected


def test_refitting_the_model_does_not_unsettle_an_explainer():
    data, explainer = case()
    model = deepcopy(explainer.model)
    own = Explainer(model, data.X)
    model.fit(data.X[:6, :, :12], data.y[:6])

    assert own.explain(data.X[0]).output == explainer.explain(data.X[0]).output


def test_patterns_are_averaged_on_demand_and_only_the_latest_are_kept(monkeypatch):
    data, explainer = case()
    calls, find_word = [], patterns.find_word
    monkeypatch.setattr(patterns, "CACHED_SHAPES", 2)
    monkeypatch.setattr(patterns, "find_word", lambda *a: calls.append(1) or find_word(*a))
    why = Explainer(explainer.model, data).explain(data.X[0])
    assert calls == []

    for column in (0, 1, 0, 1, 2, 0):
        why.patterns([explainer.bag.word(column)])
    assert len(calls) == 4


def test_absent_patterns_come_largest_first_from_all_signals_or_one():
    data, explainer = case()
    why = explainer.explain(data.X[0])
    absent = explainer.model.count_words(data.X[:1]).toarray()[0] == 0
    sizes = [abs(pattern.shap_value) for pattern in why.absent_patterns(top=5)]

    assert sizes == sorted(sizes, reverse=True)
    assert sizes[0] == np.abs(why.shap_values[absent]).max()
    assert [pattern.signal for pattern in why.absent_patterns(3, signal=1)] == [1, 1, 1]
    assert all(pattern.count > 0 for pattern in why.contained_patterns())
    assert why.absent_patterns(top=0) == []


@pytest.mark.parametrize(
    ("task", "arguments", "message"),
    [
        ("binary", {"label": "dip"}, "no class .dip.*bump, flat"),
        ("binary", {"label": "flat", "against": "flat"}, "two different classes"),
        ("binary", {"scaling": "map"}, '"word" or "paper"'),
        ("binary", {"time": [1, 2]}, "each of the series' 32 points"),
        ("regression", {"label": "flat"}, "predicts a number"),
    ],
)
def test_a_bad_question_names_the_cure(task, arguments, message):
    data, explainer = case(task)
    with pytest.raises(ValueError, match=message):
        explainer.explain(data.X[0], **arguments)


def test_bad_models_and_series_are_refused():
    data, explainer = case()
    with pytest.raises(NotFittedError):
        Explainer(BORFClassifier(), data.X)
    with pytest.raises(TypeError, match="not a BORF"):
        Explainer(BORF().fit(data.X), data.X)
    with pytest.raises(DataError, match="training had 2"):
        explainer.explain(data.X[0, 0])


def test_the_most_similar_series_is_of_the_class_asked_for():
    data, explainer = case("multiclass", "paper", "linear", ragged=True)
    near_copy = [signal + 0.01 for signal in data.X[5]]

    assert explainer.most_similar(near_copy, data.y[5]) == 5
    assert data.y[explainer.most_similar(near_copy, "flat")] == "flat" != data.y[5]
    assert Explainer(explainer.model, data.X).most_similar(near_copy, data.y[5]) == 5


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, explain; sys.exit(bool({'shap', 'numba', 'plotly'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_threads_that_ask_at_once_get_the_same_point_against(monkeypatch):
    data, explainer = case()
    why, both = explainer.explain(data.X[0]), Barrier(2, timeout=10)
    monkeypatch.setattr("explain.explanation.objection_to", lambda _: [both.wait()])
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: why.objection, range(2))

    assert first is second  # sentences tell it from the reasons by identity


def test_signals_are_called_by_the_columns_of_the_training_tables():
    data = bumps(6)
    frames = [pd.DataFrame(series.T, columns=["Flow (l/min)", "Heat"]) for series in data.X]
    model = BORFClassifier("paper", window_sizes=[8]).fit(frames, data.y)
    why = Explainer(model, frames).explain(frames[0][["Heat", "Flow (l/min)"]])
    points = why.to_frame()

    assert why.explainer.terms.signals == ["Flow", "Heat"]
    assert np.array_equal(points["value"][points["signal"] == "Heat"], frames[0]["Heat"])


@pytest.mark.parametrize("labels", [("0", "1"), ("flat", "bump")])
def test_a_class_has_its_members_where_the_model_was_given_numbers_for_the_labels(labels):
    data = bumps(6, labels=labels)
    model = BORFClassifier("paper", window_sizes=[8]).fit(data.X, np.arange(6) % 2)
    explainer = Explainer(model, data)

    assert explainer.members(1).tolist() == [1, 3, 5]
    assert (explainer.targets is None) == (labels[0] == "flat")


@pytest.mark.parametrize(("actual", "rival"), [(None, "2"), ("1", "2"), ("None", "None"), (3, "3")])
def test_an_answer_is_set_against_the_right_class_or_else_the_runner_up(actual, rival):
    assert set_against(["1", "2", "3", "None"], np.array([4.0, 3, 2, 1]), "1", actual) == rival
