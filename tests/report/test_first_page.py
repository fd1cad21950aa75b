"""What the first page says could make its answer wrong, against the plan calculated again."""

import pytest
from scipy import stats

from planner.report.outline import text_of
from planner.report.writers.pdf.engine import weasyprint_loads, weasyprint_ready
from planner.report.writers.pdf.layout import laid_out
from tests.methods.samples import sample
from tests.report.reading import document_of
from tests.support import equivalence, plan_of


def first_page(plan):
    return document_of(plan).body.find("section")


def test_each_assumption_can_move_as_far_as_it_says_and_no_further():
    assume = {"difference": {"value": 5, "rationale": "It would matter."}, "sd": 10}
    table = first_page(sample("z_test", design={"n": 200}, assume=assume)).find("table[@class='risks']")
    head, difference, sd = ([text_of(cell) for cell in row] for row in table.iter("tr"))
    assert head[2] == "Power is at least 70% with"
    least_effect = (stats.norm.isf(0.025) + stats.norm.ppf(0.7)) * (2 / 100) ** 0.5
    assert 0 <= float(difference[2].removesuffix(" or higher")) - 10 * least_effect < 0.01
    assert 0 <= 5 / least_effect - float(sd[2].removesuffix(" or lower")) < 0.1
    assert (difference[3], sd[3]) == ("A stated rationale", "None stated")


@pytest.mark.parametrize(("dropout", "phrase"), [(0, "no room for dropout"), (0.2, "room for the loss of 50 subjects")])
def test_the_room_for_dropout_and_the_open_items_are_told(dropout, phrase):
    text = text_of(first_page(sample("z_test", design={"n": 200, "dropout": dropout})))
    assert phrase in text
    assert "open items" in text


@pytest.mark.parametrize("hypotheses", [1, 16])
def test_the_protocol_text_starts_on_the_second_page_however_long_the_first_is(hypotheses):
    document = document_of(plan_of("crossover", *[equivalence(endpoint=f"AUC {k}") for k in range(hypotheses)]))
    del document.body[2:]
    assert weasyprint_loads()
    with weasyprint_ready():
        first, second, *_ = ([mark[1] for mark in page.bookmarks] for page in laid_out(document).pages)
    assert ["Protocol text" in " ".join(marks) for marks in (first, second)] == [False, True]
