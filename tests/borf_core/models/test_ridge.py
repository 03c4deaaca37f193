"""The fast linear algebra against scikit-learn's ridge, refitted for every left-out row."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import Ridge

from borf_core.models import gram
from borf_core.models.ridge import PENALTIES, leave_one_out, solve_dual, solve_iteratively
from borf_core.progress import silent


def problem(seed, n, p):
    rng = np.random.default_rng(seed)
    Z = (rng.poisson(3, (n, p)) * (rng.random((n, p)) < rng.random(p) ** 3)).astype(np.float32)
    targets = Z @ rng.normal(size=(p, 2)) + 5 * rng.normal(size=(n, 2)) + 100
    return sparse.csr_matrix(Z), Z.astype(float), targets


@pytest.mark.parametrize("seed", range(3))
def test_gram(seed, monkeypatch):
    monkeypatch.setattr(gram, "DENSE_CELLS", 9000)
    features, Z, _ = problem(seed, 300 * seed + 7, 90)
    centred = Z - Z.mean(axis=0)
    np.testing.assert_allclose(
        gram.centred_gram(features, 2, silent), centred @ centred.T, atol=1e-9
    )


@pytest.mark.parametrize("p", [5, 60])
def test_leave_one_out(p):
    features, Z, targets = problem(p, 12, p)

    def refit(penalty):
        models = (
            Ridge(penalty).fit(np.delete(Z, i, 0), np.delete(targets, i, 0)) for i in range(12)
        )
        return np.array([model.predict(Z[[i]])[0] for i, model in enumerate(models)])

    best = min(PENALTIES, key=lambda penalty: np.sum((refit(penalty) - targets) ** 2))
    found = leave_one_out(gram.centred_gram(features, 1, silent), targets)
    assert found.penalty == best
    np.testing.assert_allclose(found.predictions, refit(best), rtol=1e-6)


def test_both_solvers():
    features, Z, targets = problem(0, 50, 80)
    expected = Ridge(30.0).fit(Z, targets).coef_.T
    dual = solve_dual(gram.centred_gram(features, 1, silent), targets, 30.0)
    np.testing.assert_allclose(features.T @ dual, expected, atol=1e-9)
    stepped = solve_iteratively([features[:20], features[20:]], targets, 30.0, 2, silent)
    np.testing.assert_allclose(stepped, expected, atol=0.02)
