"""Keeps internal names out of the generated reference. MkDocs loads this as a hook, and Griffe too."""

import contextlib
import re

import griffe


class LiteralDefaults(griffe.Extension):
    """Shows a default that is an internal constant by its value."""

    def on_function(self, *, func: griffe.Function, **_: object) -> None:
        for parameter in func.parameters:
            if isinstance(parameter.default, griffe.ExprName):
                # The lookup fails for a name of another package, or of a class.
                with contextlib.suppress(KeyError, griffe.AliasResolutionError):
                    constant = func.modules_collection[parameter.default.canonical_path]
                    if constant.is_attribute:
                        parameter.default = constant.value


def on_post_page(output: str, **_: object) -> str:
    """Drop the tooltips that name the module of a type that is not exported."""
    return re.sub(r' title="contribgames\.[\w.]+"', "", output)
