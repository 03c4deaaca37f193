"""Fewer points to draw, with every peak and gap still there."""

from __future__ import annotations

import numpy as np


def line_steps(values: np.ndarray, limit: int) -> np.ndarray:
    """About `limit` steps to draw: both ends, and the lowest and highest of each bucket."""
    if len(values) <= limit:
        return np.arange(len(values))
    buckets = _buckets(values, limit // 2)
    gaps, firsts = np.isnan(buckets), np.arange(len(buckets)) * buckets.shape[1]
    lowest = np.where(gaps, np.inf, buckets).argmin(axis=1)
    highest = np.where(gaps, -np.inf, buckets).argmax(axis=1)
    return np.unique(np.concatenate([[0, len(values) - 1], firsts + lowest, firsts + highest]))


def peaks(values: np.ndarray, limit: int) -> np.ndarray:
    """Of each of up to `limit` buckets, the value furthest from 0; NaN where there is none."""
    buckets = _buckets(values, limit)
    return buckets[np.arange(len(buckets)), np.nan_to_num(np.abs(buckets), nan=-1).argmax(axis=1)]


def bucket_means(values: np.ndarray, limit: int) -> np.ndarray:
    """Likewise the mean, for values that are to be averaged further."""
    return np.ma.masked_invalid(_buckets(values, limit)).mean(axis=1).filled(np.nan)


def bucket_middles(length: int, limit: int) -> np.ndarray:
    """The step at the middle of each of the buckets of `peaks`."""
    width = _width(length, limit)
    return np.minimum(np.arange(0, length, width) + (width - 1) // 2, length - 1)


def _width(length: int, limit: int) -> int:
    return max(1, -(-length // limit))


def _buckets(values: np.ndarray, limit: int) -> np.ndarray:
    width = _width(len(values), limit)
    return np.append(values, np.full(-len(values) % width, np.nan)).reshape(-1, width)
