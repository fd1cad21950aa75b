"""The changes between two plans, by meaning, each with a way to make it alone."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from planner.evidence.studies import Study, matched
from planner.plan.assumptions import Assume, Assumption
from planner.plan.hypotheses import Hypothesis
from planner.plan.model import Plan
from planner.plan.quantities import QUANTITIES, quantity_text
from planner.plan.section import Section
from planner.workflow.meaning import WORDS, as_data, design_meaning, differences, hypothesis_meaning, shown

_S = TypeVar("_S", bound=Section)
Edit = Callable[[Plan], Plan]


class Change(NamedTuple):
    """`edit` makes just this change to the old plan. It is None for words, which cannot move the size."""

    where: str
    what: str
    old: str
    new: str
    edit: Edit | None


def value_text(name: str, value: Any) -> str:
    if isinstance(value, float) and (name in QUANTITIES or name in ("dropout", "power", "confidence")):
        return quantity_text(name if name in QUANTITIES else "cv", value, 6)
    return shown(value)


def _pairs(
    old: Sequence[_S], new: Sequence[_S], *keys: Callable[[int, Any], Hashable]
) -> Iterator[tuple[int | None, _S | None]]:
    """Each old position with its counterpart, matched by each key in turn; then what is only new."""
    partners: dict[int, int] = {}
    for key in keys:
        free: dict[Hashable, list[int]] = {}
        taken = set(partners.values())
        for index, item in enumerate(new):
            free.setdefault(key(index, item), []).extend([index] * (index not in taken))
        for index, item in enumerate(old):
            if index not in partners and free.get(key(index, item)):
                partners[index] = free[key(index, item)].pop(0)
    yield from ((index, new[partners[index]] if index in partners else None) for index in range(len(old)))
    taken = set(partners.values())
    yield from ((None, item) for index, item in enumerate(new) if index not in taken)


def _placing(field: str, index: int | None, item: Section | None) -> Edit:
    def edit(plan: Plan) -> Plan:
        items = list(getattr(plan, field))
        items[slice(len(items), None) if index is None else slice(index, index + 1)] = [item] if item else []
        return plan.model_copy(update={field: tuple(items)})

    return edit


def _by_key(
    where: str, old: _S, new: _S, meaning: Callable[[_S], dict[str, Any]], put: Callable[[_S], Edit | None]
) -> Iterator[Change]:
    before, after = meaning(old), meaning(new)
    for key in {**before, **after}:
        if any(differences(before.get(key), after.get(key))):
            value = getattr(new, key) if key in new.model_fields_set else None
            edit = None if key in WORDS else put(old.changed(**{key: value}))
            yield Change(where, key, value_text(key, before.get(key)), value_text(key, after.get(key)), edit)


def _whole(where: str, text: str, edit: Edit, *, added: bool) -> Change:
    return Change(where, "added", "none", text, edit) if added else Change(where, "removed", text, "none", edit)


def _row_key(index: int, row: Any) -> Hashable:
    return Study(index, row).name, matched(row.endpoint or "")


def _prior_changes(old: Plan, new: Plan) -> Iterator[Change]:
    def numbers(row: Any) -> dict[str, Any]:
        return {
            key: value
            for key, value in as_data(row).items()
            if key not in ("id", "endpoint") and (key != "ci_level" or row.ci_lower)
        }

    for index, row in _pairs(old.prior_studies, new.prior_studies, _row_key):
        before = None if index is None else old.prior_studies[index]
        either = before or row
        assert either
        name = either.id or either.source or ("in a new row" if index is None else f"in row {index + 1}")
        where = f"Prior study {name}" + (f" ({either.endpoint})" if either.endpoint else "")
        if before and row:
            yield from _by_key(where, before, row, numbers, partial(_placing, "prior_studies", index))
        else:
            text = ", ".join(f"{key} {value_text(key, value)}" for key, value in numbers(either).items())
            yield _whole(where, text, _placing("prior_studies", index, row), added=before is None)


def _assumption_text(name: str, written: Assumption | None) -> str:
    if written is None or written.studies is None:
        return value_text(name, as_data(written.value) if written else None)
    use = f"upper {written.confidence:.0%} limit" if written.use == "upper_limit" else written.use
    return f"the {use} from {', '.join(sorted(written.studies))}" + ", robust df" * written.robust_df


def _assumption_changes(
    where: str, old: Hypothesis, new: Hypothesis, put: Callable[[Hypothesis], Edit]
) -> Iterator[Change]:
    before, after = old.assume or Assume(), new.assume or Assume()
    if before.same_as != after.same_as:
        edit = put(old.changed(assume=before.changed(same_as=after.same_as)))
        yield Change(where, "same_as", shown(before.same_as), shown(after.same_as), edit)
    for name in {**before.written(), **after.written()}:
        first, second = getattr(before, name), getattr(after, name)
        edit = put(old.changed(assume=before.changed(**{name: second})))
        if first and second and isinstance(first.value, dict) and isinstance(second.value, dict):
            if leaves := list(differences(as_data(first.value), as_data(second.value))):
                what = ", ".join(".".join((name, *path)) for path, _, _ in leaves)
                was, now = (", ".join(shown(leaf[side]) for leaf in leaves) for side in (1, 2))
                yield Change(where, what, was, now, edit)
        elif (texts := (_assumption_text(name, first), _assumption_text(name, second)))[0] != texts[1] or (
            first and second and first.value != second.value
        ):
            yield Change(where, name, *texts, edit)
        for key in ("rationale", "source"):
            if (words := (getattr(first, key, None), getattr(second, key, None)))[0] != words[1]:
                yield Change(where, f"{key} of {name}", shown(words[0]), shown(words[1]), None)


def paired_hypotheses(old: Plan, new: Plan) -> Iterator[tuple[int | None, Hypothesis | None]]:
    keys = (
        lambda _, h: (h.id or h.endpoint, h.test),
        lambda _, h: h.id or h.endpoint,
        lambda _, h: matched(h.endpoint),
    )
    return _pairs(old.hypotheses, new.hypotheses, *keys)


def _hypothesis_changes(old: Plan, new: Plan) -> Iterator[Change]:
    for index, after in paired_hypotheses(old, new):
        before = None if index is None else old.hypotheses[index]
        either = before or after
        assert either
        where = f"Hypothesis {either.id or either.endpoint}"
        put = partial(_placing, "hypotheses", index)
        if before and after:
            yield from _by_key(where, before, after, hypothesis_meaning, put)
            yield from _assumption_changes(where, before, after, put)
        else:
            text = f"{either.role}, {either.test} for {either.endpoint}"
            yield _whole(where, text, put(after), added=before is None)


def changes_between(old: Plan, new: Plan) -> list[Change]:
    def put_design(design: Section) -> Edit:
        return lambda plan: plan.model_copy(update={"design": design})

    changes = [*_by_key("Study", old.study, new.study, as_data, lambda _: None), *_prior_changes(old, new)]
    if old.design.type == new.design.type:
        changes += _by_key("Design", old.design, new.design, design_meaning, put_design)
    else:
        before, after = shown(design_meaning(old.design)), shown(design_meaning(new.design))
        changes.append(Change("Design", "type", before, after, put_design(new.design)))
    return [
        *changes,
        *_hypothesis_changes(old, new),
        *_by_key("Report", old.report, new.report, as_data, lambda _: None),
    ]
