"""A model's answers for series that it had not seen, and what they say of it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from borf_core.data.dataset import Task
from borf_core.scoring import metrics
from borf_core.scoring.chance import ADVICE, CHANCE, chance_warning
from borf_core.scoring.clusters import Clusters
from borf_core.scoring.intervals import COVERAGE, score_intervals, share_interval
from borf_core.scoring.schemes import codes
from borf_core.scoring.two_classes import CHANCE_AREA, EVEN, roc

Method = Literal["test file", "hold-out", "cross-validation"]

RANGE_COVERAGE = 0.9  # of the range around a predicted number
LEAST_IN_RANGE = 0.85
ALIKE = 0.03  # accuracy this near the balanced one can stand for it in the verdict
TUNED = (
    "The threshold was set while looking at the scored series, which flatters these scores. "
    "Confirm them on new series."
)


@dataclass(frozen=True)
class Shortcut:
    """A way to a good score that new series may not offer. `signal` is the flag's header."""

    kind: Literal["copies", "harmless copies", "groups", "days", "length", "order", "flag"]
    text: str
    signal: str = ""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """How a model did on series that it had not seen.

    Attributes:
        description: which series were scored, in a sentence.
        ids, actual, predicted: one entry a scored series.
        confidence: the probability of each predicted class; None for regression.
        metrics: "balanced accuracy" and "accuracy"; or "RMSE", "MAE", "R²" and "MAPE". The first
            is the headline. One that is undefined for these targets is left out.
        baseline: the same metrics for a model that ignores the series.
        baseline_name: what that model says.
        warning: empty, unless the model cannot be told from chance, or only just beats it.
        intervals: the 95% interval of each metric. Version-1 files lack it and all that follows.
        clusters: the pieces of evidence that the intervals count.
        classes, probabilities: the model's classes, and the (series, classes) probabilities.
        threshold: the probability of the second of two classes above which it is the answer.
        groups, group_name: each series' group, and what the file calls one.
        moments: when each series starts, for dated series and the windows of a log.
        in_range: whether each actual number lies in the range that its prediction came with.
        has_copies: whether some scored series are copies of training series, harmless or not.
    """

    task: Task
    method: Method
    description: str
    ids: list[str]
    actual: np.ndarray
    predicted: np.ndarray
    confidence: np.ndarray | None
    metrics: dict[str, float]
    baseline: dict[str, float]
    baseline_name: str
    warning: str
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    clusters: Clusters | None = None
    shortcuts: tuple[Shortcut, ...] = ()
    classes: np.ndarray | None = None
    probabilities: np.ndarray | None = None
    threshold: float = EVEN
    groups: np.ndarray | None = None
    group_name: str = "group"
    moments: np.ndarray | None = None
    in_range: np.ndarray | None = None
    has_copies: bool = False

    def __post_init__(self) -> None:
        """A model file may hold anything."""
        n, clusters = (len(self.ids),), self.clusters
        n_classes = 0 if self.classes is None else self.classes.size
        expected = [
            (self.classes, (n_classes,), "biufUO"),
            (self.probabilities, (*n, n_classes), "f"),
            (self.groups, n, "biufUOM"),
            (self.moments, n, "iufMm"),
            (self.in_range, n, "b"),
            (None if clusters is None else clusters.numbers, n, "iu"),
            (None if clusters is None else clusters.repeats, n, "f"),
        ]
        if not all(a is None or (a.shape == s and a.dtype.kind in k) for a, s, k in expected):
            raise ValueError("Its arrays do not match its series.")
        bounds = np.array(list(self.intervals.values()))
        chances = np.append(
            [] if self.probabilities is None else self.probabilities, self.threshold
        )
        if not (np.isfinite(bounds).all() and ((chances >= 0) & (chances <= 1)).all()):
            raise ValueError("Its intervals or probabilities are out of range.")

    @property
    def evidence(self) -> Clusters:
        """`clusters`; or for a version-1 file, each series on its own."""
        return self.clusters or Clusters.apart(len(self.ids))

    @property
    def trusted(self) -> bool:
        """Whether nothing speaks against the score. Only then may a page show a green verdict."""
        return not self.warning and not self.shortcuts

    @property
    def verdict(self) -> str:
        """How good the model is, in one sentence. With a `warning`, that warning's first."""
        return self.in_words()

    def in_words(self, unit: str = "") -> str:
        """The verdict, with the target's unit."""
        if self.warning:
            return self.warning.split(". ")[0].rstrip(".") + "."
        doubt = "; but it may owe this to a shortcut" * bool(self.shortcuts)
        found = self._hits() if self.task == "classification" else self._misses(unit)
        which = "scored series" if self.has_copies else "series that it had not seen"
        return f"On {len(self.ids):,} {which}, the model {found}{doubt}."

    @property
    def interval_note(self) -> str:
        """What "likely" means beside these scores."""
        if not self.intervals:
            return ""
        count, over = len(self.evidence), ""
        if count < len(self.ids):
            by_group = self.groups is not None and np.array_equal(
                codes(self.groups), self.evidence.numbers
            )
            unit = f"groups by {self.group_name}" if by_group else "stretches of time"
            over = f", from {count:,} {unit}"
        return f"“Likely” is a {COVERAGE:.0%} interval{over}."

    @property
    def tuning_note(self) -> str:
        """What to say beside the scores if the threshold has been moved."""
        return "" if self.threshold == EVEN else TUNED

    @property
    def ranges_fail(self) -> bool:
        """Whether the ranges around predicted numbers held clearly less often than they should."""
        if self.in_range is None or self.in_range.mean() >= LEAST_IN_RANGE:
            return False
        return share_interval(self.in_range, self.evidence)[1] < RANGE_COVERAGE

    @property
    def range_note(self) -> str:
        """How often those ranges held."""
        if self.in_range is None:
            return ""
        return (
            f"The model's {RANGE_COVERAGE:.0%} ranges held the actual value for "
            f"{'only ' * self.ranges_fail}{self.in_range.sum():,} of the {len(self.ids):,} scored "
            f"series{', so take them as too narrow' * self.ranges_fail}."
        )

    @property
    def has_threshold(self) -> bool:
        return self.probabilities is not None and self.probabilities.shape[1] == 2

    def with_threshold(self, threshold: float) -> Evaluation:
        """The same series, as the model with this threshold answers them."""
        classes, chances = np.asarray(self.classes), np.asarray(self.probabilities)
        clusters = self.evidence
        answers = (chances[:, 1] > threshold).astype(np.intp)
        predicted = classes[answers]
        warning = chance_warning(self.actual, predicted, predicted, self.task, clusters)
        # Among many thresholds, one will look good by luck. The ranking does not depend on it.
        is_rescued = not warning and threshold != EVEN and self.with_threshold(EVEN).warning
        is_second = self.actual == classes[1]
        if is_rescued and roc(is_second, chances[:, 1], clusters).area_interval[0] <= CHANCE_AREA:
            warning = f"{CHANCE}: it ranks the two classes no better than luck might. {ADVICE}"
        return replace(
            self,
            predicted=predicted,
            confidence=chances[np.arange(len(answers)), answers],
            metrics=metrics.score(self.actual, predicted, self.task),
            intervals=score_intervals(self.actual, predicted, self.task, clusters),
            warning=warning,
            threshold=threshold,
        )

    def _hits(self) -> str:
        both = (self.metrics, self.baseline)
        is_even = all(abs(s["accuracy"] - s["balanced accuracy"]) < ALIKE for s in both)
        name = "accuracy" if is_even else "balanced accuracy"
        how = "" if is_even else ", counting each class equally"
        ours, theirs = (_percent(scores[name]) for scores in both)
        return (
            f"was right {ours} of the time{how}{self._likely(name)}, where {self.baseline_name} "
            f"gets {theirs}"
        )

    def _misses(self, unit: str) -> str:
        # A skewed target can give a model that wins on RMSE the larger average miss.
        is_plain = self.metrics["MAE"] < self.baseline["MAE"]
        name, how = ("MAE", "on average") if is_plain else ("RMSE", "in root mean square")
        unit = f" {unit}" if unit and unit != "%" else unit
        ours, theirs = (
            metrics.format_metric(name, float(f"{scores[name]:.3g}")) + unit
            for scores in (self.metrics, self.baseline)
        )
        return (
            f"missed by {ours} {how}{self._likely(name)}, where {self.baseline_name} misses by "
            f"{theirs}"
        )

    def _likely(self, name: str) -> str:
        if name not in self.intervals:
            return ""
        return f" (likely {metrics.format_interval(name, self.intervals[name])})"


def _percent(share: float) -> str:
    """Never rounded up to everything."""
    return f"{min(share, 0.999):.1%}" if 0.99 < share < 1 else f"{share:.0%}"
