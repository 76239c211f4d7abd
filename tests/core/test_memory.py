"""Large arrays are placed on huge pages, which must change no number."""

import pickle

import numpy as np
import pandas as pd
import pytest

import threshreg as tr
from threshreg._core import memory, ordering


@pytest.mark.parametrize("length", [0, 5, 2**19 - 1, 2**19 + 2**14 + 3])
def test_each_helper_matches_numpy(length):
    rng = np.random.default_rng(0)
    values, rows = rng.normal(size=length), rng.permutation(length)
    np.testing.assert_array_equal(memory.counting(3, 3 + length), np.arange(3, 3 + length))
    np.testing.assert_array_equal(memory.gathered(values, rows), values[rows])
    np.testing.assert_array_equal(memory.filled((length,), 2), np.full(length, 2.0))


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_large_array_starts_on_a_huge_page_and_pickles_without_its_margins(order):
    array = memory.empty(2**18, 3, order=order)
    array[:] = [1, 2, 3]
    assert array.ctypes.data % 2**21 == 0 and array.flags[f"{order}_CONTIGUOUS"]
    stored = pickle.dumps(array)
    assert len(stored) < array.nbytes + 1_000
    np.testing.assert_array_equal(pickle.loads(stored), array)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("model", ["jump", "kink", "quantile_kink"])
def test_a_fit_is_the_same_by_the_path_for_large_samples(model, weighted, monkeypatch):
    q, x, e = np.random.default_rng(1).normal(size=(3, 6_000))
    data = pd.DataFrame({"y": x + np.abs(q) + (q > 0) + e, "x": x, "q": q.round(3), "w": 1 + x**2})
    options = {"threshold": "q", "weights": "w" if weighted else None}
    usual = getattr(tr, model)("y ~ x", data, **options)
    monkeypatch.setattr(memory, "_LARGE", 1_000)
    monkeypatch.setattr(memory, "_BLOCK", 700)
    monkeypatch.setattr(ordering, "_BLOCK", 700)
    large = getattr(tr, model)("y ~ x", data, **options)
    np.testing.assert_allclose(large.thresholds, usual.thresholds, rtol=1e-9)
    np.testing.assert_allclose(large.params, usual.params, rtol=1e-9)
    np.testing.assert_allclose(large.std_errors, usual.std_errors, rtol=1e-9)
