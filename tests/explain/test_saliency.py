"""Maps and patterns equal those built literally from the reference's occurrences."""

from collections import Counter

import numpy as np
import pytest

from borf_core.transform.family import KINDS, Family
from explain import Explainer
from tests import reference
from tests.explain.cases import with_weights


def draw(kind, seed):
    """Ragged series with gaps, and a family with a random stride and zones."""
    rng = np.random.default_rng(seed)
    X = [[rng.normal(size=rng.integers(3, 24)).cumsum() for _ in range(2)] for _ in range(4)]
    X[0][0] = rng.normal(size=26).cumsum()
    X[0][0][[3, 9, 10, 11, 12]] = np.nan
    slopes = 3 if kind == "shape" else 1
    family = Family(kind, 3, slopes, 0.1, (4, 5), (1, 3), (1, 2), 1 + seed % 2, 1 + seed % 3)
    return X, family, Explainer(with_weights([family], X), X)


def literal_occurrences(series, family, bag):
    cuts = None if family.normalised else [encoder.cuts for encoder in bag.encoders]
    settings = (family.mean_alphabet, family.slope_alphabet, family.std_threshold, family.stride)
    configurations = bag.encoders[0].configurations
    return reference.occurrences(
        series, configurations, *settings, family.zones, family.differenced, cuts
    )


def literal_multisets(series, family, bag):
    found = literal_occurrences(series, family, bag)
    words = [bag.word(column) for column in range(bag.n_words)]
    return {
        word.column: Counter((word.signal, t) for times, _ in found[key] for t in times)
        for word in words
        if (key := reference.key_of(word)) in found
    }


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_both_scalings_and_alignment_equal_the_literal_multisets(kind, seed):
    X, family, explainer = draw(kind, seed)
    unseen = [np.random.default_rng(seed).normal(size=30).cumsum(), np.array([1.0])]
    for series in (X[0], unseen):
        by_word, by_paper = explainer.explain(series), explainer.explain(series, scaling="paper")
        multisets, values = literal_multisets(series, family, explainer.bag), by_word.shap_values
        shared, unscaled = ([np.zeros(len(signal)) for signal in series] for _ in range(2))
        for column, multiset in multisets.items():
            for (signal, time), repeats in multiset.items():
                shared[signal][time] += values[column] * repeats / multiset.total()
                unscaled[signal][time] += values[column] * repeats
            signal = explainer.bag.word(column).signal
            assert Counter((signal, t) for t in by_word.alignment(column).ravel()) == multiset
        total = values[list(multisets)].sum()
        factor = total / np.concatenate(unscaled).sum()

        assert by_word.contained_total == pytest.approx(total)
        assert np.concatenate(by_word.saliency) == pytest.approx(np.concatenate(shared))
        assert np.concatenate(by_paper.saliency) == pytest.approx(factor * np.concatenate(unscaled))
        assert by_paper.paper_factor == pytest.approx(factor)
        assert bool(by_paper.warnings) == (factor < 0)


@pytest.mark.parametrize("kind", KINDS)
def test_an_absent_pattern_is_the_mean_of_its_training_fields(kind):
    X, family, explainer = draw(kind, 0)
    why = explainer.explain(X[1])
    found = [literal_occurrences(series, family, explainer.bag) for series in X]
    patterns = why.absent_patterns(top=4)

    assert len(patterns) == 4
    for pattern in patterns:
        key = reference.key_of(pattern.word)
        fields = np.ma.masked_invalid([field for each in found for _, field in each.get(key, [])])
        assert key not in found[1]
        assert pattern.shap_value == why.shap_values[pattern.word.column]
        assert pattern.n_series == sum(key in each for each in found)
        assert pattern.usual_count == len(fields) / len(X)
        np.testing.assert_allclose(pattern.shape, fields.mean(axis=0).filled(np.nan), atol=1e-9)
        np.testing.assert_allclose(pattern.spread, fields.std(axis=0).filled(np.nan), atol=1e-6)


def test_the_maps_of_several_families_add_up():
    X = np.random.default_rng(0).normal(size=(4, 2, 20))
    families = [Family(kind, 3, 1, window_sizes=(4,)) for kind in KINDS]

    def saliency(some):
        model = with_weights(some, X, lambda bag: np.ones(bag.n_words))
        return np.array(Explainer(model, X).explain(X[0]).saliency)

    assert saliency(families) == pytest.approx(sum(saliency([family]) for family in families))


def two_words(short_effect, long_effect):
    """A ramp whose two words have these effects, and multisets of 20 and of 8 points."""
    X = [np.arange(8.0), -np.arange(8.0)]
    family = Family("shape", 2, 1, window_sizes=(4, 8), dilations=(1,), word_lengths=(2,))
    weights = np.array([short_effect / np.arcsinh(5), 0, long_effect / np.arcsinh(1), 0]) * 2
    return Explainer(with_weights([family], X, lambda bag: weights), X), X[0]


def test_a_negative_paper_factor_is_reported_with_a_warning():
    explainer, ramp = two_words(-1, 2)
    why = explainer.explain(ramp, scaling="paper")

    assert why.paper_factor == pytest.approx(1 / (-20 + 16))
    assert "swaps red and blue" in why.warnings[0]
    assert why.saliency[0].sum() == pytest.approx(1)


def test_where_the_papers_scaling_has_no_answer_the_per_word_map_is_shown():
    explainer, ramp = two_words(-2, 5)
    why = explainer.explain(ramp, scaling="paper")

    assert (why.scaling, why.paper_factor) == ("word", None)
    assert "no answer" in why.warnings[0]
    assert np.array_equal(why.saliency, explainer.explain(ramp).saliency)


def test_the_points_between_dilated_ones_get_exactly_nothing():
    X = np.random.default_rng(0).normal(size=(5, 10))
    model = with_weights([Family(window_sizes=(4,), dilations=(3,))], X)

    assert np.flatnonzero(Explainer(model, X).explain(X[0]).saliency[0]).tolist() == [0, 3, 6, 9]
