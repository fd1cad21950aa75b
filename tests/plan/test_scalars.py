import datetime
import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.plan.numbers import power_percent, significant
from planner.plan.reading import scalars


@pytest.mark.parametrize("text", ["0.05", ".05", "5e-2", "5%", "5 %", "1/20", "0,05", "5\xa0%", "+0.05", "０．０５"])
def test_spellings_of_a_number(text):
    assert scalars.exact(text, percent=True) == Fraction(1, 20)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,250", "1.250 or 1250"),
        (".nan", "finite"),
        ("1e999", "finite"),
        ("true", "a number"),
        ("1/0", "zero"),
        ("5 mg", "unit"),
        ("1.1%", "unit"),
        ("1_000", "a number"),
        ("0x10", "a number"),
    ],
)
def test_what_is_not_a_measurement(text, cause):
    with pytest.raises(ValueError, match=cause):
        scalars.number(text)


@pytest.mark.parametrize(
    ("text", "value"), [("024", 24), ("24.0", 24), ("1,250", 1250), ("1 250", 1250), ("1e3", 1000)]
)
def test_counts(text, value):
    assert scalars.count(text) == value


@pytest.mark.parametrize("text", ["2.000", "24.5", "12/12", "1,25", "50%"])
def test_doubtful_counts_are_refused(text):
    with pytest.raises(ValueError, match=r"ambiguous|whole"):
        scalars.count(text)


@given(
    st.dates(datetime.date(1900, 1, 1)), st.sampled_from(["%Y-%m-%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%Y", "%d%b%Y"])
)
def test_dates_come_back(day, spelling):
    assert scalars.date(day.strftime(spelling)) == day


@given(st.dates(datetime.date(1900, 1, 1)), st.sampled_from(["/", ".", "-", ". "]), st.booleans(), st.booleans())
def test_a_date_with_the_year_last_is_read_only_if_it_has_one_meaning(day, separator, day_first, padded):
    parts = (day.day, day.month) if day_first else (day.month, day.day)
    text = separator.join([*(f"{part:0{1 + padded}}" for part in parts), str(day.year)])
    if day.day > 12 or day.day == day.month:
        assert scalars.date(text) == day
    else:
        with pytest.raises(ValueError, match=f"ambiguous.*{day}"):
            scalars.date(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("15/01/27", "ambiguous"), ("2027-02-30", "no such"), ("29.02.2027", "no such"), ("May 2027", "a date")],
)
def test_bad_dates(text, cause):
    with pytest.raises(ValueError, match=cause):
        scalars.date(text)


@given(st.floats(-1e20, 1e20).filter(lambda x: abs(x) > 1e-20))
def test_floats_come_back(value):
    assert scalars.number(repr(value)) == value


@given(st.text("0123456789.,e-+/% ²a", max_size=12))
def test_any_text_is_a_finite_number_or_refused(text):
    try:
        value = scalars.number(text, percent=True)
    except ValueError as error:
        assert str(error).endswith(".")
    else:
        assert math.isfinite(value)


@given(st.floats(0, 1), st.sampled_from([0.8, 0.9, 0.975]))
def test_power_is_shown_on_its_own_side_of_the_target_and_never_as_certain(power, target):
    for value in (power, target - power / 1e4, target + power / 1e4):
        shown = Fraction(power_percent(value, target).strip("<>%")) / 100
        assert (shown >= Fraction(str(target))) == (value >= target)
        assert shown < 1


def test_significant_digits():
    assert [significant(x) for x in (0.30600001, -0.05129, 47278.2, 100, 1e-9)] == [
        "0.306",
        "−0.05129",
        "47,278",
        "100",
        "1e−09",
    ]


@given(st.decimals(-1000, 1000, places=6))
def test_a_percentage_is_the_nearest_float_to_its_decimal(value):
    assert scalars.number(f"{value}%", percent=True) == float(value / 100)


def test_a_percentage_of_a_hundred_characters_is_refused():
    assert scalars.number("5." + "0" * 97 + "%", percent=True) == 0.05
    with pytest.raises(ValueError, match="must be a number"):
        scalars.number("5." + "0" * 98 + "%", percent=True)
