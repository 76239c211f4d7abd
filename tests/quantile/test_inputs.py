"""Awkward data and options: the right fit, or a message that names the cause."""

import numpy as np
import pandas as pd
import pytest

import threshreg as tr

quiet = pytest.mark.filterwarnings("ignore::threshreg.ThresholdWarning")


def fit(frame, formula="y ~ 1", **options):
    return tr.quantile_kink(formula, pd.DataFrame(frame), threshold="x", **options)


@quiet
@pytest.mark.parametrize("count", [1, "auto"])
def test_five_points_on_a_broken_line(count):
    result = fit({"x": [1, 2, 3, 4, 5], "y": [10, 10, 20, 30, 40]}, trim=0, n_thresholds=count)
    assert list(result.thresholds) == [2]
    assert result.objective == 0
    assert result.predict().to_numpy() == pytest.approx([10, 10, 20, 30, 40])
    assert list(result.std_errors) == [0, 0, 0, 0]
    assert 0 <= result.test().pvalue <= 1
    for method in ("wald", "score", "percentile"):
        assert result.threshold_interval(method).notna().all(axis=None)


@quiet
def test_five_values_hold_three_kinks_but_not_four():
    x = np.repeat(np.arange(1.0, 6.0), 20)
    frame = {"x": x, "y": x % 2 + 0.1 * np.random.default_rng(0).normal(size=100)}
    assert list(fit(frame, n_thresholds=3).thresholds) == [2, 3, 4]
    assert list(fit(frame, n_thresholds="auto").thresholds) == [2, 3, 4]
    with pytest.raises(tr.InputError, match="no room for threshold number 4"):
        fit(frame, n_thresholds=4)


@quiet
def test_ninety_zeros():
    x = np.r_[np.zeros(90), 1:11]
    frame = {"x": x, "y": np.abs(x - 4) + 0.01 * np.random.default_rng(0).normal(size=100)}
    assert fit(frame).thresholds == pytest.approx([4], abs=0.05)
    with pytest.raises(tr.InputError, match="no room for a threshold"):
        fit(frame, trim=0.2)
    assert len(fit(frame, trim=0.2, n_thresholds="auto").thresholds) == 0


@pytest.mark.parametrize("column", ["x", "y", "z"])
def test_missing_values_are_counted_and_infinities_named(column, two_kinks):
    frame = two_kinks(100)
    frame.loc[3, column] = np.nan
    result = fit(frame, "y ~ z", n_thresholds=2)
    assert (result.nobs, result.n_dropped) == (99, 1)
    assert result.objective == fit(frame.dropna(), "y ~ z", n_thresholds=2).objective
    frame.loc[3, column] = np.inf
    with pytest.raises(tr.InputError, match=f"'{column}'"):
        fit(frame, "y ~ z")


def test_data_that_cannot_be_fitted(two_kinks):
    frame = two_kinks(100)
    with pytest.raises(tr.InputError, match="outcome is constant"):
        fit(frame.assign(y=3.0))
    with pytest.raises(tr.InputError, match="'twice' is constant, or collinear"):
        fit(frame.assign(twice=2 * frame["z"]), "y ~ z + twice")
    with pytest.raises(tr.InputError, match="5 rows are too few"):
        fit(frame.head(5), "y ~ z")
    with pytest.raises(tr.InputError, match="slopes are not identified"):
        fit(frame.assign(hinge=np.maximum(frame["x"], 0)), "y ~ hinge", at=0)


def test_categories_and_a_dummy_that_is_constant_within_a_segment(two_kinks):
    frame = two_kinks()
    frame["group"] = np.where((frame["x"] > 2.5) & (frame.index % 2 == 0), "b", "a")
    frame["y"] += 2.0 * (frame["group"] == "b")
    result = fit(frame, "y ~ z + group", n_thresholds=2)
    assert result.params["group[T.b]"] == pytest.approx(2, abs=0.6)
    assert np.isfinite(result.std_errors).all()
    assert result.test(200).pvalue == 0


@quiet
@pytest.mark.parametrize("tau", [0.01, 0.5, 0.9])
def test_a_discrete_outcome_has_standard_errors_and_a_valid_test(tau):
    rng = np.random.default_rng(0)
    x = rng.integers(0, 30, 400)
    result = fit({"x": x, "y": rng.poisson(0.3 + 0.2 * np.maximum(x - 15, 0))}, tau=tau)
    assert np.isfinite(result.std_errors.iloc[:3]).all()
    assert 0 <= result.test(200).pvalue <= 1


@quiet
def test_an_estimate_on_the_edge_warns_and_a_second_still_fits(two_kinks):
    frame = two_kinks()
    with pytest.warns(tr.ThresholdWarning, match="edge"):
        assert list(fit(frame, "y ~ z", bounds=(3.5, 4.5)).thresholds) == [3.5]
    with pytest.warns(tr.ThresholdWarning, match="edge"):
        assert len(fit(frame, "y ~ z", bounds=(3.5, 4.5), n_thresholds=2).thresholds) == 2
    with pytest.warns(tr.ThresholdWarning, match="higher max_thresholds"):
        fit(frame, "y ~ z", n_thresholds="auto", max_thresholds=2)


def test_slopes_and_their_changes_are_reported_apart():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 9, 600)
    result = fit({"x": x, "y": np.minimum(x, 6) + 0.1 * rng.normal(size=600)}, at=[3, 6])
    slopes = result.slopes()
    assert slopes["slope"].to_numpy() == pytest.approx([1, 1, 0], abs=0.04)
    assert slopes["change"].to_numpy()[1:] == pytest.approx([0, -1], abs=0.06)
    assert (slopes["slope_se"] > 0).all() and (slopes["change_se"].iloc[1:] > 0).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tau": 1}, "tau must lie"),
        ({"tau": "median"}, "tau must lie"),
        ({"tau": []}, "number of quantiles"),
        ({"tau": [0.5, 0.5]}, "repeats"),
        ({"penalty": 1}, "penalty does not apply"),
        ({"n_thresholds": "auto", "penalty": "bic"}, "penalty='bic'"),
        ({"at": 0, "restarts": 5}, "restarts does not apply"),
        ({"at": 99}, "no room"),
        ({"grid": [99]}, "no room"),
        ({"grid": [0, 1], "polish": False}, "polish does not apply"),
        ({"cov": "classical"}, "cov='classical'"),
        ({"bandwidth": "silverman"}, "bandwidth='silverman'"),
    ],
)
def test_options_that_do_not_apply_are_refused(options, message, two_kinks):
    with pytest.raises(tr.InputError, match=message):
        fit(two_kinks(50), **options)


@quiet
def test_no_small_or_tied_sample_crashes():
    rng = np.random.default_rng(0)
    fitted = 0
    for _ in range(60):
        n, digits = rng.integers(6, 40), rng.integers(0, 3)
        frame = {name: rng.standard_t(2, n).round(digits) for name in "xyz"}
        count = rng.choice(np.array([1, 2, 3, "auto"], dtype=object))
        try:
            result = fit(frame, "y ~ z", tau=rng.uniform(0.05, 0.95), n_thresholds=count)
        except tr.InputError as error:
            assert "no room" in str(error) or "too few" in str(error)
            continue
        fitted += 1
        assert count in ("auto", len(result.thresholds))
        assert np.isfinite(result.params).all() and 0 <= result.test(50).pvalue <= 1
    assert fitted > 40
