"""Importing and compiling in the background, while the user reads the first page."""

from __future__ import annotations

import logging
import threading
from importlib import import_module

SLOW_IMPORTS = ("borf_core.models.cost", "borf_core.data.splits", "explain.explainer")

_started = threading.Lock()
_importing = threading.Lock()


def start() -> None:
    """Begin, unless this process has already."""
    if _started.acquire(blocking=False):
        threading.Thread(target=_warm_up, daemon=True).start()


def wait_for_imports() -> None:
    """Call before using a model: two threads that import one package can each get half of it."""
    with _importing:
        for module in SLOW_IMPORTS:
            import_module(module)


def _warm_up() -> None:
    try:
        wait_for_imports()
        _explain_a_toy()
    except Exception:
        logging.getLogger(__name__).exception("The warm-up failed; the first run will be slower")


def _explain_a_toy() -> None:
    import numpy as np

    from borf_core import BORFClassifier
    from explain import Explainer

    X = np.random.default_rng(0).normal(size=(8, 1, 16))
    model = BORFClassifier(n_jobs=1).fit(X, ["a", "b"] * 4)
    for pattern in Explainer(model, X).explain(X[0]).absent_patterns(top=1):
        _ = pattern.shape
