"""Arrays of numbers as .npy members, and arrays of labels as JSON."""

from __future__ import annotations

import io
import math
import re
from typing import Any

import numpy as np

from borf_core.errors import DataError
from borf_core.models.model_file.archive import Damaged, require

NUMERIC_KINDS = "biufMm"
LARGEST_LABELS = 2**28  # characters in an array of text, each label padded to the longest

# The header as NumPy writes it for such arrays. Its own reader evaluates the header as a Python
# literal and allocates whatever shape that states.
_HEADER = re.compile(
    rb"\x93NUMPY\x01\x00(?P<length>..)\{'descr': '(?P<dtype>\|[biu]1|<[iuf][248]|<[Mm]8\[\w+\])', "
    rb"'fortran_order': False, 'shape': \((?P<shape>[\d, ]*)\), \} *\n",
    re.DOTALL,
)


def numbers_to_bytes(array: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    portable = np.asarray(array, array.dtype.newbyteorder("<"), order="C")
    np.lib.format.write_array(buffer, portable, version=(1, 0), allow_pickle=False)
    return buffer.getvalue()


def numbers_from_bytes(content: bytes, name: str) -> np.ndarray:
    fault = f"{name} is not an array of numbers"
    header = _HEADER.match(content[:256])
    if header is None or int.from_bytes(header["length"], "little") + 10 != header.end():
        raise Damaged(fault)
    shape = [int(size) for size in re.findall(rb"\d+", header["shape"])]
    try:
        dtype = np.dtype(header["dtype"].decode())
        array = np.frombuffer(content, dtype, offset=header.end()).reshape(shape)
    except (TypeError, ValueError) as error:
        raise Damaged(fault) from error
    return array.astype(dtype.newbyteorder("="))  # a copy, as the kernels want: aligned, writable


def labels_to_json(array: np.ndarray, name: str) -> dict[str, Any]:
    labels = [item.item() if isinstance(item, np.generic) else item for item in array.tolist()]
    for label in labels:
        if not _is_label(label):
            raise DataError(
                f"{name} holds {label!r}, but a model file keeps only text, finite numbers and "
                "true or false. Convert the labels to text and train again."
            )
    return {"text" if array.dtype.kind == "U" else "objects": labels}


def labels_from_json(stored: dict[str, Any], name: str) -> np.ndarray:
    labels = stored.get("text", stored.get("objects"))
    fault = f"{name} is not a list of labels"
    if len(stored) != 1 or not isinstance(labels, list) or not all(map(_is_label, labels)):
        raise Damaged(fault)
    if "objects" in stored:
        return np.array(labels, object)
    require(all(isinstance(label, str) for label in labels), fault)
    require(len(labels) * max(map(len, labels), default=0) <= LARGEST_LABELS, fault)
    return np.array(labels, str)


def _is_label(value: Any) -> bool:
    return isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
