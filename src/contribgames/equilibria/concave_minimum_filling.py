"""Progressive filling, the paper's wake-up algorithm seen from the projects.

Lower a marginal value λ from infinity. Each open project takes the effort at which its h has the slope λ.
When a player's budget runs out, its open projects close. On a linear piece, tied projects take in turn what
all their members can spare.

Hypotheses: a concave h of the minimum effort. Projects may have any size.

Correctness: each project closes at the marginal value of one of its members, which is the marginal-value
certificate. So the state is a strong equilibrium. The λ at which a player runs out only falls as others
close, so a lazy heap keeps the players in order.

Cost: about O(m log n) evaluations of the demand, for m memberships and n players. Two closed forms need no
search for λ: linear h, which are filled steepest first, and multiples of one power, whose open projects
grow in fixed proportions. The benchmarks set them against the general form.

Source: Theorem 4.8 and Corollary 4.11, extended to teams.
"""

import math
from typing import NamedTuple

import numpy as np

from contribgames.equilibria.method import Method
from contribgames.model.citations import cite
from contribgames.model.graph_kernels import memberships_in
from contribgames.model.indexed_game import IndexedGame
from contribgames.model.network import Network
from contribgames.model.tolerance import ROUNDING
from contribgames.responses.multiplier_search import newton_step, next_trial, start_search
from contribgames.rewards.bytecode import CAP, Evaluator, evaluator_for, number
from contribgames.rewards.curves import Curves, load_outer_function, new_curves
from contribgames.rewards.forms import NO_CAP, OuterFunction
from contribgames.rewards.inverse_marginal_cache import Cache, cached_inverse_marginal, new_cache
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import inline_kernel, kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.records import Record, Records, columns, new_records
from contribgames.runtime.sorting import descending, replace_top
from contribgames.stability.certificates.marginal_value import SCOPE

_LEFT, _WEIGHTS, _COUNTED = range(3)
_STEPS = 400_000
_TIE = 1e-13  # The relative precision of marginal values.
_STRIDE = 4.0
_PROJECTS_WORTH_A_CACHE = 2_000


def run(game: IndexedGame, _tolerance: float, deadline: Deadline) -> Floats:
    efforts, network = _common_efforts(game, deadline), game.network
    # The rounding that is left of a spent budget must not fund a poorer project.
    if (residue := (efforts > 0) & (efforts < ROUNDING / 10 * network.budgets.max())).any():
        residue &= (efforts < ROUNDING / 10 * network.min_by_project(network.upper_bounds())) & ~game.is_steep
        # A root earns much from so little, and so has asked for it.
        earned = [game.net_rewards(np.repeat(efforts * part, network.sizes)) for part in (1, 1e-3)]
        residue &= earned[1] <= 2e-3 * earned[0]
        efforts = np.where(residue, 0.0, efforts)
    return np.repeat(efforts, network.sizes)


def _common_efforts(game: IndexedGame, deadline: Deadline) -> Floats:
    forms, coefficient = game.rewards.forms_in_use, game.rewards.coefficient
    is_power = all(form.outer == OuterFunction.POWER and form.theta.op == "const" for form in forms)
    powers = {float(form.theta.value) for form in forms if is_power}
    if powers == {1.0}:
        return _fill_linear(game)
    if len(powers) == 1 and 0 < min(powers) < 1 and all(form.cap.key == NO_CAP.key for form in forms):
        weights = (coefficient / coefficient.max()) ** (1 / (1 - min(powers)))
        if weights.min() > 1e-100:
            return _fill_in_proportion(game.network, weights, deadline)

    return _fill_in_general(game, deadline)


def _fill_linear(game: IndexedGame) -> Floats:
    network, efforts = game.network, np.zeros(game.network.project_count)
    evaluator = evaluator_for(game.rewards, network.starts, np.zeros(0))
    _fill_in_order(
        evaluator, network.members, descending(game.rewards.coefficient), network.budgets.copy(), efforts
    )
    return efforts


@kernel
def _fill_in_order(evaluator: Evaluator, members: Ints, order: Ints, left: Floats, efforts: Floats) -> None:
    for project in order:
        memberships = range(evaluator.starts[project], evaluator.starts[project + 1])
        effort = np.inf
        for membership in memberships:
            effort = min(effort, left[members[membership]])
        if effort > 0 and evaluator.coefficient[project] > 0:
            effort = min(effort, number(evaluator, project, evaluator.forms[evaluator.form_of[project], CAP]))
            efforts[project] = effort
            for membership in memberships:
                left[members[membership]] -= effort


def _fill_in_proportion(network: Network, weights: Floats, deadline: Deadline) -> Floats:
    """While a project is open, its entry among the efforts is minus its weight."""
    totals = network.sum_by_player(np.repeat(weights, network.sizes))
    tally = np.column_stack([network.budgets, totals, totals])
    players = np.flatnonzero(network.budgets * totals > 0)
    rates = totals[players] / network.budgets[players]
    order = descending(rates)
    rates, players, efforts = rates[order], players[order], -weights
    size = len(players)
    arrays = (network.starts, network.all_pairs, network.members, network.project_of)
    while size := _close_in_proportion(
        *arrays, *network.memberships_by_player, tally, rates, players, size, efforts
    ):
        deadline.enforce()
        progress.report("Filling", len(players) - size, len(players))
    return efforts


@kernel
def _close_in_proportion(
    starts: Ints,
    paired: bool,
    members: Ints,
    project_of: Ints,
    first: Ints,
    memberships: Ints,
    tally: Floats,
    rates: Floats,
    players: Ints,
    size: int,
    efforts: Floats,
) -> int:
    """A player's *rate*, its open weights over what it has left, rises and falls with its marginal value."""
    for _ in range(_STEPS):
        if size == 0:
            break
        player = players[0]
        left, mine = max(tally[player, _LEFT], 1e-300), memberships[first[player] : first[player + 1]]
        rate = tally[player, _WEIGHTS] / left
        runner_up = max(rates[1] if size > 1 else 0.0, rates[2] if size > 2 else 0.0)
        if rate >= runner_up or tally[player, _WEIGHTS] < 1e-3 * tally[player, _COUNTED]:
            weights = 0.0  # Add up again: subtracting has cost digits.
            for membership in mine:
                weights -= min(efforts[membership // 2 if paired else project_of[membership]], 0.0)
            tally[player, _WEIGHTS] = tally[player, _COUNTED] = weights
            rate = weights / left
        if 0 < rate < runner_up:
            replace_top(rates, players, size, rate, player)
            continue
        for membership in mine:
            project = membership // 2 if paired else project_of[membership]
            weight = -efforts[project]
            if weight > 0:
                efforts[project] = weight / rate
                for other in memberships_in(starts, paired, project):
                    tally[members[other], _LEFT] -= weight / rate
                    tally[members[other], _WEIGHTS] -= weight
        size -= 1
        replace_top(rates, players, size, rates[size], players[size])
    return size


class _Project(Record):
    coefficient: float
    most: float  # Negative once it is closed.
    effort: float  # While it is open, what a tie at a higher marginal value has promised it.


class _Player(Record):
    left: float
    marginal: float  # An upper bound.
    spare: float  # What tied projects can have at the marginal value `spare_at`.
    spare_at: float


class _OpenProject(Record):
    project: int
    least: float
    most: float
    demand: float


class _Filling(NamedTuple):
    evaluator: Evaluator
    members: Ints
    project_of: Ints
    first: Ints
    memberships: Ints
    projects: Records[_Project]
    players: Records[_Player]
    curves: Curves  # One for each open project of the player at hand, or one for all if `shared`.
    open: Records[_OpenProject]
    cache: Cache
    highest: float
    shared: bool
    paired: bool


def _fill_in_general(game: IndexedGame, deadline: Deadline) -> Floats:
    network, rewards, forms = game.network, game.rewards, game.rewards.forms_in_use
    most = np.where(rewards.coefficient > 0, network.min_by_project(network.upper_bounds()), -1.0)
    projects = new_records(_Project, network.project_count, coefficient=rewards.coefficient, most=most)
    players = new_records(_Player, network.player_count, left=network.budgets, marginal=np.inf, spare_at=-1.0)
    highest, (first, memberships) = float(most.max()), network.memberships_by_player
    del most  # Memory peaks below.
    shared = len(forms) == 1 and not any(node.op == "column" for node in forms[0].shape.nodes())
    cache = new_cache(
        shared and forms[0].outer == OuterFunction.OTHER and len(projects) > _PROJECTS_WORTH_A_CACHE
    )
    evaluator, room = evaluator_for(rewards, network.starts, np.zeros(0)), 2 * int(np.diff(first).max())
    filling = _Filling(
        *(evaluator, network.members, network.project_of, first, memberships, projects, players),
        *(new_curves(room), new_records(_OpenProject, room), cache, highest, shared, network.all_pairs),
    )
    size = network.player_count
    marginals, heap = np.full(size, np.inf), np.arange(size)
    while size := _close_in_turn(filling, marginals, heap, size):
        deadline.enforce()
        progress.report("Filling", network.player_count - size, network.player_count)
    return np.array(columns(projects)["effort"], float)


@kernel
def _close_in_turn(filling: _Filling, marginals: Floats, heap: Ints, size: int) -> int:
    work = 0
    load_outer_function(filling.evaluator, 0, filling.curves[0])
    while size and work < CHUNK:
        player = heap[0]
        own = filling.players[player]
        count = _list_open(filling, player, 0)
        work += filling.first[player + 1] - filling.first[player] + 1
        marginal, spent = _marginal_value(filling, count, max(own.left, 0.0), own.marginal)
        own.marginal = marginal
        runner_up = max(marginals[1] if size > 1 else 0.0, marginals[2] if size > 2 else 0.0)
        if count and (marginal < runner_up or not (spent or _divide_ties(filling, player, count, marginal))):
            replace_top(marginals, heap, size, marginal, player)
            continue
        for index in range(count):
            _close(filling, filling.open[index].project, filling.open[index].demand)
        size -= 1
        replace_top(marginals, heap, size, marginals[size], heap[size])
    return size


@inline_kernel
def _list_open(filling: _Filling, player: int, start: int) -> int:
    """List a player's open projects from the position `start`, and return where the list ends."""
    end = start
    for membership in filling.memberships[filling.first[player] : filling.first[player + 1]]:
        project = membership // 2 if filling.paired else filling.project_of[membership]
        record, entry = filling.projects[project], filling.open[end]
        entry.project, entry.least, entry.most = project, record.effort, record.most
        entry.demand = record.coefficient
        end += record.most >= 0
    for index in range(start, end):
        if filling.shared and index:
            filling.curves[index] = filling.curves[0]
        elif not filling.shared:
            load_outer_function(filling.evaluator, filling.open[index].project, filling.curves[index])
        filling.curves[index].coefficient = filling.open[index].demand
    return end


@inline_kernel
def _demand(filling: _Filling, start: int, end: int, marginal: float) -> tuple[float, float]:
    """Note each listed project's demand at a marginal value; return the total, and its change with log λ."""
    total = change = 0.0
    for index in range(start, end):
        entry, curve = filling.open[index], filling.curves[index]
        effort, moved = cached_inverse_marginal(
            filling.evaluator, filling.cache, curve, marginal, entry.most, filling.highest
        )
        entry.demand = max(effort, entry.least)
        total, change = total + entry.demand, change + (moved if effort > entry.least else 0.0)
    return total, change


@kernel
def _marginal_value(filling: _Filling, count: int, left: float, high: float) -> tuple[float, bool]:
    """Return the marginal value at which the listed projects use up `left`, and if their demand is final.

    It is not final where a linear piece makes the demand jump there.
    """
    if count == 0 or high == 0:
        _demand(filling, 0, count, 0.0)
        return 0.0, True
    search = start_search(high if high < math.inf else filling.curves[0].coefficient, 0.0, high, _STRIDE)
    for _ in range(300):
        trial, stride = search.trial, search.stride
        total, change = _demand(filling, 0, count, trial)
        if abs(total - left) <= 1e-12 * left + 1e-16 * filling.open[0].most:
            return trial, True
        search = next_trial(search, total > left, newton_step(trial, total, change, left), 0.0)
        if search.high <= search.low * (1 + _TIE):
            break
        # When Newton's method first fails, the budget may simply not bind.
        first_failure = stride == _STRIDE < search.stride
        if first_failure and search.low == 0 and _demand(filling, 0, count, 0.0)[0] <= left:
            return 0.0, True
    return search.high, False


@kernel
def _divide_ties(filling: _Filling, player: int, count: int, marginal: float) -> bool:
    """Let a player's tied projects take in turn what all their members can spare; say if it is spent."""
    above, below, starts = marginal * (1 + 2 * _TIE), marginal * (1 - 3 * _TIE), filling.evaluator.starts
    own = filling.players[player]
    own.spare, own.spare_at = own.left - _demand(filling, 0, count, above)[0], marginal
    for index in range(count):
        entry = filling.open[index]
        team, least = filling.members[starts[entry.project] : starts[entry.project + 1]], entry.demand
        room = taken = _demand(filling, index, index + 1, below)[0] - least
        for member in team:
            other = filling.players[member]
            if room > 0 and other.marginal >= below:  # Any other member can afford all ties.
                if other.spare_at != marginal:
                    end = _list_open(filling, member, count)
                    other.spare = other.left - _demand(filling, count, end, above)[0]
                    other.spare_at = marginal
                taken = min(taken, max(other.spare, 0.0))
        for member in team:
            filling.players[member].spare -= taken
        entry.demand = filling.projects[entry.project].effort = least + taken
        if taken < room:
            _close(filling, entry.project, entry.demand)
    return own.spare <= 1e-12 * own.left


@inline_kernel
def _close(filling: _Filling, project: int, effort: float) -> None:
    record, starts = filling.projects[project], filling.evaluator.starts
    if record.most >= 0:
        record.effort, record.most = effort, -1.0
        for membership in memberships_in(starts, filling.paired, project):
            filling.players[filling.members[membership]].left -= effort


METHOD = Method(f"progressive filling, by {cite('thm:concaveMinExists')}", SCOPE, run)
