"""The address and the notices, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.state import page
from dashboard.work.kept.housekeeping import keeper_for
from dashboard.work.kept.policy import Policy
from tests.dashboard.kept.examples import (
    MINE,
    PATIENCE,
    cross_validated,
    file_of,
    trained,
    with_data,
)
from tests.generated import bumps
from tests.pages import APP, checked, open_app, press, session_of, upload, visit, words

FIRST_PAGE = "Why did the model say that?"


@pytest.fixture(scope="module")
def key():
    return cross_validated(keeper_for(Policy.from_environment())).key


def follow(name, **query):
    app = AppTest.from_file(str(APP), default_timeout=PATIENCE).switch_page(page(name))
    app.query_params.update(query)
    return checked(app.run())


def query_of(app):
    return {name: "".join(value) for name, value in app.query_params.items()}


def with_upload():
    return upload(open_app(), ("bumps.csv", file_of(bumps()).content))


@pytest.mark.parametrize(
    "query",
    [
        {"series": "run 3", "show": "Least sure", "map": "paper", "class": "1", "word": "2"},
        {"series": "run 4", "show": "Chosen", "among": "6.4", "as": "odd", "final_word": "1"},
        {"series": "run 2", "from": "New data"},
    ],
)
def test_an_address_gives_a_screen_that_has_that_address(key, query):
    app = follow("data", work=key, **query)
    assert query_of(app) == {"work": key, **query}
    assert session_of(visit(app, "explain")).selection.id == query["series"]


def test_the_class_that_is_looked_for_is_in_the_address(key):
    for number, label in enumerate(["bump", "flat"]):
        app = follow("model", work=key, series="run 0", look_for=str(number))
        assert app.selectbox(key="look_for").value == label


def test_the_chosen_rival_survives_a_reload():
    files = (file_of(bumps(9, 16, labels=("a", "b", "c"))),)
    tab = trained(with_data(keeper_for(Policy.from_environment()), files=files, test=files))
    app = follow("explain", work=tab.key)
    rival = app.selectbox(key="explain_against")
    (other,) = set(rival.options) - {rival.value}
    address = query_of(rival.set_value(other).run())
    assert follow("explain", **address).selectbox(key="explain_against").value == other


def test_nonsense_in_an_address_is_passed_over(key):
    names = ("row", "show", "among", "class", "against", "map", "word", "final_word", "look_for")
    for texts in (("-1", "99999999", "x") * 3, ("x", "-1", "99999999") * 3):
        app = follow("explain", work=key, series="run 1", **dict(zip(names, texts, strict=True)))
        assert query_of(app.run()) == {"work": key, "series": "run 1"}
    assert "is not here" in words(follow("data", work=key, series="run 99").toast)


@pytest.mark.parametrize(("text", "message"), [(MINE, "no work at this"), ("../x", "mistyped")])
def test_a_bad_key_gets_a_message_and_the_first_page(text, message):
    app = follow("explain", work=text)
    assert message in words(app.warning)
    assert (app.title[0].value, query_of(app)) == (FIRST_PAGE, {})


@pytest.mark.parametrize(("days", "notice"), [("0", "Nothing is kept"), ("no", "BORF_KEEP_DAYS")])
def test_keeping_can_be_turned_off(monkeypatch, tmp_path, days, notice):
    monkeypatch.setenv("BORF_KEEP_DIR", str(tmp_path))
    monkeypatch.setenv("BORF_KEEP_DAYS", days)
    app = with_upload()
    assert session_of(app).ready
    assert notice in words([*app.sidebar.caption, *app.sidebar.markdown])
    assert (query_of(app), list(tmp_path.iterdir())) == ({}, [])
    assert "keep none" in words(follow("data", work=MINE).warning)


def test_a_folder_that_cannot_be_written_costs_a_notice(monkeypatch, tmp_path):
    (blocked := tmp_path / "a file").touch()
    monkeypatch.setenv("BORF_KEEP_DIR", str(blocked))
    app = with_upload()
    written = app.session_state["tab"].kept.written
    assert written.wait(PATIENCE)
    assert "cannot write" in words(checked(app.run()).sidebar.markdown)
    assert session_of(app).ready
    blocked.unlink()
    press(app, "Try again")
    assert written.wait(PATIENCE)
    assert "kept on this machine for 14 days" in words(app.run().sidebar.caption)
