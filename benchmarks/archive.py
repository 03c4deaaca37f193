"""Finding and reading archive sets: `NAME_TRAIN.*` and `NAME_TEST.*` in one folder."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from borf_core import Dataset, read_dataset


def set_names(folder: Path) -> list[str]:
    names = sorted({path.name.split("_TRAIN")[0] for path in folder.rglob("*_TRAIN.*")})
    if not names:
        raise SystemExit(f"{folder} holds no NAME_TRAIN files. Give a folder of archive sets.")
    return names


def read_set(folder: Path, name: str) -> tuple[Dataset, Dataset]:
    """The training and the test series."""
    train = read_dataset(min(folder.rglob(f"{name}_TRAIN.*")))
    return train, read_dataset(min(folder.rglob(f"{name}_TEST.*")), task=train.task)


def published(folder: Path) -> pd.DataFrame:
    """The figures in the folder's `published.csv` files, a row a set and a column a method."""
    tables = [pd.read_csv(path, index_col="name") for path in sorted(folder.rglob("published.csv"))]
    table = pd.concat(tables) if tables else pd.DataFrame()
    return table.drop(columns=["train", "test", "signals", "length"], errors="ignore")
