"""Plans that a program has copied, changed or sent to another process."""

import copy
import pickle

import pytest

import planner
from tests.support import EXAMPLES, equivalence, plan_of, results


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_a_pickled_plan_is_the_same_plan(example):
    plan = planner.load_plan(example)
    # By their text, since `solve` is held as NaN.
    assert repr(pickle.loads(pickle.dumps(plan))) == repr(plan)


def pooled(**row):
    return plan_of("crossover", equivalence({"from": "a"}), prior_studies=[{"id": "a", "design": "2x2", "n": 24} | row])


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, lambda plan: pickle.loads(pickle.dumps(plan))])
def test_a_copy_gives_the_same_results(copied):
    assert planner.evaluate(copied(planner.load_plan(pooled(cv=0.3)))).to_dict() == results(pooled(cv=0.3))


def test_a_row_may_be_changed_from_one_column_to_another():
    plan = planner.load_plan(pooled(cv=0.3))
    row = plan.prior_studies[0].model_copy(update={"cv": None, "mse": 0.12})
    assert planner.evaluate(plan.model_copy(update={"prior_studies": (row,)})).to_dict() == results(pooled(mse=0.12))


def test_an_unknown_name_that_is_put_into_a_copy_is_refused():
    plan = planner.load_plan(plan_of("crossover", equivalence()))
    (hypothesis,) = plan.hypotheses
    assume = hypothesis.assume.model_copy(update={"ration": hypothesis.assume.ratio})
    with pytest.raises(planner.PlanError, match="cannot use ration"):
        planner.evaluate(plan.model_copy(update={"hypotheses": (hypothesis.model_copy(update={"assume": assume}),)}))
