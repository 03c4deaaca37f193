"""Predictions to reasons.

The public interface is `__all__` and what docs/explanations.md shows. The rest is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explain.explainer import Explainer
    from explain.explanation import Explanation

__all__ = ["Explainer", "Explanation"]

# Imported on first use, so that drawing a preview does not wait for numba and scikit-learn.
_HOMES = {"Explainer": "explainer", "Explanation": "explanation"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
