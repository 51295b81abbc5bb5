import threading

import pytest
import threadpoolctl

import midi2score
from midi2score.spelling import get_speller
from midi2score.system.resources import one_thread
from tests.cli.running import TUNE


def blas_threads():
    return {i["num_threads"] for i in threadpoolctl.threadpool_info() if i["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setattr("midi2score.system.process._is_prepared", False)
    with threadpoolctl.threadpool_limits(2, "blas"):
        if blas_threads() != {2}:
            pytest.skip("this BLAS cannot be told how many threads to use")
        yield


class Watcher:
    def spell(self, notes):
        self.threads = blas_threads()
        return get_speller("ps13").spell(notes)


@pytest.mark.parametrize(
    "call",
    [
        lambda speller, folder: midi2score.convert(TUNE, folder / "a.ly", speller=speller),
        lambda speller, folder: midi2score.transcribe(TUNE, speller=speller),
    ],
)
def test_the_work_has_one_thread_and_the_caller_keeps_its_own(call, tmp_path):
    watcher = Watcher()
    call(watcher, tmp_path)
    assert (watcher.threads, blas_threads()) == ({1}, {2})


def test_calls_that_overlap_leave_the_threads_as_they_were():
    entered, may_leave = threading.Event(), threading.Event()

    def work():
        with one_thread():
            entered.set()
            may_leave.wait(60)

    other = threading.Thread(target=work)
    with one_thread():
        other.start()
        entered.wait(60)
    may_leave.set()
    other.join()
    assert blas_threads() == {2}
