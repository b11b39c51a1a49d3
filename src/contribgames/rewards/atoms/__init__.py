"""The functions of one value that a formula may call.

An atom rewrites its argument into the primitives of `Expr`. Its properties, its kernel code and its
translation for the solver all follow from that.
"""

from collections.abc import Callable

from contribgames.rewards.atoms import elementary
from contribgames.rewards.expression import Expr

ATOMS: dict[str, Callable[[Expr], Expr]] = {
    "exp": elementary.exp,
    "log": elementary.log,
    "log1p": elementary.log1p,
    "sqrt": elementary.sqrt,
}
