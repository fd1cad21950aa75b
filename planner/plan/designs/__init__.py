"""The `design` block: one model for each `type`."""

from typing import Annotated, Any

from planner.plan.designs import experiments
from planner.plan.designs.base import Design
from planner.plan.designs.periods import ClusterCrossover, SteppedWedge
from planner.plan.designs.trials import Cluster, Crossover, Paired, Parallel, SingleArm
from planner.plan.fields import Reader, Schema, keyword
from planner.plan.problems import listed
from planner.plan.reading.scalars import fold
from planner.plan.section import nested_error

EXPERIMENTS: dict[str, type[Design]] = {
    "completely_randomized": experiments.CompletelyRandomized,
    "randomized_block": experiments.RandomizedBlock,
    "latin_square": experiments.LatinSquare,
    "latin_crossover": experiments.LatinCrossover,
    "split_plot": experiments.SplitPlot,
    "repeated_measures": experiments.RepeatedMeasures,
    "custom": experiments.Custom,
}
DESIGNS: dict[str, type[Design]] = {
    "parallel": Parallel,
    "single_arm": SingleArm,
    "paired": Paired,
    "crossover": Crossover,
    "cluster": Cluster,
    "stepped_wedge": SteppedWedge,
    "cluster_crossover": ClusterCrossover,
    **EXPERIMENTS,
}
_TYPE = keyword(*DESIGNS)


def read_design(node: Any) -> Design:
    if not isinstance(node, dict):
        raise ValueError("this must be a mapping, such as {type: parallel}.")
    key = next((key for key in node if fold(key) == "type"), "type")
    try:
        if node.get(key) is None:
            raise ValueError(f"this key is missing or empty. It must be {listed(DESIGNS)}.")
        name = _TYPE.read(node[key].replace("ised", "ized") if isinstance(node[key], str) else node[key])
    except ValueError as error:
        raise nested_error([(("type",), str(error))]) from None
    return DESIGNS[name].model_validate({**node, key: name})


def _schema(of: Any) -> Schema:
    return {
        "type": "object",
        "required": ["type"],
        "properties": {"type": {"description": "The kind of design.", **dict(_TYPE.schema)}},  # type: ignore[arg-type]
        "allOf": [
            {"if": {"properties": {"type": keyword(name).schema}, "required": ["type"]}, "then": of(model)}
            for name, model in DESIGNS.items()
        ],
    }


AnyDesign = Annotated[Design, Reader(read_design, _schema)]
