import numpy as np
import pytest

from threshreg._core import progress
from threshreg._core.bootstrap import multipliers, percentile_interval
from threshreg._core.covariance import Errors
from threshreg._core.quantiles import quantiles


@pytest.mark.parametrize("count", [1, 2, 7, 199, 1000])
@pytest.mark.parametrize("tied", [False, True])
def test_quantiles_agree_with_numpy(count, tied):
    draws = np.random.default_rng(count).normal(size=(40, count))
    draws = draws.round() if tied else draws
    levels = (0.001, 0.025, 0.5, 0.9, 0.975)
    expected = np.quantile(draws, levels, axis=1, method="weibull")
    np.testing.assert_allclose(quantiles(draws, *levels), expected, atol=1e-8)


def test_a_missing_draw_is_not_hidden():
    assert np.isnan(quantiles(np.array([1.0, np.nan, 3.0, 4.0]), 0.5)[0])


def test_the_three_percentile_intervals():
    draws = np.arange(1.0, 200)
    assert percentile_interval("percentile", 50.0, draws, 0.95) == (5, 195)
    assert percentile_interval("inverse_percentile", 50.0, draws, 0.95) == (-95, 95)
    assert percentile_interval("symmetric", 50.0, draws, 0.95) == (-90, 190)


def test_a_cluster_shares_its_multiplier():
    drawn = np.hstack(list(multipliers(Errors("cluster", np.array([1, 0, 1])), 3, 50, 0)))
    assert drawn.shape == (3, 50)
    assert (drawn[0] == drawn[2]).all() and (drawn[0] != drawn[1]).all()


def test_hac_multipliers_have_the_bartlett_correlation():
    drawn = np.hstack(list(multipliers(Errors("hac", np.arange(6), 3), 6, 40_000, 0)))
    np.testing.assert_allclose(np.cov(drawn)[0], [1, 0.75, 0.5, 0.25, 0, 0], atol=0.03)


def test_progress_is_reported_to_the_end():
    seen = []
    with progress.listening(lambda done, total: seen.append((done, total))):
        list(multipliers(Errors(), 5000, 100, 0))
    assert len(seen) > 1 and seen[-1] == (100, 100)
