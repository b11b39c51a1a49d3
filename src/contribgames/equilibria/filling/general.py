"""Filling for any concave h: each player's level is found by Newton's method, and kept in a lazy heap."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from contribgames.model.graph_kernels import memberships_in
from contribgames.model.indexed_game import IndexedGame
from contribgames.rewards.bytecode import Evaluator, evaluator_for
from contribgames.rewards.curves import Curves, load_outer_function, new_curves
from contribgames.rewards.forms import OuterFunction
from contribgames.rewards.inverse_marginal_cache import Cache, cached_inverse_marginal, new_cache
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.deadline import Deadline
from contribgames.runtime.kernels import inline_kernel, kernel
from contribgames.runtime.limits import CHUNK
from contribgames.runtime.sorting import replace_top

Records: TypeAlias = Any

_TIE = 1e-13  # Levels are found to this share.
_PROJECTS_WORTH_A_CACHE = 2_000

# A closed project has a negative `most`. An open one is promised `effort`, from a tie at a higher level.
_PROJECT = np.dtype([(name, np.float64) for name in ("coefficient", "most", "effort")])
# `level` is an upper bound. `spare` is what tied projects can have at the level `spare_at`.
_PLAYER = np.dtype([(name, np.float64) for name in ("left", "level", "spare", "spare_at")])
_OPEN = np.dtype([("project", np.int64)] + [(name, np.float64) for name in ("least", "most", "wants")])


class _Filling(NamedTuple):
    evaluator: Evaluator
    members: Ints
    project_of: Ints
    first: Ints
    memberships: Ints
    projects: Records
    players: Records
    curves: Curves  # One for each open project of the player at hand, or one for all if `shared`.
    open: Records
    cache: Cache
    highest: float
    shared: bool
    paired: bool


def fill(game: IndexedGame, deadline: Deadline) -> Floats:
    network, rewards = game.network, game.rewards
    projects, players = np.zeros(network.project_count, _PROJECT), np.zeros(network.player_count, _PLAYER)
    projects["coefficient"] = rewards.coefficient
    projects["most"] = np.where(rewards.coefficient > 0, network.min_by_project(network.upper_bounds()), -1.0)
    players["left"], players["level"], players["spare_at"] = network.budgets, np.inf, -1.0
    forms = rewards.forms_in_use
    shared = len(forms) == 1 and not any(node.op == "column" for node in forms[0].shape.nodes())
    cache = new_cache(
        shared and forms[0].outer == OuterFunction.OTHER and len(projects) > _PROJECTS_WORTH_A_CACHE
    )
    first, memberships = network.memberships_by_player
    room = 2 * int(np.diff(first).max())
    filling = _Filling(
        evaluator_for(rewards, network.starts, np.zeros(0)),
        *(network.members, network.project_of, first, memberships, projects, players),
        *(
            new_curves(room),
            np.zeros(room, _OPEN),
            cache,
            float(projects["most"].max()),
            shared,
            network.all_pairs,
        ),
    )
    size = network.player_count
    levels, heap = np.full(size, np.inf), np.arange(size)
    while size := _close_some(filling, levels, heap, size):
        deadline.enforce()
        progress.report("Filling", network.player_count - size, network.player_count)
    return projects["effort"].copy()


@kernel
def _close_some(filling: _Filling, levels: Floats, heap: Ints, size: int) -> int:
    work = 0
    load_outer_function(filling.evaluator, 0, filling.curves[0])
    while size and work < CHUNK:
        player = heap[0]
        tally = filling.players[player]
        count = _gather(filling, player, 0)
        work += filling.first[player + 1] - filling.first[player] + 1
        level, spent = _level(filling, count, max(tally.left, 0.0), tally.level)
        tally.level = level
        rival = max(levels[1] if size > 1 else 0.0, levels[2] if size > 2 else 0.0)
        if count and (level < rival or not (spent or _share_ties(filling, player, count, level))):
            replace_top(levels, heap, size, level, player)
            continue
        for index in range(count):
            _close(filling, filling.open[index].project, filling.open[index].wants)
        size -= 1
        replace_top(levels, heap, size, levels[size], heap[size])
    return size


@inline_kernel
def _gather(filling: _Filling, player: int, start: int) -> int:
    """List a player's open projects from the position `start`, and return where the list ends."""
    end = start
    for membership in filling.memberships[filling.first[player] : filling.first[player + 1]]:
        project = membership // 2 if filling.paired else filling.project_of[membership]
        record, entry = filling.projects[project], filling.open[end]
        entry.project, entry.least, entry.most = project, record.effort, record.most
        entry.wants = record.coefficient
        end += record.most >= 0
    for index in range(start, end):
        if filling.shared and index:
            filling.curves[index] = filling.curves[0]
        elif not filling.shared:
            load_outer_function(filling.evaluator, filling.open[index].project, filling.curves[index])
        filling.curves[index].coefficient = filling.open[index].wants
    return end


@inline_kernel
def _wanted(filling: _Filling, start: int, end: int, level: float) -> tuple[float, float]:
    """Note what each listed project wants at a level; return the total, and its change with log(level)."""
    total = change = 0.0
    for index in range(start, end):
        entry, curve = filling.open[index], filling.curves[index]
        effort, moved = cached_inverse_marginal(
            filling.evaluator, filling.cache, curve, level, entry.most, filling.highest
        )
        entry.wants = max(effort, entry.least)
        total, change = total + entry.wants, change + (moved if effort > entry.least else 0.0)
    return total, change


@kernel
def _level(filling: _Filling, count: int, left: float, high: float) -> tuple[float, bool]:
    """Return the level at which the listed projects use up `left`, and whether `wants` then is final.

    It is not final where a linear piece makes the demand jump at that level.
    """
    if count == 0 or high == 0:
        _wanted(filling, 0, count, 0.0)
        return 0.0, True
    low, stride = 0.0, 4.0
    level = high if high < math.inf else filling.curves[0].coefficient
    for step in range(300):
        total, change = _wanted(filling, 0, count, level)
        if abs(total - left) <= 1e-12 * left + 1e-16 * filling.open[0].most:
            return level, True
        low, high = (level, high) if total > left else (low, level)
        if high <= low * (1 + _TIE):
            break
        newton = change < 0 < left and (step < 8 or step % 2 == 0)
        level = level * math.exp(math.log(left / total) * total / change) if newton else 0.0
        if (low < level < high and high / stride <= level) or 0 < low < level <= min(high, low * stride):
            continue
        if low == 0 and stride == 4 and _wanted(filling, 0, count, 0.0)[0] <= left:
            return 0.0, True
        level = (
            low * stride if high == math.inf else high / stride if low == 0 else low * math.sqrt(high / low)
        )
        stride = min(stride * stride, 1e30)
    return high, False


@kernel
def _share_ties(filling: _Filling, player: int, count: int, level: float) -> bool:
    """Let a player's tied projects take in turn what all their members can spare; say if it is spent."""
    above, below, starts = level * (1 + 2 * _TIE), level * (1 - 3 * _TIE), filling.evaluator.starts
    tally = filling.players[player]
    tally.spare, tally.spare_at = tally.left - _wanted(filling, 0, count, above)[0], level
    for index in range(count):
        entry = filling.open[index]
        team, least = filling.members[starts[entry.project] : starts[entry.project + 1]], entry.wants
        room = taken = _wanted(filling, index, index + 1, below)[0] - least
        for member in team:
            other = filling.players[member]
            if room > 0 and other.level >= below:  # A member with a lower level can afford all ties.
                if other.spare_at != level:
                    end = _gather(filling, member, count)
                    other.spare, other.spare_at = other.left - _wanted(filling, count, end, above)[0], level
                taken = min(taken, max(other.spare, 0.0))
        for member in team:
            filling.players[member].spare -= taken
        entry.wants = filling.projects[entry.project].effort = least + taken
        if taken < room:
            _close(filling, entry.project, entry.wants)
    spent: bool = tally.spare <= 1e-12 * tally.left
    return spent


@inline_kernel
def _close(filling: _Filling, project: int, effort: float) -> None:
    record, starts = filling.projects[project], filling.evaluator.starts
    if record.most >= 0:
        record.effort, record.most = effort, -1.0
        for membership in memberships_in(starts, filling.paired, project):
            filling.players[filling.members[membership]].left -= effort
