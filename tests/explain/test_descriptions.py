import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from borf_core import read_dataset
from borf_core.data.dataset import Dataset, Name, Names
from borf_core.series import check_series
from borf_core.transform.bag import WordBag
from borf_core.transform.encoder import Encoder
from borf_core.transform.family import KINDS, Family
from borf_core.transform.occurrences import find_word
from borf_core.transform.pairs import Pair
from explain.language.terms import Terms
from explain.words.curves import Curve, curve
from explain.words.descriptions import described, descriptions
from explain.words.patterns import Averages
from sample_data import SAMPLES
from tests.explain.cases import case

FAMILIES = [
    Family("shape", 2, 3, 0.05),
    Family("shape", 6, 1, 0.05, word_lengths=(2, 4), zones=4),
    Family("level", 8, 1, 0, word_lengths=(1, 2)),
    Family("level", 16, 1, 0, word_lengths=(1,)),
    Family("change", 3, 1, 0.05, word_lengths=(2, 4, 8)),
    Family("pace", 4, 1, 0, word_lengths=(1, 2, 4)),
]
# What each expression means to a reader, written down apart from the code that chooses it.
MEANINGS = {
    "rises|trends up|steps up|with a rise|up(?=,|$)": [1],
    "falls|trends down|steps down|with a fall|down(?=,|$)": [-1],
    "bulges above|hump": [1, -1],
    "sags below|dip": [-1, 1],
    "swings above": [1, -1, 1],
    "swings below": [-1, 1, -1],
}


@cache
def real_words():
    data = read_dataset(SAMPLES[0].train).subset(range(12))
    series = check_series(data.X)
    return data, series, WordBag.fit_count(FAMILIES, series)[0]


def moves_in(text):
    found = re.finditer("|".join(f"({pattern})" for pattern in MEANINGS), text)
    moves = [move for match in found for move in list(MEANINGS.values())[match.lastindex - 1]]
    return [move for place, move in enumerate(moves) if moves[place - 1 : place] != [move]]


def is_within(moves, others):
    remaining = iter(others)
    return all(move in remaining for move in moves)


@pytest.mark.parametrize("kind", ["shape", "change", "pace"])
def test_a_description_says_what_the_averaged_shape_shows_and_no_more(kind):
    data, series, bag = real_words()
    columns = np.random.default_rng(0).permutation(bag.n_words)[:3000]
    words = [word for word in map(bag.word, columns.tolist()) if word.family == kind][:150]
    checked = 0
    for word in words:
        shape = find_word(word, series).mean_field
        (text,) = descriptions([word], Terms.of(data), shapes=[shape])
        if "zigzag" not in text:
            claimed, _, typical = text.partition("typically")
            drawn = curve(word, shape)
            assert is_within(moves_in(claimed), drawn.moves(0)), text
            assert is_within(drawn.moves(), moves_in(typical or claimed)), text
            checked += 1
    assert checked > 50


def test_a_curves_moves_pass_over_ripples_and_gaps():
    heights = np.array([0, 5, 4.5, 10, np.nan, 9, 9.5, 3, 4])
    drawn = Curve(np.arange(9), heights, np.array([0, 10]))

    assert (drawn.moves(), drawn.moves(0.08)) == ([1, -1], [1, -1, 1])


def test_no_two_words_of_a_model_share_a_description():
    data, _, bag = real_words()
    words = [bag.word(column) for column in range(0, bag.n_words, 3)]
    texts = descriptions(words, Terms.of(data))

    assert len(set(texts)) == len(words) > 5 * len({word.phrase for word in words}) / 2
    assert sum(word.detail in text for word, text in zip(words, texts, strict=True)) < 0.01 * len(
        words
    )


def test_two_that_read_alike_gain_the_one_thing_that_tells_them_apart():
    X = [[0, 0, 1, 1, 1, 1, 1, 1], [0, 0, 0, 0, 1, 1, 1, 1]]
    bag, _ = WordBag.fit_count([Family("shape", 2, 1, 0, (8,), (1,), (4,))], check_series(X))
    late, early = bag.word(0), bag.word(1)

    assert (
        descriptions([early, early], Terms.of(None, ["x"]), named=False)
        == ["rises over 8 steps"] * 2
    )
    assert descriptions([early, late], Terms.of(None, ["x"]), named=False) == [
        "rises over 8 steps (2nd quarter high)",
        "rises over 8 steps (2nd quarter low)",
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_no_description_counts_steps_beside_an_axis_in_other_units(kind):
    data, _, bag = real_words()
    names = Names(axis=Name("wavelength", "nm"), spacing=2, start=850)
    words = [word for word in map(bag.word, range(0, bag.n_words, 7)) if word.family == kind]
    texts = descriptions(words, Terms.of(replace(data, names=names)))

    for word, text in zip(words, texts, strict=True):
        assert f" {2 * word.span} nm" in text
        assert not re.search(r"per step|\d steps?", text)


def test_levels_paces_and_places_are_in_the_users_units():
    X = np.array([[np.arange(24.0) ** 2], [np.zeros(24)]])
    data = Dataset(X, None, ["a", "b"], ["Current (A)"], None, [], [np.arange(24)] * 2, "hour")
    families = [Family(kind, 2, 1, 0, (2,), (1,), (1,), zones=2) for kind in ("level", "pace")]
    bag, _ = WordBag.fit_count(families, check_series(X))
    words = [bag.word(0), bag.word(bag.n_words - 1)]

    assert descriptions(words, Terms.of(data)) == [
        "Current averages less than 0.5 A for 2 hours, somewhere from 00:00 to 12:00",
        "Current rises by more than 0.5 A per hour over 3 hours, somewhere from 11:00 to 23:00",
    ]


def test_a_words_places_are_shares_of_each_signals_own_length():
    X = check_series([[0, 0, 9, 0], [0, 0, 0, 0, 9, 0, 0, 0]])
    bag, _ = WordBag.fit_count([Family("level", 2, 1, 0, (1,), (1,), (1,))], X)
    (high,) = Averages(bag, X, 1).of([bag.word(1)])

    assert high.places.tolist() == [0] * 48 + [1] * 12 + [0.5] * 12 + [0] * 24


def pair_words(pair, kind, X):
    batch = check_series(X)
    encoder = Encoder.fit_pair(Family(kind, 4, 1, 0, (8,), (1,), (1,)), pair, batch)
    bag, counts = WordBag.of_encoders([encoder], batch)
    data = Dataset(X, None, [], ["Inlet (°C)", "Outlet (°C)"], None)
    commonest = [bag.word(int(counts[row].argmax())) for row in range(len(X))]
    return commonest, descriptions(commonest, Terms.of(data))


@pytest.mark.parametrize(
    ("blend", "kind", "alike", "unlike"),
    [
        ("values", "level", "are high or low together", "are one high, one low"),
        ("steps", "pace", "move together", "move in opposite ways"),
    ],
)
def test_a_pair_word_says_which_way_its_signals_agree(blend, kind, alike, unlike):
    wave = np.random.default_rng(0).normal(size=60)
    X = np.array([[wave, np.roll(wave, 5)], [wave, -np.roll(wave, 5)]])
    words, _ = pair_words(Pair(0, 1, blend, 5), kind, X)
    words = [replace(words[0], code=3), replace(words[0], code=0)]
    high, low = descriptions(words, Terms.of(Dataset(X, None, [], ["U (V)", "I (A)"], None)))

    assert set(find_word(words[0], check_series(X)).rows) == {0}
    assert re.fullmatch(
        rf"U and I \(5 steps later\) {alike} \(agreement at least [\d.]+\) for . steps", high
    )
    assert unlike in low
    assert words[0].name.startswith(Pair(0, 1, blend, 5).code)


def test_a_sum_of_two_signals_states_its_factor_and_keeps_the_unit():
    X = np.array([[[10.0 * k] * 9, [2.0 * k] * 9] for k in range(4)])
    words, texts = pair_words(Pair(0, 1, "sum", 0, -0.5), "level", X)

    assert texts[1] == "Inlet minus 0.5 × Outlet averages 4.5 to 13.5 °C for 8 steps"
    assert str(words[1]).startswith("Signal 1 minus 0.5 × Signal 2 averages")


def test_the_lists_of_present_and_absent_words_never_share_a_description():
    data, explainer = case()
    alike = 0
    for series in data.X[:12]:
        why = explainer.explain(series)
        present, absent = (why.top_words(5, contained=side) for side in (True, False))
        alike += len({str(word) for word in present} & {str(word) for word in absent})
        assert not set(described(why, present)) & set(described(why, absent))
    assert alike
