import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.numerics.search import bracketing, first_passing, root, run_together

numbers = st.integers(-5, 10_000_010)


@given(numbers, numbers)
def test_any_guess_leads_to_the_first_that_passes(answer, guess):
    tried = []
    found = first_passing(lambda n: tried.append(n) or n >= answer, 2, 10_000_000, guess)
    assert found == (max(answer, 2) if answer <= 10_000_000 else None)
    assert len(tried) < 45


@given(st.lists(st.tuples(st.integers(1, 500), st.integers(1, 500)), max_size=20))
def test_searches_in_step_do_not_mix(cases):
    searches = [bracketing(1, 500, guess) for _, guess in cases]
    found = run_together(searches, lambda trials: [n >= cases[index][0] for index, n in trials])
    assert found == [answer for answer, _ in cases]


@given(st.floats(-20, 20), st.floats(0.01, 30))
def test_root(zero, steepness):
    assert root(lambda x: math.tanh(steepness * (x - zero)), -25, 40) == pytest.approx(zero, abs=1e-8)
