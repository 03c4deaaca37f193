import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from borf_core import BORFClassifier, read_dataset, save_model
from dashboard.work.inputs import Inputs, Upload
from dashboard.work.roles import folded
from sample_data import SAMPLES
from tests.generated import AWKWARD, bumps, write_long_csv
from tests.pages import button, checked, metrics, open_app, press, session_of, upload, visit, words


def csv(name, table, **form):
    return name, table.to_csv(index=False, **form).encode()


def wide(labels=("a", "b") * 4, **more):
    values = np.random.default_rng(0).normal(size=(len(labels), 8)).round(2)
    return pd.DataFrame(values).add_prefix("t").assign(label=labels, **more)


def log():
    hours = pd.date_range("2024-03-01", periods=24 * 8, freq="h")
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(len(hours), 3)).round(2), columns=["CO", "heat", "damp"])
    table.loc[5::40, "heat"] = -200
    return table.assign(date=hours)[["date", "CO", "heat", "damp"]]


def data_of(app):
    return session_of(app).understood.preview.dataset


def correct(app, keyword, value):
    return checked(app.get_by_key(f"reading_{keyword}").set_value(value).run())


def role_box(app, column):
    return app.selectbox(key=f"role_{session_of(app).understood.preview.columns.index(column)}")


def mark(app, column, role):
    return checked(role_box(app, column).set_value(role).run())


def decide(app, label, fate):
    box = next(box for box in app.selectbox if box.label.startswith(f"Class {label} ("))
    return checked(box.set_value(fate).run())


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.key)
def test_one_click_makes_a_sample_ready_to_train(sample):
    app = checked(open_app().button(key=f"sample_{sample.key}").click().run())
    assert not button(app, "Train and explain").disabled
    assert sample.credit in words(app.caption)


def test_a_second_click_reaches_an_explanation():
    app = press(open_app().button(key="sample_gunpoint").click().run(), "Train and explain")
    assert "Predicted **gun" in words(app.markdown)


def test_shows_what_was_understood_and_keeps_it_across_pages(tmp_path):
    app = upload(open_app(), write_long_csv(tmp_path / "runs.csv", bumps(ragged=True)))
    facts = {"Series": "24", "Signals": "2", "Length": "29 to 32", "Gaps": "0.3%", "Classes": "2"}
    assert metrics(app) == facts
    assert all(note in words(app.markdown) for note in data_of(app).notes)
    assert app.selectbox(key="reading_layout").value == "long"
    mark(app, data_of(app).signal_names[0], "left out")
    visit(visit(app, "explain"), "data")
    assert (role_box(app, "Voltage").value, data_of(app).signal_names) == ("signal", ["Voltage"])
    assert metrics(press(app, "Undo my corrections")) == facts


def test_a_log_is_cut_by_answering_the_questions():
    app = upload(open_app(), csv("air.csv", log()))
    assert words(app.info).endswith("How is it laid out?")
    press(app, "One continuous log")
    checked(app.text_input(key="answer_window").set_value("1D").run())
    assert button(app, "Train and explain").disabled
    checked(app.selectbox(key="answer_target").set_value("CO").run())
    assert data_of(app).X.min() == -200  # suggested, never assumed
    press(app, "Treat -200 as missing")
    assert np.isnan(data_of(app).X).sum() == 5
    assert data_of(app).signal_names == ["heat", "damp"]
    correct(app, "summary", "sum")
    np.testing.assert_allclose(data_of(app).y, log().CO.to_numpy().reshape(8, 24).sum(axis=1))
    assert metrics(correct(app, "step", "12 rows"))["Series"] == "15"
    assert not button(app, "Train and explain").disabled


def test_a_long_suggested_value_is_treated_as_missing():
    table = wide()
    table.loc[2, "t3"] = -9999999
    app = press(upload(open_app(), csv("wide.csv", table)), "Treat -9999999 as missing")
    assert np.argwhere(np.isnan(data_of(app).X)).tolist() == [[2, 0, 3]]
    assert "lies far" not in words(app.markdown)


def test_every_file_is_named_and_a_unit_stays_text():
    values = wide().drop(columns="label")
    targets = pd.DataFrame({"torque [N*m*s]": np.arange(8) + 0.5})
    tables = {"X": values, "y": targets}
    files = [csv(f"{k}_{part}.csv", tables[k]) for k in tables for part in ("train", "test")]
    app = upload(open_app(), *files)
    assert all(name in words(app.main.caption) for name, _ in files)
    assert metrics(app)["Target"].endswith(r"N\*m\*s")


def test_target_task_group_and_value_columns_can_be_changed():
    table = wide(grade=[1, 2] * 4, ward=list("wwxxyyzz"))
    app = mark(upload(open_app(), csv("wide.csv", table)), "grade", "target")
    assert data_of(app).y.tolist() == ["1", "2"] * 4
    assert data_of(correct(app, "task", "regression")).y.tolist() == [1, 2] * 4
    assert data_of(mark(app, "ward", "group")).groups.tolist() == list("wwxxyyzz")
    correct(correct(app, "end_0", "t2"), "end_1", "t6")
    np.testing.assert_array_equal(data_of(app).X[:, 0], table.loc[:, "t2":"t6"])


def test_each_role_is_marked_and_a_change_keeps_the_others():
    app = upload(open_app(), csv("air.csv", log()))
    assert [role_box(app, name).value for name in log()] == ["time", *["signal"] * 3]
    mark(mark(correct(app, "window", "1D"), "damp", "left out"), "CO", "target")
    assert (data_of(app).target_name, data_of(app).signal_names) == ("CO", ["heat"])
    mark(app, "CO", "signal")
    assert (data_of(app).y, data_of(app).signal_names) == (None, ["CO", "heat"])
    assert [role_box(app, name).value for name in log()] == ["time", "signal", "signal", "left out"]


def test_a_folded_column_is_shown_on_request_and_cells_stay_text():
    app = upload(open_app(), csv("wide.csv", wide(labels=["<b>x</b>", "b"] * 4)))
    assert "&lt;b&gt;x&lt;/b&gt;" in "".join(part.proto.body for part in app.get("html"))
    stretch = next(box for box in app.selectbox if box.key.startswith("unfold"))
    assert "t5" in stretch.options
    mark(checked(stretch.set_value("t5").run()), "t5", "left out")
    np.testing.assert_array_equal(data_of(app).X[:, 0], wide().drop(columns=["t5", "label"]))


def test_every_column_is_in_one_part_and_the_ends_of_runs_stand_alone():
    random = np.random.default_rng(0)
    for _ in range(50):
        sizes = random.integers(1, 30, random.integers(1, 8))
        roles = np.repeat(np.arange(len(sizes)), sizes).tolist()
        parts = folded(roles, 7, set())
        assert [j for part in parts for j in part] == list(range(len(roles)))
        alone = {part.start for part in parts if len(part) == 1}
        assert {*(sizes.cumsum() - 1), *(sizes.cumsum() - sizes)} <= alone


def test_a_question_about_a_flag_is_answered_with_a_button():
    table = log().assign(anomaly=np.arange(192) // 5 % 2, CO=np.arange(192) // 48 % 2)
    app = mark(correct(upload(open_app(), csv("air.csv", table)), "window", "1D"), "CO", "target")
    assert words(app.info).strip().endswith("Is it known when predicting?")
    assert data_of(press(app, "Not known\\: leave out")).signal_names == ["heat", "damp"]
    assert "anomaly" in data_of(correct(app, "keep_flags", True)).signal_names


def test_a_wrong_format_can_be_taken_back():
    app = upload(open_app(), csv("wide.csv", wide(), sep=";", decimal=","))
    assert app.selectbox(key="reading_decimal").value == ","
    assert data_of(correct(app, "delimiter", "|")) is None
    assert len(data_of(correct(app, "delimiter", ";"))) == 8


def test_uneven_sampling_offers_resampling():
    times = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, 40)).round(3)
    table = pd.DataFrame({"id": np.repeat(["p", "q"], 20), "time": times, "x": np.sin(times)})
    steps = np.diff(data_of(press(upload(open_app(), csv("u.csv", table)), "Resample")).times[0])
    np.testing.assert_allclose(steps, steps[0])


def test_a_zip_takes_its_labels_from_the_folders():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number, folder in enumerate(["good", "bad"] * 2):
            archive.writestr(f"{folder}/run{number}.csv", "time,x\n0,1\n1,3\n2,2\n3,5\n4,1\n")
    app = upload(open_app(), ("runs.zip", packed.getvalue()))
    assert sorted(data_of(app).y) == ["bad", "bad", "good", "good"]


def test_labels_and_test_files_are_added_and_removed(tmp_path):
    data = bumps()
    app = upload(open_app(), write_long_csv(tmp_path / "runs.csv", data, target=False))
    assert "no target" in words(app.warning)
    labels = csv("kinds.csv", pd.DataFrame({"id": data.ids, "label": data.y}))
    assert data_of(upload(app, labels, label="Labels file")).y.tolist() == data.y.tolist()
    upload(app, write_long_csv(tmp_path / "other.csv", bumps(signals=1)), label="Test file")
    assert "Voltage" in words(app.warning)
    assert button(app, "Train and explain").disabled
    checked(app.button(key="remove_test").click().run())
    upload(app, write_long_csv(tmp_path / "later.csv", bumps(n=6)), label="Test file")
    assert metrics(app)["Test series"] == "6"


@pytest.mark.parametrize(
    ("names", "counts"),
    [
        (["y_test.csv", "X_train.csv", "X_test.csv", "y_train.csv"], [1, 1, 1, 1]),
        (["Coffee_TEST.ts", "Coffee_TRAIN.ts"], [1, 0, 1, 0]),
        (["mitbih_test.csv"], [1, 0, 0, 0]),
        (["test_1.csv", "test_2.csv", "run_3.csv"], [3, 0, 0, 0]),
    ],
)
def test_files_dropped_together_go_to_their_places(names, counts):
    inputs = Inputs.of_uploads([Upload.of(name, b"") for name in names])
    assert list(map(len, (inputs.files, inputs.labels, inputs.test, inputs.test_labels))) == counts


@pytest.mark.parametrize("content", [b"\n", bytes(range(256)), b"t0,t1,t2,t3\n1,2,inf,4\n"])
def test_a_bad_file_gets_a_message_and_a_way_on(content):
    app = upload(open_app(), ("bad.csv", content))
    assert "bad.csv" in words(app.error)
    assert button(app, "Train and explain").disabled
    assert (
        metrics(upload(press(app, "Choose other data"), csv("good.csv", wide())))["Series"] == "8"
    )


def test_a_saved_model_does_not_pass_for_one_of_the_chosen_data(tmp_path):
    data = bumps()
    save_model(tmp_path / "m.borf", BORFClassifier(window_sizes=[8]).fit(data.X, data.y), data)
    app = press(upload(open_app(), csv("wide.csv", wide())), "Choose other data")
    upload(app, tmp_path / "m.borf")
    assert "Trained on bumps.csv. Other data" in words(app.caption)
    assert not button(press(visit(app, "data"), "Back to wide\\.csv"), "Train and explain").disabled


def test_a_class_of_one_is_explained_before_training():
    app = upload(open_app(), csv("wide.csv", wide(labels=[*"aabbcc", AWKWARD[1]])))
    assert r"\<b\>x\<\/b\>" in app.warning[0].value.replace("\u2060", "")
    assert button(app, "Train and explain").disabled
    assert not button(press(app, "Go on with them"), "Train and explain").disabled


def test_classes_are_merged_and_left_out_in_the_test_file_too():
    table = wide(labels=[*"aabbccdd", "e"])
    app = upload(open_app(), csv("x_train.csv", table), csv("x_test.csv", table[::-1]))
    assert not button(press(app, "Leave them out"), "Train and explain").disabled
    decide(decide(app, "a", "b"), "b", "c")
    assert data_of(app).y.tolist() == list("ccccccdd")
    assert session_of(app).understood.test.y.tolist() == list("ddcccccc")
    keywords = json.loads(json.dumps(session_of(app).inputs.keywords))
    assert read_dataset(table, **keywords).y.tolist() == list("ccccccdd")
    assert data_of(decide(app, "a", "a")).y.tolist() == list("aaccccdd")


def test_a_saved_model_is_known_by_its_content_and_a_damaged_one_changes_nothing(tmp_path):
    data = bumps()
    save_model(tmp_path / "m.borf", BORFClassifier(window_sizes=[8]).fit(data.X, data.y), data)
    content = (tmp_path / "m.borf").read_bytes()
    app = upload(open_app(), ("cut.borf", content[:-99]))
    assert "cut off" in words(app.error)
    assert session_of(upload(app, ("renamed.zip", content))).run.train.ids == data.ids
