"""Why one series got one output."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from borf_core.caching import built_once
from borf_core.series import check_one_series
from borf_core.transform.occurrences import find_word
from borf_core.transform.words import Word
from explain import narrative, tables
from explain.language.axis import Axis
from explain.question import Question
from explain.reasons.reason import SHOWN, Reason, objection_to, reasons_for
from explain.reasons.reference import Sides, runner_up, sides_of
from explain.words.distinct import distinct_words
from explain.words.patterns import Pattern

if TYPE_CHECKING:
    import shap

    from explain.explainer import Explainer


@dataclass(frozen=True, eq=False)
class Explanation:
    """`base_value + contained_total + absent_total == output`, or `warnings` says that it is not.

    Attributes:
        output: the predicted number, the score of `label`, or its lead over `against`.
        base_value: the mean of that output over the training series.
        contained_total: the summed SHAP values of the words that occur in the series.
        absent_total: those of the words that do not.
        prediction: the predicted class or number, whichever class is explained.
        scaling: that of `saliency`: "word" also where "paper" had no answer.
        paper_factor: the paper's single factor, where that scaling is used.
        warnings: what a reader must know before relying on this explanation.
        shap_values: one value for each column of `count_words`.
        saliency: one array a signal, one value a point. The whole map adds up to `output` −
            `base_value`, and the others to `contained_total`.
        series: the signals explained, along `axis`.
    """

    output: float
    base_value: float
    contained_total: float
    absent_total: float
    prediction: Any
    scaling: str
    paper_factor: float | None
    warnings: tuple[str, ...]
    shap_values: np.ndarray = field(repr=False)
    saliency: tuple[np.ndarray, ...] = field(repr=False)
    series: tuple[np.ndarray, ...] = field(repr=False)
    axis: Axis = field(repr=False)
    question: Question = field(repr=False)
    counts: sparse.csr_matrix = field(repr=False)
    scores: np.ndarray = field(repr=False)
    explainer: Explainer = field(repr=False)

    @property
    def time(self) -> np.ndarray:
        return self.axis.values

    @property
    def time_name(self) -> str:
        return self.axis.title

    @property
    def label(self) -> Any:
        """The class explained, or None for a number."""
        return self.question.label

    @property
    def against(self) -> Any:
        """The class that `label` is set against, if any. With two classes, always the other."""
        return self.question.against

    @property
    def confidence(self) -> float | None:
        """The probability of the predicted class, or None for a number."""
        return None if self.label is None else self.probability(self.prediction)

    @property
    def rival(self) -> Any:
        """The class that the reasons compare with: `against`, or else the runner-up."""
        if self.label is None or self.against is not None:
            return self.against
        return runner_up(self.explainer.classes or [], self.scores, self.label)

    @built_once
    def sides(self) -> Sides:
        return sides_of(self)

    @built_once
    def whole_map(self) -> tuple[np.ndarray, ...]:
        """Whatever the scaling of `saliency`."""
        if self.scaling == "whole":
            return self.saliency
        parts = check_one_series(self.series), self.counts, self.shap_values, self.question.mix
        return self.explainer.whole_map().of(*parts).maps

    @built_once
    def objection(self) -> Reason | None:
        """The strongest point against the answer, if it matters."""
        return objection_to(self)

    @property
    def signal_names(self) -> list[str]:
        return self.explainer.signal_names

    def probability(self, label: Any) -> float:
        chances = self.explainer.model._probabilities(self.scores[None])[0]
        return float(chances[(self.explainer.classes or []).index(label)])

    def reasons(self, top: int = 3) -> list[Reason]:
        """Up to `top` stretches that speak for the answer, strongest first, under any scaling.

        Each was checked: with the reference's stretch in its place, the output moves back.
        """
        if top < 0:
            raise ValueError(f"top must be 0 or more, not {top}.")
        # Fewer are cut from those shown, so that the first of three is also the first of one.
        return self._shown_reasons[:top] if top <= SHOWN else reasons_for(self, top)

    def absent_patterns(self, top: int = 3, signal: int | None = None) -> list[Pattern]:
        """The not-contained words of largest effect, in all signals or in one.

        Near-duplicates of a word already listed are passed over.
        """
        return self.patterns(self.top_words(top, signal, contained=False))

    def contained_patterns(self, top: int = 3, signal: int | None = None) -> list[Pattern]:
        """Likewise, the words of largest effect that occur in the series."""
        return self.patterns(self.top_words(top, signal, contained=True))

    def alignment(self, word: Word | int) -> np.ndarray:
        """The alignment multiset of a word or column: steps of its signal, a row an occurrence."""
        word = word if isinstance(word, Word) else self.explainer.bag.word(word)
        return self.starts(word)[:, None] + word.offsets

    def starts(self, word: Word) -> np.ndarray:
        """The first step of each occurrence of `word`."""
        return find_word(word, check_one_series(self.series)).starts

    def in_words(self) -> str:
        """The answer, its reasons, the strongest point against, and a caveat if one is due."""
        return " ".join(narrative.sentences(self))

    def to_frame(self, kind: str = "points", top: int | None = 1000) -> pd.DataFrame:
        """A tidy table with a row for each point, or with `kind="words"` for each word.

        Words come largest effect first, up to `top`; None lists all that have an effect.
        """
        if kind not in ("points", "words"):
            raise ValueError(f'kind must be "points" or "words", not {kind!r}.')
        return tables.points_frame(self) if kind == "points" else tables.words_frame(self, top)

    def to_shap(self, top: int | None = 1000) -> shap.Explanation:
        """For shap's own plots: the `top` words by name, and one more entry for all the rest."""
        return tables.shap_explanation(self, top)

    def top_words(self, top: int, signal: int | None = None, *, contained: bool) -> list[Word]:
        """The words of `contained_patterns` or `absent_patterns`, without averaging them."""
        bag = self.explainer.bag
        if signal is not None and signal not in range(bag.n_signals):
            raise ValueError(f"signal must be from 0 to {bag.n_signals - 1}, not {signal!r}.")
        wanted = np.full(bag.n_words, not contained)
        wanted[self.counts.indices] = contained
        if signal is not None:
            ours = [encoder.signal == signal for encoder in bag.encoders]
            wanted &= np.repeat(ours, np.diff(bag.encoder_starts))
        columns = np.flatnonzero(wanted)
        return distinct_words(bag, columns, self.shap_values[columns], top)

    def patterns(self, words: Sequence[Word]) -> list[Pattern]:
        """Any of the model's words, each with its effect here and its averaged shape."""
        return [
            Pattern(word, float(self.shap_values[word.column]), self._count(word), *average)
            for word, average in zip(words, self.explainer.averages.of(words), strict=True)
        ]

    @built_once
    def _shown_reasons(self) -> list[Reason]:
        return reasons_for(self, SHOWN)

    def _count(self, word: Word) -> int:
        return int(self.counts[0, word.column])
