"""Input that trips up other tools, for the two least-squares models."""

import dataclasses
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import threshreg as tr

pytestmark = pytest.mark.filterwarnings("ignore::threshreg.ThresholdWarning")
both = pytest.mark.parametrize("model", [tr.kink, tr.jump])


def sample(rows=120):
    rng = np.random.default_rng(0)
    q, x = rng.uniform(0, 10, rows).round(1), rng.normal(size=rows)
    y = x + 2 * np.maximum(q - 6, 0) + rng.normal(size=rows)
    region = rng.choice(["north", "south", "west"], rows)
    return pd.DataFrame({"y": y, "q": q, "x": x, "w": rng.integers(1, 5, rows), "region": region})


def trend():
    t = np.arange(100.0)
    return t, 1 + 0.1 * t + 0.5 * np.maximum(t - 60, 0) + np.random.default_rng(0).normal(size=100)


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (1.7e9, 1), (0, 1e-9), (0, 1e12)])
def test_units_of_the_threshold_variable(shift, scale):
    t, y = trend()
    data, plain = (pd.DataFrame({"t": values, "y": y}) for values in (t * scale + shift, t))
    fit = tr.kink("y ~ 1", data, threshold="t")
    assert (fit.thresholds[0] - shift) / scale == pytest.approx(60, abs=1e-6)
    assert fit.objective == pytest.approx(90.4706, abs=1e-4)
    reference = tr.kink("y ~ 1", plain, threshold="t")
    np.testing.assert_allclose(
        fit.std_errors * [scale, scale, 1, 1 / scale], reference.std_errors, rtol=1e-5
    )
    jump, reference = (tr.jump("y ~ t", frame, threshold="t") for frame in (data, plain))
    assert (jump.thresholds[0] - shift) / scale == pytest.approx(reference.thresholds[0])
    assert jump.objective == pytest.approx(reference.objective, rel=1e-9)


def test_dates_stay_dates():
    dates = pd.date_range("2020-01-01", periods=100)
    data = pd.DataFrame({"t": dates, "y": trend()[1]})
    fit = tr.kink("y ~ 1", data, threshold="t", bounds=("2020-01-20", dates[90]))
    assert fit.thresholds[0] == dates[60] and fit.objective == pytest.approx(90.4706, abs=1e-4)
    lower, upper = fit.threshold_interval().iloc[0]
    assert lower < dates[60] < upper and "2020-03-01" in fit.summary()
    assert tr.jump("y ~ t", data, threshold="t").thresholds[0] in dates
    with pytest.raises(tr.InputError, match="must hold dates"):
        tr.kink("y ~ 1", data, threshold="t", bounds=(10, 70))


def test_an_exact_kink_in_five_points():
    data = pd.DataFrame({"x": [1, 2, 3, 4, 5], "y": [10, 10, 20, 30, 40]})
    fit = tr.kink("y ~ 1", data, threshold="x", trim=0)
    assert fit.thresholds[0] == pytest.approx(2) and fit.objective == pytest.approx(0, abs=1e-20)
    assert np.isfinite(fit.std_errors).all() and 0 <= fit.test(draws=50).pvalue <= 1
    assert np.isfinite(fit.threshold_interval(draws=50)).all(axis=None)
    np.testing.assert_allclose(fit.threshold_interval(), [[2, 2]], atol=1e-5)


@both
def test_row_order_and_global_state_do_not_matter(model):
    data, state = sample(), np.random.get_state()[1].copy()  # noqa: NPY002
    fits = [model("y ~ x", d, threshold="q") for d in (data, data.sample(frac=1, random_state=1))]
    np.testing.assert_allclose(fits[0].params, fits[1].params)
    np.testing.assert_allclose(*(fit.test(draws=50, seed=0).simulated for fit in fits))
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


@both
def test_shifting_and_scaling_the_other_variables(model):
    data = sample()
    moved = data.assign(y=data["y"] * 1e-6 + 1e-2, x=data["x"] * 1e5 + 1e12)
    fit, other = (model("y ~ x", d, threshold="q") for d in (data, moved))
    np.testing.assert_allclose(other.thresholds, fit.thresholds)
    assert other.objective == pytest.approx(fit.objective * 1e-12, rel=1e-7)


@both
@pytest.mark.parametrize("count", [1, 2])
def test_integer_weights_are_repeated_rows(model, count):
    data, options = sample(), {"threshold": "q", "n_thresholds": count, "trim": 0.2}
    weighted = model("y ~ x", data, weights="w", **options)
    repeated = model("y ~ x", data.loc[data.index.repeat(data["w"])], **options)
    np.testing.assert_allclose(weighted.params, repeated.params)
    assert weighted.objective == pytest.approx(repeated.objective)


@both
def test_categories_and_transforms(model):
    data = sample()
    dummies = data.assign(s=1.0 * (data["region"] == "south"), t=1.0 * (data["region"] == "west"))
    reference = model("y ~ s + t + e", dummies.assign(e=np.exp(data["x"])), threshold="q")
    unused = data.astype({"region": pd.CategoricalDtype(["east", "north", "south", "west"])})
    for frame, term in ((data, "region"), (unused, "C(region)")):
        fit = model(f"y ~ {term} + center(np.exp(x))", frame, threshold="q")
        assert fit.objective == pytest.approx(reference.objective)
        np.testing.assert_allclose(fit.predict(frame.iloc[:2]), reference.predict().iloc[:2])
    with pytest.raises(tr.InputError, match="categories"):
        fit.predict(data.assign(region="moon"))


@both
@pytest.mark.parametrize("column", ["y", "x", "q", "w", "region"])
def test_missing_rows_are_dropped_and_infinities_named(model, column):
    data, options = sample().astype({"w": float}), {"threshold": "q", "weights": "w"}
    data.loc[7, column] = np.nan
    fit = model("y ~ x + region", data, **options)
    assert (fit.nobs, fit.n_dropped) == (119, 1) and "1 dropped" in fit.summary()
    np.testing.assert_allclose(fit.params, model("y ~ x + region", data.drop(7), **options).params)
    if column != "region":
        data.loc[7, column] = np.inf
        with pytest.raises(tr.InputError, match=f"'{column}' holds an infinite"):
            model("y ~ x + region", data, **options)


def test_a_lag_does_not_reach_across_a_missing_row():
    data = sample()
    data.loc[7, "y"] = np.nan
    lagged = tr.jump("y ~ lag(y)", data, threshold="q")
    shifted = tr.jump("y ~ before", data.assign(before=data["y"].shift()), threshold="q")
    assert lagged.n_dropped == 3 and lagged.objective == pytest.approx(shifted.objective)


def test_tied_values_are_never_split():
    rng = np.random.default_rng(0)
    zeros = pd.DataFrame({"q": np.r_[np.zeros(90), 1:11], "y": rng.normal(size=100)})
    assert tr.jump("y ~ 1", zeros, threshold="q", trim=0.1).thresholds[0] == 0
    assert 1 <= tr.kink("y ~ 1", zeros, threshold="q").thresholds[0] <= 9
    with pytest.raises(tr.InputError, match="no room"):
        tr.jump("y ~ 1", zeros, threshold="q")
    five = pd.DataFrame({"q": np.repeat(np.arange(1, 6), 20), "y": rng.normal(size=100)})
    assert list(tr.jump("y ~ 1", five, threshold="q", n_thresholds=4).thresholds) == [1, 2, 3, 4]
    assert list(tr.kink("y ~ 1", five, threshold="q", n_thresholds=3).thresholds) == [2, 3, 4]
    for model, count in ((tr.kink, 4), (tr.jump, 5)):
        with pytest.raises(tr.InputError, match=f"no room for threshold number {count}"):
            model("y ~ 1", five, threshold="q", n_thresholds=count)


def test_slopes_and_their_changes_are_reported_apart():
    x = np.linspace(0, 9, 400)
    y = np.minimum(x, 6) + 0.01 * np.random.default_rng(0).normal(size=400)
    slopes = tr.kink("y ~ 1", pd.DataFrame({"x": x, "y": y}), threshold="x", at=[3, 6]).slopes()
    np.testing.assert_allclose(slopes["slope"], [1, 1, 0], atol=0.01)
    np.testing.assert_allclose(slopes["change"], [np.nan, 0, -1], atol=0.01)
    assert (slopes["slope_se"] > 0).all() and (slopes["change_se"].iloc[1:] > 0).all()


@both
@pytest.mark.parametrize(
    ("formula", "change", "options", "cause"),
    [
        ("y ~ x", {"y": 3.0}, {}, "outcome is constant"),
        ("y ~ x", {"q": 3.0}, {}, "threshold variable is constant"),
        ("y ~ x + twice", {"twice": lambda d: 2 * d["x"]}, {}, "'twice' is constant, or collinear"),
        ("y ~ regoin", {}, {}, "Did you mean 'region'"),
        ("y ~ np.log(regoin)", {}, {}, "Did you mean 'region'"),
        ("y ~ x", {"x": lambda d: d["x"].astype(object).mask(d.index == 4, "oops")}, {}, "'oops'"),
        ("y ~ log(w - 1)", {}, {}, "infinite"),
        ("region ~ x", {}, {}, "numeric outcome"),
        ("y ~ x +", {}, {}, "formula"),
        ("x", {}, {}, "formula"),
        ("y ~ x", {"x": np.nan}, {}, "'x' is empty"),
        ("y ~ x", {}, {"threshold": "region"}, "should be numeric"),
        ("y ~ x", {}, {"trim": 0.6}, "trim"),
        ("y ~ x", {}, {"bounds": (5, 2)}, "bounds"),
        ("y ~ x", {}, {"bounds": (50, 60)}, "no room"),
        ("y ~ x", {}, {"at": 50}, "at="),
        ("y ~ x", {}, {"at": 5, "grid": [4, 5]}, "grid does not apply"),
        ("y ~ x", {}, {"n_thresholds": 1.5}, "n_thresholds"),
        ("y ~ x", {}, {"weights": -np.ones(120)}, "negative"),
        ("y ~ x", {}, {"cov": "cluster"}, "needs cluster"),
        ("y ~ x", {}, {"cov": "robust", "lags": 2}, "lags does not apply"),
        ("y ~ x", {}, {"level": 95}, "level"),
    ],
)
def test_bad_input_is_named(model, formula, change, options, cause):
    with pytest.raises(tr.InputError, match=cause):
        model(formula, sample().assign(**change), **{"threshold": "q", **options})


@both
def test_size_limits(model):
    with pytest.raises(tr.InputError, match=r"too few|no room"):
        model("y ~ x + w", sample().head(5), threshold="q")
    with pytest.raises(tr.InputError, match="3,000 categories"):
        model("y ~ C(id)", sample(3000).assign(id=np.arange(3000)), threshold="q")


def test_a_second_threshold_after_one_on_the_edge():
    data = sample().assign(y=lambda d: 20.0 * (d["q"] < 0.5) + d["x"])
    with pytest.warns(tr.ThresholdWarning, match="on the edge"):
        assert len(tr.jump("y ~ 1", data, threshold="q", n_thresholds=2).thresholds) == 2
    with pytest.warns(tr.ThresholdWarning, match="tiny"):
        tr.jump("y ~ 1", data, threshold="q", at=0.1)


def test_memory_is_linear_in_the_rows():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"q": rng.random(5000), "y": rng.normal(size=5000)})
    tr.jump("y ~ 1", data, threshold="q")
    tracemalloc.start()
    tr.jump("y ~ 1", data, threshold="q", n_thresholds=5, trim=0.05)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * len(data)


@both
def test_results_are_immutable_and_can_be_stored(model):
    data = sample()
    fit = model("y ~ x", data, threshold="q")
    params, fitted = fit.params, fit.predict()
    params.iloc[0], data.loc[:, ["x", "q"]] = 99, 0.0
    assert fit.params.iloc[0] != 99 and fit.predict().equals(fitted)
    with pytest.raises(ValueError, match="read-only"):
        fit.thresholds[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.objective = 1
    assert pickle.loads(pickle.dumps(fit)).params.equals(fit.params)
