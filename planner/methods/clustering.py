"""Randomising clusters of unequal size (Eldridge, Ashby and Kerry 2006)."""

from planner.methods.base import Question
from planner.methods.sizes import Size
from planner.plan.designs.trials import Cluster
from planner.plan.problems import Notice

_FEW_CLUSTERS = 10


def design_effect(question: Question) -> float:
    design = question.design
    assert isinstance(design, Cluster)
    return float(1 + ((1 + design.cluster_size_cv**2) * design.cluster_size - 1) * question.values["icc"])


def effective_groups(question: Question, size: Size) -> list[float]:
    per_cluster = question.design.get("cluster_size") / design_effect(question)
    return [clusters * per_cluster for clusters in size.clusters]


def notices(size: Size) -> list[Notice]:
    if not size.clusters or min(size.clusters) >= _FEW_CLUSTERS:
        return []
    message = (
        f"An arm has only {min(size.clusters)} clusters. With fewer than {_FEW_CLUSTERS}, chance imbalance is likely, "
        "and a normal approximation overstates the power."
    )
    return [Notice("few_clusters", message)]
