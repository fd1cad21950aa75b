"""A hypothesis in a subgroup has the power of a study of that subgroup alone."""

import re

import pytest

from tests.methods.registry import METHODS
from tests.methods.samples import sample
from tests.support import answer, plan_of, refusal, results

MEANS = {"outcome": "continuous", "test": "superiority", "assume": {"difference": 1, "sd": 1}}
_REFUSING = ("simon_optimal", "simon_minimax", "mixed_model")


@pytest.mark.parametrize("name", ["t_test", "welch", "tost", "dunnett", "chi_square", "fisher_exact", "schoenfeld"])
def test_half_of_a_study_is_a_study_of_half_the_size(name):
    part = answer(sample(name, design={"n": 120}, subgroup_share=0.5))
    assert part["power"] == pytest.approx(answer(sample(name, design={"n": 60}))["power"], abs=1e-9)


def test_the_size_counts_everyone():
    # R's power.t.test(delta = 1, power = 0.8, strict = TRUE) gives 16.71 in each group, which is 30% of 55.7.
    assert results(plan_of("parallel", MEANS | {"subgroup_share": "30%"}))["size"]["groups"] == [56, 56]


def test_an_exact_test_loses_no_subject_to_floating_point():
    part = answer(sample("exact_binomial", design={"n": 100}, subgroup_share=0.29))
    assert part["power"] == answer(sample("exact_binomial", design={"n": 29}))["power"]


def test_a_subgroup_of_under_two_is_refused():
    plan = plan_of({"type": "parallel", "n": 20}, MEANS | {"subgroup_share": 0.1})
    assert "subgroup_share" in refusal(plan)


@pytest.mark.parametrize("name", _REFUSING)
def test_methods_that_cannot_take_a_subgroup_say_so(name):
    assert name in METHODS
    assert "subgroup_share" in refusal(sample(name, subgroup_share=0.5))


def test_subgroups_do_not_share_events():
    timed = {"outcome": "time_to_event", "test": "superiority"}
    timed["assume"] = {"hazard_ratio": 0.7, "control_event_probability": 0.5, "treatment_event_probability": 0.4}
    plan = plan_of({"type": "parallel", "n": 400}, timed | {"events": 170}, timed | {"subgroup_share": 0.5})
    assert [h["details"]["events"] for h in results(plan)["hypotheses"]] == pytest.approx([170, 90])


def test_an_exploratory_hypothesis_keeps_its_alpha_and_sets_no_size():
    weak = MEANS | {"role": "exploratory", "assume": {"difference": 0.1, "sd": 1}}
    found = results(plan_of({"type": "parallel", "multiplicity": "bonferroni"}, MEANS, MEANS, weak))
    assert [h["alpha"] for h in found["hypotheses"]] == [0.025, 0.025, 0.05]
    assert found["size"] == found["hypotheses"][0]["required"]


def test_looks_at_subjects_count_everyone():
    design, weak = {"type": "parallel", "interim": {"looks": [150, 400]}}, {"assume": {"effect_size": 0.4}}
    whole, part = results(plan_of(design, MEANS | weak, MEANS | weak | {"subgroup_share": 0.37}))["hypotheses"]
    assert part["details"]["look_sizes"] == whole["details"]["look_sizes"] == [150, 400]
    assert part["details"]["fixed_size"] == pytest.approx(whole["details"]["fixed_size"] / 0.37)


def test_a_subgroup_of_few_clusters_is_warned_of():
    assume = {"difference": 3, "sd": 5, "icc": 0.05}
    hypothesis = {"outcome": "continuous", "test": "superiority", "assume": assume}
    design = {"type": "cluster", "cluster_size": 10, "clusters": 30}
    whole, part = (results(plan_of(design, hypothesis | keys))["warnings"] for keys in ({}, {"subgroup_share": 0.2}))
    assert whole == []
    assert [one["code"] for one in part] == ["few_clusters", "underpowered"]
    assert re.match("Counting only the subgroup, .* has only 3 clusters", part[0]["message"])
