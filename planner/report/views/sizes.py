"""The study's size: how it is spread, and what set it."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.designs.sizes import Size
from planner.evaluation.results import StudySize
from planner.frozen import Frozen
from planner.report.views.wording import events_text

_LONG_TABLE = 12


class Amount(Frozen):
    """A size in all of its measures. `clusters` is their total."""

    total: int | None
    events: float | None
    clusters: int | None
    replicates: int | None

    @property
    def events_text(self) -> str:
        return events_text(self.events or 0)


def amount(size: Size | StudySize) -> Amount:
    return Amount(size.total, size.events, sum(size.clusters or ()) or None, size.replicates)


class Share(NamedTuple):
    name: str
    number: int


class Split(Frozen):
    """Subjects or clusters, by arm or sequence."""

    total: int
    shares: tuple[Share, ...]

    @property
    def has_numbered_name(self) -> bool:
        """Whether a group's name starts with a figure, as "10 mg" does."""
        return any(share.name[0] in "0123456789." for share in self.shares)

    @property
    def each(self) -> int | None:
        """The size of every group, if there are several and they are equal."""
        numbers = {share.number for share in self.shares}
        return numbers.pop() if len(numbers) == 1 and len(self.shares) > 1 else None

    @property
    def is_uneven(self) -> bool:
        return len({share.number for share in self.shares}) > 1


class GroupRow(NamedTuple):
    name: str
    clusters: int | None
    evaluable: int
    enrolled: int
    enrolled_clusters: int | None


class SizeView(Frozen):
    """`cause` is `power`, `given`, `events` or `minimum`. With only events, `evaluable` and `enrolled` are None."""

    cause: str
    amount: Amount
    evaluable: Split | None
    enrolled: Split | None
    clusters: Split | None
    enrolled_clusters: Split | None
    rows: tuple[GroupRow, ...]

    @property
    def by_power(self) -> bool:
        return self.cause == "power"

    @property
    def is_given(self) -> bool:
        return self.cause == "given"

    @property
    def by_events(self) -> bool:
        return self.cause == "events"

    @property
    def by_minimum(self) -> bool:
        return self.cause == "minimum"

    @property
    def has_losses(self) -> bool:
        return self.enrolled != self.evaluable

    @property
    def loses_clusters(self) -> bool:
        return self.enrolled_clusters != self.clusters

    @property
    def has_long_table(self) -> bool:
        return len(self.rows) > _LONG_TABLE


def size_view(size: StudySize, cause: str, names: Sequence[str]) -> SizeView:
    def split(total: int | None, groups: Sequence[int] | None) -> Split | None:
        return Split(total, tuple(map(Share, names, groups or ()))) if total else None

    groups, clusters = size.groups or (), size.clusters or ()
    enrolled_clusters, absent = size.enrolled_clusters or (), [None] * len(groups)
    rows = map(GroupRow, names, clusters or absent, groups, size.enrolled_groups or (), enrolled_clusters or absent)
    return SizeView(
        cause,
        amount(size),
        split(size.total, groups),
        split(size.enrolled_total, size.enrolled_groups),
        split(sum(clusters), clusters),
        split(sum(enrolled_clusters), enrolled_clusters),
        tuple(rows) if len(groups) > 1 else (),
    )
