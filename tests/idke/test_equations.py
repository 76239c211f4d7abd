"""Each fast computation against the paper's formula, written out one row at a time."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logsumexp

import threshreg as tr
from threshreg._core.ranges import SearchRange, Support
from threshreg._idke.density import Density, botev_bandwidth
from threshreg._idke.model import IdkeModel
from threshreg._idke.posterior import algorithm_g
from threshreg._idke.smooth import Smoother

H = 0.3
pytestmark = pytest.mark.filterwarnings("ignore::threshreg.ThresholdWarning")


def boundary_kernel(u, r):
    return 0.75 * (1 - u**2) * ((u >= -1) & (u <= r)) / (0.5 + 0.75 * r - 0.25 * r**3)


def covariate_kernel(x, centre, h=H):
    """Equation 4 in each continuous column, and equality in each 0/1 column."""
    weights = np.ones(len(x))
    for column, t in zip(x.T, centre, strict=True):
        if np.isin(column, (0, 1)).all():
            weights *= column == t
        elif t <= h:
            weights *= boundary_kernel(-(column - t) / h, t / h) / h
        else:
            weights *= boundary_kernel((column - t) / h, min((1 - t) / h, 1)) / h
    return weights


def sides(q, gamma, h=H):
    return boundary_kernel((q - gamma) / h, 0) / h, boundary_kernel((gamma - q) / h, 0) / h


def unit_sample(continuous, discrete, rows=70):
    rng = np.random.default_rng(continuous + 10 * discrete)
    x = np.hstack([rng.random((rows, continuous)), rng.integers(2, size=(rows, discrete))])
    q = np.sort(rng.random(rows).round(2))  # with ties
    return 3 + (q <= 0.5) * (1 + x.sum(axis=1)) + q + 0.1 * rng.normal(size=rows), x, q


def midpoints(model):
    return (model.threshold[model.splits - 1] + model.threshold[model.splits]) / 2


@pytest.mark.parametrize(("continuous", "discrete"), [(0, 0), (1, 0), (3, 0), (0, 2), (2, 1)])
def test_equation_5(continuous, discrete):
    y, x, q = unit_sample(continuous, discrete)
    model = IdkeModel(y, q, x, SearchRange(0.1), bandwidth=H, paper=True)
    weights = np.array([covariate_kernel(x, row) for row in x]) * (1 - np.eye(len(y)))
    gaps = [weights @ (y * np.subtract(*sides(q, g))) / (len(y) - 1) for g in midpoints(model)]
    np.testing.assert_allclose(model.criterion(1), np.mean(np.square(gaps), axis=1), atol=1e-10)


def test_the_dke_on_a_grid():
    y, x, q = unit_sample(2, 0)
    grid, point = np.linspace(0.2013, 0.8013, 13), np.array([0.5, 0.1])
    model = IdkeModel(y, q, x, SearchRange(grid=grid), bandwidth=H, paper=True, point=point)
    gaps = [np.mean(y * covariate_kernel(x, point) * np.subtract(*sides(q, g))) for g in grid]
    np.testing.assert_allclose(model.criterion(1), np.square(gaps), atol=1e-10)


def test_the_centred_form_is_equation_5_on_percentiles_and_local_deviations():
    y, x, q = unit_sample(1, 1)
    model = IdkeModel(y, q, x, SearchRange(0.1), bandwidth=H)
    y, x, rows = model.outcome, model.covariates.copy(), len(y)
    x[:, 0], ranks = ((stats.rankdata(v) - 0.5) / rows for v in (x[:, 0], model.threshold))
    expected = np.zeros(len(model.splits))
    for place, split in enumerate(model.splits):
        below, above = sides(ranks, split / rows)
        for i in range(rows):
            near = covariate_kernel(x, x[i]) * (np.arange(rows) != i)
            if (both := near * (below + above)).any():
                gap = (y - np.average(y, weights=both)) @ (near * (below - above)) / (rows - 1)
                expected[place] += gap**2 / rows
    np.testing.assert_allclose(model._criterion_of(y), expected, atol=1e-9)


@pytest.mark.parametrize(("continuous", "discrete"), [(0, 0), (0, 1), (1, 0)])
def test_equation_12(continuous, discrete):
    y, x, q = unit_sample(continuous, discrete, rows=60)
    linear = np.random.default_rng(1).normal(size=(len(y), 2))
    y = y + linear @ [1, -2] + linear[:, 0] * (q <= 0.5)
    grid = np.array([0.355, 0.505, 0.655])
    model = IdkeModel(y, q, x, SearchRange(grid=grid), exogenous=linear, bandwidth=H, paper=True)

    def fitted(kernel):
        """Weighted least squares on all pairs (i, j), with one dummy for each i."""
        roots = np.sqrt([covariate_kernel(x, row) * kernel for row in x]).ravel()
        pairs = np.hstack([np.repeat(np.eye(len(y)), len(y), 0), np.tile(linear, (len(y), 1))])
        found = np.linalg.lstsq(pairs * roots[:, None], np.tile(y, len(y)) * roots)[0]
        seen = roots.reshape(len(y), -1).any(axis=1)
        return np.where(seen, found[:-2] + linear @ found[-2:], np.nan)

    gaps = np.nan_to_num([np.subtract(*map(fitted, sides(q, g))) for g in grid])
    np.testing.assert_allclose(model.criterion(1), np.mean(gaps**2, axis=1), rtol=1e-5)


@pytest.mark.parametrize("degree", [1, 2])
def test_both_effect_estimators_and_the_average_jump(degree):
    rng, gamma, h = np.random.default_rng(3), 0.5, 0.45
    x, q = rng.random((2, 400))
    y = np.sin(2 * q + x) + (q <= gamma) * (1 + x - q) + 0.1 * rng.normal(size=400)
    near, jumps = np.maximum(1 - ((q - gamma) / h) ** 2, 0), np.zeros((400, 3))
    for i in np.flatnonzero(near):
        variables = np.array([x - x[i], q - gamma])
        powers = (c for d in range(degree + 1) for c in combinations_with_replacement((0, 1), d))
        design = np.column_stack([variables[list(power)].prod(axis=0) for power in powers])
        for sign, kernel in zip((1, -1), sides(q, gamma, h), strict=True):
            roots = np.sqrt(kernel * covariate_kernel(x[:, None], [x[i]], h) * (x != x[i]))
            jumps[i] += sign * np.linalg.lstsq(design * roots[:, None], y * roots)[0][:3]
    average, slope_x, slope_q = near @ jumps / near.sum()
    intercept = near @ (jumps[:, 0] - x * jumps[:, 1] - gamma * jumps[:, 2]) / near.sum()
    projected_x, level = np.polyfit(x, jumps[:, 0], 1, w=np.sqrt(near))
    expected = {
        "average": [intercept, slope_x, slope_q, average],
        "projection": [level - gamma * slope_q, projected_x, slope_q, average],
    }
    data, options = pd.DataFrame({"y": y, "x": x, "q": q}), {"form": "paper", "bandwidth": h}
    for effect, values in expected.items():
        fit = tr.idke(
            "y ~ x + q", data, threshold="q", at=gamma, effect=effect, degree=degree, **options
        )
        np.testing.assert_allclose(fit.params, values, rtol=1e-6)


def test_the_smoother_leaves_each_row_out():
    y, x, q = unit_sample(1, 1, rows=150)
    model = IdkeModel(y, q, x, SearchRange(0.1), bandwidth=H, paper=True)
    y, x, q = model.outcome, model.covariates, model.threshold
    terms = model.trend_terms(x, q)
    trend = terms @ np.linalg.lstsq(terms, y)[0]
    both = np.column_stack([x, q])
    weights = np.array([covariate_kernel(both, row) for row in both]) * (1 - np.eye(len(y)))
    expected = trend + weights @ (y - trend) / weights.sum(axis=1)
    np.testing.assert_allclose(Smoother(model, y[:, None]).left_out()[:, 0], expected)


def test_botevs_bandwidth_is_near_the_optimum():
    rng = np.random.default_rng(0)
    normal, optimum = rng.normal(size=20_000), (4 / 3 / 20_000) ** 0.2
    assert botev_bandwidth(3 * normal + 7) == pytest.approx(3 * optimum, rel=0.1)
    # Two distant modes, for which Silverman's rule is about ten times too wide.
    apart = normal + 20 * rng.integers(2, size=20_000)
    assert botev_bandwidth(apart) == pytest.approx(optimum * 2**0.2, rel=0.15)


def test_the_density_is_exact_far_into_its_tails():
    errors = np.random.default_rng(0).standard_t(2, 500)
    at, h = np.array([errors, errors + 2, errors - 300]), botev_bandwidth(errors)
    logs = stats.norm.logpdf(at[..., None], errors, h)
    expected = logsumexp(logs, axis=2) - np.log(500)
    np.testing.assert_allclose(Density().log(errors, at), expected, atol=0.02, rtol=1e-3)
    others = (np.exp(logs) * (1 - np.eye(500))).sum(axis=2)
    centre = np.median(errors)
    tail = stats.cauchy.pdf(at, centre, np.median(np.abs(errors - centre)))
    found = np.exp(Density(leave_out=True).log(errors, at))
    np.testing.assert_allclose(found * 500, others + tail, rtol=5e-3, atol=2e-3)


def test_the_posterior_integrates_the_likelihood_with_the_full_shift():
    rng = np.random.default_rng(2)
    q, errors = np.sort(rng.random(120)), rng.normal(size=120)
    shift, estimate = 0.5 + q, q[60:61]
    support, given = Support(q, None, SearchRange(0.1)), np.ones((120, 1))
    (found,) = algorithm_g(support, estimate, errors, shift[None], given, Density())
    density = stats.gaussian_kde(errors, botev_bandwidth(errors) / errors.std(ddof=1))
    outcome, grid = errors + shift * (q <= estimate), np.linspace(q[11], q[108], 20_001)
    lower, upper = density.logpdf(outcome - shift), density.logpdf(outcome)
    logs = np.where(q <= grid[:, None], lower, upper).sum(axis=1)
    masses = np.exp(logs - logsumexp(logs))
    assert found.mean == pytest.approx(masses @ grid, abs=5e-4)
    expected = grid[masses.cumsum().searchsorted([0.025, 0.5, 0.975])]
    np.testing.assert_allclose(found.quantiles(0.025, 0.5, 0.975), expected, atol=1e-3)
