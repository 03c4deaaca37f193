"""One word across the training series: its shape, where it occurs and what it does."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from borf_core.series import SeriesBatch
from borf_core.transform.occurrences import Occurrences, find_word
from borf_core.transform.words import Word
from explain.explainer import Explainer
from explain.language.terms import Terms
from explain.overview import affordable_rows
from explain.question import Question
from explain.words.curves import course, is_summed
from explain.words.patterns import Average
from explain.words.sources import source_lines
from explain.words.walkthrough import normalised

EXAMPLES = 6
SPREAD_FROM = 200  # occurrences, evenly picked


class Example(NamedTuple):
    """One real occurrence: a training row, the step where it starts, and the lines to draw."""

    row: int
    start: int
    lines: list[np.ndarray]


@dataclass(frozen=True, eq=False)
class WordProfile:
    """What the training series show of one word.

    Attributes:
        spread: the standard deviation of its occurrences about its curve.
        counts, targets: for each series, how often the word occurs and its target; its
            prediction, where the `Explainer` was not given a `Dataset`.
        examples: from different series, spread over the range of counts.
        sampled, shap_values: some of the rows, and the word's value for `question` in each.
    """

    word: Word
    terms: Terms
    question: Question
    average: Average
    spread: np.ndarray
    counts: np.ndarray
    targets: np.ndarray
    target_name: str
    examples: list[Example]
    sampled: np.ndarray
    shap_values: np.ndarray


def word_profile(explainer: Explainer, word: Word, question: Question) -> WordProfile:
    """Profile `word`, for the output that `question`, such as `why.question`, names."""
    training, attribution = explainer.training, explainer.attribution
    found = find_word(word, training)
    counts = np.bincount(found.rows, minlength=len(training))
    targets, target_name = explainer.targets, explainer.terms.target_title
    if targets is None:
        targets, target_name = explainer.answers(attribution.training_scores), "prediction"

    holders = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    places = np.linspace(0, len(holders) - 1, min(EXAMPLES, len(holders))).round().astype(int)
    firsts = np.cumsum(counts) - counts
    examples = [
        Example(
            row,
            int(found.starts[firsts[row] + counts[row] // 2]),
            source_lines(word.encoder, training.between(row, row + 1)),
        )
        for row in holders[places].tolist()
    ]
    sampled = affordable_rows(training.lengths, counts)
    sampled_counts = explainer.model.count_words(training.take(sampled))
    average = explainer.averages.of([word])[0]
    return WordProfile(
        word=word,
        terms=explainer.terms,
        question=question,
        average=average,
        spread=_course_spread(word, training, found) if is_summed(word) else average.spread,
        counts=counts,
        targets=targets,
        target_name=target_name,
        examples=examples,
        sampled=sampled,
        shap_values=attribution.of_column(sampled_counts, question.mix, word.column),
    )


def _course_spread(word: Word, training: SeriesBatch, found: Occurrences) -> np.ndarray:
    """Successive changes are not independent, so their own spreads do not give their sum's."""
    dilation, window, _ = word.configuration
    if len(found.rows) == 0:
        return np.full(window + 1, np.nan)
    every = -(-len(found.rows) // SPREAD_FROM)
    rows, numbers = np.unique(found.rows[::every], return_inverse=True)
    prepared, flat_below = word.encoder.prepare(word.encoder.read(training.take(rows)))
    firsts = prepared.bounds[numbers] + found.starts[::every]
    fields = prepared.values[firsts[:, None] + dilation * np.arange(window)]
    if word.encoder.family.normalised:
        fields = np.array([normalised(field, flat_below)[0] for field in fields])
    return np.ma.masked_invalid(course(word, fields)).std(axis=0).filled(np.nan)
