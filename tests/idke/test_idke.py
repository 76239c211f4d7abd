"""`tr.idke` as a user meets it."""

import tracemalloc

import matplotlib
import numpy as np
import pandas as pd
import pytest

import threshreg as tr

matplotlib.use("Agg")


def fit(data, formula="y ~ x", **options):
    return tr.idke(formula, data, threshold="q", **options)


def test_it_finds_the_jump_and_its_effect(draw):
    data = draw(2000)
    result = fit(data, "y ~ x + q")
    assert result.thresholds[0] == data.q[data.q <= 0].max()
    truth = np.array([1, 0.5, 0, 1])
    assert (np.abs(result.params - truth) < 3 * result.std_errors).all()
    assert result.std_errors["x[regime 1 - 2]"] < 0.1
    lower, upper = result.threshold_interval().iloc[0]
    assert lower < 0 < upper < lower + 0.02
    assert np.std(data.y - result.predict()) < 0.25
    assert result.slopes().loc[("x", 2), "change"] == -result.params["x[regime 1 - 2]"]


def test_it_finds_a_jump_that_least_squares_misses(draw):
    data = draw(1500).assign(y=lambda d: d.y + 4 * np.tanh(2 * (d.q - 0.7)))
    assert abs(fit(data).thresholds[0]) < 0.02
    assert abs(tr.jump("y ~ x", data, threshold="q").thresholds[0]) > 0.3


@pytest.mark.parametrize("seed", range(3))
def test_a_covariate_that_bends_the_regression_does_not_hide_the_jump(draw, seed):
    data = draw(1500, seed).assign(y=lambda d: d.y + 10 * np.tanh(2 * d.x))
    assert abs(fit(data, effect="none").thresholds[0]) < 0.02


@pytest.mark.parametrize("options", [{}, {"exogenous": ["w"]}, {"effect": "average"}])
def test_shifts_units_and_row_order_change_nothing(draw, options):
    data = draw(noise=1.0)
    moved = data.assign(y=1e6 + 50 * data.y + 7 * data.q, x=1e-6 * data.x, w=1e7 - 1e3 * data.w)
    moved = moved.assign(q=1.7e9 + 1e4 * data.q).sample(frac=1, random_state=0)
    base, other = (fit(d, "y ~ x + w", **options) for d in (data, moved))
    assert other.thresholds[0] == 1.7e9 + 1e4 * base.thresholds[0]
    assert other.objective == pytest.approx(2500 * base.objective, rel=1e-6)
    for name, factor in (("x[regime 1 - 2]", 5e7), ("Average jump[regime 1 - 2]", 50)):
        assert other.params[name] == pytest.approx(factor * base.params[name], rel=1e-5)
        assert other.std_errors[name] == pytest.approx(factor * base.std_errors[name], rel=1e-5)
    np.testing.assert_allclose((other.posterior() - 1.7e9) / 1e4, base.posterior(), atol=1e-3)


def test_the_printed_form_does_depend_on_the_level(draw):
    data, options = draw(), {"form": "paper", "bandwidth": 0.5, "effect": "none"}
    shifted = fit(data.assign(y=data.y + 100), "y ~ 1", **options)
    assert abs(shifted.thresholds[0] - fit(data, "y ~ 1", **options).thresholds[0]) > 0.1


@pytest.mark.filterwarnings("ignore::threshreg.ThresholdWarning")
@pytest.mark.parametrize("options", [{}, {"exogenous": ["w"]}, {"effect": "average"}])
def test_standard_errors_match_the_spread_of_the_estimates(draw, options):
    fits = []
    for seed in range(60):
        data = draw(500, seed, noise=0.5).assign(w=lambda d: d.w + 5)
        formula = "y ~ x + w" if "exogenous" in options else "y ~ x"
        fits.append(fit(data, formula, at=0, **options))
    ratios = np.mean([f.std_errors for f in fits], axis=0) / np.std([f.params for f in fits], 0)
    assert ((ratios > 0.72) & (ratios < 1.35)).all()


def test_exogenous_slopes_by_regime(draw):
    data = draw(1500).assign(y=lambda d: d.y + d.w * np.where(d.q <= 0, 2, -1))
    result = fit(data, "y ~ x + w", exogenous=["w"])
    assert abs(result.thresholds[0]) < 0.01
    np.testing.assert_allclose(result.slopes().loc["w", "slope"], [2, -1], atol=0.04)
    assert result.params["w[regime 1 - 2]"] == pytest.approx(3, abs=0.05)


@pytest.mark.parametrize("effect", ["projection", "average"])
def test_categories_and_transforms(draw, effect):
    data = draw(2000).assign(
        y=lambda d: d.y + 2 * (d.group == "b") * (d.q <= 0), e=lambda d: 2**d.x
    )
    result = fit(data, "y ~ log2(e) + group", effect=effect)
    assert result.params["group[T.b][regime 1 - 2]"] == pytest.approx(2, abs=0.3)
    assert result.params["log2(e)[regime 1 - 2]"] == pytest.approx(0.5, abs=0.15)


def test_two_thresholds_and_midpoints(draw):
    data = draw(2000).assign(y=lambda d: d.y - 2 * (d.q <= 0.8))
    result = fit(data, n_thresholds=2, midpoint=True)
    ends = [(data.q[data.q <= g].max() + data.q[data.q > g].min()) / 2 for g in (0, 0.8)]
    np.testing.assert_allclose(result.thresholds, ends, atol=0.005)
    assert not data.q.isin(result.thresholds).any()
    assert result.params["Intercept[regime 2 - 3]"] == pytest.approx(-2, abs=0.2)
    np.testing.assert_allclose(result.posterior()["median"], [0, 0.8], atol=0.01)


def test_dates_ties_and_missing_rows(draw):
    data = draw()
    days = (data.q * 30).round()
    data["y"] += 2.0 * (days <= 0)
    data["q"] = pd.Timestamp("2020-06-01") + pd.to_timedelta(days, "D")
    for row, name in enumerate(["y", "x", "q"]):
        data.loc[row, name] = None
    result = fit(data)
    assert result.thresholds[0] == np.datetime64("2020-06-01")
    assert (result.nobs, result.n_dropped) == (597, 3)
    assert result.posterior()["median"].iloc[0].date().isoformat() == "2020-06-01"
    assert result.predict(data).isna().sum() == 2


def test_clusters_widen_the_errors_of_repeated_rows(draw):
    data = draw(400).reset_index()
    repeated = data.loc[data.index.repeat(4)]
    plain, clustered = (fit(repeated, at=0, **o).std_errors for o in ({}, {"cluster": "index"}))
    np.testing.assert_allclose(clustered / plain, 2, rtol=0.02)


def test_an_estimate_on_the_edge_warns(draw):
    with pytest.warns(tr.ThresholdWarning, match="edge"):
        fit(draw(), bounds=(-1, -0.05))


def test_every_display_works(draw):
    for options in ({}, {"effect": "none"}, {"point": [0]}):
        result = fit(draw(), **options)
        assert "Bandwidth" in result.summary() and r"\toprule" in result.to_latex()
        assert result.plot().has_data() and result.plot_profile().has_data()
        profile = result.profile()
        assert profile["value"].iloc[profile["criterion"].argmax()] == result.thresholds[0]
        assert result.objective == -profile["criterion"].max()
    assert "x[regime 1 - 2]" in tr.table([result, tr.jump("y ~ x", draw(), threshold="q")])
    matplotlib.pyplot.close("all")


def test_memory_does_not_grow_with_the_square_of_the_rows(draw):
    data = draw(20_000)
    tracemalloc.start()
    median = fit(data).posterior()["median"].iloc[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert abs(median) < 0.002
    assert peak < 20_000**2 * 8 / 50


@pytest.mark.parametrize(
    ("change", "formula", "options", "cause"),
    [
        ({"y": 1.0}, "y ~ x", {}, "outcome is constant"),
        ({"x": np.inf}, "y ~ x", {}, "'x' holds an infinite"),
        ({"w": lambda d: 2 * d.x}, "y ~ x + w", {}, "'w' is constant, or collinear"),
        ({"w": lambda d: 1.0 * (d.q > 1.5)}, "y ~ w", {}, "'w' does not vary"),
        ({"w": lambda d: 1.0 * (d.q > 1.5)}, "y ~ w", {"exogenous": "w"}, "'w' is constant"),
        ({"q": np.repeat(np.arange(5.0), 120)}, "y ~ x", {}, "continuous threshold"),
        ({}, "y ~ x", {"effect_bandwidth": 0.025}, "nearly singular"),
        ({}, "y ~ x", {"effect_bandwidth": 0.001}, "too few rows"),
        ({}, "y ~ x + x:q", {}, "'x:q' is not identified"),
        ({}, "y ~ x - 1", {}, "needs an intercept"),
        ({}, "y ~ x", {"n_thresholds": 5}, "no room for threshold number"),
        ({}, "y ~ x", {"n_thresholds": "auto"}, "no criterion for the number"),
        ({}, "y ~ x", {"weights": "w"}, "weights does not apply"),
        ({}, "y ~ x", {"cov": "classical"}, "cov='classical' is not available"),
        ({}, "y ~ x", {"form": "paper"}, "needs bandwidth"),
        ({}, "y ~ x", {"form": "paper", "bandwidth": 0.3}, "'x' is not"),
        ({}, "y ~ x", {"point": [0, 1]}, "point needs 1 values"),
        ({}, "y ~ x", {"exogenous": ["xx"]}, "Did you mean 'x'"),
        ({}, "y ~ x", {"effect": "none", "degree": 1}, "degree does not apply"),
        ({}, "y ~ x", {"at": 99}, "no room"),
        ({}, "y ~ x", {"at": 0, "midpoint": True}, "midpoint does not apply"),
    ],
)
def test_bad_input_names_its_cause(draw, change, formula, options, cause):
    with pytest.raises(tr.InputError, match=cause):
        fit(draw().assign(**change), formula, **options)


@pytest.mark.filterwarnings("ignore::threshreg.ThresholdWarning")
@pytest.mark.parametrize("rows", [5, 21, 30, 60])
def test_a_small_sample_gives_finite_numbers_or_a_message(draw, rows):
    for seed in range(10):
        try:
            result = fit(draw(rows, seed))
        except tr.InputError:
            assert rows < 60
        else:
            assert np.isfinite([*result.params, *result.std_errors]).all()
            assert np.isfinite(result.posterior().to_numpy()).all()
