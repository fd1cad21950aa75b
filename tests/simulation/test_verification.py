import json

import pytest
import yaml
from scipy import stats

from planner.report.outline import text_of
from planner.simulation import runner
from tests.methods.registry import METHODS
from tests.methods.samples import DRAWN, sample
from tests.report.reading import document_of
from tests.support import EXAMPLES, answer, codes, command, refusal, saved
from tests.test_architecture import imports_of

QUICK = {"verify": {"simulations": 2000}}
TINY = sample("z_test", design={"n": 8}, assume={"effect_size": 2})


def test_the_simulators_import_nothing_of_the_calculation():
    allowed = ("planner.simulation.", "planner.plan.", "planner.evidence.records.", "planner.machine.")
    allowed += ("planner.frozen.",)
    own = [name for _, name in imports_of("simulation") if name.startswith("planner")]
    assert own
    assert [name for name in own if not name.startswith(allowed)] == []


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_is_confirmed(example, tmp_path):
    plan = saved(tmp_path, example.read_text("utf-8") + "verify: {simulations: 2000}\n")
    found = answer(plan)
    simulation, level = found["simulation"], found["details"].get("type_1_error", found["alpha"])
    assert simulation["agrees"]
    assert level is None or simulation["type_1_error"] < level + 0.015


@pytest.mark.parametrize("method", METHODS)
def test_a_wrong_formula_is_caught_and_the_right_one_is_not(method, monkeypatch):
    plan = sample(method, 0.1, 0.7) | QUICK
    assert answer(plan)["simulation"]["agrees"]
    right = answer(plan)["power"]
    size = answer(plan)["required"]
    given = {"replicates": size["replicates"]} if size["replicates"] else {"n": size["groups"]}
    given = {"clusters": size["clusters"]} if size["clusters"] else given
    monkeypatch.setattr(METHODS[method], "power", lambda self, size: right - 0.1)
    wrong = classmethod(lambda _, tests, information: [right - 0.1] * len(tests))
    monkeypatch.setattr(METHODS[method], "powers", wrong, raising=False)
    simulation = answer(sample(method, 0.1, 0.7, given) | QUICK)["simulation"]
    assert (simulation["agrees"], simulation["falls_short"]) == (False, False)


def test_a_z_formula_at_four_an_arm_falls_short(tmp_path):
    done = command("run", saved(tmp_path, yaml.safe_dump(TINY)), "--verify", "--json")
    found = json.loads(done.stdout)["hypotheses"][0]
    simulation, exact = found["simulation"], stats.nct.sf(stats.t.isf(0.025, 6), 6, 8**0.5)
    assert (done.returncode, round(found["power"], 2), round(exact, 2)) == (1, 0.81, 0.66)
    assert simulation["power"] == pytest.approx(exact, abs=3 * simulation["standard_error"])
    # R's power.t.test(delta = 2, power = 0.8) gives 5.09 an arm.
    assert simulation["required"]["groups"] == [6, 6]
    assert "rough_approximation" in codes(TINY)


def test_the_first_page_says_so():
    first_page = text_of(document_of(TINY | {"verify": True}).body.find("section"))
    assert "does not confirm" in first_page
    assert "reached at a size of 12 (6 + 6)" in first_page


def test_a_shortfall_in_events_brings_more_events_and_subjects():
    plan = sample(
        "schoenfeld", design={"allocation": "1:3"}, assume={"hazard_ratio": 0.4, "control_event_probability": 0.3}
    )
    found = answer(plan | QUICK)
    assert all(found["simulation"]["required"][key] > found["required"][key] for key in ("events", "total"))


def test_the_seed_fixes_the_result_on_any_number_of_cores(monkeypatch):
    def simulated(cores, seed):
        monkeypatch.setattr(runner, "cores", lambda: cores)
        return answer(sample("schoenfeld") | {"verify": {"simulations": 3000, "seed": seed}})["simulation"]["power"]

    assert simulated(1, 7) == simulated(5, 7) != simulated(5, 8)


@pytest.mark.parametrize(
    "plan",
    [
        sample("tost", design={"layout": "2x4x2"}),
        sample("tost", design={"layout": "3x6x3", "robust_df": True}),
        sample("t_test", design={"interim": {"looks": 3, "futility_spending": "pocock"}}, sides=1),
        sample(
            "wald",
            test="equivalence",
            limits=[-0.15, 0.15],
            assume={"control_proportion": 0.5, "treatment_proportion": 0.54, "control_nonadherence": 0.2},
        ),
        sample("schoenfeld", test="non_inferiority", better="lower", margin_ratio=1.5, assume={"hazard_ratio": 1}),
        sample("expected_power", test="superiority", assume={"ratio": 1.2, "cv": DRAWN}),
    ],
)
def test_other_designs_keep_their_power_and_level(plan):
    found = answer(plan | {"verify": {"simulations": 4000}})
    assert found["simulation"]["agrees"]
    assert found["simulation"]["type_1_error"] == pytest.approx(found["alpha"], abs=0.012)


@pytest.mark.parametrize(
    "correlation",
    [
        {"type": "compound_symmetry", "value": 0.4},
        {"type": "continuous_ar1", "value": 0.6},
        {"type": "arma", "ar": 0.6, "ma": 0.3},
        {"type": "unstructured", "value": [0.5, 0.3, 0.2, 0.5, 0.3, 0.5]},
        {"type": "exponential", "range": 3, "nugget": 0.2},
        {"type": "spherical", "range": 4},
    ],
    ids=lambda correlation: correlation["type"],
)
def test_correlation_structures_agree_test_by_test(correlation):
    design = {"type": "repeated_measures", "between": {"A": 2}, "within": {"B": 4}, "replicates": 25}
    plan = sample(
        "mixed_model",
        assume={"means": [0, 0.4, 0.2, 0.6, 0.3, 0.9, 0.3, 1], "residual_variance": 1, "correlation": correlation},
    )
    simulation = answer(plan | {"design": design, "verify": {"simulations": 600}})["simulation"]
    assert [test["agrees"] for test in simulation["tests"]] == [True, True]
    assert simulation["power"] == min(test["power"] for test in simulation["tests"])
    assert simulation["failed"] < 12


def test_failed_analyses_are_counted_and_shown():
    plan = (
        sample("negative_binomial", design={"n": 20}, assume={"control_rate": 0.5, "rate_ratio": 0.2, "dispersion": 0})
        | QUICK
    )
    failed = answer(plan)["simulation"]["failed"]
    assert failed == pytest.approx(2000 * (1 - (1 - stats.poisson.pmf(0, 1)) * (1 - stats.poisson.pmf(0, 5))), rel=0.1)
    assert f"the analysis failed in {failed} of the runs" in text_of(document_of(plan).body)


def test_a_study_too_large_to_simulate_is_refused():
    assert "past the limit" in refusal(sample("t_test", design={"n": 9_000_000}) | {"verify": True})
