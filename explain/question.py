"""Which output is explained, and what to call it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from explain.attribution import Mix
from explain.language.terms import Terms
from explain.language.text import shorten


@dataclass(frozen=True)
class Question:
    """Why this number, why class `label`, or why `label` rather than `against`.

    With two classes every question is a contrast. The names are plain, unescaped text.
    """

    mix: Mix
    target_name: str
    label: Any = None
    against: Any = None
    terms: Terms | None = field(default=None, compare=False, repr=False)

    @property
    def output_name(self) -> str:
        """In the file's own names, for tables."""
        return self._output(self.target_name, str)

    @property
    def output_text(self) -> str:
        """The same in the user's names, for pages."""
        if self.terms is None:
            return self.output_name
        return self._output(self.terms.target_title, self.terms.label)

    def _output(self, target: str, name: Callable[[Any], str]) -> str:
        if self.label is None:
            return f"predicted {target}"
        if self.against is None:
            return f"score for “{name(self.label)}”"
        return f"lead of “{name(self.label)}” over “{name(self.against)}”"

    @property
    def up(self) -> str:
        """What a positive effect does, to follow "pushes"."""
        if self.label is None:
            return f"{self._target} up"
        return f"towards “{self._named(self.label)}”"

    @property
    def down(self) -> str:
        if self.label is None:
            return f"{self._target} down"
        if self.against is None:
            return f"away from “{self._named(self.label)}”"
        return f"towards “{self._named(self.against)}”"

    def direction(self, effect: float) -> str:
        return self.up if effect > 0 else self.down

    @property
    def _target(self) -> str:
        return shorten(self.terms.target if self.terms else self.target_name)

    def _named(self, label: Any) -> str:
        return shorten(self.terms.label(label) if self.terms else label)


def ask(
    classes: list[Any] | None,
    target_name: str,
    label: Any,
    against: Any = None,
    terms: Terms | None = None,
) -> Question:
    question = partial(Question, target_name=target_name, terms=terms)
    if classes is None:
        if label is not None or against is not None:
            raise ValueError("This model predicts a number, not a class. Leave the label out.")
        return question({0: 1.0})
    first = class_number(classes, label)
    second = None if against is None else class_number(classes, against)
    if first == second:
        raise ValueError(f'A contrast needs two different classes, but both are "{label}".')
    if len(classes) == 2:
        mix, second = {0: 1.0 if first else -1.0}, 1 - first
    else:
        mix = {first: 1.0} if second is None else {first: 1.0, second: -1.0}
    return question(mix, label=classes[first], against=None if second is None else classes[second])


def same_class(actual: Any, label: Any) -> bool:
    """Files give labels as text, and a model fitted in Python may have numbers. None is unknown."""
    return actual is not None and (bool(actual == label) or str(actual) == str(label))


def class_number(classes: list[Any], label: Any) -> int:
    """Files give labels as text, so 1 also finds "1"."""
    if label in classes:
        return classes.index(label)
    texts = [str(known) for known in classes]
    if str(label) not in texts:
        listed = ", ".join(texts[:20]) + ", …" * (len(texts) > 20)
        raise ValueError(f'The model knows no class "{label}". Choose one of: {listed}.')
    return texts.index(str(label))
