"""Hypotheses that share a test are searched in step. Each must need what it needs in a plan of its own."""

import pytest

from tests.support import answer, equivalence, plan_of, results


def superiority(outcome, **assume):
    return {"outcome": outcome, "test": "superiority", "assume": assume}


FAMILIES = {
    "crossover": [equivalence(cv) for cv in (0.2, 0.3, 0.4)],
    "parallel": [superiority("continuous", difference=gap, sd=1) for gap in (0.3, 0.5, 0.8)],
    "single_arm": [superiority("binary", control_proportion=0.2, treatment_proportion=p) for p in (0.35, 0.4, 0.5)],
}


@pytest.mark.parametrize("design", FAMILIES)
def test_each_needs_what_it_would_alone(design):
    levels = [{"alpha": 0.05}, {"alpha": 0.01}, {"alpha": 0.05, "sides": 1, "power": 0.9}]
    hypotheses = [one | level for one in FAMILIES[design] for level in levels]
    together = results(plan_of(design, *hypotheses))["hypotheses"]
    assert [one["required"] for one in together] == [answer(plan_of(design, one))["required"] for one in hypotheses]
