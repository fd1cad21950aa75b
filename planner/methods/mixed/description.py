"""A mixed model as plain data, for the results and the report."""

from typing import Any

from planner.methods.mixed.contrasts import compared_factors, named_polynomials
from planner.methods.mixed.effects import Effects, template
from planner.methods.mixed.estimation import Estimator
from planner.methods.mixed.structure import Structure
from planner.plan.hypotheses import Hypothesis


def _mean_tables(structure: Structure, effects: Effects) -> list[dict[str, Any]]:
    """For each outermost term, its means or slopes, first factor fastest."""
    tables: dict[str, dict[str, Any]] = {}
    for entry, mean in zip(template(structure.model, "means"), effects.means.tolist(), strict=True):
        term = entry.term
        if term.label not in tables:
            factors = {name: structure.frame[name].levels for name in term.first_level}
            tables[term.label] = {
                "term": term.label,
                "factors": factors,
                "slopes": sorted(term.covariates),
                "values": [],
            }
        tables[term.label]["values"].append(
            float(f"{mean:.12g}") if abs(mean) > 1e-13 * abs(effects.means).max() else 0.0
        )
    return list(tables.values())


def _polynomials(hypothesis: Hypothesis, structure: Structure) -> dict[str, list[int]]:
    (factor,) = compared_factors(hypothesis, structure.model)
    return named_polynomials(len(structure.frame[factor].levels), hypothesis.degree)


def described(
    hypothesis: Hypothesis, structure: Structure, effects: Effects, estimator: Estimator, correlation: dict[str, Any]
) -> dict[str, Any]:
    model = structure.model
    covariates = sorted({name for term in model.terms for name in term.covariates})
    return {
        "model": "~ " + structure.formula.text.lstrip("~ "),
        "estimation": "reml" if estimator.restricted else "ml",
        "ss_type": hypothesis.ss_type if hypothesis.test == "anova" else None,
        "contrast": hypothesis.contrast if hypothesis.test == "contrast" else None,
        "polynomials": _polynomials(hypothesis, structure) if hypothesis.contrast == "polynomial" else None,
        "adjust": hypothesis.adjust,
        "coefficients": dict(zip(model.names, effects.coefficients.tolist(), strict=True)),
        "means": _mean_tables(structure, effects),
        "factors": {name: structure.frame[name].levels for name in model.factors},
        "covariate_means": {name: float(structure.frame[name].values.mean()) for name in covariates},
        "random": [
            {"grouping": term.grouping.name, "effects": term.grouping.effects, "covariance": term.covariance}
            for term in estimator.random
        ],
        "correlation": correlation if estimator.residuals else None,
    }
