"""What a model relies on in general: many explanations, summed up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from borf_core.data.dataset import Dataset
from borf_core.progress import Progress, silent
from borf_core.transform.words import Word
from explain.explainer import Explainer
from explain.language.axis import Axis
from explain.language.terms import Terms
from explain.sampling import spread_over
from explain.thinning import bucket_means, bucket_middles
from explain.words.distinct import distinct_words
from explain.words.patterns import Average
from explain.words.shares import block_effects, block_table, signal_effects

MOST_SERIES, FEWEST_SERIES = 100, 8
POINT_BUDGET = 400_000  # over all the series summed up
MAP_COLUMNS = 360
TOP_WORDS = 8
ALL_OF_IT = 0.995  # a share that would print as 100%
SCALES = 7  # each four times as long as the last
FAMILY_NAMES = {
    "shape": "shape (rises and falls)",
    "level": "level (how high)",
    "change": "change (bends)",
    "pace": "pace (how fast)",
}


@dataclass(frozen=True, eq=False)
class TopWord:
    """A word, the mean size of its SHAP value, and its average in the training series."""

    word: Word
    importance: float
    average: Average


@dataclass(frozen=True, eq=False)
class Overview:
    """The explanations of some series, each for its own prediction.

    A group's importance is the mean, over the series, of the size of its summed SHAP values.

    Attributes:
        rows, ids: the series, ordered by prediction.
        groups: each one's predicted class, or its third of the predicted numbers.
        by_signal, by_scale, by_family: importance by name; signals and families largest first.
        signals: the signals' numbers, in the order of `by_signal`.
        maps, values: (signals, series, columns) whole maps and readings along `time`; NaN past a
            series' end.
        up, down: what positive and negative saliency push.
        covered: the share of all words' importance that `top_words` carry.
        n_words: how many words had any effect.
    """

    rows: np.ndarray
    ids: list[str]
    groups: np.ndarray
    by_signal: pd.Series
    by_scale: pd.Series
    by_family: pd.Series
    signals: list[int]
    signal_names: list[str]
    maps: np.ndarray
    values: np.ndarray
    terms: Terms
    axis: Axis
    up: str
    down: str
    top_words: list[TopWord]
    covered: float
    n_words: int

    @property
    def time(self) -> np.ndarray:
        return self.axis.values[bucket_middles(len(self.axis.values), MAP_COLUMNS)]

    @property
    def time_name(self) -> str:
        return self.axis.title

    @property
    def shares(self) -> dict[str, pd.Series]:
        """The importances, by title, that have more than one bar to show."""
        every = {
            "By signal": self.by_signal,
            "By time scale": self.by_scale,
            "By kind of pattern": self.by_family,
        }
        return {
            title: values
            for title, values in every.items()
            if values.max() < ALL_OF_IT * values.sum()
        }


def affordable_rows(
    lengths: np.ndarray, targets: Any, budget: int = POINT_BUDGET, most: int = MOST_SERIES
) -> np.ndarray:
    """As many rows as `budget` points allow, spread over the targets if there are any."""
    limit = int(np.clip(budget * len(lengths) // max(lengths.sum(), 1), FEWEST_SERIES, most))
    return spread_over(np.zeros(len(lengths)) if targets is None else targets, limit)


def overview(explainer: Explainer, X: Any, progress: Progress = silent) -> Overview:
    """Sum up the series of `X`, or of a `Dataset`. Of many, a seeded sample is taken."""
    bag, data = explainer.bag, X if isinstance(X, Dataset) else None
    series = explainer.model._series(data.X if data else X)
    lengths = series.lengths
    rows = affordable_rows(lengths, data.y if data else None)
    longest = int(lengths[rows].max())
    sizes, signal_sizes = np.zeros(bag.n_words), np.zeros(bag.n_signals)
    effects, drawn, answers, axes = [], [], [], []
    for done, row in enumerate(rows):
        progress("Explaining series", done / len(rows))
        why = explainer.explain(
            series.between(row, row + 1),
            scaling="whole",
            time=data.times[row] if data and data.times else None,
        )
        sizes += np.abs(why.shap_values) / len(rows)
        signal_sizes += np.abs(signal_effects(bag, why.shap_values)) / len(rows)
        effects.append(block_effects(bag, why.shap_values))
        drawn.append([_thinned(why.saliency, longest), _thinned(why.series, longest)])
        answers.append((why.prediction, why.output))
        axes.append(why.axis)
    terms, numeric = explainer.terms, explainer.classes is None
    ranks = {label: rank for rank, label in enumerate(terms.sorted(explainer.classes or []))}
    order = np.lexsort(np.array([(output, ranks.get(answer, 0)) for answer, output in answers]).T)
    labels = [terms.label(answers[place][0]) for place in order]
    maps, values = np.array(drawn)[order].transpose(1, 2, 0, 3)

    def importance(keys: Any) -> pd.Series:
        return (
            pd.DataFrame(np.transpose(effects)).groupby(np.asarray(keys)).sum().abs().mean(axis=1)
        )

    blocks = block_table(bag)
    by_signal = pd.Series(signal_sizes).sort_values(ascending=False, kind="stable")
    by_scale = importance(np.clip(np.ceil(np.log2(blocks["span"]) / 2), 1, SCALES).astype(int))
    axis = terms.common_axis(axes)
    words = distinct_words(bag, np.arange(bag.n_words), sizes, TOP_WORDS)
    return Overview(
        rows=rows[order],
        ids=[data.ids[row] if data else str(row) for row in rows[order]],
        groups=_thirds(len(rows)) if numeric else np.array(labels),
        by_signal=by_signal.rename(terms.signal),
        by_scale=by_scale.rename(
            lambda power: _scale_name(power, max(axes, key=lambda own: len(own.values)))
        ),
        by_family=importance(blocks["family"]).sort_values(ascending=False).rename(FAMILY_NAMES),
        signals=by_signal.index.tolist(),
        signal_names=terms.signals,
        maps=maps,
        values=values,
        terms=terms,
        axis=axis,
        up=why.question.up if numeric else "towards the prediction",
        down=why.question.down if numeric else "away from it",
        top_words=[
            TopWord(word, float(sizes[word.column]), average)
            for word, average in zip(words, explainer.averages.of(words), strict=True)
        ],
        covered=float(sum(sizes[word.column] for word in words) / (sizes.sum() or 1)),
        n_words=int(np.count_nonzero(sizes)),
    )


def _thirds(n_series: int) -> np.ndarray:
    names = np.array(["lowest third", "middle third", "highest third"])
    return names[np.arange(n_series) * 3 // n_series]


def _thinned(signals: Sequence[np.ndarray], longest: int) -> list[np.ndarray]:
    padded = (np.append(signal, np.full(longest - len(signal), np.nan)) for signal in signals)
    return [bucket_means(signal, MAP_COLUMNS) for signal in padded]


def _scale_name(power: int, axis: Axis) -> str:
    if power == SCALES or (power > 1 and 4**power > len(axis.values)):
        return f"over {axis.duration(4 ** (power - 1))}"
    return f"up to {axis.duration(4**power)}"
