"""The JSON Schemas of plans and of results."""

from functools import cache, reduce
from operator import or_
from types import UnionType
from typing import Any, Literal, Union, cast, get_args, get_origin, get_type_hints

from pydantic import Field, create_model
from pydantic.json_schema import GenerateJsonSchema

from planner.evaluation import calculation as calculation  # Defines the details of the other stages.
from planner.evaluation.results import Results
from planner.methods.catalogue import every_method, method_names
from planner.plan.fields import keyword
from planner.plan.model import Plan
from planner.records import Record


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> dict[str, Any]:
        # An optional key may be left empty. Defaults are in the descriptions, as a user would write them.
        inner = self.generate_inner(schema["schema"])
        return inner if {"type": "null"} in inner.get("anyOf", ()) else {"anyOf": [inner, {"type": "null"}]}


def _hoisted(node: Any, definitions: dict[str, Any]) -> Any:
    """Our own readers write each model out in place; here each is defined once."""
    if isinstance(node, list):
        return [_hoisted(item, definitions) for item in node]
    if not isinstance(node, dict):
        return node
    inner = {key: _hoisted(value, definitions) for key, value in node.items()}
    is_model = isinstance(inner.get("title"), str) and "properties" in inner
    if is_model and definitions.setdefault(inner["title"], inner) == inner:
        return {"$ref": f"#/$defs/{inner['title']}"}
    return inner


def _schema(model: Any, title: str) -> dict[str, Any]:
    schema = model.model_json_schema(schema_generator=_Generator)
    definitions: dict[str, Any] = {}
    _hoisted(schema.pop("$defs"), definitions)
    properties = _hoisted(schema["properties"], definitions)
    return {
        "$schema": _Generator.schema_dialect,
        **schema,
        "title": title,
        "properties": properties,
        "$defs": definitions,
    }


def _translated(hint: Any) -> Any:
    """The type with a model in place of each record."""
    if isinstance(hint, type) and issubclass(hint, Record):
        return _model_of(cast(Any, hint))
    origin, inner = get_origin(hint), get_args(hint)
    if origin is None or origin is Literal:
        return hint
    return (
        reduce(or_, map(_translated, inner)) if origin in (Union, UnionType) else origin[tuple(map(_translated, inner))]
    )


def _kinds(record: type[Record]) -> list[type[Record]]:
    found = [kind for direct in record.__subclasses__() for kind in (direct, *_kinds(direct))]
    return sorted(found, key=lambda kind: (kind.__module__, kind.__name__))


@cache
def _model_of(record: Any) -> Any:
    hints = get_type_hints(record, include_extras=True)
    optional: dict[str, tuple[Any, str]] = {}
    for kind in _kinds(get_args(hints.pop("parts"))[0]) if "parts" in hints else ():
        for name, hint in get_type_hints(kind, include_extras=True).items():
            own, meaning = _translated(get_args(hint)[0]), get_args(hint)[1]
            if name in optional:
                own, meaning = optional[name][0] | own, f"{optional[name][1]} Or: {meaning}"
            optional[name] = own, meaning
    fields: dict[str, Any] = {
        name: (_translated(get_args(hint)[0]), Field(description=get_args(hint)[1])) for name, hint in hints.items()
    }
    fields |= {name: (hint, Field(None, description=meaning)) for name, (hint, meaning) in optional.items()}
    return create_model(record.__name__, **fields)


def plan_schema() -> dict[str, Any]:
    schema = _schema(Plan, "Study plan, format 1")
    # The plan's models lie below the methods, and so cannot list them.
    schema["$defs"]["Hypothesis"]["properties"]["method"]["anyOf"] = [keyword(*method_names()).schema, {"type": "null"}]
    return schema


def results_schema() -> dict[str, Any]:
    # Each defines its own details as it is loaded.
    every_method()
    return _schema(_model_of(Results), "Results of a study plan")
