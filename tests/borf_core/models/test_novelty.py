import numpy as np
import pytest

from borf_core import DataError
from borf_core.models.novelty import Novelty

NAMES = ["Current", "Voltage"]


def waves(n, length=128, seed=0):
    rng = np.random.default_rng(seed)
    phases = rng.uniform(0, 7, (n, 2, 1))
    return 230 + np.sin(np.arange(length) / 6 + phases) + rng.normal(0, 0.01, (n, 2, length))


@pytest.fixture(scope="module")
def novelty():
    return Novelty(waves(30), NAMES)


def with_voltage(change):
    """Two new series, the second with its Voltage changed."""
    X = waves(2, seed=1)
    X[1, 1] = change(X[1, 1])
    return X


def test_series_like_the_training_data_get_no_warning(novelty):
    assert novelty.warnings(waves(100, seed=1)) == [()] * 100


@pytest.mark.parametrize(
    ("change", "start"),
    [
        (lambda x: x - x.mean() + 115, "Voltage averages 115; training had 229.9 to 230.1."),
        (lambda x: (x - x.mean()) * 10 + 230, "Voltage varies by 7."),
        (lambda x: (x - x.mean()) / 10 + 230, "Voltage varies by 0.07"),
        (lambda x: x * np.nan, "Voltage has no readings"),
    ],
)
def test_each_departure_is_named_for_its_series_and_signal(novelty, change, start):
    usual, (warning,) = novelty.warnings(with_voltage(change))
    assert usual == ()
    assert warning.startswith(start)


def test_the_same_values_in_another_order_give_unseen_words(novelty):
    usual, (warning,) = novelty.warnings(with_voltage(np.random.default_rng(0).permutation))
    assert usual == ()
    assert "of the windows of Voltage show words not seen in training" in warning


@pytest.mark.parametrize("length", [64, 256])
def test_another_length_is_reported_once(novelty, length):
    (warnings,) = novelty.warnings(waves(1, length))
    assert warnings == (f"It has {length} points; training had 128.",)


@pytest.mark.filterwarnings("error")
def test_short_constant_and_empty_training_signals_are_their_own_normal():
    X = np.stack([np.full((5, 6), 0.1), np.full((5, 6), np.nan)], axis=1)
    novelty = Novelty(X, NAMES)
    assert novelty.warnings(X) == [()] * 5
    assert novelty.warnings(X[:1] + 1) == [("Current averages 1.1; training had 0.1.",)]


def test_other_signals_are_refused(novelty):
    with pytest.raises(DataError, match="training had 2"):
        novelty.warnings(waves(1)[:, :1])
