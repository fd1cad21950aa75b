"""Trials that allocate each subject by itself: parallel, single-arm, paired and crossover."""

from typing import cast

from planner.designs.allocation import check_groups, groups_at, lowest_step, shares_of
from planner.designs.information import Form, Information, Sampling, Setting
from planner.designs.sizes import DesignSizes, Size, after_dropout, of_groups
from planner.plan.designs.base import Design
from planner.plan.designs.calendar import Followed
from planner.plan.designs.trials import Crossover, OfSubjects, Parallel, SingleArm, Timed
from planner.plan.fields import MOST_SUBJECTS
from planner.plan.layouts import spread
from planner.plan.problems import Notice, listed, refusal
from planner.plan.terms.term import Values

_SIZE_KEYS = ("n", "n_per_group", "control_n", "treatment_n", "enrolled", "enrolled_per_group")


class SubjectSizes(DesignSizes):
    """Whole multiples of the allocation block."""

    def __init__(self, design: OfSubjects) -> None:
        self.design, self._block, self._shares = design, design.block, shares_of(design)
        # A grid asks for the same few steps thousands of times.
        self._sizes: dict[int, Size] = {}
        self.lowest = lowest_step(self._shares)
        self.highest = max(int(MOST_SUBJECTS / sum(self._shares)), self.lowest)
        groups, self._enrolled = _given_groups(design)
        events = design.events if isinstance(design, (Parallel, SingleArm)) else None
        if groups and events and events > sum(groups):
            raise refusal("there are more events than subjects.", "design", "events")
        self.given = Size(sum(groups), groups, events) if groups else Size(events=events) if events else None

    @property
    def enrolment_is_given(self) -> bool:
        return self._enrolled is not None

    def at(self, step: int) -> Size:
        if (size := self._sizes.get(step)) is None:
            size = self._sizes[step] = of_groups(groups_at(step, self._shares))
        return size

    def enrolled(self, size: Size) -> Size:
        if not size.groups or not self.design.dropout:
            return size
        is_given = self.given is not None and size.groups is self.given.groups
        if is_given and self._enrolled:
            return of_groups(self._enrolled)
        in_blocks = not is_given and self._shares == self._block
        return of_groups(self.grown(size.groups, self._block if in_blocks else None, self.design.dropout))


def _given_groups(design: OfSubjects) -> tuple[tuple[int, ...] | None, tuple[int, ...] | None]:
    """The evaluable groups, and the enrolled ones if it is those that the plan gives."""
    keys = list(filter(vars(design).get, _SIZE_KEYS))
    if isinstance(design, Followed) and (entered := design.entered) is not None:
        return _left_of_entered(design, entered, keys)
    if not keys:
        return None, None
    if set(keys) <= {"control_n", "treatment_n"}:
        if not (isinstance(design, Parallel) and design.control_n and design.treatment_n):
            raise refusal("control_n and treatment_n go together. Add the other.", "design", keys[0], absence=True)
        groups: tuple[int, ...] = (design.control_n, design.treatment_n)
    elif len(keys) > 1:
        raise refusal(f"{listed(keys, 'and')} each give the size. Keep one.", "design", keys[1])
    elif each := design.n_per_group or design.enrolled_per_group:
        groups = (each,) * len(design.block)
    else:
        total = design.n or design.enrolled
        assert total is not None
        groups = spread(total, design.block) if isinstance(total, int) else total
    check_groups(design, groups, keys[0])
    return (_left_of(groups, design, keys[0]), groups) if keys[0].startswith("enrolled") else (groups, None)


def _left_of_entered(design: OfSubjects, entered: int, keys: list[str]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    gives = f"accrual_rate and accrual give {entered:,} subjects"
    if keys:
        raise refusal(f"{gives}, so {keys[0]} gives the size twice. Remove it, or accrual.", "design", keys[0])
    groups = spread(entered, design.block)
    if min(groups) < 2 or entered > MOST_SUBJECTS:
        message = f"{gives}. Each group needs at least two, and the limit is {MOST_SUBJECTS:,}."
        raise refusal(message, "design", "accrual_rate")
    return _left_of(groups, design, "accrual_rate"), groups


def _left_of(enrolled: tuple[int, ...], design: OfSubjects, key: str) -> tuple[int, ...]:
    if design.dropout_rule == "multiply":
        message = f"{key} fixes the enrolment, so there is nothing to multiply. Remove dropout_rule, or give n."
        raise refusal(message, "design", "dropout_rule")
    groups = after_dropout(enrolled, design.dropout)
    if min(groups) < 2:
        message = f"the dropout leaves {min(groups)} of a group of {min(enrolled):,}, and each needs at least two."
        raise refusal(message, "design", key)
    return groups


def armed_setting(design: Timed, form: Form) -> Setting:
    return Setting(form, arms=len(design.arms))


def losses_counted_twice(design: Design, values: Values, name: str = "annual_loss") -> list[Notice]:
    if not (values.get(name) and design.dropout):
        return []
    message = f"Both dropout and {name} are given, so losses may be counted twice. Keep one, unless they differ."
    return [Notice("losses_counted_twice", message)]


class Subjects(Sampling):
    design: OfSubjects

    def __init__(self, design: OfSubjects, form: Form) -> None:
        self.design, self._shares = design, shares_of(design)
        self._known: dict[Size, Information] = {}
        self._constant, self._df_lost = design.structure.b, -design.df(0)
        if isinstance(design, Crossover):
            self.setting = Setting(form, layout=design.structure, robust_df=design.robust_df)
        elif isinstance(design, Parallel):
            self.setting, self.interim = armed_setting(design, form), design.interim
            given = design.given_arms
            is_listed = isinstance(given, tuple) and all(given) and len(given) == len(design.arms)
            weights = cast(tuple[int, ...], given) if is_listed else design.block
            self.setting = self.setting._replace(groups=tuple(zip(design.arms, weights, strict=False)))
        else:
            self.setting = Setting(form)

    def information(self, size: Size, values: Values) -> Information:
        if (known := self._known.get(size)) is None:
            groups = size.groups
            shares = groups or self._shares
            # Arms that are left out of a comparison cost it no degrees of freedom.
            left_out = len(self._shares) - len(shares)
            known = self._known[size] = Information(
                subjects=groups,
                effective=groups,
                df=self.design.df(sum(groups)) + left_out,
                df_lost=self._df_lost - left_out,
                constant=self._constant,
                allocation=float(shares[-1] / shares[0]),
                events=size.events,
            )
        return known

    def notices(self, size: Size, values: Values) -> list[Notice]:
        return losses_counted_twice(self.design, values)
