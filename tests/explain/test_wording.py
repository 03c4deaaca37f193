"""A sentence says what its numbers say."""

from dataclasses import replace

import numpy as np
import pytest

from explain import Explainer
from explain.findings import finding
from explain.findings.claims import Claim, Outcome
from explain.findings.witnesses import training_witnesses
from explain.language.axis import Axis
from explain.language.terms import Terms
from explain.reasons.measures import Measurement
from explain.reasons.stretches import Stretch
from explain.reasons.wording import Wording
from explain.what_if.goal import Goal
from explain.what_if.sentences import Sentences
from tests.explain.cases import case

SECONDS = Axis(np.datetime64("2020-01-01T00:00:00") + np.arange(600))


def wording(kind):
    return Wording(Measurement(kind, Stretch(0, 0, 600), 600), Terms.of(None, ["x"]), SECONDS)


@pytest.mark.parametrize(
    ("kind", "usual", "said"),
    [
        ("period", (90, 180), "90 s to 3 minutes"),
        ("period", (120, 180), "2 to 3 minutes"),
        ("repeats", (2.5, 2.5), "2.5"),
        ("repeats", (1.5, 4.5), "2 to 4"),
    ],
)
def test_both_ends_of_a_range_are_true(kind, usual, said):
    assert wording(kind).amounts(20, usual)[1] == said


@pytest.mark.parametrize("kind", ["peak", "dip"])
def test_without_a_turn_an_extreme_is_still_compared_the_right_way(kind):
    assert wording(kind).compared(5, (1, 2), peaked=False).endswith("higher")
    assert wording(kind).compared(0, (1, 2), peaked=False).endswith("lower")


def test_a_finding_points_the_right_way_where_the_medians_tie():
    data, explainer = case()
    rows = np.arange(len(data))
    gaps = 0.3 * ((data.y == "bump") & (rows < 12))
    claim = Claim(Measurement("gap", Stretch(0, 0, 32), 32), "bump", "flat", 1.0)
    test, witnesses = Outcome(0.4, 0.0, gaps, rows), training_witnesses(explainer)
    witnesses = witnesses._replace(targets=data.y)

    assert finding._worded(explainer, SECONDS, claim, test, witnesses).text.startswith(
        "In “bump” series, Current has more readings missing: typically 10"
    )


def test_ids_that_say_train_are_not_also_called_training_series():
    data, explainer = case()
    named = replace(data, ids=[f"train {row}" for row in range(len(data))])
    sentences = Sentences(Explainer(explainer.model, named), SECONDS, Goal(0))

    assert sentences.donors([(3, 0), (5, 0)]) == "as in series train 3 and train 5"


def test_a_range_of_lags_says_its_unit_and_its_doubt_once():
    uneven = Axis(np.array([0.0, 0.5, 2]), "depth")
    lag = Measurement("together", Stretch(0, 0, 3), 3, steps=9, partner=1)
    words = Wording(lag, Terms.of(None, ["x", "y"]), uneven)

    assert words.amounts(8, (-3, 2))[1] == "about −3 to 2 depth units"
