import numpy as np
import pytest

from threshreg._core.ordering import threshold_order
from threshreg._core.scan import split_gains, wild_residuals


def sse(columns, outcome):
    return ((outcome - columns @ np.linalg.lstsq(columns, outcome, rcond=1e-9)[0]) ** 2).sum(axis=0)


@pytest.mark.parametrize("k", [1, 2, 4])
def test_gains_agree_with_a_regression_at_every_split(k):
    rng = np.random.default_rng(k)
    switching = np.column_stack([np.ones(40), rng.normal(size=(40, 3))])[:, :k]
    # A dummy that is constant over the first rows makes the early splits collinear.
    switching[:15, -1] = 1
    columns, outcomes = np.column_stack([switching, rng.normal(size=40)]), rng.normal(size=(40, 3))
    basis, splits = np.linalg.qr(columns)[0], np.arange(1, 40)
    residuals = outcomes - basis @ (basis.T @ outcomes)
    moving = np.ascontiguousarray(basis[:, :k].T)
    gains = split_gains(moving, moving, np.ascontiguousarray(basis.T), residuals, splits)
    for split, gain in zip(splits, gains, strict=True):
        wider = np.column_stack([columns, switching * (np.arange(40) < split)[:, None]])
        np.testing.assert_allclose(gain, sse(columns, outcomes) - sse(wider, outcomes), atol=1e-8)


def test_wild_residuals_are_a_projection():
    rng = np.random.default_rng(0)
    centre, scale, block = rng.normal(size=30), rng.normal(size=30), rng.normal(size=(30, 9))
    basis = np.linalg.qr(rng.normal(size=(30, 3)))[0]
    drawn = centre[:, None] + scale[:, None] * block
    residuals, loadings, squares = wild_residuals(centre, scale, block, basis.T.copy())
    np.testing.assert_allclose(loadings, basis.T @ drawn)
    np.testing.assert_allclose(residuals, drawn - basis @ loadings)
    np.testing.assert_allclose(squares, sse(basis, drawn))


@pytest.mark.parametrize("awkward", ["no", "tied", "nearly tied", "constant", "huge"])
def test_many_rows_are_ordered_exactly(awkward):
    threshold, outcome = np.random.default_rng(0).normal(size=(2, 20_000))
    threshold = {
        "no": threshold,
        "tied": threshold.round(2),
        "nearly tied": np.append(threshold[1:] * 1e-20, 1.0),
        "constant": np.zeros(20_000),
        "huge": np.clip(threshold, -3, 3) * 5e307,
    }[awkward]
    expected = np.lexsort((outcome, threshold))
    np.testing.assert_array_equal(threshold_order(threshold, outcome), expected)
