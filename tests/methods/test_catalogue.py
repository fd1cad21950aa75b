from itertools import product
from typing import get_args

from planner.designs.registry import KINDS
from planner.methods.catalogue import candidates, chosen_by, every_method
from planner.plan import hypotheses


def test_the_candidates_are_in_order_and_lack_no_method_that_takes_the_question():
    for outcome, test, kind in product(get_args(hypotheses.Outcome), get_args(hypotheses.Test), KINDS.values()):
        setting = kind.scope
        listed, every = (
            [one for one in methods if outcome in one.outcomes and test in one.tests and one.takes(setting)]
            for methods in (candidates(outcome, test, kind.form), every_method())
        )
        assert listed == every


def test_each_term_that_implies_a_method_leads_to_it():
    implied = [method for method in every_method() if method.chosen_by]
    assert implied
    assert [chosen_by(["sd", method.chosen_by]) for method in implied] == implied
