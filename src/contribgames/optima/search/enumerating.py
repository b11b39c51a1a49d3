"""Tries every choice from the menus of a few projects."""

from contribgames.runtime.arrays import Floats, Ints
from contribgames.runtime.kernels import kernel
from contribgames.runtime.limits import CHUNK


@kernel
def try_all(
    table: tuple[Ints, Floats, Ints, Ints, Ints],
    order: Ints,
    bounds: Ints,
    spare: Ints,
    trial: Ints,
    best: Ints,
    ceilings: Floats,
    components: Ints,
) -> int:
    """Search depth first. At each depth `trial` runs from -1 through the options to one past them."""
    first, worths, starts, players, halves = table
    work = done = 0
    while done < len(components) and work < 10 * CHUNK:
        component = components[done]
        top, bottom = bounds[component], bounds[component + 1]
        depth, most = top, 0.0
        while depth >= top:
            project, option = order[depth], trial[depth]
            end = first[project + 1]
            if 0 <= option < end:
                for at in range(starts[option], starts[option + 1]):
                    spare[players[at]] += halves[at]
            option = first[project] if option < 0 else option + 1
            if option > end:
                trial[depth], depth = -1, depth - 1
                continue
            trial[depth], fits = option, True
            for at in range(starts[option], starts[option + (option < end)]):
                spare[players[at]] -= halves[at]
                fits &= spare[players[at]] >= 0
                work += 1
            if fits and depth + 1 < bottom:
                depth += 1
            elif fits:
                most = _keep_if_better(
                    first, worths, order[top:bottom], trial[top:bottom], best[top:bottom], most
                )
        ceilings[component] = most
        done += 1
    return done


@kernel
def _keep_if_better(
    first: Ints, worths: Floats, projects: Ints, trial: Ints, best: Ints, most: float
) -> float:
    worth = 0.0
    for depth, project in enumerate(projects):
        worth += worths[trial[depth]] if trial[depth] < first[project + 1] else 0.0
    if worth > most:
        for depth, project in enumerate(projects):
            best[depth] = trial[depth] if trial[depth] < first[project + 1] else -1
    return max(worth, most)
