import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import lognorm

import edufert as ef
from edufert import datasets
from edufert.grading import close


@pytest.mark.task("dispersion", points=1)
def test_no_parameters_and_a_perfect_fit(answer, rng):
    fitted, women = np.array([0.1, 0.2, 0.4]), np.array([40.0, 45, 10])
    close(answer(fitted, fitted, women, 1), 0, "Try a model that fits exactly.")
    # Births of 0 and 15, where 4 and 9 are expected.
    size = rng.uniform(1, 5)  # multiplies the births, and so each squared residual
    given = answer(np.array([0, 1 / 3, np.nan]), fitted, size * women, 0)
    close(given, size * (4 + 4) / 2, "Try a zero, a gap and a model without parameters.")


@pytest.mark.task("anchored_trend", points=1)
def test_rare_births_and_all_the_years(answer, rng):
    births, women = np.array([0, 1, 0, 0, 2, 1, 4, 0]), np.linspace(900, 400, 8)
    line = ef.PoissonTrend().fit(births / women, women).forecast(2).median
    close(answer(births, women, 8, 2), line, "Try years without births, and k = T.", rel=1e-4)
    close(answer(births, women, 1, 2), [0, 0], "Try a last year without births.", abs=1e-7)
    women = rng.uniform(500, 2000)
    given = answer(np.array([10, 40, 40]), women * np.array([1, 2, 1]), 2, 1)
    close(given, 80 / women, "Try rates that double every year, and h = 1.", rel=1e-4)


@pytest.mark.task("tfr_sd", points=1)
def test_opposite_shocks_and_a_single_group(answer, rng):
    w = np.log(rng.uniform(0.02, 0.2, 3))
    loadings, widths = np.array([0.4, -0.3, 0]), np.array([3, 5, 8])
    # One normal shock moves all groups, so the moments are integrals in one dimension.
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    tfr = np.exp(w + np.outer(z, loadings)) @ widths
    right = np.sqrt(np.cov(tfr, aweights=weights, ddof=0))
    close(answer(w, np.outer(loadings, loadings), widths), right, "Try negative covariances.")
    given = answer(np.array([-2.0]), np.array([[0.25]]), np.array([35]))
    close(given, lognorm(0.5, scale=35 * np.exp(-2)).std(), "Try a single age group.")


@pytest.mark.task("tfr_paths", points=1)
def test_real_rates_and_two_years(answer, rng):
    table = datasets.un_fertility("Senegal").select((1990, 2000), (15, 45)).table.to_numpy()
    table = table * rng.uniform(0.7, 1.1)
    given = np.asarray(answer(table, 5, 1, 600, 3), dtype=float).reshape(-1, 1)
    matches = np.isclose(given, 5 * (table[1:] / table[:-1]) @ table[-1], rtol=1e-9)
    assert len(given) == 600 and matches.any(axis=1).all(), "Try real rates, one year ahead."
    assert matches.any(axis=0).all(), "Every observed change can be drawn, the first and last too."
    given = answer(np.array([[0.1, 0.2], [0.2, 0.1]]), 2, 2, 1, 0)
    close(given, [0.9, 1.65], "Try one path, from two years in which ages move apart.")


def reached_exactly(f):
    """Whether the deciding outcome's own factor reaches it, in spite of rounding."""
    miss = f["observed"] - f["median"]
    side = f["upper"].where(miss > 0, f["lower"]) - f["median"]
    factors = miss / side
    deciding = factors == np.quantile(factors, 0.8, method="inverted_cdf")
    return ((factors * side).abs() >= miss.abs())[deciding].all()


def drawn_backtest(table, rng):
    model = ef.ByAge(ef.RandomWalk(lam=0.4))
    while True:
        rates = ef.Rates(table * rng.uniform(0.7, 1))
        f = ef.backtest(model, rates, 2013, 3, measure=ef.tfr, progress=False).forecasts
        if reached_exactly(f):
            return model, rates, 2013, f


@pytest.mark.task("stretch_needed", points=1)
def test_other_models_and_intervals_that_were_too_wide(answer, rng):
    niger = datasets.un_fertility("Niger").select(ages=(15, 45))
    calm = ef.Rates(niger.table.loc[:1995])
    fixed = ef.backtest(ef.Frozen(), calm, 1987, 3, measure=ef.tfr, progress=False).forecasts
    cases = (drawn_backtest(niger.table, rng), (ef.Frozen(), calm, 1987, fixed))
    for model, rates, first, f in cases:

        def surplus(k, f=f):
            limits = (f["median"] + k * (f[side] - f["median"]) for side in ("lower", "upper"))
            return f["observed"].between(*limits).mean() - 0.8

        right = brentq(surplus, 0, 1000, maxiter=500)
        close(answer(model, rates, first, 3), right, "Try other models and countries.", rel=2e-3)
