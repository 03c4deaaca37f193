"""Saving a model with its training series, and opening it again. See docs/model-file.md."""

from __future__ import annotations

import io
import json
import os
from contextlib import nullcontext
from pathlib import Path
from typing import IO, Any, NamedTuple

from borf_core.data.dataset import Dataset
from borf_core.errors import DataError
from borf_core.files import replacing
from borf_core.models.estimators import BORFModel
from borf_core.models.model_file.archive import (
    Damaged,
    parse_json,
    read_archive,
    require,
    write_archive,
)
from borf_core.models.model_file.contents import Contents
from borf_core.models.model_file.records import Members, pack, unpack
from borf_core.scoring.scores import Evaluation

File = str | os.PathLike[str] | IO[bytes]

CONTENTS = "model.json"


class SavedModel(NamedTuple):
    model: BORFModel
    train: Dataset
    evaluation: Evaluation | None


def save_model(path: File, model: BORFModel, train: Any) -> None:
    """Write a fitted model to one file. The file contains the training series.

    Args:
        path: a path, or a binary file open for writing. An earlier file at the path is replaced
            only once the new one is complete.
        model: a fitted `BORFClassifier` or `BORFRegressor`.
        train: the `Dataset` that it was fitted to, or just its series. Explanations need them.

    Example:
        >>> import io
        >>> from borf_core import BORFClassifier
        >>> up = np.arange(16.0)
        >>> X, file = [up, 2 * up, -up, -2 * up], io.BytesIO()
        >>> save_model(file, BORFClassifier().fit(X, ["up", "up", "down", "down"]), X)
        >>> model, train = load_model(file)
        >>> model.predict([3 * up]).tolist(), len(train)
        (['up'], 4)
    """
    write_model_file(path, SavedModel(model, train, None))


def load_model(path: File) -> tuple[BORFModel, Dataset]:
    """The model and training data that `save_model`, `borf fit` or the app saved.

    Nothing in the file is executed. One that is damaged, altered, too large or from a newer
    release raises `DataError`.
    """
    model, train, _ = read_model_file(path)
    return model, train


def write_model_file(path: File, saved: SavedModel) -> None:
    contents = Contents.of(*saved)
    members: Members = {}
    try:
        contents.check()  # so that no file is written which could not be opened
        text = json.dumps(pack(contents, Contents, "", members), separators=(",", ":"))
    except Damaged as fault:
        raise DataError(
            f"This model cannot be saved: {fault}. Pass it as `fit` left it, with the data that "
            "it was fitted to."
        ) from fault
    with replacing(path) if isinstance(path, str | os.PathLike) else nullcontext(path) as file:
        write_archive(file, {CONTENTS: text.encode(), **members})


def read_model_file(path: File) -> SavedModel:
    name = path if isinstance(path, str | os.PathLike) else getattr(path, "name", None)
    title = f'"{Path(name).name}"' if isinstance(name, str | os.PathLike) else "This file"
    try:
        with open(path, "rb") if isinstance(path, str | os.PathLike) else nullcontext(path) as file:
            members = read_archive(file if file.seekable() else io.BytesIO(file.read()), title)
        require(CONTENTS in members, f"{CONTENTS} is missing")
        contents = unpack(parse_json(members.pop(CONTENTS), CONTENTS), Contents, "", members)
        require(not members, "it has parts that belong to nothing")
        contents.check()
    except Damaged as fault:
        raise DataError(
            f"{title} is damaged: {fault}. Use another copy, or save the model again."
        ) from fault
    return SavedModel(contents.model(), contents.training.dataset(), contents.evaluation)
