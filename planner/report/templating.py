"""Jinja, set up once for the built-in templates and a sponsor's alike."""

import datetime
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from jinja2 import FileSystemLoader, StrictUndefined
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup, escape

from planner.plan import numbers
from planner.report import charts
from planner.report.views.quoting import quantity_text
from planner.resources import bundled

_NUMBER_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
# Not strftime, which follows the machine's language.
_MONTHS = "January February March April May June July August September October November December"


def _listed(items: Iterable[Any], conjunction: str = "and") -> Markup:
    *first, last = [escape(item) for item in items] or [Markup()]
    return Markup(f"{', '.join(first)} {escape(conjunction)} {last}") if first else last


def _fixed(value: float, decimals: int = 2) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def _count(value: float) -> str:
    return f"{int(value):,}" if value == int(value) else f"{value:,.1f}"


def _upper_first(text: str) -> str:
    """Unlike `capitalize`, leaves the other letters alone."""
    text = text.strip()
    return text[:1].upper() + text[1:]


def _date(day: datetime.date) -> str:
    return f"{day.day} {_MONTHS.split()[day.month - 1]} {day.year}"


_FILTERS = {
    "listed": _listed,
    "fixed": _fixed,
    "count": _count,
    "num": numbers.significant,
    "exact": lambda value: numbers.significant(value, 7),
    "percent": numbers.percent,
    "power": numbers.power_percent,
    "quantity": lambda value, name, digits=4: quantity_text(name, value, digits),
    "spelt": lambda number: _NUMBER_WORDS[number] if number < len(_NUMBER_WORDS) else _count(number),
    "upper_first": _upper_first,
    "squeeze": lambda text: type(text)(" ".join(str(text).split())),
    "date": _date,
}
_CHART_PARTS = ("Curves", "Forest", "Interval", "Line", "Panels", "Point", "Rule")


@cache
def environment() -> SandboxedEnvironment:
    jinja = SandboxedEnvironment(
        loader=FileSystemLoader(bundled("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        extensions=["jinja2.ext.do"],
    )
    jinja.filters.update(_FILTERS)
    jinja.globals.update({name: getattr(charts, name) for name in _CHART_PARTS})
    return jinja


def fill(template: str, view: Mapping[str, Any]) -> tuple[str, dict[str, charts.Chart]]:
    """The template's text, and the charts that it asked for by calling `chart`."""
    asked: dict[str, charts.Chart] = {}

    def chart(description: charts.Chart) -> str:
        key = f"chart-{len(asked) + 1}"
        asked[key] = description
        return key

    return environment().get_template(template).render(view, chart=chart), asked
