"""The quantile model's own way of compiling, against Python running the same code."""

import numba
import numpy as np
import pytest

from threshreg._quantile.program import BARE, ENTRY, INNER, LONG_LOOPS


def shuffle(cube, small, flags, records, pair):
    """Each kind of index, and of conversion on the way into an array."""
    for i in range(-3, 3):
        for j in range(-2, 2):
            cube[i, j, -1] += cube[np.uint64(i + 3) // np.uint64(2), -1 - j, 0] * pair[j]
            small[i] = np.int32(j + 2) + small[np.int8(-1)]
            flags[i] = cube[i][j, 1] > 0
    cube[0, 1][2] = small[0]
    cube[1, 0, 1:3] = records[-1]["value"]
    records[0]["count"] += flags[2] + flags[-3]
    cube[2, 1, 2] = flags[0]


def arguments(order):
    rng = np.random.default_rng(0)
    records = np.array([(0.5, 1), (1.5, 2)], [("value", float), ("count", np.int64)])
    cube = np.asarray(rng.normal(size=(3, 2, 4)), order=order)
    return cube, np.arange(4, dtype=np.uint8), np.zeros(3, bool), records, (2.0, -3.0)


@pytest.mark.parametrize("order", ["C", "F"])
def test_indexing_means_what_it_does_in_python(order):
    ours, expected = arguments(order), arguments(order)
    numba.njit(**ENTRY)(shuffle)(*ours)
    shuffle(*expected[:2], flags := expected[2].astype(int), *expected[3:])
    np.testing.assert_allclose(ours[0], expected[0], rtol=1e-14)
    assert ours[1].tolist() == expected[1].tolist() and ours[2].tolist() == flags.tolist()
    assert ours[3].tolist() == expected[3].tolist()


def total(values):
    result = 0.0
    for i in range(len(values)):
        result += values[i]
    return result


@pytest.mark.parametrize(("options", "vectorised"), [(INNER, False), (LONG_LOOPS, True)])
def test_only_a_marked_loop_is_vectorised(options, vectorised):
    inner = numba.njit(**options)(total)
    outer = numba.njit(**BARE)(lambda values: inner(values))
    assert outer(np.arange(100.0)) == 4950
    assert (" x double>" in outer.inspect_llvm(outer.signatures[0])) == vectorised
