"""The counting obstruction: edges that each need an end of their own, and outnumber their ends.

Correctness: each edge can have its own end unless some connected part of the graph has two cycles. A
breadth-first tree with two more edges contains such a part, and a small one if its root lies near both.

Cost: linear, and a search that stops early from each of a few roots.
"""

from collections import Counter

import numpy as np

from contribgames.runtime.arrays import Ints, frozen

_ROOTS = 20


def crowded_edges(ends: Ints, player_count: int) -> Ints:
    """Return a few edges that have fewer ends than their number, or none. An edge may have one end twice."""
    from contribgames.model.graph_kernels import label_components, sort_memberships

    starts, flat = frozen(2 * np.arange(len(ends) + 1), np.int64), frozen(ends.ravel(), np.int32)
    labels = label_components(starts, flat, player_count, np.ones(len(ends), bool))
    surplus = np.bincount(labels[ends[:, 0]], minlength=player_count) - np.bincount(
        labels, minlength=player_count
    )
    if not (crowded := np.flatnonzero(surplus[labels] > 0)).size:
        return crowded
    first, places = sort_memberships(flat, player_count)
    roots = crowded[np.argsort(-np.diff(first)[crowded], kind="stable")[:_ROOTS]].tolist()
    return np.array(min((_two_cycles(first, places, flat, root) for root in roots), key=len))


def _two_cycles(first: Ints, places: Ints, ends: Ints, root: int) -> list[int]:
    """Search until two edges close a cycle; return them with the paths between them."""
    reached_by, queue, closing = {root: -1}, [root], dict[int, None]()
    for player in queue:
        for place in places[first[player] : first[player + 1]].tolist():
            if (other := int(ends[place ^ 1])) not in reached_by:
                reached_by[other] = place
                queue.append(other)
            elif place ^ 1 != reached_by[player] and len(closing) < 2:
                closing[place // 2] = None
        if len(closing) == 2:
            break
    paths: Counter[int] = Counter()
    for place in [2 * edge + end for edge in closing for end in (0, 1)]:
        while (place := reached_by[int(ends[place])]) >= 0:
            paths[place // 2] += 1
    # All four paths share only the stem from the root, which is on no cycle.
    return sorted([*closing, *[edge for edge, count in paths.items() if count < 4]])
