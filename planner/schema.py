"""The JSON Schemas of plans and of results."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from planner.evaluation.results_schema import Results
from planner.plan.model import Plan


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> dict[str, Any]:
        # An optional key may be left empty. Defaults are in the descriptions, as a user would write them.
        inner = self.generate_inner(schema["schema"])
        return inner if {"type": "null"} in inner.get("anyOf", ()) else {"anyOf": [inner, {"type": "null"}]}


def _schema(model: Any, title: str) -> dict[str, Any]:
    return {
        "$schema": _Generator.schema_dialect,
        **model.model_json_schema(schema_generator=_Generator),
        "title": title,
    }


def plan_schema() -> dict[str, Any]:
    return _schema(Plan, "Study plan, format 1")


def results_schema() -> dict[str, Any]:
    return _schema(Results, "Results of a study plan")
