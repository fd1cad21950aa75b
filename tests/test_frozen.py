"""`Frozen` beside the standard library's frozen dataclass, which it stands for."""

import copy
import pickle
from dataclasses import FrozenInstanceError, dataclass, field, replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.frozen import Frozen


class Arm(Frozen):
    name: str
    size: int
    share: float = 0.5


class Dosed(Arm):
    dose: float = 1.0


@dataclass(frozen=True)
class Standard:
    name: str
    size: int
    share: float = 0.5
    dose: float = 1.0


def built(kind, values, named):
    try:
        return list(vars(kind(*values, **named)).items())
    except TypeError:
        return "refused"


@given(
    st.lists(st.integers(), max_size=5),
    st.dictionaries(st.sampled_from(["dose", "share", "size", "name", "other"]), st.integers()),
)
def test_it_takes_and_refuses_the_arguments_that_a_dataclass_does(values, named):
    assert built(Dosed, values, named) == built(Standard, values, named)


@pytest.mark.parametrize("more", [{"__post_init__": print}, {"share": field(default=0.5, compare=False)}])
def test_what_it_would_ignore_is_refused(more):
    with pytest.raises(TypeError, match="decorator itself"):
        type("Checked", (Arm,), more)


def test_it_cannot_be_changed_but_can_be_replaced():
    arm = Arm("placebo", 20)
    with pytest.raises(FrozenInstanceError):
        arm.size = 30
    with pytest.raises(FrozenInstanceError):
        del arm.size
    assert repr(replace(arm, size=30)) == "Arm(name='placebo', size=30, share=0.5)"


def test_equal_values_of_one_class_are_equal_in_copies_too():
    arm = Arm("placebo", 20)
    assert {arm, Arm(size=20, name="placebo"), copy.deepcopy(arm), pickle.loads(pickle.dumps(arm))} == {arm}
    assert arm not in (Arm("placebo", 21), Dosed("placebo", 20), ("placebo", 20, 0.5))
