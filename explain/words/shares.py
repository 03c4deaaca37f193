"""SHAP values add up, so any group of words has an effect: a signal's, a family's, a scale's."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from borf_core.transform.bag import WordBag
from borf_core.transform.encoder import Encoder


def block_effects(bag: WordBag, shap_values: np.ndarray) -> np.ndarray:
    """The summed values of each of `bag.blocks`."""
    filled = np.diff(bag.block_starts) > 0
    totals = np.zeros(len(filled))
    totals[filled] = np.add.reduceat(shap_values, bag.block_starts[:-1][filled])
    return totals


def block_table(bag: WordBag) -> pd.DataFrame:
    """What the words of each of `bag.blocks` have in common."""
    rows = [(e.family.kind, c.span + e.family.differenced) for e, c in bag.blocks]
    return pd.DataFrame(rows, columns=["family", "span"])


def encoder_shares(bag: WordBag, shap_values: np.ndarray) -> Iterator[tuple[Encoder, float]]:
    """What each encoder's words give to each of its signals. The two of a pair get half each."""
    parts = np.split(shap_values, bag.encoder_starts[1:-1])
    for encoder, values in zip(bag.encoders, parts, strict=True):
        yield encoder, values.sum() / len(encoder.signals)


def signal_effects(bag: WordBag, shap_values: np.ndarray) -> np.ndarray:
    totals = np.zeros(bag.n_signals)
    for encoder, share in encoder_shares(bag, shap_values):
        totals[list(encoder.signals)] += share
    return totals
