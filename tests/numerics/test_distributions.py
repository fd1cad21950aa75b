import math

import mpmath as mp
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.numerics.chi_square import lower_chi2_quantile
from planner.numerics.distributions import chi2_quantile, noncentral_t_sf, normal_critical, t_critical
from planner.numerics.elementwise import for_each
from planner.numerics.owen import both_tests_reject


def by_mpmath(lower, upper, critical, df):
    def integrand(u):
        half = mp.mpf(df) / 2
        density = 2 * mp.exp(half * mp.log(half) - mp.loggamma(half) + (df - 1) * mp.log(u) - half * u * u)
        return density * (mp.ncdf(upper - critical * u) - mp.ncdf(lower + critical * u))

    with mp.workdps(25):
        sd = 1 / mp.sqrt(2 * df)
        end = min((upper - lower) / (2 * critical), 1 + 12 * sd)
        marks = [1 + k * sd for k in range(-9, 10, 3)] + [
            (min(upper, -lower) + k) / critical for k in (-8, -3, 0, 3, 8)
        ]
        return float(mp.quad(integrand, [0, *sorted(mark for mark in marks if 0 < mark < end), end]))


@pytest.mark.parametrize(
    ("lower", "upper", "critical", "df"),
    [
        (-2.5, 4.1, 1.686, 38),
        (-0.4, 0.9, 6.31, 1),
        (-300, 400, 318.3, 1),
        (-30, 35, 2.92, 2),
        (-2.4, 170, 1.645, 5_000_000),
        (1.0, 6.0, 1.8, 10),
        (-11, 12, 9.9, 2.5),
    ],
)
def test_owens_q_against_mpmath(lower, upper, critical, df):
    assert both_tests_reject(lower, upper, critical, df) == pytest.approx(
        by_mpmath(lower, upper, critical, df), abs=2e-9
    )


@pytest.mark.parametrize(("t", "df", "shift"), [(3.3, 400, 5.01), (3.3, 400, -5.01), (12.7, 1, 3), (2, 7.3, 0.2)])
def test_noncentral_t_against_mpmath(t, df, shift):
    assert noncentral_t_sf(t, df, shift) == pytest.approx(by_mpmath(-shift, 1e4, t, df), abs=1e-10)


def test_quantiles_against_mpmath():
    assert float(mp.ncdf(-normal_critical(1e-9))) == pytest.approx(1e-9, rel=1e-12)
    assert float(mp.gammainc(16, 0, chi2_quantile(0.2, 32) / 2, regularized=True)) == pytest.approx(0.2, rel=1e-12)
    t = t_critical(0.001, 7)
    assert float(mp.betainc(3.5, 0.5, 0, 7 / (7 + t * t), regularized=True)) / 2 == pytest.approx(0.001, rel=1e-10)


@given(st.floats(1e-8, 0.49), st.floats(1, 1e7))
def test_a_central_t_rejects_at_its_level(alpha, df):
    assert noncentral_t_sf(t_critical(alpha, df), df, 0.0) == pytest.approx(alpha, abs=1e-7, rel=1e-5)


@given(st.floats(1e-15, 0.5), st.floats(0, 5))
def test_the_lower_chi_square_quantile_against_scipy(p, log_df):
    assert lower_chi2_quantile(p, 10**log_df) == pytest.approx(chi2_quantile(p, 10**log_df), rel=1e-10)
    assert lower_chi2_quantile(0.2, 2e6 * (1 + log_df)) == pytest.approx(
        chi2_quantile(0.2, 2e6 * (1 + log_df)), rel=1e-9
    )


@given(st.floats(-60, 20), st.floats(0, 80) | st.just(math.inf), st.floats(0.01, 300), st.floats(0.5, 1e7))
def test_one_power_is_the_same_alone_and_among_many(lower, width, critical, df):
    row = lower, lower + width, critical, df
    assert both_tests_reject(*row) == pytest.approx(for_each(both_tests_reject, [row] * 3)[0], abs=1e-11)


def test_a_power_that_is_not_a_number_stays_so():
    assert math.isnan(both_tests_reject(math.nan, 2.0, 1.7, 20))
    assert math.isnan(both_tests_reject(-2.0, 2.0, math.nan, 20))
