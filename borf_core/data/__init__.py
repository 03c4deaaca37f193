"""Files to a Dataset, and honest ways to split one."""

from borf_core.data.checks import check_trainable
from borf_core.data.dataset import Dataset
from borf_core.data.like import read_like
from borf_core.data.options import AmbiguousData
from borf_core.data.previews import Preview, preview
from borf_core.data.reader import read_dataset

__all__ = [
    "AmbiguousData",
    "Dataset",
    "Preview",
    "check_trainable",
    "preview",
    "read_dataset",
    "read_like",
]
