"""Several tabs, browsers and servers on one piece of work."""

import time
import weakref

import pytest

from borf_core.data.dataset import Names
from borf_core.errors import DataError
from dashboard.work.inputs import Inputs
from dashboard.work.jobs import CancelledError
from dashboard.work.kept.tab import Tab, release_closed_tabs
from dashboard.work.session import NEW_DATA
from tests.dashboard.kept.examples import (
    MINE,
    NAMES,
    PATIENCE,
    THEIRS,
    cross_validated,
    facts,
    file_of,
    kept,
    opened,
    server,
    trained,
    with_data,
)
from tests.generated import bumps


@pytest.fixture
def tab(tmp_path):
    return with_data(server(tmp_path))


def close(tab):
    tab.is_open = lambda: False
    return tab


def stride_on_disk(tmp_path, key):
    return opened(server(tmp_path), key).session.settings.arguments.get("stride")


def with_stride(tab, stride):
    tab.session.change_settings(stride=stride)
    return kept(tab)


def test_after_a_reload_the_work_goes_on_under_its_key(tab, tmp_path):
    assert with_stride(opened(tab.keeper, close(tab).key), 2).key == tab.key
    assert stride_on_disk(tmp_path, tab.key) == 2


def test_a_second_tab_changes_a_copy(tmp_path):
    first = cross_validated(server(tmp_path))
    before, key = facts(first.session), first.key
    second = opened(first.keeper, key)
    assert second.session.run.model is first.session.run.model  # and takes no more memory
    second.session.run.rename(Names())
    second.session.run.set_threshold(0.9)
    assert second.keep()
    assert kept(first).key == key != kept(second).key
    assert facts(first.session) == facts(opened(server(tmp_path), key).session) == before
    assert facts(opened(server(tmp_path), second.key).session) == facts(second.session) != before


def test_another_browser_changes_a_copy_and_lists_only_that(tab, tmp_path):
    colleague = opened(tab.keeper, close(tab).key, THEIRS)
    assert colleague.recent(9) == []
    with_stride(colleague, 2)
    assert [one.key for one in colleague.recent(9)] == [colleague.key]
    assert [one.key for one in tab.recent(9)] == [tab.key]
    assert stride_on_disk(tmp_path, tab.key) is None


def test_a_tab_that_wakes_up_keeps_what_it_shows(tab, tmp_path):
    other = with_stride(opened(tab.keeper, close(tab).key), 2)
    assert [stride_on_disk(tmp_path, one.key) for one in (kept(tab), other)] == [None, 2]


def test_two_servers_lose_nothing_of_each_other(tab, tmp_path):
    other = with_stride(opened(server(tmp_path), tab.key), 2)
    assert opened(tab.keeper, tab.key).session.settings == other.session.settings
    with_stride(tab, 3)
    assert [stride_on_disk(tmp_path, one.key) for one in (tab, other)] == [3, 2]


def test_other_data_is_other_work_and_its_link_leads_to_nothing_earlier(tab, tmp_path):
    first = trained(tab).key
    tab.session.choose_data(Inputs((file_of(bumps(seed=5), "other.csv"),)))
    assert opened(tab.keeper, kept(tab).key, THEIRS).session.run is None
    assert not list((tmp_path / tab.key).glob("*.borf"))
    assert opened(server(tmp_path), first).session.up_to_date
    assert {one.title: one.has_model for one in tab.recent(9)} == {
        "bumps.csv": True,
        "other.csv": False,
    }


def test_a_cancelled_training_does_not_bring_the_earlier_data_into_the_link(tab, gate):
    gate.set()
    trained(tab).session.choose_data(Inputs((file_of(bumps(seed=5), "other.csv"),)))
    gate.clear()
    tab.session.start_training()
    tab.session.cancel_training()
    assert tab.session.run is not None
    assert opened(tab.keeper, kept(tab).key, THEIRS).session.run is None


def test_training_again_keeps_the_names_and_not_the_old_model(tab, tmp_path):
    trained(tab).session.run.rename(NAMES)
    old = weakref.ref(kept(tab).session.run.model)
    files = len(list((tmp_path / tab.key).iterdir()))
    tab.session.correct("signals", ["Current"])
    assert trained(tab).session.run.train.names == NAMES
    assert len(list((tmp_path / tab.key).iterdir())) == files
    assert old() is None
    tab.session.choose_data(Inputs((file_of(bumps(10, 16, seed=5)),)))
    assert trained(tab).session.run.train.names == Names()


def test_a_training_is_kept_although_its_tab_has_gone(tmp_path, gate):
    tab = with_data(server(tmp_path))
    tab.session.start_training()
    keeper, key = tab.keeper, kept(tab).key
    del tab
    assert "closed before" in str(opened(server(tmp_path), key).session.outcome)
    assert opened(keeper, key).session.is_training
    gate.set()
    deadline = time.monotonic() + PATIENCE
    while not (session := opened(server(tmp_path), key).session).up_to_date:
        assert time.monotonic() < deadline
        time.sleep(0.02)
    assert session.outcome is None


def test_two_tabs_collect_one_training_and_stay_together(tab, gate):
    tab.session.start_training()
    key = kept(tab).key
    second = opened(tab.keeper, key)
    gate.set()
    assert tab.session.training.job.wait(PATIENCE)
    for one in (tab, second):
        assert one.session.collect_training()
        assert kept(one).key == key
    tab.session.run.rename(NAMES)
    assert second.session.run.train.names == Names()


@pytest.mark.parametrize(("browser", "is_open"), [(MINE, True), (THEIRS, False)])
def test_a_cancel_leaves_the_training_to_another_who_waits_for_it(tab, gate, browser, is_open):
    tab.session.start_training()
    tab.is_open, job = lambda: is_open, tab.session.training.job
    second = opened(tab.keeper, kept(tab).key, browser)
    second.session.cancel_training()
    kept(second)
    assert not job.wait(0.05)
    tab.session.cancel_training()
    assert job.wait(PATIENCE)
    assert isinstance(job.error, CancelledError)


def test_deleted_work_does_not_come_back_unasked(tab, tmp_path, gate):
    tab.session.start_training()
    key, job = kept(tab).key, tab.session.training.job
    second = opened(tab.keeper, key)
    tab.delete(key)
    assert (tab.key, tab.session.inputs) == (None, Inputs())
    gate.set()
    assert job.wait(PATIENCE)
    assert with_stride(second, 2).key is None
    assert not any(path.is_dir() for path in tmp_path.iterdir())
    with pytest.raises(DataError, match="no work at this address"):
        tab.open(key)
    second.keep_again()
    assert stride_on_disk(tmp_path, kept(second).key) == 2


def test_deleting_stops_the_training(tab, gate):
    tab.session.start_training()
    job = kept(tab).session.training.job
    Tab(tab.keeper, MINE).delete(close(tab).key)
    assert job.wait(PATIENCE)
    assert job.result is None


def test_deleting_leaves_the_training_to_a_copy(tab, gate):
    tab.session.start_training()
    key, job = kept(tab).key, tab.session.training.job
    second = with_stride(opened(tab.keeper, key), 2)
    close(tab)
    second.delete(key)
    gate.set()
    assert job.wait(PATIENCE)
    assert job.error is None


def test_a_reload_does_not_show_new_data_that_was_replaced(tab):
    trained(tab).session.new_data = Inputs((file_of(bumps(3, 16), "first.csv"),))
    tab.session.read_new_data()
    tab.session.new_data = Inputs((file_of(bumps(4, 16), "second.csv"),))
    again = opened(tab.keeper, close(kept(tab)).key)
    assert again.session.run.pools[NEW_DATA].data.source == "second.csv"


def test_a_closed_tab_is_freed_only_if_its_work_can_be_opened_again(tab):
    failed, open_one = with_data(tab.keeper), with_data(tab.keeper)
    failed.kept.fault, released = "The disk is full.", []
    for one in (close(tab), close(failed), open_one):
        one.release = lambda one=one: released.append(one)
    release_closed_tabs(tab.keeper)
    assert released == [tab]
