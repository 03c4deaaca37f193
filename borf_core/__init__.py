"""Series in, predictions out.

The names in `__all__` are the public interface. Every module below is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from borf_core.data import read_dataset
    from borf_core.data.dataset import Dataset
    from borf_core.errors import DataError
    from borf_core.models.estimators import BORFClassifier, BORFRegressor
    from borf_core.models.model_file import load_model, save_model
    from borf_core.transform.transformer import BORF

__all__ = [
    "BORF",
    "BORFClassifier",
    "BORFRegressor",
    "DataError",
    "Dataset",
    "load_model",
    "read_dataset",
    "save_model",
]

# Imported on first use, so that reading a file does not wait for numba and scikit-learn.
_HOMES = {
    "BORF": "transform.transformer",
    "BORFClassifier": "models.estimators",
    "BORFRegressor": "models.estimators",
    "DataError": "errors",
    "Dataset": "data.dataset",
    "load_model": "models.model_file",
    "read_dataset": "data",
    "save_model": "models.model_file",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
