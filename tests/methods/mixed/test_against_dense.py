"""The fast paths against the textbook computation: n × n matrices, differentiated numerically."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma_acf

from planner.methods.mixed import blocks
from tests.support import answer, plan_of

seeds = st.integers(0, 10**6)
few = settings(max_examples=5)


def dense(design, covariance, parameters, restricted=True):
    """Each coefficient's standard error and degrees of freedom."""
    parameters = np.array(parameters, dtype=float)
    steps = 1e-6 * np.eye(len(parameters))

    def estimates(at):
        return np.linalg.inv(design.T @ np.linalg.solve(covariance(*at), design))

    inverse = np.linalg.inv(covariance(*parameters))
    projection = inverse - restricted * inverse @ design @ estimates(parameters) @ design.T @ inverse
    slopes = [projection @ (covariance(*(parameters + h)) - covariance(*(parameters - h))) / 2e-6 for h in steps]
    information = np.array([[np.sum(a * b.T) / 2 for a in slopes] for b in slopes])
    gradients = np.array([np.diag(estimates(parameters + h) - estimates(parameters - h)) / 2e-6 for h in steps])
    variances = np.diag(estimates(parameters))
    return np.sqrt(variances), 2 * variances**2 / (gradients * np.linalg.solve(information, gradients)).sum(axis=0)


def check(design, assume, expected):
    hypothesis = {"outcome": "continuous", "test": "coefficients", "assume": {"coefficients": [1, 1, 1], **assume}}
    tests = answer(plan_of({"type": "custom", "covariates": ["t"], **design}, hypothesis))["tests"]
    assert [1 / test["noncentrality"] for test in tests] == pytest.approx(expected[0], rel=1e-7)
    assert [test["df"] for test in tests] == pytest.approx(expected[1], rel=1e-5)


def layout(seed, subjects=9):
    """Subjects seen at some of five times, by raters who cross them irregularly."""
    random = np.random.default_rng(seed)
    subject, t = np.divmod(np.arange(subjects * 5), 5)
    kept = (random.random(len(t)) < 0.8) | (subject < 2)
    subject, t = subject[kept], t[kept]
    order = random.permutation(len(t))
    return {"subject": subject[order], "t": t[order], "arm": subject[order] % 2, "rater": random.integers(0, 5, len(t))}


def same(column):
    return 1.0 * (column[:, None] == column)


def design_of(data):
    return np.column_stack([np.ones(len(data["t"])), data["arm"], data["t"]])


def nugget(kernel):
    return lambda d, reach, share: np.where(d == 0, 1, (1 - share) * kernel(d / reach))


def unstructured(d, *values):
    matrix = np.eye(5)
    matrix[np.triu_indices(5, 1)] = values
    return matrix + np.triu(matrix, 1).T


SPATIAL = {
    "exponential": lambda r: np.exp(-r),
    "gaussian": lambda r: np.exp(-(r**2)),
    "rational": lambda r: 1 / (1 + r**2),
    "linear": lambda r: np.maximum(1 - r, 0),
    "spherical": lambda r: np.where(r < 1, 1 - 1.5 * r + 0.5 * r**3, 0),
}
# Each: the plan's keys, the parameters, and the 5 × 5 matrix from the distances and the parameters.
STRUCTURES = {
    "compound_symmetry": ({"value": 0.3}, [0.3], lambda d, rho: np.where(d == 0, 1, rho)),
    "ar1": ({"value": -0.4}, [-0.4], lambda d, rho: rho**d),
    "continuous_ar1": ({"value": 0.6}, [0.6], lambda d, rho: rho**d),
    "arma": (
        {"ar": [0.5, -0.2], "ma": [0.3]},
        [0.5, -0.2, 0.3],
        lambda d, a, b, c: toeplitz(arma_acf([1, -a, -b], [1, c], 5)),
    ),
    "unstructured": ({"value": np.linspace(0.1, 0.4, 10)}, np.linspace(0.1, 0.4, 10), unstructured),
    **{name: ({"range": 3.3, "nugget": 0.2}, [3.3, 0.2], nugget(kernel)) for name, kernel in SPATIAL.items()},
}


@pytest.mark.parametrize("kind", STRUCTURES)
@pytest.mark.parametrize("crossing", [False, True])
@few
@given(seed=seeds, restricted=st.booleans())
def test_each_correlation_with_a_crossed_term(kind, crossing, seed, restricted):
    data, (keys, values, matrix) = layout(seed), STRUCTURES[kind]
    lags = np.abs(np.subtract.outer(np.arange(5), np.arange(5)))

    def covariance(rater, residual, *rest):
        return (
            rater * same(data["rater"])
            + residual * same(data["subject"]) * matrix(lags, *rest)[np.ix_(data["t"], data["t"])]
        )

    design = {"model": "arm + t + (1 | rater)", "data": data, "estimation": "reml" if restricted else "ml"}
    correlation = {"type": kind, "over": "t", "group": "subject", **keys}
    with pytest.MonkeyPatch.context() as patch:
        # Small designs would otherwise fit in one dense block.
        patch.setattr(blocks, "_ALWAYS_SMALL", 0 if crossing else 1e9)
        patch.setattr(blocks, "_SMALL", 1)
        patch.setattr(blocks, "_BATCH", 500)
        check(
            design,
            {"variance_components": {"rater": 0.7}, "residual_variance": 2, "correlation": correlation},
            dense(design_of(data), covariance, [0.7, 2, *values], restricted),
        )


@pytest.mark.parametrize("small", [1, 6, 1000])
@few
@given(seed=seeds, copies=st.integers(1, 4), rater=st.sampled_from([0, 0.7]))
def test_copies_with_random_slopes_and_a_shared_term(small, seed, copies, rater):
    unit = layout(seed, 6)
    data = {name: np.tile(column, copies) for name, column in unit.items()}
    data["subject"] = data["subject"] + 100 * np.repeat(np.arange(copies), len(unit["t"]))
    z = np.column_stack([np.ones(len(data["t"])), data["t"]])

    def covariance(a, b, c, shared, residual):
        return (
            same(data["subject"]) * (z @ [[a, b], [b, c]] @ z.T)
            + shared * same(data["rater"])
            + residual * np.eye(len(z))
        )

    design = {
        "model": "arm + t + (t | subject) + (1 | rater)",
        "data": unit,
        "new_per_copy": "subject",
        "copies": copies,
    }
    assume = {"variance_components": {"subject": [[3, 0.2], [0.2, 0.5]], "rater": rater}, "residual_variance": 2}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "_ALWAYS_SMALL", 0)
        patch.setattr(blocks, "_SMALL", small)
        check(design, assume, dense(design_of(data), covariance, [3, 0.2, 0.5, rater, 2]))


@few
@given(seed=seeds)
def test_nested_terms_and_independent_slopes(seed):
    data = layout(seed, 12)
    data["site"], data["number"] = np.divmod(data["subject"], 3)

    def covariance(site, subject, slope, residual):
        by_subject = same(data["subject"]) * (subject + slope * np.outer(data["t"], data["t"]))
        return site * same(data["site"]) + by_subject + residual * np.eye(len(data["t"]))

    design = {"model": "arm + t + (1 | site/number) + (0 + t | number:site)", "data": data}
    assume = {"variance_components": {"site": 1, "number:site": [2, 0.3]}, "residual_variance": 1.5}
    check(design, assume, dense(design_of(data), covariance, [1, 2, 0.3, 1.5]))
