"""Turns the formulas and parameters of a game into checked `Rewards`.

Projects are batched by their formula without its numbers, and by their size: one member, two, or more. Each
batch is parsed and analysed once, with an array in place of each number that varies. A reward that is not
proven symmetric and nondecreasing is searched for a counterexample, and refused if one is found. A batch
is split where only some of its projects would lose digits by cancellation.

Cost: one parse and one analysis for each batch, in array operations over its projects.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from contribgames.errors import FormulaError
from contribgames.rewards.algebra import fold_constants, times
from contribgames.rewards.analysis import Analysis, analyse
from contribgames.rewards.cancellation import MixedBatch
from contribgames.rewards.domain import EffortDomain
from contribgames.rewards.evaluation import Point, evaluate
from contribgames.rewards.expression import LEAST, Expr, X, Y, const, expand_aggregates
from contribgames.rewards.forms import CONSTANT_FORM
from contribgames.rewards.intervals import noting_underflow
from contribgames.rewards.parser import parse
from contribgames.rewards.properties import EVERY_CLASS, VALID, Property
from contribgames.rewards.reward_table import Rewards
from contribgames.rewards.tokens import skeleton
from contribgames.rewards.validation import Counterexample, Sampler
from contribgames.runtime.arrays import Floats, Ints, groups_of, positions_in, starts_of
from contribgames.runtime.text import counted

_MOST_NESTED_AGGREGATES = 4
_LARGEST_REWARD = 1e300  # Leaves room to add up a large game's rewards.


@dataclass(frozen=True)
class Formulas:
    """Project e has the formula `texts[text_of[e]]`. A parameter is NaN where a project lacks it."""

    texts: Sequence[str]
    text_of: Ints
    parameters: Mapping[str, Floats]


def compile_rewards(
    formulas: Formulas, budgets: Floats, starts: Ints, sizes: Ints, locate: Callable[[int], str]
) -> Rewards:
    """Analyse every project's reward, and refuse one that is shown to be invalid.

    `budgets[starts[e]:starts[e + 1]]` are the budgets of the members of project e, and `locate(e)`
    names that project in an error.
    """
    count = len(starts) - 1
    numbers, skeleton_of = _split_numbers(formulas, locate)
    forms, parts = [CONSTANT_FORM], []
    batches = list(_batches(skeleton_of, formulas.text_of, budgets, starts, sizes))[::-1]
    while batches:
        projects, domain = batches.pop()
        try:
            with np.errstate(all="ignore"):
                analysis, arrays = _compile_batch(_bound_tree(formulas, numbers, projects, domain), domain)
        except MixedBatch as mixed:
            for part in (np.arange(count)[projects][rows] for rows in (mixed.rows, ~mixed.rows)):
                batches.append((part, _domain_of(part, budgets, starts, sizes)))
            continue
        except FormulaError as error:
            raise _located(error, formulas, int(np.arange(count)[projects][0]), locate) from None
        except Counterexample as refusal:
            project = int(np.arange(count)[projects][refusal.row])
            text = formulas.texts[formulas.text_of[project]]
            raise FormulaError(f"{locate(project)}: the reward {text!r} {refusal.description}") from None
        parts.append((projects, analysis.columns, {**arrays, "form_of": len(forms)}))
        forms.append(analysis.form)
    constants = np.zeros((count, max((len(columns) for _, columns, _ in parts), default=0)))
    for projects, columns, _ in parts:
        for position, column in enumerate(columns):
            constants[projects, position] = column
    nothing = np.zeros(count)
    table = {
        name: _column([(projects, arrays[name]) for projects, _, arrays in parts], nothing, dtype)
        for name, dtype in _TYPES.items()
    }
    _mark_constants(table)
    return Rewards(tuple(forms), constants=constants, **table)


_TYPES = {
    "form_of": np.int32,
    "properties": np.int16,
    "coefficient": float,
    "base": float,
    "offset": float,
    "full_reward": float,
}


def _column(parts: list[tuple[Ints | slice, Any]], nothing: Floats, dtype: type) -> Any:
    """Put the batches' values together. A lone batch's array, like the zeros, is shared and not copied."""
    if len(parts) == 1 and dtype is float and (np.ndim(values := parts[0][1]) or not values):
        return np.broadcast_to(values, nothing.shape) if np.ndim(values) else nothing
    column: Any = np.empty(len(nothing), dtype)
    for projects, values in parts:
        column[projects] = values
    return column


def _mark_constants(table: dict[str, Any]) -> None:
    """A reward that no effort can raise belongs to every class, whatever its formula."""
    idle = np.flatnonzero(table["full_reward"] <= 0)
    rising = table["properties"][idle] & int(Property.NONDECREASING) != 0
    idle = idle[rising | (table["coefficient"][idle] == 0)]
    if len(idle):
        for name in ("form_of", "coefficient", "base", "full_reward", "properties"):
            table[name] = table[name].copy()
            table[name][idle] = EVERY_CLASS if name == "properties" else 0


def _located(
    error: FormulaError, formulas: Formulas, project: int, locate: Callable[[int], str]
) -> FormulaError:
    return error if len(formulas.texts) == 1 else FormulaError(f"{locate(project)}: {error}")


def _split_numbers(formulas: Formulas, locate: Callable[[int], str]) -> tuple[list[list[float]], Ints]:
    """Return each text's numbers, and a label that texts share if they differ in nothing else."""
    labels: dict[object, int] = {}
    numbers, skeleton_of = [], []
    for position, text in enumerate(formulas.texts):
        try:
            rest, values = skeleton(text, formulas.parameters)
        except FormulaError as error:
            raise _located(error, formulas, int(np.argmax(formulas.text_of == position)), locate) from None
        numbers.append(values)
        skeleton_of.append(labels.setdefault(rest, len(labels)))
    return numbers, np.array(skeleton_of, dtype=np.int64)


def _batches(
    skeleton_of: Ints, text_of: Ints, budgets: Floats, starts: Ints, sizes: Ints
) -> Iterator[tuple[Ints | slice, EffortDomain]]:
    """Yield the projects of one size class whose formulas differ only in their numbers."""
    if len(sizes) and not skeleton_of.any() and min(sizes.min(), 3) == min(sizes.max(), 3):
        yield slice(None), EffortDomain(budgets, starts)
        return
    for projects in groups_of(4 * skeleton_of[text_of] + np.minimum(sizes, 3)):
        yield projects, _domain_of(projects, budgets, starts, sizes)


def _domain_of(projects: Ints, budgets: Floats, starts: Ints, sizes: Ints) -> EffortDomain:
    return EffortDomain(budgets[positions_in(starts, projects)], starts_of(sizes[projects]))


def _bound_tree(
    formulas: Formulas, numbers: list[list[float]], projects: Ints | slice, domain: EffortDomain
) -> Expr:
    text_of = formulas.text_of[projects]
    tree = parse(formulas.texts[text_of[0]], formulas.parameters.keys())
    size = int(domain.starts[1])
    if size != 2 and tree.variables & {"x", "y"}:
        hint = "write it with 'efforts', as in prod(efforts) or min(efforts)"
        raise Counterexample(0, f"uses x and y, but the project has {counted(size, 'member')}; {hint}")
    if tree.aggregate_depth > _MOST_NESTED_AGGREGATES:
        raise Counterexample(0, f"nests more than {_MOST_NESTED_AGGREGATES} functions of all efforts")
    if len(numbers) == 1:
        literals = np.array(numbers)
    else:
        texts, inverse = np.unique(text_of, return_inverse=True)
        literals = np.array([numbers[text] for text in texts])[inverse]

    def bind(node: Expr) -> Expr:
        if node.op == "number":
            return const(literals[:, node.value])
        if node.op == "parameter":
            values = formulas.parameters[node.value][projects]
            if not np.isfinite(values).all():
                row = int(np.argmin(np.isfinite(values)))
                state = "has no value" if np.isnan(values[row]) else "is infinite"
                raise Counterexample(row, f"needs the parameter {node.value!r}, which {state} here")
            return const(values)
        return const(domain.sizes) if node.op == "size" else node

    bound = tree.rebuilt(bind)
    return fold_constants(bound if size > 2 else expand_aggregates(bound, [X, Y] if size == 2 else [LEAST]))


def _compile_batch(written: Expr, domain: EffortDomain) -> tuple[Analysis, dict[str, Any]]:
    for node in written.nodes():
        if node.op == "const" and not np.isfinite(node.value).all():
            row = int(np.argmin(np.isfinite(node.value)))
            cause = "a part of it overflows, divides by zero or has no value"
            raise Counterexample(row, f"is undefined whatever the efforts: {cause}")
    with noting_underflow() as underflows:
        analysis = analyse(written, domain)
    sampler = Sampler(written, analysis, domain)
    # Slopes that cancel may have passed for 0 in a proof, and a series shows what is left of them.
    has_series = analysis.form.shape.key != analysis.form.structure.key
    proven = bool(np.all(analysis.properties & VALID == VALID))
    if (has_series or not proven) and (found := sampler.counterexample(simple_only=proven)):
        raise found
    if underflows and (found := sampler.departure()):
        raise found
    base, top = _shape_at_both_ends(analysis, domain)
    full = times(analysis.coefficient, top - base)
    offset = analysis.offset + times(analysis.coefficient, base)
    if np.min(offset) < 0 or not np.max(offset) + np.max(full) < _LARGEST_REWARD:
        if found := sampler.invalid_at(np.zeros_like(domain.budgets)) or sampler.invalid_at(domain.budgets):
            raise found
        if not np.all(fits := offset + full < _LARGEST_REWARD):
            raise Counterexample(int(np.argmin(fits)), "is too large to compute at full budgets")
        offset = np.maximum(offset, 0.0)
    return analysis, {
        "coefficient": analysis.coefficient,
        "base": base,
        "offset": offset,
        "full_reward": full,
        "properties": analysis.properties,
    }


def _shape_at_both_ends(analysis: Analysis, domain: EffortDomain) -> tuple[Any, Any]:
    """Evaluate the shape at no effort and at full budgets; once for all projects, if they agree."""

    def at(efforts: Floats, alike: bool) -> Any:
        if alike and not analysis.columns and np.ndim(domain.sizes) == 0:
            return evaluate(analysis.form.shape, Point(efforts[: domain.starts[1]], domain.starts[:2], ()))[0]
        return evaluate(analysis.form.shape, Point(efforts, domain.starts, analysis.columns))

    return at(np.zeros(len(domain.budgets)), alike=True), at(domain.budgets, domain.equal_budget is not None)
