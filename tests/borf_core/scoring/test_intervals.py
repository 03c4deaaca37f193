import numpy as np
import pytest
from scipy.stats import binomtest, norm
from sklearn import metrics as sklearn_metrics

from borf_core.scoring.by_class import calibration, precision, recall
from borf_core.scoring.chance import chance_warning
from borf_core.scoring.clusters import Clusters
from borf_core.scoring.intervals import score_intervals, share_interval
from borf_core.scoring.schemes import Scheme
from borf_core.scoring.two_classes import likely_positive, roc
from tests.borf_core.scoring.answers import evaluation_of


def clusters_of(y, groups=None, spans=None):
    return Clusters.of(Scheme.of(y, y.dtype.kind != "f", groups, spans), y, np.arange(len(y)))


@pytest.mark.parametrize("hits", [0, 7, 19, 20])
def test_independent_series_get_the_exact_binomial_interval(hits):
    found = share_interval(np.arange(20) < hits, Clusters.apart(20))
    assert found == pytest.approx(tuple(binomtest(hits, 20).proportion_ci()))


def test_a_patient_with_one_label_counts_once():
    y, groups = np.repeat(list("abababab"), 25), np.repeat(range(8), 25)
    found = score_intervals(y, y, "classification", clusters_of(y, groups))
    assert found["accuracy"] == pytest.approx(tuple(binomtest(8, 8).proportion_ci()))


def test_windows_that_cover_the_same_time_count_once():
    y, starts = np.resize(list("ab"), 400), np.arange(400)
    low, _ = share_interval(y == y, clusters_of(y, spans=np.c_[starts, starts + 20]))
    assert low == pytest.approx(binomtest(21, 21).proportion_ci().low, abs=0.005)


@pytest.mark.parametrize("size", [1, 10])
def test_intervals_cover_the_true_scores_when_errors_go_by_group(size):
    rng, groups, covered = np.random.default_rng(0), np.arange(200) // size, []
    truth = {
        "RMSE": 1,
        "MAE": (2 / np.pi) ** 0.5,
        "R²": 0.75,
        "accuracy": 0.8,
        "balanced accuracy": 0.8,
    }
    for _ in range(120):
        y = rng.normal(0, 2, 200)
        errors = 0.8 * rng.normal(size=200)[groups] + 0.6 * rng.normal(size=200)
        found = score_intervals(y, y + errors, "regression", clusters_of(y, groups))
        labels = y > 1
        answers = labels ^ (errors > 0.8416)
        found |= score_intervals(labels, answers, "classification", clusters_of(labels, groups))
        covered.append([found[name][0] <= value <= found[name][1] for name, value in truth.items()])
    assert 0.89 <= np.mean(covered, axis=0).min() <= np.mean(covered) < 0.985


def test_the_interval_of_the_area_covers_it_when_scores_go_by_group():
    rng, groups, y = np.random.default_rng(0), np.arange(400) // 20, np.arange(400) % 2
    covered = []
    for _ in range(60):
        scores = y + 0.8 * rng.normal(size=(20, 2))[groups, y] + 0.6 * rng.normal(size=400)
        low, high = roc(y == 1, scores, Clusters(groups, np.ones(400))).area_interval
        covered.append(low <= norm.cdf(0.5**0.5) <= high)
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize("size", [1, 8])
@pytest.mark.parametrize("numbers", [False, True])
def test_guessing_is_warned_of_and_skill_is_not(numbers, size):
    rng, groups, warned = np.random.default_rng(0), np.arange(96) // size, []
    for _ in range(100):
        y, guess = (rng.normal(size=96)[groups] for _ in range(2))
        y, guess = (y, 0.3 * guess) if numbers else (y > 0, guess > 0)
        warned.append(bool(evaluation_of(y, guess, clusters_of(y, groups)).warning))
    assert np.mean(warned) >= 0.95
    assert evaluation_of(y, y, clusters_of(y, groups)).trusted


def test_the_same_score_is_luck_on_few_series_and_skill_on_many():
    def scored(count):
        y = np.resize(list("ab"), count)
        return evaluation_of(y, np.where(np.arange(count) < 0.7 * count, y, y[::-1]))

    assert scored(20).warning.startswith(scored(20).verdict)
    assert "cannot be told from chance at this sample size" in scored(20).verdict
    assert scored(200).verdict == (
        "On 200 series that it had not seen, the model was right 70% of the time (likely 63 to "
        "77%), where always answering the commonest class gets 50%."
    )


def test_a_sure_but_tiny_lead_and_a_single_class_are_warned_of():
    y = np.random.default_rng(0).normal(size=5000)
    assert "only just beats" in evaluation_of(y, 0.02 * y).warning
    assert "of one class" in evaluation_of(np.array(["a"] * 50), np.array(["a"] * 50)).warning


def test_beating_a_stale_mean_is_no_skill():
    y, guess = np.random.default_rng(0).normal(10, 1, (2, 100))
    judged = (np.zeros(100), "regression", Clusters.apart(100))
    assert "do not follow" in chance_warning(y, guess, *judged)
    assert chance_warning(y, y + 2, *judged) == ""


@pytest.mark.parametrize("seed", range(3))
def test_scores_by_class_agree_with_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    y, chance = rng.random(80) < 0.3, rng.random(80).round(1)
    found = evaluation_of(y, chance > 0.5)
    assert recall(found, True).value == sklearn_metrics.recall_score(y, chance > 0.5)
    assert precision(found, True).value == sklearn_metrics.precision_score(y, chance > 0.5)
    assert roc(y, chance, found.evidence).area == pytest.approx(
        sklearn_metrics.roc_auc_score(y, chance)
    )
    bins = calibration(found, chance, y)
    assert sum(share.hits for _, share in bins) == y.sum()
    assert sum(said * share.total for said, share in bins) == pytest.approx(chance.sum())


def test_a_lucky_threshold_lifts_no_warning_and_a_real_ranking_does():
    y = np.resize([False, True], 100)

    def tuned(chance):
        found = evaluation_of(y, chance > 0.5, probabilities=np.c_[1 - chance, chance])
        assert found.warning
        return found.with_threshold(0.2)

    assert tuned(np.where(y, 0.3, 0.1)).trusted
    # Right for 62% at this one threshold, but the wrong ones are the surest.
    lucky = tuned(np.where(np.arange(100) < 62, np.where(y, 0.21, 0.19), np.where(y, 0.01, 0.4)))
    assert lucky.intervals["accuracy"][0] > 0.5
    assert "no better than luck" in lucky.warning


def test_the_class_looked_for_is_the_unusual_one():
    assert likely_positive(["abnormal", "Normal"], [90, 10]) == 0
    assert likely_positive(["crack", "whole"], [10, 90]) == 0
    assert likely_positive(["left", "right"], [49, 51]) == 1
