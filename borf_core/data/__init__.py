"""Files to a Dataset, and honest ways to split one.

`reader` takes a file through these steps, and each notes what it assumed in `options`:

    bytes       sources, decoding
    a Table     formats, delimited, header, archives, many; table, column, cells
    its roles   detect, roles, targets; names, families, edges
    a Draft     wide, transposed, long, windows; grid, dates, durations; labels; draft
    a Dataset   assemble, sentinels; dataset

`like` and `previews` are further ways in. `checks` and `splits` work on the result.
"""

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
