"""Small files for the reader's tests, and ways to compare what is read."""

import io
import zipfile

import numpy as np
import pandas as pd

from borf_core.data import read_dataset


def upload(content, name="data.csv"):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def read(content, name="data.csv", labels=None, **keywords):
    """Read, and check that `reading` gives the same again."""
    labels = None if labels is None else upload(labels, "labels.csv")
    dataset = read_dataset(upload(content, name), labels=labels, **keywords)
    assert_same(read_dataset(upload(content, name), labels=labels, **dataset.reading), dataset)
    return dataset


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def saved(write, **keywords):
    buffer = io.BytesIO()
    write(buffer, **keywords)
    return buffer.getvalue()


def assert_series(found, expected):
    assert [[len(s) for s in series] for series in found] == [
        [len(s) for s in series] for series in expected
    ]
    flat = (np.concatenate([s for series in X for s in series]) for X in (found, expected))
    np.testing.assert_array_equal(*flat)


def assert_same(found, expected):
    assert_series(found.X, expected.X)
    for field in ("ids", "signal_names", "task"):
        assert getattr(found, field) == getattr(expected, field)
    for field in ("y", "times", "groups", "spans"):
        np.testing.assert_equal(getattr(found, field), getattr(expected, field))


def noted(dataset, words):
    return any(words in note for note in dataset.notes)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape).round(4)


def walks(*shape):
    """Series that are smooth along their last axis."""
    return noise(*shape).cumsum(axis=-1).round(4)


def wide_frame(values, prefix="t", **described):
    frame = pd.DataFrame(values).add_prefix(prefix)
    return pd.concat([pd.DataFrame(described), frame], axis=1)


def long_frame(X, signals=("flow", "heat"), labels=None, ids=None, time="time"):
    frames = []
    for i, series in enumerate(X):
        columns = {"id": ids[i] if ids else f"s{i}", time: np.arange(len(series[0]))}
        columns |= dict(zip(signals, series, strict=True))
        frames.append(pd.DataFrame(columns | ({} if labels is None else {"label": labels[i]})))
    return pd.concat(frames, ignore_index=True)


def log_frame(rows=96, start="2024-03-13", freq="h"):
    stamps = pd.date_range(start, periods=rows, freq=freq)
    return pd.DataFrame({"time": stamps, "volt": walks(rows), "power": np.arange(rows) + 0.5})
