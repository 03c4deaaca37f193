"""`read_dataset` beside `pandas.read_csv` on the same files: `python -m benchmarks.reading`.

The target is at most 3 times pandas' time on a 100 MB long CSV.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from borf_core.data import read_dataset

LENGTH, SIGNALS = 500, 6
BYTES_A_ROW = 75


def tables(megabytes: float) -> Iterator[tuple[str, pd.DataFrame, tuple[int, int, int]]]:
    """Each file's description, its content, and the shape that it must read as."""
    random = np.random.default_rng(0)
    count = round(megabytes * 1e6 / BYTES_A_ROW / LENGTH)
    shape = (count, SIGNALS, LENGTH)
    values = random.normal(size=(count * LENGTH, SIGNALS)).round(6)
    long = pd.DataFrame(values, columns=["ax", "ay", "az", "gx", "gy", "gz"])
    long.insert(0, "time", np.tile(np.arange(LENGTH), count))
    long.insert(0, "id", np.repeat([f"run{n:05}" for n in range(count)], LENGTH))
    long["label"] = np.repeat(random.choice(["walk", "rest"], count), LENGTH)
    yield "long", long, shape
    yield "long, rows shuffled", long.sample(frac=1, random_state=0), shape
    stamps = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(len(long)), unit="s")
    yield "long, with dates", long.assign(time=stamps), shape
    count = round(megabytes * 500)
    wide = pd.DataFrame(random.normal(size=(count, 187)).round(7)).add_prefix("t")
    yield (
        f"wide, {count:,} × 187",
        wide.assign(label=random.integers(5, size=count)),
        (count, 1, 187),
    )


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=100)
    parser.add_argument("--repeats", type=int, default=3, help="the best of these is reported")
    arguments = parser.parse_args()
    print("| file | MB | pandas.read_csv (s) | read_dataset (s) | ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for title, frame, shape in tables(arguments.megabytes):
            frame.to_csv(path, index=False)
            if (found := read_dataset(path).X.shape) != shape:
                raise SystemExit(f"{title} was read as {found}, not {shape}")
            readers = [partial(read, path) for read in (pd.read_csv, read_dataset)]
            runs = [[seconds(read) for read in readers] for _ in range(arguments.repeats)]
            peer, ours = np.min(runs, axis=0)
            size = path.stat().st_size / 1e6
            print(f"| {title} | {size:.0f} | {peer:.2f} | {ours:.2f} | {ours / peer:.2f} |")


if __name__ == "__main__":
    main()
