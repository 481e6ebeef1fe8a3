import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from smallvoice.base import progress
from smallvoice.base.blas import one_blas_thread
from smallvoice.base.parallel import ahead, parallel_map, spread, using_cores


def test_one_item_borrows_the_idle_cores_and_keeps_the_order():
    meeting = threading.Barrier(3, timeout=20)

    def squared(number):
        meeting.wait()  # only three threads at once get past this
        return number**2

    assert list(parallel_map(lambda count: spread(squared, range(count)), [6], 3)) == [[0, 1, 4, 9, 16, 25]]


def test_a_thread_that_waits_for_its_helper_lends_it_its_core():
    caller, both_began, seen = threading.get_ident(), threading.Barrier(2, timeout=20), set()

    def note_thread(_):
        seen.add(threading.get_ident())
        time.sleep(0.01 if len(seen) < 2 else 0)

    def job(_):
        both_began.wait()
        if threading.get_ident() != caller:
            spread(note_thread, range(1000))

    with using_cores(2):
        spread(job, range(2))
    assert len(seen) == 2


def test_no_more_threads_work_at_once_than_were_asked_for():
    cores, pause = threading.Semaphore(2), threading.Event()

    def work(_):
        if has_one := cores.acquire(blocking=False):
            pause.wait(0.002)
            cores.release()
        return has_one

    assert all(all(each) for each in parallel_map(lambda count: spread(work, range(count)), [9, 2, 30, 1, 14], 2))
    assert spread(lambda _: threading.current_thread(), range(3)) == [threading.current_thread()] * 3


def test_an_error_in_a_borrowed_thread_reaches_the_caller():
    caller, failed = threading.current_thread(), threading.Event()

    def work(_):
        if threading.current_thread() is caller:
            return failed.wait(20)
        failed.set()
        raise KeyError("planted")

    with using_cores(2), pytest.raises(KeyError, match="planted"):
        spread(work, range(4))


@pytest.mark.parametrize("cores", [1, 2, 4])
def test_ahead_keeps_the_order_the_cores_and_few_results(cores):
    busy, most, made = [], [], []

    def occupy():
        busy.append(1)
        most.append(len(busy))
        time.sleep(0.005)
        busy.pop()

    def work(number):
        occupy()
        made.append(number)
        return number

    with using_cores(cores):
        for _ in range(2):  # the borrowed cores come back
            made.clear()
            most.clear()
            for place, number in enumerate(ahead(work, range(30))):
                occupy()
                assert number == place and len(made) <= place + cores + 2
            assert min(cores, 2) <= max(most) <= cores


class LocalBlas(threading.local):
    """Like MKL, it has a number of threads for each thread that calls it."""

    internal_api, count = "mkl", 4

    def get_num_threads(self):
        return self.count

    def set_num_threads(self, count):
        self.count = count


def test_a_blas_with_a_number_for_each_thread_is_limited_in_each(monkeypatch):
    blas = LocalBlas()
    monkeypatch.setattr("smallvoice.base.blas._blas_libraries", lambda: [blas])
    with one_blas_thread(), ThreadPoolExecutor(1) as pool:
        within = pool.submit(one_blas_thread()(blas.get_num_threads)).result()
        assert (within, pool.submit(blas.get_num_threads).result(), blas.count) == (1, 4, 1)
    assert blas.count == 4


@pytest.mark.parametrize("cores", [1, 2, 5])
def test_nested_work_keeps_to_its_cores_and_an_error_loses_none(cores):
    free = threading.Semaphore(cores)

    def tree(depth, failing=False):
        if depth:
            return sum((ahead if depth == 2 else spread)(lambda n: tree(depth - 1, failing and n == 1), range(3)))
        assert free.acquire(blocking=False)
        time.sleep(0.0005)
        free.release()
        return [][0] if failing else 1

    with using_cores(cores):
        for _ in range(5):
            with pytest.raises(IndexError):
                tree(3, failing=True)
            assert tree(3) == 27
        all_cores = threading.Barrier(cores, timeout=20)
        spread(lambda _: all_cores.wait(), range(cores))
    assert list(parallel_map(tree, [3, 0, 2, 3], cores)) == [27, 1, 9, 27]


def test_helpers_count_towards_their_callers_progress_and_no_part_exceeds_its_amount():
    heard, meeting = [], threading.Barrier(2, timeout=20)

    def work(amount):
        with progress.part(amount):
            spread(lambda _: (meeting.wait(), progress.advance(2, 1.5)), range(2))

    with progress.listening(lambda *amounts: heard.append(amounts)):
        progress.expect(14)
        for amount in (4, 10):
            list(parallel_map(work, [amount], 2))
    assert heard == [(3, 14), (4, 14), (7, 14), (10, 14), (14, 14)]


def test_work_that_has_begun_stops_when_its_caller_leaves():
    began, ends = threading.Event(), []

    def work(number):
        if not number:
            return began.wait(20)
        began.set()
        try:
            for _ in range(2000):
                time.sleep(0.01)
                progress.advance(1, 1)
        except progress.Cancelled:
            ends.append(number)
            raise
        return None

    results = parallel_map(work, range(2), 2)
    assert next(results)
    results.close()
    assert ends == [1]
