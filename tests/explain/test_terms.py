import io
import re
from dataclasses import replace

import numpy as np
import pytest

from borf_core import BORFClassifier, DataError, load_model, read_dataset, save_model
from borf_core.data.dataset import Dataset, Name, Names
from borf_core.natural import naturally_sorted
from borf_core.units import split_unit
from explain.language.terms import Terms
from sample_data import SAMPLES

QUARTERS = np.datetime64("2020-03-01T00:00") + np.arange(96) * np.timedelta64(15, "m")


def dataset(signals=("x",), time=None, time_name="step", **others):
    times = None if time is None else [time]
    return Dataset(None, None, ["1"], list(signals), None, [], times, time_name, **others)


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("Current (A)", "Current", "A"),
        ("temp [°C]", "temp", "°C"),
        ("wavelength_nm", "wavelength", "nm"),
        ("Energy (kWh)", "Energy", "kWh"),
        ("acc x (m/s^2)", "acc x", "m/s^2"),
        ("PM2.5 (µg/m³)", "PM2.5", "µg/m³"),
        ("oil_temp_degC", "oil_temp", "°C"),
        ("time_s", "time", "s"),
        ("Time (min)", "Time", "min"),
        ("Depth in mm", "Depth", "mm"),
        ("Fat %", "Fat", "%"),
        ("Wavenumber (cm-1)", "Wavenumber", "cm⁻¹"),
        ("CO(GT) [mg/m3]", "CO(GT)", "mg/m3"),
    ],
)
def test_a_unit_is_taken_from_its_header(header, name, unit):
    assert split_unit(header) == (name, unit)


@pytest.mark.parametrize(
    "header",
    [
        *("CO(GT)", "PT08.S1(CO)", "PT08.S5(O3)", "Phase (A)", "Hand (L)", "temp_min", "acc_x"),
        *("Temp (min)", "Sub_metering_1", "lead V1", "Lead (V2)", "sensor_A", "Current A", "(A)"),
        *("step_count", "EEG (T3)", "rush hour", "gyro_m", "nm", "", "load_pm", "Motor (A1)"),
    ],
)
def test_a_label_is_no_unit(header):
    assert split_unit(header) == (header, "")


def test_signals_stay_apart_when_their_units_go():
    terms = Terms.of(dataset(["Current (A)", "Current (B)", "Temp (°C)", "Temp (°F)", "U (V)"]))

    assert terms.signals == ["Current (A)", "Current (B)", "Temp (°C)", "Temp (°F)", "U"]
    assert [terms.unit(k) for k in range(5)] == ["", "", "°C", "°F", "V"]
    assert [terms.signal_title(k) for k in (2, 4)] == ["Temp (°C)", "U (V)"]


def test_a_units_row_gives_units_but_no_labels():
    data = dataset(["flow", "site"], np.arange(9) / 2, "t", target_name="fat")
    terms = Terms.of(data.with_units({"t": "[s]", "flow": "l/min", "site": "north", "fat": "%"}))

    assert (terms.amount(0, 0.9), terms.amount(1, 4)) == ("0.9 l/min", "4")
    assert (terms.target_amount(12), terms.usual_axis().duration(3)) == ("12%", "1.5 s")


def test_a_range_has_the_digits_that_tell_its_ends_apart():
    terms = Terms.of(dataset(target_name="U (V)"))

    assert terms.target_between(230.012, 230.047) == "230.012 to 230.047 V"
    assert terms.target_between(-1.2, 4e-18) == "−1.2 to 0 V"
    assert terms.target_between(3, 3) == "3 V"


@pytest.mark.parametrize(
    ("time", "name", "stretch", "duration"),
    [
        (None, "step", "from step 4 to 8", "16 steps"),
        (np.arange(1, 97), "frame", "from frame 5 to 9", "16 frames"),
        (np.arange(96) / 4, "hour", "from 01:00 to 02:00", "4 hours"),
        (np.arange(96.0), "hour", "from hour 4 to 8", "16 hours"),
        (QUARTERS, "when", "from 01:00 to 02:00", "4 hours"),
        (np.arange(96) / 100 - 0.05, "Time (s)", "from −0.01 to 0.03 s", "0.16 s"),
        (np.arange(96) / 360, "time_s", "from 0.011 to 0.022 s", "0.044 s"),
        (np.arange(96) * 4, "ms", "from 16 to 32 ms", "64 ms"),
        (850 + 2 * np.arange(96), "wavelength_nm", "from 858 to 866 nm", "32 nm"),
        (990 - 2 * np.arange(96), "nm", "from 982 to 974 nm", "32 nm"),
        (np.arange(96) / 2, "depth", "from depth 2 to 4", "8 depth units"),
        (850 + 2 * np.arange(96), "step", "from position 858 to 866", "32 position units"),
        (np.r_[0:95, 190], "time_s", "from 4 to 8 s", "about 32 s"),
    ],
)
def test_places_and_spans_are_in_the_axis_own_units(time, name, stretch, duration):
    axis = Terms.of(dataset(time=time, time_name=name)).axis(time, 96)

    assert (axis.stretch(4, 9), axis.duration(16)) == (stretch, duration)
    assert [axis.nearest(axis.at(step)) for step in range(96)] == list(range(96))


def test_a_span_of_dates_takes_the_unit_that_a_person_would():
    axis = Terms.of(dataset(time=QUARTERS, time_name="time")).usual_axis()

    spans = [axis.duration(steps) for steps in (1, 4, 6, 17, 96, 192)]
    assert spans == ["15 minutes", "1 hour", "90 minutes", "4.25 hours", "1 day", "2 days"]


def test_a_sampling_rate_makes_an_axis_and_keeps_skipped_points_skipped():
    terms = Terms.of(dataset(names=Names(axis=Name(unit="s"), spacing=1 / 100)))

    assert (terms.axis(None, 96).at(25), terms.axis(None, 96).title) == ("0.25 s", "time (s)")
    assert terms.axis([1, 2, 3, 7], 4).values == pytest.approx([0, 0.01, 0.02, 0.06])


@pytest.mark.parametrize("spacing", [0, 1e-200, -1e200, np.inf, np.nan])
def test_a_refused_spacing_is_cured_by_any_in_the_stated_range(spacing):
    with pytest.raises(DataError, match="cannot lie") as refusal:
        Names(spacing=spacing)
    for end in map(float, re.search(r"from (\S+) to (\S+)\.$", str(refusal.value)).groups()):
        axis = Terms.of(dataset(names=Names(spacing=end))).axis(None, 3)
        assert axis.values.tolist() == [0, end, 2 * end]


@pytest.mark.parametrize("start", [np.inf, np.nan])
def test_a_refused_start_is_cured_by_a_finite_one(start):
    with pytest.raises(DataError, match="Give a finite number"):
        Names(spacing=2, start=start)
    axis = Terms.of(dataset(names=Names(spacing=2, start=-850))).axis(None, 3)
    assert axis.values.tolist() == [-850, -848, -846]


def test_steps_are_not_given_the_unit_of_an_axis_that_was_left_out():
    terms = Terms.of(dataset(time=np.arange(9) / 100, time_name="time (s)"))

    assert terms.axis(None, 9).at(4) == "step 4"


def test_different_days_share_an_axis_with_true_spans():
    terms = Terms.of(dataset(time=QUARTERS, time_name="time"))
    days = [terms.axis(QUARTERS + np.timedelta64(day, "D"), 96) for day in (0, 3)]

    shared = terms.common_axis(days)
    assert (shared.at(8), shared.duration(2)) == ("2 hours", "30 minutes")


def test_classes_sort_as_a_person_would_and_by_their_new_names():
    assert naturally_sorted(["10", "-1", "2", "1.5", "nan"]) == ["-1", "1.5", "2", "10", "nan"]
    assert naturally_sorted(["b-10", "B-9", "a"]) == ["a", "B-9", "b-10"]
    assert Terms.of(dataset(names=Names({"1": "z"}))).sorted([1, 10, 2]) == [2, 10, 1]


def test_names_are_saved_with_the_model():
    X = np.random.default_rng(0).normal(size=(6, 1, 8))
    names = Names({"a": "Normal"}, {"x": Name("Lead II", "mV")}, None, Name("time", "s"), 0.01)
    data = replace(dataset(names=names), X=X, y=np.array(list("ababab")), ids=list("123456"))
    file = io.BytesIO()
    save_model(file, BORFClassifier("paper").fit(X, data.y), data)

    assert load_model(file)[1].names == names


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.key)
def test_a_samples_names_are_those_of_its_signals(sample):
    data = replace(read_dataset(sample.train), names=sample.names)

    assert list(sample.names.signals) == data.signal_names
    if sample.key == "power":
        terms = Terms.of(data)
        assert (terms.signal_title(1), terms.target_amount(23.4)) == ("Current (A)", "23.4 kWh")
        assert terms.usual_axis().stretch(73, 85) == "from 18:15 to 21:00"
