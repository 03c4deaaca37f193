"""One explained series, as the report tells it: the answer first, then why."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from borf_core.data.dataset import Dataset
from borf_core.scoring.scores import Evaluation
from explain import narrative
from explain.explanation import Explanation
from explain.figures.drawing.palette import arrow, effect_colour
from explain.figures.drawing.thumbnail import thumbnail_svg
from explain.language.text import number, percent, times
from explain.question import same_class
from explain.reasons.reference import set_against
from explain.sureness import Sureness, sureness
from explain.what_if.counterfactual import Counterfactual, counterfactual_of
from explain.words.descriptions import LISTED, described


@dataclass(frozen=True, eq=False)
class Case:
    """One explained series.

    Attributes:
        actual: its true class or number, if known.
        note: whether the model was trained on it.
        warnings: how it is unlike the training data.
        what_if: what would have to be different, if that was asked.
    """

    name: str
    why: Explanation
    actual: Any
    note: str
    warnings: Sequence[str]
    what_if: Counterfactual | None = None

    @classmethod
    def of(
        cls, data: Dataset, row: int, why: Explanation, note: str = "", warnings: Sequence[str] = ()
    ) -> Case:
        return cls(data.ids[row], why, None if data.y is None else data.y[row], note, warnings)

    def with_what_if(self) -> Case:
        case = self.contrasted()
        return replace(case, what_if=counterfactual_of(case.why))

    def contrasted(self) -> Case:
        """Among many classes, an answer is set against the right one if wrong, else the next."""
        why = self.why
        if why.label is None or why.against is not None or why.label != why.prediction:
            return self
        against = set_against(why.explainer.classes or [], why.scores, why.label, self.actual)
        contrast = why.explainer.explain(why.series, why.label, why.scaling, against=against)
        return replace(self, why=replace(contrast, axis=why.axis))


class Headline(NamedTuple):
    """What the model said, how sure it is, and how that compares with the truth if it is known."""

    answer: str
    sure: str
    question: str
    outcome: str
    wrong: bool
    warnings: list[str]


class ReasonLine(NamedTuple):
    mark: str
    headline: str
    rest: str
    arrow: str
    colour: str
    size: str


class WordRow(NamedTuple):
    """`picture` is our own SVG, which holds no text of the user's."""

    picture: str
    description: str
    here: str
    usual: str
    effect: str


def headline(case: Case, evaluation: Evaluation | None) -> Headline:
    why, terms = case.why, case.why.explainer.terms
    sure = sureness(why, evaluation)
    unlike = [f"Unlike the training data. {' '.join(case.warnings)}"] * bool(case.warnings)
    warnings = [*unlike, *why.warnings, *sure.cautions]
    if why.confidence is None:
        answer = f"{terms.target} {terms.target_amount(why.prediction)}"
        side = "above" if why.output >= why.base_value else "below"
        question = f"Why {side} its average of {terms.target_amount(why.base_value)}:"
        return Headline(answer, sure.text, question, *_miss(case, sure), warnings)
    wrong = case.actual is not None and not same_class(case.actual, why.prediction)
    outcome = f"Wrong: really “{terms.label(case.actual)}”" if wrong else "Right"
    return Headline(
        f"“{terms.label(why.prediction)}”",
        f"{percent(why.confidence)} sure",
        f"What speaks for {narrative.quoted(why, why.label)} "
        f"rather than {narrative.quoted(why, why.rival)}:",
        "" if case.actual is None else outcome,
        wrong,
        warnings,
    )


def reason_lines(why: Explanation) -> list[ReasonLine]:
    lines = []
    for mark, reason in narrative.marked_reasons(why).items():
        lead, rest = reason.headline, reason.text.removeprefix(reason.headline)
        if reason is why.objection:
            lead, rest = f"{narrative.objection_label(why)}:", f" {reason.text}"
        size = narrative.effect_size(why, reason) + " of the evidence" * (why.label is not None)
        colour = effect_colour(reason.effect, abs(reason.effect))
        lines.append(ReasonLine(mark, lead, rest, arrow(reason.effect), colour, size))
    return lines


def word_rows(why: Explanation) -> list[WordRow]:
    """The top words, present or absent, largest effect first."""
    words = [word for side in (True, False) for word in why.top_words(LISTED, contained=side)]
    words.sort(key=lambda word: -abs(why.shap_values[word.column]))
    limit = abs(why.shap_values[words[0].column]) if words else 0.0
    return [
        WordRow(
            thumbnail_svg(pattern.word, pattern.shape, effect_colour(pattern.shap_value, limit)),
            text,
            times(pattern.count) if pattern.count else "absent",
            times(pattern.usual_count),
            f"{arrow(pattern.shap_value)} {number(pattern.shap_value, signed=True, like=limit)}",
        )
        for pattern, text in zip(why.patterns(words), described(why, words), strict=True)
    ]


def _miss(case: Case, sure: Sureness) -> tuple[str, bool]:
    if case.actual is None:
        return "", False
    text = f"Really {case.why.explainer.terms.target_amount(float(case.actual))}"
    if sure.low is None or sure.high is None:
        return text, False
    inside = sure.low <= case.actual <= sure.high
    return f"{text}: {'inside' if inside else 'outside'} the likely range", not inside
