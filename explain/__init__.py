"""Predictions to reasons.

The names in `__all__` are the public interface. The modules below hold the logic and figures of
the app's pages. A notebook can call them, but they may change from one release to the next.
"""

from typing import TYPE_CHECKING

from borf_core.lazy import lazy_names

if TYPE_CHECKING:
    from explain.batch import explain_batch
    from explain.explainer import Explainer
    from explain.explanation import Explanation

__all__ = ["Explainer", "Explanation", "explain_batch"]

# Imported on first use, so that drawing a preview does not wait for numba and scikit-learn.
_HOMES = {"Explainer": "explainer", "Explanation": "explanation", "explain_batch": "batch"}
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
