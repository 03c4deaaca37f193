"""Words in the user's names and units, so that no two in one view read alike.

A description is brief, and so fits many words. Only where two of them meet does each gain, in
brackets, the first thing that tells it from the other.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from borf_core.transform.words import Word
from borf_core.transform.words.phrases import (
    MOST_MOVES,
    Units,
    bin_text,
    claim,
    is_agreement,
    zone_text,
)
from explain.language.axis import Axis
from explain.language.terms import Terms
from explain.language.text import with_unit
from explain.words.curves import curve
from explain.words.sources import source_unit
from explain.words.walkthrough import window_count

if TYPE_CHECKING:
    from explain.explanation import Explanation

LISTED = 5  # present words that a page lists, and as many absent ones
_PARTS = {2: ("half", "halves"), 3: ("third", "thirds"), 4: ("quarter", "quarters")}
_PARTS |= {8: ("eighth", "eighths")}
_FORMS = {(1,): "rise", (-1,): "fall", (1, -1): "hump", (-1, 1): "dip"}
_HEIGHTS = ("low", "middling", "high")
_SLOPES = ("falling", "level", "rising")


def descriptions(
    words: Sequence[Word],
    terms: Terms,
    axis: Axis | None = None,
    named: bool = True,
    shapes: Sequence[np.ndarray] | None = None,
) -> list[str]:
    """A text for each word. Two words of one signal never get the same.

    Args:
        axis: that of the series in view; by default the training series'.
        named: whether to begin with the signal's name.
        shapes: the words' averages, where they are drawn. What one plainly shows beyond its
            word's symbols is then said too.
    """
    axis = axis or terms.usual_axis()
    names = [terms.short_signal(k) for k in range(len(terms.signals))]
    names = names if len(set(names)) == len(names) else terms.signals
    units = {word: _units(word, terms, axis, names) for word in words}
    drawn = {} if shapes is None else dict(zip(words, shapes, strict=True))
    texts = {word: _brief(word, units[word], terms, axis, drawn.get(word)) for word in units}
    alike = defaultdict(list)
    for word, text in texts.items():
        alike[names[word.signal], text].append(word)
    for group in alike.values():
        if len(group) > 1:
            for word, marks in _told_apart({w: _traits(w, units[w]) for w in group}).items():
                texts[word] += f" ({', '.join(marks)})"
    return [f"{names[word.signal]} {texts[word]}" if named else texts[word] for word in words]


def described(why: Explanation, words: Sequence[Word], named: bool = True) -> list[str]:
    """For words that are drawn beside an explanation: also unlike any in its lists of words."""
    terms, axis = why.explainer.terms, why.axis

    def gist(word: Word) -> tuple[int, str]:
        return word.signal, claim(word, _units(word, terms, axis, terms.signals)).text

    listed = [word for side in (True, False) for word in why.top_words(LISTED, contained=side)]
    gists = set(map(gist, words))  # only those that could read alike are worth averaging
    together = [*words, *(word for word in listed if gist(word) in gists)]
    # A word that the model does not count has no average.
    known = [word for word in together if word.column >= 0]
    averages = dict(zip(known, why.explainer.averages.of(known), strict=True))
    shapes = [averages[word].shape if word in averages else np.empty(0) for word in together]
    return descriptions(together, terms, axis, named, shapes)[: len(words)]


def _units(word: Word, terms: Terms, axis: Axis, names: list[str]) -> Units:
    value = with_unit("", source_unit(word.encoder, terms))
    return Units(value, axis.duration, axis.per_step, names[word.encoder.signals[-1]])


def _brief(word: Word, units: Units, terms: Terms, axis: Axis, shape: np.ndarray | None) -> str:
    text, said = claim(word, units)
    if word.encoder.family.zones > 1:
        text += f", {_place(word, terms, axis)}"
    seen = curve(word, shape).moves() if shape is not None and len(shape) else []
    remaining = iter(said)
    if all(move in remaining for move in seen):
        return text
    if len(seen) > MOST_MOVES:
        form = "with a zigzag"
    elif tuple(seen) in _FORMS:
        form = f"with a {_FORMS[tuple(seen)]}"
    else:
        form = f"going {', '.join('up' if move > 0 else 'down' for move in seen)}"
    return f"{text}, typically {form}{' in their agreement' * is_agreement(word.encoder)}"


def _place(word: Word, terms: Terms, axis: Axis) -> str:
    """A zone is a share of a signal's windows, so it has times only where signals line up."""
    family = word.encoder.family
    if terms.lined_up == len(axis.values):
        count = window_count(
            word.encoder, word.configuration, terms.lined_up - word.encoder.delays[-1]
        )
        first, stop = (-(-zone * count // family.zones) for zone in (word.zone, word.zone + 1))
        if stop > first:
            start, end = first * family.stride, (stop - 1) * family.stride + word.span
            return f"{'somewhere ' * (stop - first > 1)}{axis.stretch(start, end)}"
    return zone_text(word.zone, family.zones)


def _traits(word: Word, units: Units) -> dict[str, str]:
    """Everything that makes a word what it is, what is easiest to see first."""
    family, (_, window, length) = word.encoder.family, word.configuration
    part, parts = _PARTS.get(length, ("part", f"{length} parts"))
    traits = {"parts": "taken as a whole" if length == 1 else f"taken in {parts}"}
    for place, symbol in enumerate(word.symbols):
        name = "overall" if length == 1 else f"{_ordinal(place, length)} {part}"
        if symbol is None:
            mean = slope = "missing"
        else:
            grades = _SLOPES if family.differenced else _HEIGHTS
            slope = _graded(symbol[1], family.slope_alphabet, _SLOPES)
            mean = _graded(symbol[0], family.mean_alphabet, grades)
            mean = mean if family.normalised else bin_text(word, symbol[0], units)
        traits |= {f"mean {place} of {length}": f"{name} {mean}"}
        traits |= {f"slope {place} of {length}": f"{name} {slope}"}
    traits["points"] = f"read at {window:,} point{'s' * (window > 1)}"
    return traits | {"code": word.detail, "name": word.name}


def _told_apart(traits: dict[Word, dict[str, str]]) -> dict[Word, list[str]]:
    """For each word the traits that single it out, by splitting them on one trait at a time."""
    if len(traits) == 1:
        return {word: [] for word in traits}
    shared = [key for key in next(iter(traits.values())) if all(key in t for t in traits.values())]
    kinds = {key: len({own[key] for own in traits.values()}) for key in shared}
    plain = max(shared[:-2], key=kinds.__getitem__)
    key = next((key for key in (plain, "code", "name") if kinds[key] > 1), None)
    if key is None:  # families that differ only in a setting which no name shows
        return {word: [f"word {word.column}"] for word in traits}
    groups: dict[str, dict[Word, dict[str, str]]] = defaultdict(dict)
    for word, own in traits.items():
        groups[own[key]][word] = own
    return {
        word: [mark, *more]
        for mark, group in groups.items()
        for word, more in _told_apart(group).items()
    }


def _graded(index: int, alphabet: int, grades: tuple[str, str, str]) -> str:
    if alphabet <= len(grades):
        return {1: grades[1:], 2: grades[::2], 3: grades}[alphabet][index]
    return f"at {'height' if grades is _HEIGHTS else 'slope'} {index + 1} of {alphabet}"


def _ordinal(place: int, length: int) -> str:
    if place in (0, length - 1):
        return "last" if place else "first"
    return f"{place + 1}{ {1: 'nd', 2: 'rd'}.get(place, 'th') }"
