"""Small generated data sets for the tests of saving, exporting and the command line."""

import csv
from dataclasses import replace

import numpy as np

from borf_core import Dataset

# Each would be run, rendered or typeset by something if it were not kept as text.
AWKWARD = ["=SUM(A1)", "<b>x</b>", "$a_b$"]


def bumps(n=24, length=32, signals=2, labels=("flat", "bump"), ragged=False, seed=0):
    """Noise with a bump in the first signal, whose height gives the class or is the target.

    Without `labels` it is a regression.
    """
    rng = np.random.default_rng(seed)
    heights = 2.0 * (np.arange(n) % len(labels)) if labels else rng.uniform(0, 6, n).round(2)
    X = rng.normal(0, 0.3, (n, signals, length))
    X[:, 0, 8:16] += heights[:, None] * np.hanning(8)
    X = X.round(3)
    if ragged:
        X[::5, -1, 3] = np.nan
        X = [[signal[: length - row % 4] for signal in series] for row, series in enumerate(X)]
    return Dataset(
        X,
        np.resize(np.array(labels), n) if labels else heights,
        [f"run {row}" for row in range(n)],
        ["Current", "Voltage", "Heat"][:signals],
        "classification" if labels else "regression",
        times=[np.arange(len(series[0])) / 2 for series in X],
        time_name="time",
        target_name="label" if labels else "target",
        source="bumps.csv",
    )


def write_long_csv(path, data, target=True):
    """A row a point: id, time, a column a signal, and the target."""
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["id", "time", *data.signal_names, *[data.target_name] * target])
        for name, time, series, y in zip(data.ids, data.times, data.X, data.y, strict=True):
            for point in zip(time, *series, strict=True):
                writer.writerow([name, *("" if v != v else v for v in point), *[y] * target])
    return path


def awkward_bumps(n=24, seed=0):
    """With awkward text in the labels, ids, signal names and file name."""
    data = bumps(n, labels=AWKWARD, seed=seed)
    names = {"signal_names": AWKWARD[1:], "target_name": "</script><i>", "source": "<b>x.csv"}
    return replace(data, ids=[*AWKWARD, *data.ids[3:]], **names)
