"""Dataclasses to JSON and back, led by their annotations.

The file never names a class to build: what each value must be follows from where it stands. A
field's name is thus part of the format. A field added later needs a default, which older files
then get, and a new format version, so that older releases say "newer" rather than "damaged".
"""

from __future__ import annotations

import inspect
import math
from dataclasses import is_dataclass
from functools import cache
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from borf_core.errors import DataError
from borf_core.models.model_file import arrays
from borf_core.models.model_file.archive import Damaged, require
from borf_core.models.model_file.trees import check_trees, trees_from_text, trees_to_text
from borf_core.models.scorers import LinearScorer, TreeScorer

Members = dict[str, bytes]

# Where an annotation allows several classes, the field "type" says which.
TYPE_NAMES = {LinearScorer: "linear", TreeScorer: "lightgbm"}
NOT_FINITE = ("nan", "inf", "-inf")  # JSON has no such numbers, so they are written as text


class _Booster:
    """Stands for `lightgbm.Booster` in annotations, so that a linear model never imports it."""


def pack(value: Any, hint: Any, path: str, members: Members) -> Any:
    """`value` as JSON. Arrays and trees go into `members`, named after their `path`."""
    if get_origin(hint) in (Union, UnionType):
        options = [option for option in get_args(hint) if option is not NoneType]
        if value is None or len(options) == 1:
            return None if value is None else pack(value, options[0], path, members)
        return {"type": TYPE_NAMES[type(value)], **pack(value, type(value), path, members)}
    if _is_record(hint):
        return {
            name: pack(getattr(value, name), field, f"{path}/{name}".lstrip("/"), members)
            for name, field in _fields(hint).items()
        }
    if get_origin(hint) in (tuple, list):
        hints = _item_hints(hint, len(value))
        return [pack(item, hints[i], f"{path}/{i}", members) for i, item in enumerate(value)]
    if get_origin(hint) is dict:
        item_hint = get_args(hint)[1]
        return {
            key: pack(item, item_hint, f"{path}/{number}", members)
            for number, (key, item) in enumerate(value.items())
        }
    if hint is np.ndarray:
        array = np.asarray(value)
        if array.dtype.kind not in arrays.NUMERIC_KINDS:
            return arrays.labels_to_json(array, path)
        members[f"{path}.npy"] = arrays.numbers_to_bytes(array)
        return f"{path}.npy"
    if hint is _Booster:
        check_trees(text := trees_to_text(value))
        members[f"{path}.txt"] = text.encode()
        return f"{path}.txt"
    if hint is float:
        return float(value) if math.isfinite(value) else str(float(value))
    return hint(value) if hint in (int, str, bool) else _plain(value, path)


def unpack(stored: Any, hint: Any, path: str, members: Members) -> Any:
    """The value that `pack` stored, refused unless it is a `hint`. Takes its `members` out."""
    fault = f"{path or 'the model'} is malformed"
    if get_origin(hint) in (Union, UnionType):
        options = [option for option in get_args(hint) if option is not NoneType]
        if stored is None and NoneType in get_args(hint):
            return None
        if len(options) > 1:
            require(isinstance(stored, dict), fault)
            name = stored.pop("type", None)
            options = [option for option in options if TYPE_NAMES[option] == name]
            require(options, fault)
        return unpack(stored, options[0], path, members)
    if _is_record(hint):
        return _unpack_record(stored, hint, path, members)
    if get_origin(hint) in (tuple, list):
        require(isinstance(stored, list), fault)
        hints = _item_hints(hint, len(stored))
        require(len(hints) == len(stored), fault)
        items = (unpack(item, hints[i], f"{path}/{i}", members) for i, item in enumerate(stored))
        return get_origin(hint)(items)
    if get_origin(hint) is dict:
        require(isinstance(stored, dict), fault)
        return {
            key: unpack(item, get_args(hint)[1], f"{path}/{number}", members)
            for number, (key, item) in enumerate(stored.items())
        }
    if hint is np.ndarray and isinstance(stored, dict):
        return arrays.labels_from_json(stored, path)
    if hint in (np.ndarray, _Booster):
        require(isinstance(stored, str) and stored in members, f"{path} is missing")
        content = members.pop(stored)  # once only: many references to one member fill memory
        if hint is _Booster:
            return trees_from_text(content.decode("latin-1"))
        return arrays.numbers_from_bytes(content, path)
    if hint is float:
        require(type(stored) is float or _is_int64(stored) or stored in NOT_FINITE, fault)
        return float(stored)
    if get_origin(hint) is Literal:
        require(stored in get_args(hint), fault)
    elif hint is not Any:
        require(_is_int64(stored) if hint is int else type(stored) is hint, fault)
    return stored


def _unpack_record(stored: Any, record: type, path: str, members: Members) -> Any:
    fields, where = _fields(record), path or "the model"
    require(isinstance(stored, dict) and stored.keys() <= fields.keys(), f"{where} is malformed")
    for name, parameter in inspect.signature(record).parameters.items():
        require(name in stored or parameter.default is not parameter.empty, f"{where} lacks {name}")
    values = {
        name: unpack(item, fields[name], f"{path}/{name}".lstrip("/"), members)
        for name, item in stored.items()
    }
    try:
        return record(**values)
    except ValueError as error:
        raise Damaged(f"{where} is invalid ({str(error).rstrip('.')})") from error


def _is_record(hint: Any) -> bool:
    return is_dataclass(hint) or hasattr(hint, "_fields")


def _is_int64(value: Any) -> bool:
    return type(value) is int and abs(value) < 2**63


@cache
def _fields(record: type) -> dict[str, Any]:
    return get_type_hints(record, localns={"lightgbm": SimpleNamespace(Booster=_Booster)})


def _item_hints(hint: Any, size: int) -> tuple[Any, ...]:
    hints = get_args(hint)
    return hints[:1] * size if get_origin(hint) is list or hints[-1] is Ellipsis else hints


def _plain(value: Any, path: str) -> Any:
    """A setting of no fixed type, such as `range(4, 9)` or a NumPy number, as JSON."""
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, dict):
        return {str(key): _plain(item, path) for key, item in value.items()}
    if value is None or isinstance(value, str | int | float):
        return value
    if np.iterable(value):
        return [_plain(item, path) for item in value]
    raise DataError(f"{path} holds {value!r}, which a model file cannot keep. Use a plain value.")
