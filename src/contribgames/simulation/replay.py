"""Every move of a finished run, made again: a run itself keeps only a sample, so that it stays small.

Correctness: the engine is deterministic. What depends on the clock is how the driver helped it at rest, and
that is recorded. The replay must end in the run's own last state.

Cost: that of the run's moves, without its checks.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from contribgames.dynamics.engine import AT_REST, ROUND_LIMIT, Engine
from contribgames.runtime import progress
from contribgames.runtime.arrays import Floats
from contribgames.stability.moves import Move

Help: TypeAlias = float | list[tuple[int, Move]]  # A finer precision, or pending moves with their actors.


def give(engine: Engine, help: Help) -> None:
    if isinstance(help, list):
        engine.add_pending(help)
    else:
        engine.refine(help)


def all_rows(
    engine: Engine, helps: Sequence[Help], moves: int, end: Floats, most_rows: int
) -> NDArray[np.void] | None:
    """Play a new engine for so many moves. Return `None` for too many rows, or if it ends elsewhere."""
    left, parts, count = iter(helps), [engine.rows.copy()], 0
    while engine.moves < moves:
        event, rows = engine.play_unthinned(moves)
        parts.append(rows)
        count += len(rows)
        if count > most_rows or event == ROUND_LIMIT:
            return None
        if event == AT_REST:
            if (help := next(left, None)) is None:
                return None
            give(engine, help)
        progress.report("Listing the moves", engine.moves, moves)
    return np.concatenate(parts) if np.array_equal(engine.efforts, end) else None
