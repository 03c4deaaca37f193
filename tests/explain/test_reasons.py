"""A reason names what was planted, and every number in it is true."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks import planted
from borf_core import BORFClassifier, BORFRegressor, Dataset
from borf_core.data.dataset import Name, Names
from explain import Explainer
from explain.figures.finding_plot import finding_plot
from explain.reasons import search
from tests.explain.cases import case
from tests.generated import bumps

SAID = {
    "level": ("is lower", "is higher"),
    "peak": ("peaks lower", "peaks higher"),
    "dip": ("dips less deeply", "dips deeper"),
    "swing": ("varies less", "varies more widely"),
    "trend": ("is flatter", "rises"),
    "steepness": ("rises less steeply", "rises more steeply"),
    "curve": ("is straighter", "bulges"),
    "timing": ("peaks earlier", "peaks later"),
    "period": ("oscillates more slowly", "oscillates faster"),
    "noise": ("is smoother", "is noisier"),
    "repeats": ("peaks less often", "peaks more often"),
    "gap": ("has fewer readings missing", "has more readings missing"),
}


@cache
def pair(kind):
    """The signal that carries the difference, alone, so that fitting is quick."""
    rng = np.random.default_rng(5)
    (X, y), (unseen, labels) = (planted.planted(kind, count, rng) for count in (40, 20))

    def named(X, y):
        ids = [str(row) for row in range(len(y))]
        return Dataset(X[:, [1]], np.array(["sound", "faulty"])[y], ids, ["Flow"], "classification")

    train = named(X, y)
    return Explainer(BORFClassifier(n_jobs=1).fit(train.X, train.y), train), named(unseen, labels)


@pytest.mark.parametrize("kind", SAID)
def test_the_first_reason_names_what_was_planted_for_either_class(kind):
    explainer, test = pair(kind)
    right = 0
    for row in range(8):
        first = explainer.explain(test.X[row]).reasons()[0]
        said = first.text.startswith(f"Flow {SAID[kind][row % 2]}")
        placed = planted.in_place(kind, planted.SIGNAL, first.start, first.stop)
        right += first.kind == kind and said and placed
    assert right >= 7


@pytest.mark.parametrize("kind", ["peak", "noise", "timing", "repeats"])
def test_the_first_finding_names_it_too(kind):
    explainer, test = pair(kind)
    finding = explainer.findings(unseen=test)[0]

    assert finding.text.startswith(f"In “faulty” series, Flow {SAID[kind][1]}")
    assert finding.check.startswith("Checked on 20 series that it was not trained on")
    assert sum(len(trace.x) for trace in finding_plot(finding).data) == 20


def test_without_unseen_series_findings_are_checked_on_left_out_predictions():
    [finding] = pair("peak")[0].findings(top=1)

    assert finding.kind == "peak"
    assert "each scored by a model that had not seen it" in finding.check


def test_a_finding_that_does_not_hold_on_unseen_series_is_not_offered():
    explainer, test = pair("peak")
    assert explainer.findings(unseen=replace(test, y=np.roll(test.y, 1))) == []


def test_noise_gives_no_findings():
    X, y = np.random.default_rng(0).normal(size=(60, 2, 40)), np.arange(60) % 2
    data = Dataset(X, y, list(map(str, range(60))), ["a", "b"], "classification")
    assert Explainer(BORFClassifier().fit(X, y), data).findings() == []


def test_a_number_is_said_to_follow_its_cause():
    _, explainer = case("regression", "auto")
    text = explainer.findings(unseen=bumps(30, labels=None, seed=1))[0].text
    assert text.startswith("Target rises with the highest value of Current from time")


@pytest.mark.parametrize("ragged", [False, True])
@pytest.mark.parametrize("task", ["binary", "multiclass", "regression"])
@pytest.mark.parametrize("model", ["linear", "lightgbm"])
def test_reasons_are_apart_in_order_unusual_and_the_same_under_any_scaling(task, model, ragged):
    data, explainer = case(task, "paper", model, ragged)
    found = 0
    for series in data.X[:3]:
        why = explainer.explain(series, scaling="whole")
        reasons, way = (
            why.reasons(),
            np.sign(why.output - why.base_value) if task == "regression" else 1,
        )
        if not found:
            assert reasons == explainer.explain(series, scaling="paper").reasons()
            assert reasons[:1] == explainer.explain(series).reasons(top=1)
        assert reasons == sorted(reasons, key=lambda reason: -way * reason.effect)
        for place, r in enumerate(reasons):
            assert r.effect == pytest.approx(why.saliency[r.signal][r.start : r.stop].sum())
            assert way * r.effect > 0
            assert r.kind == "pattern" or not r.usual[0] <= r.value <= r.usual[1]
            assert not any(r.stretch.shared(other.stretch) for other in reasons[:place])
        found += len(reasons)
    assert found


def test_the_printed_numbers_are_this_series_and_the_references_in_the_users_units():
    data, explainer = case("multiclass", "auto")
    axis = {"axis": Name("time", "ms"), "spacing": 10.0}
    names = Names({"peak": "Tall", "flat": "Calm"}, {"Current": Name("Lead II", "mV")}, **axis)
    why = explainer.renamed(names).explain(data.X[2], against="flat", time=data.times[2])
    reason = why.reasons()[0]
    stretch = np.s_[..., 0, reason.start : reason.stop]
    usual = np.quantile(data.X[data.y == "flat"][stretch].max(axis=1), [0.1, 0.9])

    assert (reason.value, reason.usual) == (data.X[2][stretch].max(), pytest.approx(usual))
    assert reason.text == (
        f"Lead II peaks higher from {reason.start * 10} to {reason.stop * 10 - 10} ms: it reaches "
        f"{reason.value:.2f} mV, against {usual[0]:.2f} to {usual[1]:.2f} mV in most “Calm” series."
    )
    assert why.in_words().startswith("The model says “Tall” rather than “Calm”")


def test_by_default_the_reference_is_the_runner_up():
    data, explainer = case("multiclass", "auto")
    assert explainer.explain(data.X[2]).reasons()[0].text.endswith("in most “bump” series.")


def test_a_large_offset_gets_the_digits_that_show_the_difference():
    data = bumps()
    X = data.X / 100 + 5000
    reason = Explainer(BORFClassifier().fit(X, data.y), X).explain(X[1]).reasons()[0]
    value, _, high = (float(n.replace(",", "")) for n in re.findall(r"[\d,]+\.\d+", reason.text))

    assert value > high


def test_a_stretch_that_fails_the_swap_is_no_reason(monkeypatch):
    data, explainer = case()
    monkeypatch.setattr(search, "holds", lambda *_: False)
    why = explainer.explain(data.X[1])

    assert why.reasons() == []
    assert "No single stretch accounts for it" in why.in_words()


def test_swapping_a_reason_for_the_references_stretch_moves_the_output_back():
    data, explainer = case("binary", "auto")
    why = explainer.explain(data.X[1])
    signal, start, stop = why.reasons()[0].stretch
    versions = np.repeat(data.X[[1]], 18, axis=0)
    versions[:, signal, start:stop] = data.X[data.y == "flat", signal, start:stop]

    assert (explainer.model.predict(versions) == "flat").all()


def test_without_a_fitting_measurement_only_a_pattern_is_claimed(monkeypatch):
    data, explainer = case()
    monkeypatch.setattr(search, "readings", lambda *_: [])
    reason = explainer.explain(data.X[1]).reasons()[0]

    assert (reason.kind, reason.value, reason.usual) == ("pattern", None, None)
    assert "no one measurement describes" in reason.text


def test_a_close_call_an_average_number_and_a_point_against_are_said():
    rng = np.random.default_rng(0)
    X, y = rng.normal(0, 0.2, (40, 2, 24)), np.arange(40) % 2
    X[y == 1] += 1
    torn = np.array([X[1, 0], X[0, 1]])
    why = Explainer(BORFClassifier().fit(X, y), X).explain(torn)

    assert why.objection.effect < 0
    assert why.objection.signal != why.reasons()[0].signal
    assert f"Against it: {why.objection.text[:-1]}" in why.in_words()
    model = BORFRegressor().fit(X, X.mean(axis=(1, 2)))
    assert "close to the average" in Explainer(model, X).explain(torn).in_words()
    undecided = BORFClassifier().fit(X, y)
    undecided.sharpness_ = 0.01
    assert "It is a close call" in Explainer(undecided, X).explain(X[0]).in_words()


@pytest.mark.parametrize("seed", range(6))
def test_odd_series_get_sentences_without_a_fault_or_a_warning(seed, recwarn):
    rng = np.random.default_rng(seed)

    def signal():
        values = rng.normal(size=rng.choice([1, 2, 5, 30, 60])).cumsum().round(seed % 3)
        values *= rng.choice([0, 1, 1, 1])
        return np.where(rng.random(len(values)) < rng.choice([0, 0, 0.5, 1]), np.nan, values)

    X = [[signal(), np.append(signal(), 1.0)] for _ in range(18)]
    model = BORFRegressor() if seed % 2 else BORFClassifier()
    explainer = Explainer(model.fit(X[:14], np.arange(14) % 3), X[:14])
    texts = [explainer.explain(x).in_words() for x in X[10:]]
    texts += [finding.text for finding in explainer.findings()]

    assert not re.search(r"\bnan\b|n/a|\binf\b", " ".join(texts))
    assert not [caught for caught in recwarn if caught.category is RuntimeWarning]


def test_a_long_signal_name_is_cut_in_the_middle():
    data = replace(bumps(signals=1), signal_names=[f"Current {'at the pump ' * 20}no. 7"])
    model = BORFClassifier("paper", window_sizes=[8]).fit(data.X, data.y)
    words = Explainer(model, data).explain(data.X[1]).in_words()

    assert "no. 7 " in words
    assert "at the pump " * 4 not in words


@pytest.mark.parametrize(("apart", "place"), [(24, "from 0"), (7, " hours")])
def test_a_finding_gives_clock_times_only_where_all_series_share_them(apart, place):
    start, hour = np.datetime64("2020-01-01T00:00"), np.timedelta64(60, "m")
    times = [start + row * apart * hour + np.arange(32) * hour / 2 for row in range(24)]
    data = replace(bumps(signals=1), times=times)
    text = Explainer(BORFClassifier().fit(data.X, data.y), data).findings()[0].text

    assert place in text
    assert bool(re.search(r"\d\d:\d\d", text)) == (apart == 24)
