"""Threads change no number, obey the limits, and leave nothing behind."""

import multiprocessing
import os
import threading
import warnings

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import threshreg as tr
from threshreg._core import progress, threads
from threshreg._core.errors import warn
from threshreg._core.threads import allowed_threads, in_parallel


@pytest.fixture
def cores(monkeypatch):
    """Set how many cores the process seems to have, with no other limit."""
    for name in threads.LIMITS:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(threads, "_QUOTA", threads._QUOTA / "missing")

    def pretend(count):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(count), raising=False)

    pretend(3)
    return pretend


@pytest.mark.parametrize("name", threads.LIMITS)
@pytest.mark.parametrize(("text", "count"), [("2", 2), ("1,4", 1), ("9", 3), ("0", 3), ("x", 3)])
def test_each_limit_is_obeyed(cores, monkeypatch, name, text, count):
    monkeypatch.setenv(name, text)
    assert allowed_threads() == count


@pytest.mark.parametrize(("text", "count"), [("150000 100000", 2), ("max 100000", 3)])
def test_a_containers_quota_is_obeyed(cores, monkeypatch, tmp_path, text, count):
    (tmp_path / "cpu.max").write_text(text)
    monkeypatch.setattr(threads, "_QUOTA", tmp_path / "cpu.max")
    assert allowed_threads() == count


def blas_threads(_=None):
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_blas_has_one_thread_during_a_loop_and_its_own_number_afterwards(cores):
    if not blas_threads():
        pytest.skip("this BLAS has no thread limit to set")
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread sets the limit")
    threads._blas_libraries.cache_clear()  # other tests may have loaded another BLAS since
    with threadpool_limits(2, user_api="blas"):
        assert in_parallel(blas_threads, range(2)) == [{1}, {1}]
        assert blas_threads() == {2}
        with pytest.raises(ZeroDivisionError):
            in_parallel(lambda item: 1 / item, range(2))
        assert blas_threads() == {2}


def test_exactly_the_allowed_threads_work_at_once_and_none_is_left(cores):
    before, together = threading.active_count(), threading.Barrier(3, timeout=60)

    def work(item):
        together.wait()
        return item, threading.get_ident(), allowed_threads()

    items, idents, nested = zip(*in_parallel(work, iter(range(12))), strict=True)
    assert (items, len(set(idents)), set(nested)) == (tuple(range(12)), 3, {1})
    assert (threading.active_count(), allowed_threads()) == (before, 3)


def test_warnings_and_the_first_error_come_as_from_a_loop(cores):
    last_failed = threading.Event()

    def work(item):
        if item == 2:
            last_failed.set()
        assert last_failed.wait(60)
        warn(f"warning {item}")
        if item:
            raise tr.InputError(f"error {item}")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with pytest.raises(tr.InputError, match="error 1"):
            in_parallel(work, range(100))
    assert [str(each.message) for each in caught] == ["warning 0", "warning 1"]
    assert {each.filename for each in caught} == {__file__}


def test_an_error_among_the_items_is_raised(cores):
    with pytest.raises(ZeroDivisionError):
        in_parallel(abs, (1 / (5 - item) for item in range(9)))


def test_an_interrupt_stops_the_helpers(cores):
    before, interrupted = threading.active_count(), threading.Event()

    def work(_):
        if threading.current_thread() is threading.main_thread():
            interrupted.set()
            raise KeyboardInterrupt
        interrupted.wait(60)

    with pytest.raises(KeyboardInterrupt):
        in_parallel(work, iter(int, 1))  # endless
    assert threading.active_count() == before


def _sum_in_parallel():
    return sum(in_parallel(abs, range(9)))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_forked_child_can_use_threads_too(cores):
    assert _sum_in_parallel() == 36
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(_sum_in_parallel).get(60) == 36


def _data():
    q, x, error = np.random.default_rng(0).normal(size=(3, 600))
    unit, period = np.divmod(np.arange(600), 5)
    y = x + 2 * np.abs(q) + 3 * (q > 0) + error
    return pd.DataFrame({"y": y, "x": x, "q": q, "unit": unit, "period": period})


_GMM = {"estimator": "gmm", "entity": "unit", "time": "period"}


def _interval(fit, method, draws=None):
    return fit.threshold_interval(method=method, draws=draws, seed=1).to_numpy()


def _with_later_draws(fit, algorithm, half_words):
    """The user's generator must also be left as one core leaves it."""
    rng = np.random.Generator(algorithm(1))
    rng.integers(9, size=half_words, dtype=np.uint32)
    return np.append(fit.test(seed=rng).simulated, rng.integers(2**30, size=3, dtype=np.uint32))


@pytest.mark.filterwarnings("ignore::threshreg.ThresholdWarning")
@pytest.mark.parametrize(
    ("model", "options", "draw"),
    [
        (tr.kink, {}, lambda fit: fit.test(seed=1).simulated),
        (tr.kink, {"cov": "hac"}, lambda fit: _interval(fit, "percentile")),
        (tr.kink, {"at": 0}, lambda fit: fit.conf_int(method="symmetric", seed=1).to_numpy()),
        (tr.jump, {}, lambda fit: fit.test(seed=1).simulated),
        (tr.jump, {"cov": "hac", "lags": 3}, lambda fit: fit.test(seed=1).simulated),
        (tr.jump, {}, lambda fit: _interval(fit, "inverse_percentile")),
        (tr.kink, {"n_thresholds": 2}, lambda fit: _interval(fit, "percentile", 300)),
        (tr.idke, {}, lambda fit: fit.test(seed=1).simulated),
        (tr.quantile_kink, {}, lambda fit: fit.test(seed=1).simulated),
        (tr.quantile_kink, {"cov": "hac"}, lambda fit: fit.test(seed=1).simulated),
        (tr.quantile_kink, {}, lambda fit: _with_later_draws(fit, np.random.PCG64, 0)),
        (tr.quantile_kink, {}, lambda fit: _with_later_draws(fit, np.random.PCG64, 1)),
        (tr.quantile_kink, {}, lambda fit: _with_later_draws(fit, np.random.MT19937, 0)),
        (tr.panel_jump, _GMM, lambda fit: fit.test(2_000, seed=1).simulated),
        (tr.panel_jump, _GMM, lambda fit: fit.threshold_interval(draws=2_000, seed=1).to_numpy()),
    ],
)
def test_a_bootstrap_gives_the_same_numbers_on_any_cores(cores, monkeypatch, model, options, draw):
    monkeypatch.setattr("threshreg._kink.inference._ROWS_FOR_THREADS", 0)
    fit, reports = model("y ~ x", _data(), threshold="q", **options), []
    with progress.listening(lambda done, _: reports.append(done)):
        shared = draw(fit)
    cores(1)
    np.testing.assert_array_equal(shared, draw(fit))
    assert len(reports) > 3
    assert reports == sorted(reports)
