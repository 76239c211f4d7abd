import numpy as np
from scipy import stats

from threshreg._core import normals as module
from threshreg._core.normals import normals


def test_the_bit_streams_are_numpys_sfc64():
    reference = np.random.SFC64(7)
    state = np.array(reference.state["state"]["state"], dtype=np.uint64).reshape(4, 1)
    assert [module._next(state, 0) for _ in range(50)] == list(reference.random_raw(50))


def test_every_layer_has_the_same_area():
    edges = module._EDGES[1:]
    areas = edges[:-1] * np.diff(np.exp(-0.5 * edges**2))
    np.testing.assert_allclose(areas, areas[0], rtol=1e-8)


def test_draws_are_standard_normal_into_the_tail():
    draws = normals(np.random.default_rng(0), 8_000_000)
    cuts = np.r_[-np.inf, np.linspace(-4.4, 4.4, 441), np.inf]
    observed = np.bincount(np.searchsorted(cuts, draws) - 1, minlength=len(cuts) - 1)
    assert stats.chisquare(observed, np.diff(stats.norm.cdf(cuts)) * len(draws)).pvalue > 0.001
    tail = np.abs(draws[np.abs(draws) > module._TAIL])
    assert stats.kstest(tail, stats.truncnorm(module._TAIL, np.inf).cdf).pvalue > 0.001


def test_streams_are_uncorrelated_and_follow_the_seed():
    draws = normals(np.random.default_rng(1), 20_000, 64)
    assert np.abs(np.corrcoef(np.hstack([draws[1:], draws[:-1]]).T) - np.eye(128)).max() < 0.04
    np.testing.assert_array_equal(draws, normals(np.random.default_rng(1), 20_000, 64))
    assert not np.array_equal(draws, normals(np.random.default_rng(2), 20_000, 64))
